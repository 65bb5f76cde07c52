"""Phrase-structure parsing (Zhang and Clark 2011, section 6)."""
