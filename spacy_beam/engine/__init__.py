"""One beam search, one perceptron and their weights. Knows no task and no spaCy."""
