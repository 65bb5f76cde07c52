"""`beam_con`: phrase-structure trees."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vocab import Vocab

from ..engine.jit.compiler import Array
from ..errors import InputError, SettingError
from ..scoring.evalb import score_examples
from ..tasks.constituency.derivations import END, HEAD, LABEL, START, Phrases
from ..tasks.constituency.parser import ConstituentParser, Parses
from ..tasks.constituency.templates import NOTATION
from ..tasks.lexical.attributes import Lookup, Words
from ..tasks.lexical.labels import UNKNOWN, Label
from ..tasks.sequence.tagger import Tags
from ..trees import get_trees, has_trees, load_rules, register_extensions
from ..trees.n_best import Rival, forget_rivals, set_rivals
from ..trees.spans import PHRASES, set_phrases
from ..trees.tree import TOP
from .batch import SENT_START, TAG, Batch
from .component import BeamPipe
from .marked import marked_spans, span_sources
from .tagger import BeamTagger, UnseenTags

if TYPE_CHECKING:
    from ..training.silver import Paragraph

_WHITESPACE = "_SP"
_NO_PHRASES = Phrases([], np.zeros((0, 4), np.int64))
# A Doc's tags are from another set if more than this share of them are unknown, of several kinds.
_FOREIGN_SHARE = 0.1


class BeamConstituents(BeamPipe):
    """Gives each sentence one tree, after finding any boundaries and tags that the Doc lacks."""

    FACTORY = "beam_con"
    CONFIG = "con"
    TASK = ConstituentParser
    HELPER = BeamTagger
    WRITES = (SENT_START, TAG)

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        head_rules: str | Path | None = None,
        keep_spans: str | Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        if not isinstance(head_rules, str | Path | None):
            raise SettingError(
                f"[components.{name}] head_rules is {head_rules!r}. Give the name of built-in "
                'rules, such as "collins", or the path of a file.'
            )
        try:
            self._sources = span_sources(keep_spans)
        except SettingError as error:
            raise SettingError(f"[components.{name}] {error}") from None
        self._treebank = _Treebank(head_rules)
        self._tags = UnseenTags()
        super().__init__(vocab, name, **settings)
        register_extensions()

    @property
    def labels(self) -> tuple[str, ...]:
        chains = self.task.grammar.chains if self.has_weights() else []
        return tuple(sorted({label for chain in chains for label in chain}))

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def teaches(self, gold: Batch) -> bool:
        return any(map(_is_parsed, gold.docs))

    def untrained(self, gold: Batch, clusters: Lookup) -> ConstituentParser:
        words, _, phrases = self._treebank.read(gold)
        self._tags.jackknife(self.helper, gold)
        return ConstituentParser.untrained(
            self.templates, clusters, words, self._unseen_tags(words), phrases
        )

    def learn(self, gold: Batch) -> int:
        words, given, phrases = self._treebank.read(gold)
        if self.is_new:
            self._tags.expect(self.helper, gold)
            tags = self._unseen_tags(words)
        else:  # A loaded tagger soon learns the new text, so its mistakes there would mislead.
            tagger = self.helper.task
            tags = Tags(tagger.labels.items, tagger.predict(words, given, self.helper.settings))
        return self.task.learn(words, tags, phrases, self.settings, self.model.random)

    def predict(self, docs: Iterable[Doc]) -> _Parsed:
        batch = _Parsed(docs)
        if len(batch.table):
            self.annotate(batch)
        return batch

    def annotate(self, batch: Any) -> None:
        if self._sources:
            batch.kept = marked_spans(batch, self._sources)
        self.helper.helper.annotate(batch)
        words = batch.sentences()
        tags = _find_tags(self.helper, batch, words)
        if len(words.ids):
            batch.parses = self.task.predict(words, tags, self.settings, batch.kept)

    def set_annotations(self, docs: Iterable[Doc], scores: Any) -> None:
        docs = list(docs)
        if not Span.has_extension("trees"):  # A worker, which has only unpickled the component.
            register_extensions()
        super().set_annotations(docs, scores)
        scores.write_trees(docs)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return score_examples(examples)

    def _unseen_tags(self, words: Words) -> Tags:
        return Tags(self.helper.task.labels.items, self._tags.get(self.helper, words))


class _Parsed(Batch):
    """A batch with its trees."""

    kept: Array | None = None  # The spans that must be phrases.
    parses: Parses | None = None
    other_tags: Mapping[int, str] = {}  # A token, and the tag that it has only in its tree.

    def write_trees(self, docs: list[Doc]) -> None:
        names, rows = self._shown(self.parses.best()) if self.parses else _NO_PHRASES
        if self.has_whitespace:
            rows[:, END] -= 1  # Whitespace after a phrase's last word stays outside it.
            rows[:, START:] = self.word_tokens[rows[:, START:]]
            rows[:, END] += 1
        set_phrases(docs, names, rows, self.other_tags)
        if self.parses and len(self.parses.analyses.moves) > 1:
            self._write_rivals(docs, self.parses)

    def _write_rivals(self, docs: list[Doc], parses: Parses) -> None:
        for doc in docs:
            forget_rivals(doc)
        firsts, lasts = self.word_tokens[[parses.starts[:-1], parses.starts[1:] - 1]]
        owners = np.searchsorted(self.doc_starts, firsts, "right") - 1
        firsts, lasts = firsts - self.doc_starts[owners], lasts - self.doc_starts[owners]
        for sentence, first in enumerate(parses.starts[:-1].tolist()):
            rivals: dict[bytes, Rival] = {}
            for score, phrases in parses.ranked(sentence):
                names, rows = self._shown(phrases, first)
                labels, starts, ends = rows[:, :HEAD].T.tolist()
                rival = Rival(score, [names[label] for label in labels], starts, ends)
                rivals.setdefault(rows[:, :HEAD].tobytes(), rival)
            span = docs[owners[sentence]][firsts[sentence] : lasts[sentence] + 1]
            set_rivals(span, list(rivals.values()))

    def _shown(self, phrases: Phrases, first_word: int = 0) -> Phrases:
        """Without any TOP that is no root.

        A treebank so small that it lacks some kind of move may leave TOP on that move's candidate
        set.
        """
        names, rows = phrases
        is_top = rows[:, LABEL] == (names.index(TOP) if TOP in names else UNKNOWN)
        if not np.count_nonzero(is_top):
            return phrases
        needed = np.diff(np.maximum.accumulate(rows[:, END]), prepend=0) > 0
        if self.kept is not None:
            base = [len(self.table) + 1, 1]
            needed |= np.isin((rows[:, START:HEAD] + first_word) @ base, self.kept @ base)
        return Phrases(names, rows[needed | ~is_top])


def _find_tags(tagger: BeamTagger, batch: _Parsed, words: Words) -> Tags:
    """The words' tags in the parser's set: their own, or the tagger's, which the batch is given."""
    items = tagger.task.labels.items
    column = batch.table[:, TAG]
    given = column[batch.word_tokens]
    known, numbers = _tag_keys(tuple(items))
    places = known[:-1].searchsorted(given)
    labels = numbers[places]
    if np.count_nonzero(column) < len(column) or np.count_nonzero(known[places] - given):
        own = _own_tags(batch, items)
        labels[np.array([tag == "" for tag, _, _ in own.distinct])[own.ids]] = UNKNOWN
        open_words, chosen = words.select(~words.where_all(labels != UNKNOWN))
        labels[chosen] = tagger.task.predict(open_words, own.select(chosen), tagger.settings)
        names = [tag or pos for tag, pos, _ in items]
        keys = batch.intern(names, labels)
        batch.complete(TAG, keys, _WHITESPACE * any(names))
        others = np.flatnonzero(column[batch.word_tokens] != keys)
        tokens = batch.word_tokens[others].tolist()
        batch.other_tags = {i: names[n] for i, n in zip(tokens, labels[others], strict=True)}
    return Tags(items, labels)


