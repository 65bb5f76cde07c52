"""Reads and writes spaCy's own `.spacy` files.

spaCy takes a second to import, so it is imported only once such a file is met.
"""

import io
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, BinaryIO

from ..errors import InputError
from ..files import Input, archives
from .records import Record
from .records.objects import carried
from .sentence import SENTENCES_PER_DOC, Origin, Sentence, paragraphs

if TYPE_CHECKING:
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

# How zlib begins. No UTF-8 text does.
MARK = b"\x78\x9c"


def read_docs(source: Input, vocab: "Vocab") -> Iterator["Doc"]:
    """The Docs as they were saved, with their entities and spans."""
    from spacy.tokens import DocBin

    data = source.read_bytes()
    if data.startswith(MARK[:1]):
        for _ in archives.unpack(source.name, io.BytesIO(data)):  # spaCy would unpack any amount.
            pass
    try:
        yield from map(_checked, DocBin().from_bytes(data).get_docs(vocab))
    except Exception as error:  # A damaged file can fail in zlib, msgpack, numpy or spaCy.
        raise InputError(
            f"{source.name}: this is not a .spacy file, or it is damaged. "
            "Write it again with DocBin or `python -m spacy_beam convert`."
        ) from error


def _checked(doc: "Doc") -> "Doc":
    """spaCy loads numbers that name no string, and spans beyond the text, only to fail later."""
    from spacy.parts_of_speech import IDS

    from ..trees.spans import repair_trees

    table = doc.to_array(["POS", "ORTH", "LEMMA", "TAG", "MORPH", "DEP"]).reshape(len(doc), 6)
    for key in set(table.ravel().tolist()):
        doc.vocab.strings[int(key)]
    if not set(table[:, 0].tolist()) <= set(IDS.values()) or not table[:, 1].all():
        raise ValueError("A token has no text, or an unknown part of speech.")
    if not set(doc.to_array("SENT_START").view("int64").tolist()) <= {-1, 0, 1}:
        raise ValueError("A sentence boundary is neither true, false nor open.")
    return repair_trees(doc)


def read(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The sentences of the Docs, each Doc a paragraph."""
    from spacy.vocab import Vocab

    from .docs import paragraph_from_doc

    for doc in read_docs(source, Vocab()):
        yield from paragraph_from_doc(doc)


def write(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """A Doc for each paragraph, cut as training would; or for each row, with its fields."""
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    from .docs import to_doc

    vocab, saved = Vocab(), DocBin(store_user_data=True)
    for origin, own in groupby(sentences, _row):
        for group in [list(own)] if origin else paragraphs(own, SENTENCES_PER_DOC):
            doc = to_doc(vocab, group)
            if origin:
                record = Record(
                    group[0], fields=origin.fields, file=origin.file, number=origin.record
                )
                doc.user_data.update(carried(record))
            saved.add(doc)
    stream.write(saved.to_bytes())


def _row(sentence: Sentence) -> Origin | None:
    return sentence.origin if sentence.origin and sentence.origin.fields is not None else None
