"""What models know of words and of labels."""
