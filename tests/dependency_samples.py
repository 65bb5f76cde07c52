"""A few model-labelled sentences, and every tree of a given size."""

from functools import cache
from itertools import product

from spacy.tokens import Doc

# Each word is FORM/POS/HEAD/RELATION, with heads counted from 0.
SENTENCES = [
    "She/PRON/1/nsubj reads/VERB/1/ROOT books/NOUN/1/obj ./PUNCT/1/punct",
    "Go/VERB/0/ROOT",
    "A/DET/1/det man/NOUN/2/nsubj came/VERB/2/ROOT in/ADV/2/advmod who/PRON/6/nsubj "
    "was/AUX/6/cop wet/ADJ/1/acl:relcl ./PUNCT/2/punct",
    "The/DET/3/det old/ADJ/3/amod grey/ADJ/3/amod ferry/NOUN/4/nsubj left/VERB/4/ROOT "
    "the/DET/6/det harbour/NOUN/4/obj at/ADP/8/case dawn/NOUN/4/obl ./PUNCT/4/punct",
    "We/PRON/1/nsubj saw/VERB/1/ROOT the/DET/3/det roof/NOUN/1/obj of/ADP/6/case a/DET/6/det "
    "barn/NOUN/3/nmod",
    "If/SCONJ/2/mark it/PRON/2/nsubj rains/VERB/5/advcl ,/PUNCT/2/punct we/PRON/5/nsubj "
    "stay/VERB/5/ROOT and/CCONJ/7/cc cook/VERB/5/conj soup/NOUN/7/obj ./PUNCT/5/punct",
    "Bring/VERB/0/ROOT two/NUM/2/nummod chairs/NOUN/0/obj",
]


def parsed(vocab):
    for sentence in SENTENCES:
        words, pos, heads, deps = zip(*(word.split("/") for word in sentence.split()), strict=True)
        yield Doc(vocab, list(words), pos=list(pos), heads=list(map(int, heads)), deps=list(deps))


def one_sentence(vocab, words):
    return Doc(vocab, words, sent_starts=[True] + [False] * (len(words) - 1))


def ancestors(heads, word):
    """The word and those above it, until the root or a cycle."""
    seen = {}
    while word not in seen:
        seen[word], word = None, heads[word]
    return list(seen)


def is_tree(heads):
    roots = [word for word, head in enumerate(heads) if head == word]
    return len(roots) == 1 and all(ancestors(heads, w)[-1] == roots[0] for w in range(len(heads)))


def is_projective(heads):
    arcs = [(head, range(min(head, child), max(head, child))) for child, head in enumerate(heads)]
    return all(head in ancestors(heads, word) for head, under in arcs for word in under)


@cache
def all_trees(size, projective=False):
    if projective:
        return list(filter(is_projective, all_trees(size)))
    return list(filter(is_tree, product(range(size), repeat=size)))
