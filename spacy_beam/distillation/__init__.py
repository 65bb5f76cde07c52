"""A neural teacher, and the silver data that any teacher makes from plain text.

`encoder`, `classifiers`, `cutter`, `network` and `training` need the extra `teach`.
"""
