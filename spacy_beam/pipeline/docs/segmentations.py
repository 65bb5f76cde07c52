"""`doc._.segmentations`: a segmenter's best analyses, kept as plain data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from spacy.tokens import Doc

from ...errors import InputError

_KEY = "spacy_beam.segmentations"


class Segmentation(NamedTuple):
    words: list[str]  # As a Doc has them, with tokens of white space.
    tags: list[str]  # `tag_`, or else `pos_`, or else empty.
    score: float


def register_extensions() -> None:
    if not Doc.has_extension("segmentations"):
        Doc.set_extension("segmentations", getter=get_segmentations)


def set_segmentations(doc: Doc, analyses: Iterable[Segmentation]) -> None:
    doc.user_data[_KEY] = list(map(tuple, analyses))


def get_segmentations(doc: Doc) -> list[Segmentation]:
    """Best first. The first is what the segmenter gave the Doc."""
    analyses = [
        Segmentation(list(w), list(t), score) for w, t, score in doc.user_data.get(_KEY, ())
    ]
    # `Span.as_doc` may have copied them from a longer text.
    if not analyses or "".join(analyses[0].words).replace(" ", "") != doc.text.replace(" ", ""):
        raise InputError(
            f"The Doc that starts {doc.text[:40]!r} has no segmentations. Set n_best above 1 on "
            "beam_seg or beam_joint, and give it text rather than words."
        )
    return analyses
