"""Dependency parsing (Zhang and Clark 2011, section 5)."""
