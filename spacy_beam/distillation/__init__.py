"""A neural teacher, and the silver data that any teacher makes from plain text.

`encoder`, `heads`, `cutter`, `network` and `training` need the extra `teach`. The rest does not.
"""
