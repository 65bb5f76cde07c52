"""Weights in training, in prediction and on disk."""
