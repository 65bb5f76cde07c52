"""What any teacher is given and gives back: shards of bare text, and marked silver data."""

import hashlib
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any, NamedTuple

from ..corpus import formats
from ..corpus.records import Passage
from ..corpus.sentence import (
    BLANK,
    NO_SPACE,
    SENTENCES_PER_DOC,
    TREE_COMMENT,
    Multiword,
    Sentence,
    Word,
    join_text,
    paragraphs,
)
from ..corpus.treebank import Part
from ..scoring.summary import summarise
from .batches import even_parts

Item = Sentence | Passage
Scores = dict[str, dict[str, float]]

# Bytes of text: about 20,000 words, which is as much as a kill can cost.
SHARD_BYTES = 100_000

_CUTS = ("Sentences", "Words")
_LABELS = ("UPOS", "XPOS", "UFeats", "UAS", "LAS", "Brackets")


class Teacher(NamedTuple):
    name: str
    label_words: Callable[[Iterable[Sentence]], Iterable[Sentence]]
    label_text: Callable[[Iterable[Passage]], Iterable[Sentence]]

    def label(self, items: Iterable[Item]) -> Iterator[Sentence]:
        for is_raw, run in groupby(items, lambda item: isinstance(item, Passage)):
            alike: list[Any] = list(run)
            yield from self.label_text(alike) if is_raw else self.label_words(map(bare, alike))

    def score(self, gold: Sequence[Sentence]) -> Scores:
        """F1 in percent for all that both sides annotate, from given words and from raw text."""
        texts = [Passage(join_text(each)) for each in paragraphs(gold, SENTENCES_PER_DOC)]
        starts: list[tuple[str, Sequence[Item], Sequence[str]]]
        starts = [("given words", gold, _LABELS), ("raw text", texts, _CUTS + _LABELS)]
        scores: Scores = {}
        for start, items, names in starts:
            summary = summarise(gold, list(self.label(items)))
            found = {name: v for name, v in summary.to_dict().items() if name not in summary.idle}
            scores[start] = {n: round(100 * found[n]["f"], 2) for n in names if n in found}
        return scores


class TextShard(NamedTuple):
    items: list[Item]
    size: int
    digest: str  # Of all the input so far.


def shards(parts: Iterable[Part]) -> Iterator[TextShard]:
    """The same input always gives the same shards."""
    items: list[Item] = []
    size, digest = 0, hashlib.sha256()
    for item in (item for part in parts for item in chain[Item](part.sentences, part.passages)):
        forms = () if isinstance(item, Passage) else [word.form for word in item.words]
        items.append(item)
        size += len((" ".join(forms) or item.text).encode("utf-8", "replace"))
        digest.update(ascii((forms, item.text) if forms else item).encode())
        if size >= SHARD_BYTES:
            yield TextShard(items, size, digest.hexdigest())
            items, size = [], 0
    if items:
        yield TextShard(items, size, digest.hexdigest())


def bare(sentence: Sentence) -> Sentence:
    """A copy with words, spacing and any paragraph mark, so no older label passes for new."""
    words = [Word(word.form) for word in sentence.words]
    multiwords = []
    for form, start, end, space in sentence.tokens():
        misc = BLANK if space else NO_SPACE
        if end - start > 1:
            multiwords.append(Multiword(start, end, form, misc))
        else:
            words[start].misc = misc
    return Sentence(words, ["# newpar"] * sentence.starts_paragraph, multiwords)


def in_parts(sentence: Sentence, limit: int) -> Iterator[Sentence]:
    """A bare sentence as several of about `limit` words at most, parted between tokens."""
    if len(sentence.words) <= limit:
        yield sentence
        return
    tokens = sentence.tokens()
    multiwords = {token.start: token for token in sentence.multiwords}
    for low, high in even_parts(0, len(tokens), limit):
        start, end = tokens[low].start, tokens[high - 1].end
        inside = (multiwords[i] for i in range(start, end) if i in multiwords)
        moved = [replace(each, start=each.start - start, end=each.end - start) for each in inside]
        yield Sentence(sentence.words[start:end], [] if start else sentence.comments, moved)


def to_bytes(sentences: Sequence[Sentence], format: str, teacher: str, shard: int) -> bytes:
    """The file of one shard. It says whose labels these are; in CoNLL-U, on every sentence."""
    mark = "# annotation = model-labelled by " + " ".join(teacher.split())
    stream = io.BytesIO()
    if format == "brackets":
        stream.write(f"{mark}\n".encode("utf-8", "replace"))
    for number, sentence in enumerate(sentences, 1):
        paragraph = ["# newpar"] * sentence.starts_paragraph
        sentence.comments = [*paragraph, f"# sent_id = {shard}-{number}", mark]
        if sentence.tree:
            sentence.comments.append(f"# {TREE_COMMENT} = {sentence.tree}")
    formats.FORMATS[format].write(sentences, stream)
    return stream.getvalue()


def describe(scores: Scores, title: str = "Dev") -> str:
    rows = {start: [f"{name} {f:.2f}" for name, f in row.items()] for start, row in scores.items()}
    return "\n".join(f"{title}, {start}: {', '.join(row)}" for start, row in rows.items() if row)
