"""Lemmatization: an edit script for each word, recalled or chosen among candidates."""
