"""`beam_seg`: the words of text that is written without spaces."""

# No `from __future__ import annotations`: spaCy reads the annotations of `initialize`.
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar
from uuid import uuid4

import numpy as np
from spacy.attrs import TAG
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.strings import hash_string  # type: ignore[attr-defined]
from spacy.tokens import Doc
from spacy.training import Example, validate_get_examples
from spacy.util import logger
from spacy.vocab import Vocab

from ..checks import check_choice
from ..corpus.word_lists import read_lexicon, read_variants, read_words
from ..engine.weights.storage import StoredFields
from ..errors import InputError, SettingError
from ..tasks.lexical.labels import Label, tag_name
from ..tasks.lexical.lookup import Lookup
from ..tasks.segmentation.alphabet import Alphabet
from ..tasks.segmentation.segmenter import Corpus, Search, Segmenter
from ..tasks.segmentation.tokens import Tokens
from ..tasks.segmentation.units import STARTS_TAGGED, Text
from ..tasks.segmentation.user_words import UserWords, force_apart
from ..tasks.sequence.tagger import untagged
from .component import BeamPipe
from .docs import retokenizing
from .docs.batch import WHITESPACE_TAGS, Batch
from .docs.gold import Gold
from .docs.layers import WORDS, Layer
from .docs.segmentations import Segmentation, register_extensions, set_segmentations

_CHUNK = 1 << 15  # Characters for each thread to search at once: their tables stay in the cache.


