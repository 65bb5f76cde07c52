"""The tiny pipelines that stand for each version of the file format, and what is read of a Doc."""

import contextlib
import json
from pathlib import Path

from spacy_beam import register_extensions
from spacy_beam.errors import InputError
from spacy_beam.trees import get_trees, has_trees

TEXTS = {
    "english": ["The old dog chased a cat. It ran away.", "Did she read the letter?"],
    "seg": ["我买了蓝莓酸奶。他们今天去图书馆。"],
    "joint": ["老师买了蓝莓酸奶。学生喜欢图书馆。"],
}
# The pipelines that each version of the format added.
_ADDED = {1: TEXTS, 2: {"multiwords": ["Ela vai do bafo. Ele quer gimaándome."]}}


def texts(version):
    """For each pipeline that was saved in this version, what it is tried on."""
    return {name: own for n in range(1, version + 1) for name, own in _ADDED.get(n, {}).items()}


def folder(version):
    return Path(__file__).parent / "promises" / f"format-{version}"


def describe(doc):
    """All that the components wrote, as JSON would give it back."""
    lemmas = {"lemmas": [t.lemma_ for t in doc]} if doc.has_annotation("LEMMA") else {}
    return lemmas | {
        "tokens": [
            [t.text_with_ws, t.is_sent_start, t.tag_, t.pos_, str(t.morph), t.head.i, t.dep_]
            for t in doc
        ],
        "trees": list(map(str, get_trees(doc))) if has_trees(doc) else [],
    }


def alternatives(doc):
    """The n-best lists and the confidence that the Doc has, read by their public names."""
    register_extensions()
    sentences = list(doc.sents) if doc.has_annotation("SENT_START") else []
    readers = {
        "parses": lambda: [each._.parses for each in sentences],
        "n_best_trees": lambda: [each._.trees for each in sentences],
        "words": lambda: [[w.text for w in t._.words] for t in doc if len(t._.words) > 1],
        "segmentations": lambda: doc._.segmentations,
        "confidence": lambda: [
            round(t._.head_confidence, 4) for t in doc if t._.head_confidence is not None
        ],
    }
    found = {}
    for name, reader in readers.items():
        with contextlib.suppress(InputError):
            found[name] = reader()
    return json.loads(json.dumps({name: value for name, value in found.items() if value}))
