"""Reads and writes spaCy's own `.spacy` files.

spaCy takes a second to import, so it is imported only once such a file is met.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO

from ..errors import InputError
from .files import Input
from .sentence import SENTENCES_PER_DOC, Sentence, paragraphs

if TYPE_CHECKING:
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

# How zlib begins. No UTF-8 text does.
MARK = b"\x78\x9c"


def read_docs(source: Input, vocab: "Vocab") -> Iterator["Doc"]:
    """The Docs as they were saved, with their entities and spans."""
    from spacy.tokens import DocBin

    data = source.read_bytes()
    try:
        yield from DocBin().from_bytes(data).get_docs(vocab)
    except Exception as error:  # A damaged file can fail in zlib, msgpack, numpy or spaCy.
        raise InputError(
            f"{source.name}: this is not a .spacy file, or it is damaged. "
            "Write it again with DocBin or `python -m spacy_beam convert`."
        ) from error


def read(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The sentences of the Docs, each Doc a paragraph."""
    from spacy.vocab import Vocab

    from .docs import paragraph_from_doc

    for doc in read_docs(source, Vocab()):
        yield from paragraph_from_doc(doc)


def write(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """Write a Doc for each paragraph, cut as training would cut it."""
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    from .docs import to_doc

    vocab = Vocab()
    docs = (to_doc(vocab, group) for group in paragraphs(sentences, SENTENCES_PER_DOC))
    stream.write(DocBin(docs=docs).to_bytes())