class BeamSegmenter(BeamPipe):
    """Turns a Doc of characters into a new Doc of words. A Doc of words keeps them."""

    FACTORY = "beam_seg"
    CONFIG = "seg"
    LEARNS = "words of more than one character"
    TASK: ClassVar[Any] = Segmenter
    GIVES: ClassVar[tuple[Layer, ...]] = (WORDS,)
    joins_runs = False

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        decoder: str = "beam",
        keep_runs: bool = True,
        **settings: Any,
    ) -> None:
        self.decoder = decoder
        self.keep_runs = keep_runs
        self._user_tags: dict[str, str] = {}
        self._forbidden: set[str] = set()
        self._sources: dict[str, Any] = {}
        self._renew()
        super().__init__(vocab, name, **settings)
        register_extensions()

    # The user's words.

    def add_words(self, entries: Iterable[str | tuple[str, str]]) -> None:
        """Make each of these one token wherever it occurs. A pair gives the word's tag as well."""
        words = dict(map(_check_entry, _check_list("add_words", entries)))
        self.remove_words(words)
        self._user_tags |= words

    def forbid_words(self, words: Iterable[str]) -> None:
        """Never make one token of any of these. Longer words that hold them stay whole."""
        words = [word for word, _ in map(_check_entry, _check_list("forbid_words", words))]
        self.remove_words(words)
        self._forbidden |= set(words)
        self._renew()

    def remove_words(self, words: Iterable[str]) -> None:
        """Undo `add_words` and `forbid_words`: the model decides on these again."""
        for word, _ in map(_check_entry, _check_list("remove_words", words)):
            self._user_tags.pop(word, None)
            self._forbidden.discard(word)
        self._renew()

    def add_dictionary(self, path: str | Path, encoding: str | None = None) -> None:
        """Add the words of a file, each with perhaps a frequency and a tag; 0 forbids a word."""
        entries = {word: (count, tag) for word, count, tag in read_words(path, encoding)}
        self.add_words((word, tag) for word, (count, tag) in entries.items() if count)
        self.forbid_words(word for word, (count, _) in entries.items() if not count)

    def _renew(self) -> None:
        """What the tokenizer made until now is out of date."""
        self._edition = uuid4().hex
        self._user_words: UserWords | None = None
        self._forbidden_keys = np.array([*map(hash_string, self._forbidden)], np.uint64)

    def save_extras(self) -> dict[str, Any]:
        forbidden = {"forbidden": sorted(self._forbidden)} if self._forbidden else {}
        return {"words": list(self._user_tags), "tags": list(self._user_tags.values()), **forbidden}

    def load_extras(self, record: StoredFields) -> None:
        forms, tags = record.strings("words"), record.strings("tags")
        record.check(len(forms) == len(tags) and all(map(_is_word, forms)), "a user word is wrong")
        saved = zip(forms, tags, strict=True)
        self._user_tags = {w: tag for w, tag in saved if w not in self._forbidden} | self._user_tags
        if record.has("forbidden"):
            self._forbidden |= set(record.strings("forbidden")) - self._user_tags.keys()
        self._renew()

    # Prediction.

    @cached_property
    def search(self) -> Search:
        return Search(self.decoder)

    @property
    def alphabet(self) -> Alphabet | None:
        return self.task.alphabet

    @property
    def segmenter(self) -> Any:
        return self

    def segment(self, texts: Sequence[str], vocab: Vocab, words_only: bool = False) -> list[Doc]:
        """A Doc for each text, as the pipeline's tokenizer."""
        chunks = in_chunks(texts, _CHUNK * self.threads // self.settings.n_best)
        return [
            doc for chunk in chunks for doc in self.make_docs(Text.of(chunk), vocab, words_only)
        ]

    def find_words(self, docs: list[Doc]) -> list[Doc]:
        """The Docs, with new ones in place of those that have only characters."""
        places = [n for n, doc in enumerate(docs) if retokenizing.lacks_words(doc, self._edition)]
        if places:
            docs, old = list(docs), [docs[place] for place in places]
            found = self.make_docs(retokenizing.text_of(old), old[0].vocab)
            for place, doc in zip(places, found, strict=True):
                retokenizing.carry_over(docs[place], doc)
                docs[place] = doc
        for doc in docs:
            retokenizing.settle(doc)
        return docs

    def make_docs(self, text: Text, vocab: Vocab, words_only: bool = False) -> list[Doc]:
        task = self.task
        if self._user_tags and self._user_words is None:
            self._user_words = UserWords(self._user_tags, task.alphabet, task.keep_runs)
        user_words = self._user_words
        tags = user_words.tags if user_words else []
        known: list[Label] = [(tag, tag, "") for tag in tags]  # It may name a part of speech.
        predict = partial(task.predict, text, self.settings, self.search, known, user_words)
        is_single = words_only or self.settings.n_best == 1
        if is_single or self._forbidden:
            tokens = predict()
            while self._forbidden and force_apart(text, tokens, self._forbidden_keys):
                tokens = predict()
        if is_single:
            if words_only:
                return retokenizing.make_final_docs(vocab, text, tokens)
            return self._write(text, tokens, tags, vocab)
        from ..tasks.segmentation.alternatives import rank

        ranking = rank(task, text, task.read(text, user_words), known, self.settings, self.search)
        docs = self._write(text, ranking.tokens[0], tags, vocab)
        ranks = [self._spell(text, tokens, tags) for tokens in ranking.tokens]
        for doc, scores, *analyses in zip(docs, ranking.scores, *ranks, strict=True):
            pairs = zip(analyses, scores, strict=False)
            set_segmentations(doc, (Segmentation(w, t, score) for (w, t), score in pairs))
        return docs

    def _write(self, text: Text, tokens: Tokens, user_tags: list[str], vocab: Vocab) -> list[Doc]:
        docs = retokenizing.make_docs(vocab, text, tokens)
        columns = self.label_columns(tokens, vocab)
        if user_tags and (is_tagged := tokens.given >= STARTS_TAGGED).any():
            keys = np.array([vocab.strings.add(tag) for tag in user_tags], np.uint64)
            column = columns.setdefault(TAG, np.zeros(len(is_tagged), np.uint64))
            column[is_tagged] = keys[tokens.given[is_tagged] - STARTS_TAGGED]
        if columns:
            names, table = list(columns), np.array(list(columns.values())).T
            for doc, (first, end) in zip(docs, pairwise(tokens.lines.tolist()), strict=True):
                doc.from_array(names, table[first:end])  # type: ignore[arg-type]
        for doc in docs:
            doc.user_data[retokenizing.EDITION] = self._edition
        return docs

    def _spell(
        self, text: Text, tokens: Tokens, user_tags: list[str]
    ) -> list[tuple[list[str], list[str]]]:
        """Each line's words and tags."""
        labels = self.task.labels.items
        blank = WHITESPACE_TAGS if any(map(any, labels)) else labels[0]
        names = list(map(tag_name, labels))
        names += [*user_tags, blank[0] if any(tag for tag, _, _ in labels) else blank[1]]
        is_tagged = tokens.given >= STARTS_TAGGED
        numbers = np.where(is_tagged, len(labels) + tokens.given - STARTS_TAGGED, tokens.labels)
        forms, tags = tokens.forms(text), [names[number] for number in numbers.tolist()]
        return [(forms[a:b], tags[a:b]) for a, b in pairwise(tokens.lines.tolist())]

    def label_columns(self, tokens: Tokens, vocab: Vocab) -> dict[int, Any]:
        """The attributes that the model gives these tokens."""
        return {}

    def annotate(self, batch: Batch) -> None:
        """`find_words` has done it all: tokens cannot be changed in place."""

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.segments import describe_words

        return describe_words(self, doc)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    # Training.

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        check_choice("decoder", self.decoder, self.TASK.DECODERS)
        if self.decoder == "dp" and self.settings.n_best > 1:
            raise SettingError(
                f'n_best is {self.settings.n_best}, but decoder = "dp" keeps only the best '
                'analysis. Use "beam" or "multi_beam".'
            )
        if not isinstance(self.keep_runs, bool):
            raise SettingError(f"keep_runs is {self.keep_runs!r}. Set it to true or false.")
        return self.TASK.NOTATION.resolve(templates)

    def design(self) -> dict[str, Any]:
        return {"keep_runs": self.keep_runs}

    def initialize(  # type: ignore[override]
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        lexicon: str | Path | None = None,
        variants: str | Path | None = None,
        user_dictionary: str | Path | None = None,
    ) -> None:
        """Begin from nothing, if the examples have something to teach. If not, keep the weights.

        lexicon: A word list that gives features, or "jieba" for that package's.
        variants: Pairs of characters to treat alike, or "opencc" for the two Chinese scripts.
        user_dictionary: A file for `add_dictionary`.
        All three are saved with the weights.
        """
        if user_dictionary:
            self.add_dictionary(user_dictionary)
        validate_get_examples(get_examples, f"{type(self).__name__}.initialize")
        if all(map(_echoes_tokenizer, get_examples())):
            return
        self._sources = {
            "entries": read_lexicon(lexicon) if lexicon else (),
            "variants": read_variants(variants) if variants else None,
        }
        super().initialize(get_examples, nlp=nlp)
        self._sources = {}
        if not self.is_new and any(
            e.reference.has_annotation("SENT_START") for e in get_examples()
        ):
            logger.warning(f"{self.name} is not trained anew: the corpus has no {self.LEARNS}.")

    def teaches(self, gold: Gold) -> bool:
        return any(len(form) > 1 for form in gold.forms())

    def corpus(self, gold: Gold) -> Corpus:
        forms = gold.forms()
        return Corpus(forms, gold.sentences().starts, untagged(len(forms)))

    def untrained(self, gold: Gold, clusters: Lookup, **more: Any) -> Segmenter:
        self._renew()
        corpus = self.corpus(gold)
        return self.TASK.untrained(self.templates, corpus, self.keep_runs, **self._sources, **more)

    def learn(self, gold: Gold) -> int:
        self._renew()
        return self.task.learn(self.corpus(gold), self.settings, self.search, self.model.random)


def _echoes_tokenizer(example: Example) -> bool:
    """Examples for another component, such as entities by offsets, just repeat our own words."""
    ours, theirs = example.predicted, example.reference
    is_bare = not any(map(theirs.has_annotation, ("SENT_START", "TAG", "POS")))
    is_same = np.array_equal(ours.to_array("ORTH"), theirs.to_array("ORTH"))
    return retokenizing.EDITION in ours.user_data and is_bare and is_same


def _is_word(word: object) -> bool:
    return isinstance(word, str) and word != "" and word == " ".join(word.split())


def _check_list(method: str, entries: Any) -> Any:
    if isinstance(entries, str | Path):
        raise InputError(
            f"{method} was given {entries!r}. Give it a list of words; or, for a file, call "
            "add_dictionary."
        )
    return entries


def _check_entry(entry: Any) -> tuple[str, str]:
    word, tag = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, "")
    if not _is_word(word) or not isinstance(tag, str | None):
        raise InputError(
            f"The user word {entry!r} cannot be used. Give a string, or a word and its tag. "
            "A word may have single spaces inside it, but no other white space."
        )
    return word, tag or ""


def in_chunks(texts: Sequence[str], size: int) -> Iterator[Sequence[str]]:
    """The texts in order, in groups of about so many characters."""
    first = length = 0
    for end, text in enumerate(texts, 1):
        length += len(text)
        if length >= size or end == len(texts):
            yield texts[first:end]
            first, length = end, 0
