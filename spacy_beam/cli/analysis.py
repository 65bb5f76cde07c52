"""Runs a pipeline over a stream of records, and gives back their Docs and sentences."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from spacy.language import Language
from spacy.tokens import Doc

from ..corpus import conllx, docs
from ..corpus.records import Passage, Record, objects
from ..corpus.sentence import Sentence

# Batches are measured in text, so that memory does not depend on how long the records are.
_BATCH_CHARACTERS = 100_000


@dataclass
class Analysed:
    """A record, and the Doc that a pipeline made of it."""

    record: Record
    doc: Doc

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Given words keep all that the pipeline does not predict."""
        content = self.record.content
        if isinstance(content, Sentence):
            found = [docs.with_annotation(content, self.doc)]
            if self.doc.has_annotation("DEP"):
                conllx.forget_arcs(found[0])
        else:
            found = docs.from_doc(
                self.doc, as_one=isinstance(content, Passage) and content.is_sentence
            )
        return _with_origin(found, self.record)

    @property
    def words(self) -> int:
        """How many tokens are not white space."""
        return len(self.doc) - int(self.doc.to_array("IS_SPACE").sum())

    @property
    def written_doc(self) -> Doc:
        """Given words get their spacing back, and the columns that are not predicted."""
        is_given = isinstance(self.record.content, Sentence)
        return docs.to_doc(self.doc.vocab, self.sentences) if is_given else self.doc


def analyse(
    nlp: Language, records: Iterable[Record], *, with_tags: bool = False, exact: bool = False
) -> Iterator[Analysed]:
    """Given words bring their tags if `with_tags`. Text is put in the form NFC unless `exact`."""

    def question(record: Record) -> str | Doc:
        if isinstance(content := record.content, Sentence):
            return docs.given_words(nlp.vocab, content, with_tags=with_tags)
        assert isinstance(content, Passage)
        text = content.text if exact else unicodedata.normalize("NFC", content.text)
        if not content.is_sentence:
            return text
        doc = nlp.make_doc(text)
        return docs.mark_sentences(doc, [len(doc)])

    for batch in batches(records):
        for record, doc in zip(batch, nlp.pipe(map(question, batch)), strict=True):
            yield Analysed(record, doc)


def analyse_text(nlp: Language, passages: Iterable[Passage]) -> Iterator[Sentence]:
    """The sentences that the pipeline finds."""
    return sentences_of(analyse(nlp, map(Record, passages), exact=True))


def analyse_words(
    nlp: Language, sentences: Iterable[Sentence], with_tags: bool = False
) -> Iterator[Sentence]:
    """The same sentences, with the columns that the pipeline predicts replaced."""
    return sentences_of(analyse(nlp, map(Record, sentences), with_tags=with_tags))


def sentences_of(analysed: Iterable[Analysed]) -> Iterator[Sentence]:
    return (sentence for each in analysed for sentence in each.sentences)


def batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    batch, characters = [], 0
    for record in records:
        batch.append(record)
        if (characters := characters + record.size + 1) >= _BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch


def _with_origin(sentences: list[Sentence], record: Record) -> list[Sentence]:
    """Comments say where each is from, unless all the input is one text or one treebank."""
    origin = record.origin if record.file else None
    is_named = record.fields is not None or not record.is_only_file
    place = [f"# file = {record.file}", f"# record = {record.number}"]
    for sentence in sentences:
        sentence.origin = origin
        if is_named and sentence.comment("record") is None:
            sentence.comments = [*sentence.comments, *place]
    if sentences and isinstance(record.content, Passage):
        sentences[0].comments[:0] = _heading(record, record.content)
    return sentences


def _heading(record: Record, passage: Passage) -> Iterator[str]:
    """A document is a row, a JSON object, or one text file among several."""
    if record.offset:
        return
    if (fields := record.origin.fields) is not None:
        name = record.serial if fields.get("id") in (None, "") else fields["id"]
        is_plain = isinstance(name, str) and name.strip()
        yield f"# newdoc id = {name if is_plain else objects.dumps(name)}"
        if fields:
            yield f"# fields = {objects.dumps(fields)}"
    elif record.number == 1 and not record.is_only_file:
        yield f"# newdoc id = {record.file}"
    if passage.starts_paragraph:
        yield "# newpar"
