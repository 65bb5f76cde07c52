"""Readers and writers of treebanks."""
