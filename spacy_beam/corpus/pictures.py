"""Writes sentences as pictures: phrase-structure trees, and displaCy's dependency arcs.

Both bring in spaCy, which takes a second to import, so they are imported only when one is drawn.
"""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

from ..errors import InputError
from .phrases import tree_of
from .sentence import BLANK, Sentence


def write_svg(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """One picture of all the trees."""
    from ..trees import to_svg

    stream.write(f"{to_svg(map(tree_of, sentences))}\n".encode())


def write_html(sentences: Iterable[Sentence], stream: BinaryIO, trees: bool = True) -> None:
    """A page with each sentence's arcs and, unless `trees` is false, its tree."""
    from ..trees import drawing

    def figures() -> Iterator[tuple[str, list[str]]]:
        for number, sentence in enumerate(sentences, 1):
            tree = sentence.tree if trees else None
            pictures = [drawing.to_svg([tree])] if tree else []
            # Arcs that head rules read off a tree, beside no universal tags, would only repeat it.
            if not tree or any(w.upos != BLANK and w.head is not None for w in sentence.words):
                pictures.append(_displacy(sentence, number))
            file, record, _ = sentence.origin or ("", 0, None)
            place = f" ({file}, record {record})" if file else ""
            yield sentence.text + place, pictures

    stream.write(drawing.page(figures(), "Sentences").encode())


def _displacy(sentence: Sentence, number: int) -> str:
    """displaCy escapes words, and neither tags nor labels."""
    from spacy.displacy.render import DependencyRenderer

    from ..trees.drawing import escape, legible

    if all(word.head is None for word in sentence.words):
        raise InputError(
            f"{sentence.place or repr(sentence.text[:40])}: this sentence has nothing to draw. Use "
            "a treebank, or `parse` with a pipeline that has a parser."
        )
    words, arcs = [], []
    for i, word in enumerate(sentence.words):
        tag = word.xpos if word.upos == BLANK else word.upos
        words.append({"text": legible(word.form), "tag": "" if tag == BLANK else escape(tag)})
        if word.head:
            start, end = sorted((i, word.head - 1))
            side = "left" if i == start else "right"
            arcs.append({"start": start, "end": end, "label": escape(word.deprel), "dir": side})
    return DependencyRenderer({"distance": 110}).render_svg(number, words, arcs)
