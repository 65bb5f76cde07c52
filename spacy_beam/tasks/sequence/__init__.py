"""Tasks that give each word a label."""
