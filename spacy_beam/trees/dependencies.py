"""Dependencies read off a tree: the head of each child depends on the head of its phrase."""

from .heads import HeadRules
from .tree import Phrase, Tree, is_punctuation

_CLAUSES = ("S", "SINV", "SQ", "IP")
_MODIFIERS = {
    label: relation
    for relation, labels in {
        "nmod": ("NP", "NML", "NX", "NAC", "WHNP"),
        "vmod": ("VP", "SBARQ", *_CLAUSES),
        "amod": ("ADJP", "ADVP", "QP", "WHADJP", "WHADVP"),
        "pmod": ("PP", "WHPP", "LCP"),
        "sbar": ("SBAR", "CP"),
    }.items()
    for label in labels
}


def to_dependencies(tree: Tree, rules: HeadRules | None = None) -> tuple[list[int], list[str]]:
    """Each word's head and relation, by `rules` or else by the heads that the tree carries.

    As in spaCy, heads count from 0, and the root is its own head with the relation `ROOT`.
    """
    if rules is not None:
        tree = rules.apply(tree)
    heads = list(range(len(tree.words)))
    relations = ["ROOT"] * len(heads)
    nodes = tree.nodes()
    for phrase, positions in zip(tree.phrases, tree.children(), strict=True):
        dependents = [nodes[i] for i in positions if nodes[i].head != phrase.head]
        subject = _find_subject(phrase, dependents)
        for child in dependents:
            if child.end - child.start == 1 and is_punctuation(tree.words[child.head]):
                relation = "punct"
            elif child is subject:
                relation = "sub"
            elif (phrase.label, child.label) == ("VP", "NP") and child.head > phrase.head:
                relation = "obj"
            else:
                relation = _MODIFIERS.get(phrase.label, "dep")
            heads[child.head], relations[child.head] = phrase.head, relation
    return heads, relations


def _find_subject(phrase: Phrase, dependents: list[Phrase]) -> Phrase | None:
    """A clause's last NP before the head, or its first after the head if it is inverted."""
    if phrase.label not in _CLAUSES:
        return None
    nouns = [child for child in dependents if child.label == "NP"]
    if phrase.label in ("SINV", "SQ"):
        return next((noun for noun in nouns if noun.head > phrase.head), None)
    return next((noun for noun in reversed(nouns) if noun.head < phrase.head), None)
