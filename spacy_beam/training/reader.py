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

from ..checks import check_choice
from ..corpus.docs import to_doc, to_written_doc, without_answers
from ..corpus.multiwords import has_fused, merge_fused
from ..corpus.sentence import SENTENCES_PER_DOC, Sentence, paragraphs
from ..corpus.treebank import Reader
from ..errors import InputError, SettingError

# Often enough to learn the fused tokens, without training on most of the corpus twice.
_TWIN_EVERY = 3
_NAME_THE_CORPUS = (
    "Give --paths.train and --paths.dev a file or a folder of CoNLL-U, brackets, word/TAG or "
    "segmented text, or .spacy."
)


@registry.readers("spacy_beam.Corpus.v1")
def create_corpus(
    path: str | Path | list[str | Path] | None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    skip_invalid: bool = False,
    relations: str = "keep",
    head_rules: str | None = None,
    given: str = "text",
    sentences_per_doc: int = SENTENCES_PER_DOC,
    surface_tokens: bool = False,
    multiword_tokens: bool = False,
    limit: int = 0,
    silver: str | Path | list[str | Path] | None = None,
    keep_out: str | Path | list[str | Path] | None = None,
    gold_weight: int = 2,
    gold_only: list[str] | None = None,
    silver_labels: str = "treebank",
    table_megabytes: int = 600,
) -> Callable[[Language], Iterable[Example]]:
    """A corpus of Examples from an annotated file, a folder, or a list of them.

    format: conllu, brackets, tagged, words or spacy. By default each file's content tells.
    encoding: For files whose encoding cannot be told.
    skip_invalid: Leave out the sentences that are not valid, rather than raise.
    relations: "ud2" gives UD v1's relations their v2 names; "spacy" redraws English UD trees in
        the scheme of spaCy's own pipelines.
    head_rules: For brackets: built-in rules or a file. By default, those that fit the corpus.
    given: What the pipeline starts from when it is scored: "text"; "words", with their
        sentences; or "tags" as well.
    sentences_per_doc: A Doc is a paragraph, cut to at most this many sentences. The Docs of a
        `.spacy` file stay as they are.
    surface_tokens: Also give some Docs again with *du* in place of *de le*, as a tokenizer will.
    multiword_tokens: Make *du* one token that keeps its words, as `beam_tok` does.
    limit: Stop after this many Docs; 0 reads them all.
    silver: Machine-labelled files to train on as well. The settings below count only with it.
    keep_out: Files whose sentences are dropped from the silver data, as the dev corpus's are.
    gold_weight: How many times an epoch has the gold data. It has the silver data once.
    gold_only: The names of components that are to learn from the gold data alone.
    silver_labels: Learn only the "treebank"'s labels from the silver data, or "all".
    table_megabytes: The most memory for each table of weights in training.
    """
    for name, value, least in (
        ("sentences_per_doc", sentences_per_doc, 1),
        ("limit", limit, 0),
        ("gold_weight", gold_weight, 1),
        ("table_megabytes", table_megabytes, 1),
    ):
        if not isinstance(value, int) or value < least:
            raise SettingError(
                f"The corpus's {name} is {value!r}. Set it to a whole number, {least} or more."
            )
    check_choice("given", given, ("text", "words", "tags"))
    check_choice("silver_labels", silver_labels, ("treebank", "all"))
    reader = Reader(format, encoding, skip_invalid, relations, head_rules)
    make = to_written_doc if multiword_tokens and given == "text" else to_doc
    corpus = _Corpus(_listed(path), reader, given, sentences_per_doc, surface_tokens, limit, make)
    if not _listed(silver):
        return corpus
    from .mixture import MixedCorpus
    from .silver import Source

    new_labels = silver_labels == "all"
    source = Source(_listed(silver), _listed(keep_out), reader, sentences_per_doc, new_labels)
    return MixedCorpus(corpus, source, gold_weight, tuple(gold_only or ()), table_megabytes)


def _listed(path: str | Path | list[str | Path] | None) -> list[str | Path]:
    return [each for each in (path if isinstance(path, list) else [path]) if each]


@dataclass
class _Corpus:
    """Reads its files once, though each component and each evaluation asks for them again."""

    paths: list[str | Path]
    reader: Reader
    given: str
    sentences_per_doc: int
    surface_tokens: bool
    limit: int
    make_reference: Callable[[Vocab, list[Sentence]], Doc]
    _references: list[tuple[str, Doc]] = field(default_factory=list, repr=False)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if not self._references or self._references[0][1].vocab is not nlp.vocab:
            docs = islice(filter(len, self._read(nlp.vocab)), self.limit or None)
            self._references = [(doc.text, doc) for doc in docs]
        if not self._references:
            names = ", ".join(map(str, self.paths))
            raise InputError(f"{names}: there are no sentences in it. {_NAME_THE_CORPUS}")
        return (Example(self._question(nlp, text, doc), doc) for text, doc in self._references)

    def _question(self, nlp: Language, text: str, reference: Doc) -> Doc:
        if self.given == "text":
            return nlp.make_doc(text)
        return without_answers(reference, with_tags=self.given == "tags")

    def _read(self, vocab: Vocab) -> Iterator[Doc]:
        if not self.paths:
            raise InputError(f"The corpus has no path. {_NAME_THE_CORPUS}")
        try:
            parts = self.reader.read(self.paths, vocab)
        except InputError as error:
            raise InputError(f"{error} {_NAME_THE_CORPUS}") from None
        fused = count(1)
        for part in parts:
            yield from part.docs
            for group in paragraphs(part.sentences, self.sentences_per_doc):
                yield self.make_reference(vocab, group)
                wants_twin = self.surface_tokens and any(map(has_fused, group))
                if wants_twin and next(fused) % _TWIN_EVERY == 0:
                    yield to_doc(vocab, [merge_fused(sentence) for sentence in group])
