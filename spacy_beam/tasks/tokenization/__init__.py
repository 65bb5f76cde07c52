"""Learned tokens: where text is cut, and which tokens stand for several words."""
