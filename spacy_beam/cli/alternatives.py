"""A Doc's alternative analyses and its confidence, as sentences that the writers can print."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean
from typing import BinaryIO, NamedTuple

from spacy.tokens import Doc, Span

from ..corpus import brackets, formats
from ..corpus.sentence import BLANK, NO_SPACE, Sentence, Word
from ..pipeline.docs.parses import tokens_of_words, word_confidences, word_parses
from .analysis import Analysed

_HEAD_CONFIDENCE = "HeadConfidence="
_OPENING = re.compile(r"#\s*new(par|doc)")


class Scored(NamedTuple):
    sentence: Sentence
    score: float


def alternatives(kind: str, analysed: Iterable[Analysed]) -> Iterator[list[Scored]]:
    """The analyses of each sentence; if they are segmentations, of each Doc."""
    for doc, sentences in ((each.doc, each.sentences) for each in analysed):
        if kind != "segmentations":
            read = _parses if kind == "parses" else _trees
            yield from map(read, _spans(doc), sentences)
        elif sentences:
            yield [Scored(_segmented(doc, *each[:2]), each.score) for each in doc._.segmentations]


def _spans(doc: Doc) -> list[Span]:
    return [span for span in doc.sents if not span.text.isspace()]


def _parses(span: Span, sentence: Sentence) -> list[Scored]:
    places = [n for n, i in enumerate(tokens_of_words(span)) if not span.doc[i].is_space]
    numbers = {place: number for number, place in enumerate(places, 1)}

    def attach(word: Word, place: int, heads: list[int], deps: list[str]) -> Word:
        head, relation = heads[place], deps[place]
        if head == place:
            return replace(word, head=0, deprel="root")
        return replace(word, head=numbers[head], deprel=relation)

    pairs = list(zip(sentence.words, places, strict=True))
    return [
        Scored(replace(sentence, words=[attach(*pair, heads, deps) for pair in pairs]), score)
        for heads, deps, score in word_parses(span)
    ]


def _trees(span: Span, sentence: Sentence) -> list[Scored]:
    return [
        Scored(replace(sentence, tree=brackets.from_string(text)[0]), score)
        for text, score in span._.trees
    ]


def _segmented(doc: Doc, forms: list[str], tags: list[str]) -> Sentence:
    column = "xpos" if doc.has_annotation("TAG") else "upos"
    text, end, words = doc.text, 0, []
    for form, tag in zip(forms, tags, strict=True):
        if not form.isspace():
            end = text.index(form, end) + len(form)
            misc = NO_SPACE if text[end : end + 1].strip() else BLANK
            words.append(Word(" ".join(form.split()), misc=misc))
            setattr(words[-1], column, tag or BLANK)
    return Sentence(words)


def write_ranked(lists: Iterable[list[Scored]], name: str, stream: BinaryIO) -> None:
    """CoNLL-U has the rank and the score in comments. The other formats have a line start so."""
    write = formats.FORMATS[name].write
    for number, ranked in enumerate(lists, 1):
        for rank, (sentence, score) in enumerate(ranked, 1):
            if name == "conllu":
                write([_ranked(sentence, number, rank, score)], stream)
            else:
                write([sentence], line := io.BytesIO())
                stream.write(f"{rank}\t{score:.2f}\t".encode() + line.getvalue())


def _ranked(sentence: Sentence, number: int, rank: int, score: float) -> Sentence:
    name = sentence.comment("sent_id") or str(number)
    if rank > 1:
        sentence, name = _out_of_place(sentence), f"{name}-rank{rank}"
    return _commented(sentence, sent_id=name, rank=str(rank), score=f"{score:.2f}")


def _commented(sentence: Sentence, **values: str) -> Sentence:
    kept = [c for c in sentence.comments if c[1:].partition("=")[0].strip() not in values]
    return replace(sentence, comments=kept + [f"# {k} = {v}" for k, v in values.items()])


def with_confidence(analysed: Iterable[Analysed]) -> Iterator[Sentence]:
    """Each word has its head's confidence in MISC, and a comment has their mean."""
    pairs = (pair for x in analysed for pair in zip(_spans(x.doc), x.sentences, strict=True))
    for number, (span, sentence) in enumerate(pairs, 1):
        chances = [p for token in span if not token.is_space for p in word_confidences(token)]
        for word, chance in zip(sentence.words, chances, strict=True):
            kept = (x for x in word.misc.split("|") if not x.startswith(_HEAD_CONFIDENCE))
            word.misc = "|".join([f"{_HEAD_CONFIDENCE}{chance:.3f}", *filter(BLANK.__ne__, kept)])
        name = sentence.comment("sent_id") or str(number)
        yield _commented(sentence, sent_id=name, confidence=f"{fmean(chances):.4f}")


def least_sure_first(sentences: Iterable[Sentence]) -> list[Sentence]:
    return sorted(map(_out_of_place, sentences), key=lambda s: float(s.comment("confidence") or 1))


def _out_of_place(sentence: Sentence) -> Sentence:
    """It no longer starts a paragraph or a document."""
    return replace(sentence, comments=[c for c in sentence.comments if not _OPENING.match(c)])
