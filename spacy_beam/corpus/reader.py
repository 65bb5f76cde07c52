"""`spacy_beam.Corpus.v1`: lets `spacy train` read treebanks as they come."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry
from spacy.vocab import Vocab

from ..errors import InputError, SettingError
from . import formats
from .docs import to_doc
from .files import open_inputs
from .multiwords import has_fused, merge_fused
from .sentence import SENTENCES_PER_DOC, paragraphs

# Often enough to learn the fused tokens, without training on most of the corpus twice.
_TWIN_EVERY = 3
_NAME_THE_CORPUS = (
    "Give --paths.train and --paths.dev a CoNLL-U or .spacy file, or a folder of them."
)


@registry.readers("spacy_beam.Corpus.v1")
def create_corpus(
    path: str | Path | None,
    *,
    sentences_per_doc: int = SENTENCES_PER_DOC,
    surface_tokens: bool = False,
    skip_invalid: bool = False,
    encoding: str | None = None,
    limit: int = 0,
) -> Callable[[Language], Iterable[Example]]:
    """A corpus of Examples from a CoNLL-U or `.spacy` file, or a folder of them.

    sentences_per_doc: A Doc is a paragraph, cut to at most this many sentences. The Docs of a
        `.spacy` file stay as they are.
    surface_tokens: Also give some Docs again with *du* in place of *de le*, as a tokenizer will.
    skip_invalid: Leave out the sentences that are not valid, rather than raise.
    encoding: For files that are not UTF-8 and have no byte-order mark.
    limit: Stop after this many Docs; 0 reads them all.
    """
    for name, value, least in ("sentences_per_doc", sentences_per_doc, 1), ("limit", limit, 0):
        if not isinstance(value, int) or value < least:
            raise SettingError(
                f"The corpus's {name} is {value!r}. Set it to a whole number, {least} or more."
            )
    return _Corpus(path, sentences_per_doc, surface_tokens, skip_invalid, encoding, limit)


@dataclass
class _Corpus:
    """Reads its files once, though each component and each evaluation asks for them again."""

    path: str | Path | None
    sentences_per_doc: int
    surface_tokens: bool
    skip_invalid: bool
    encoding: str | None
    limit: int
    _references: list[tuple[str, Doc]] = field(default_factory=list, repr=False)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if not self._references or self._references[0][1].vocab is not nlp.vocab:
            docs = islice(filter(len, self._read(nlp.vocab)), self.limit or None)
            self._references = [(doc.text, doc) for doc in docs]
        if not self._references:
            raise InputError(f"{self.path}: there are no sentences in it. {_NAME_THE_CORPUS}")
        return (Example(nlp.make_doc(text), doc) for text, doc in self._references)

    def _read(self, vocab: Vocab) -> Iterator[Doc]:
        if not self.path:
            raise InputError(f"The corpus has no path. {_NAME_THE_CORPUS}")
        try:
            sources = open_inputs([self.path], formats.extensions(formats.TREEBANKS), self.encoding)
        except InputError as error:
            raise InputError(f"{error} {_NAME_THE_CORPUS}") from None
        fused = count(1)
        for source in sources:
            if read_docs := formats.detect_treebank(source).read_docs:
                yield from read_docs(source, vocab)
                continue
            sentences = formats.read_treebank(source, self.skip_invalid)
            for group in paragraphs(sentences, self.sentences_per_doc):
                yield to_doc(vocab, group)
                wants_twin = self.surface_tokens and any(map(has_fused, group))
                if wants_twin and next(fused) % _TWIN_EVERY == 0:
                    yield to_doc(vocab, [merge_fused(sentence) for sentence in group])
