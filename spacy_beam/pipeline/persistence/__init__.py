"""Saving and loading components, and finding the bundled weights."""
