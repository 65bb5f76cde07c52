"""Trees for the tests to share: written by hand, very deep, or drawn at random."""

from hypothesis import strategies as st

from spacy_beam.corpus.brackets import from_string
from spacy_beam.trees import Phrase, Tree, load_rules

READS = "(S (NP (PRP She)) (VP (VBZ reads) (NP (JJ old) (NNS books))) (. .))"
GO = "(S (VP (VB Go)))"


def tree(text, rules="collins"):
    (only,) = from_string(text, load_rules(rules))
    return only


def ladder(size):
    """A right-branching tree, as deep as it is long."""
    phrases = tuple(Phrase("VP", i, size, i) for i in range(size))
    return Tree(("go",) * size, ("VB",) * size, phrases)


@st.composite
def trees(draw, words=None, labels=None):
    """Any shape, with unary chains and with heads anywhere."""
    if words is None:
        words = st.text("abc", min_size=2, max_size=4)
    if labels is None:
        labels = st.sampled_from(["S", "NP", "VP"])
    leaves = draw(st.lists(words, min_size=1, max_size=8))
    forest = [(i, i + 1, i, []) for i in range(len(leaves))]
    while len(forest) > 1 or not forest[0][3]:
        first = draw(st.integers(0, len(forest) - 1))
        children = forest[first : first + draw(st.sampled_from([2, 3, 1]))]
        extent = children[0][0], children[-1][1], draw(st.sampled_from(children))[2]
        below = [phrase for child in children for phrase in child[3]]
        forest[first : first + len(children)] = [(*extent, [Phrase(draw(labels), *extent), *below])]
        if len(children) == 1 and len(forest) > 1:
            # Join two neighbours as well, so that drawing always comes to an end.
            left, right = forest[:2]
            extent = left[0], right[1], left[2]
            forest[:2] = [(*extent, [Phrase(draw(labels), *extent), *left[3], *right[3]])]
    return Tree(tuple(leaves), tuple(draw(labels) for _ in leaves), tuple(forest[0][3]))
