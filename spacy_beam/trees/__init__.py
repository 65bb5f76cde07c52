"""Phrase-structure trees: heads, dependencies, pictures, and their place on a Doc."""

from .dependencies import to_dependencies
from .drawing import to_html, to_svg
from .extensions import register_extensions
from .heads import HeadRules, choose_rules, load_rules
from .index import NonConstituentException, get_trees
from .n_best import ScoredTree
from .spans import has_trees, repair_trees, set_trees
from .tree import Phrase, Tree

__all__ = [
    "HeadRules",
    "NonConstituentException",
    "Phrase",
    "ScoredTree",
    "Tree",
    "choose_rules",
    "get_trees",
    "has_trees",
    "load_rules",
    "register_extensions",
    "repair_trees",
    "set_trees",
    "to_dependencies",
    "to_html",
    "to_svg",
]