@lru_cache(maxsize=8)
def _tag_keys(labels: tuple[Label, ...]) -> tuple[Array, Array]:
    """spaCy's keys of a tagger's tags, in order; and a label that has each."""
    keys = np.array([get_string_id(tag) for tag, _, _ in labels], np.uint64)
    return np.unique(keys, return_index=True)


def _own_tags(batch: Batch, labels: Sequence[tuple[str, ...]]) -> Tags:
    """The tags on the Docs that the parser may trust, and nothing else.

    Tag sets share names that they do not mean alike, so a Doc whose tags are from another set has
    all of them passed over. Parts of speech and morphology always are: a treebank has none.
    """
    keys, ids = np.unique(batch.table[batch.word_tokens, TAG], return_inverse=True)
    names, known = batch.strings(keys), {"", *(tag for tag, _, _ in labels)}
    is_unknown = np.array([name not in known for name in names], bool)[ids]
    if is_unknown.any():
        doc = np.searchsorted(batch.doc_starts, batch.word_tokens, "right") - 1

        def count(docs: Array) -> Array:
            return np.bincount(docs, minlength=len(batch.docs))

        kinds = count(np.unique((doc * len(keys) + ids)[is_unknown]) // len(keys))
        many = count(doc[is_unknown]) > _FOREIGN_SHARE * count(doc[keys[ids] != 0])
        ids[is_unknown | (many & (kinds > 1))[doc]] = len(names)
    return Tags([(name, "", "") for name in [*names, ""]], ids)


def _is_parsed(doc: Doc | Paragraph) -> bool:
    if not isinstance(doc, Doc):
        return doc.has_trees
    return has_trees(doc) and len(doc.spans[PHRASES]) > 0


class _Treebank:
    """Gold trees as arrays. Reading them costs as much as an epoch, so each Doc's are kept."""

    def __init__(self, head_rules: str | Path | None) -> None:
        self._head_rules = head_rules
        self._names: dict[str, int] = {}
        self._seen: dict[Hashable, tuple[Array, Array]] = {}

    def read(self, gold: Batch) -> tuple[Words, Tags, Phrases]:
        """The words, tags and trees of the Docs that have trees."""
        parsed = np.array(list(map(_is_parsed, gold.docs)))
        docs = list(compress(gold.docs, parsed))
        keys = list(map(_fingerprint, docs))
        if new := {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._seen}:
            self._add(new)
        lengths, rows = zip(*map(self._seen.__getitem__, keys), strict=True)
        doc_starts = np.searchsorted(gold.word_tokens, gold.doc_starts)
        words, chosen = gold.sentences()._replace(starts=doc_starts).select(parsed)
        joined = np.concatenate(rows).astype(np.int64)
        joined[:, START:] += np.repeat(words.starts[:-1], list(map(len, rows)))[:, None]
        starts = np.concatenate([[0], *lengths]).cumsum()
        phrases = Phrases(list(self._names), joined)
        return words._replace(starts=starts), gold.tags().select(chosen), phrases

    def _add(self, docs: Mapping[Hashable, Doc | Paragraph]) -> None:
        # Only training needs the file, so a trained pipeline loads without it.
        rules = load_rules(self._head_rules) if self._head_rules else None
        for key, doc in docs.items():
            given = get_trees(doc) if isinstance(doc, Doc) else doc.trees()
            trees = [rules.apply(tree) if rules else tree for tree in given]
            rows, first = [], 0
            for tree in trees:
                for label, start, end, head in tree.phrases:
                    number = self._names.setdefault(label, len(self._names))
                    rows.append((number, first + start, first + end, first + head))
                first += len(tree.words)
            if isinstance(doc, Doc) and first != sum(not token.text.isspace() for token in doc):
                raise InputError(
                    f"The training Doc that starts {doc.text[:40]!r} has words outside its trees. "
                    "Give each of its sentences a tree, or move those without to another Doc."
                )
            self._seen[key] = np.array([len(t.words) for t in trees]), np.array(rows, np.int32)


def _fingerprint(doc: Doc | Paragraph) -> Hashable:
    if not isinstance(doc, Doc):
        return doc
    words = doc.to_array(["ORTH", "TAG"]).tobytes()
    return hashlib.blake2b(words + doc.spans[PHRASES].to_bytes(), digest_size=16).digest()
