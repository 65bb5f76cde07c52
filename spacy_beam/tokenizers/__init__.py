"""Rule-based tokenizers."""
