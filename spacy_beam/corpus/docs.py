"""Sentences to spaCy Docs, and Docs to sentences."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from spacy import attrs
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..errors import InputError
from ..trees import get_trees, has_trees, set_trees
from .conllu import UNIVERSAL_TAGS
from .multiwords import english_contractions, is_fused, join_words
from .sentence import BLANK, NO_SPACE, Multiword, Sentence, Word
from .word_rows import ANALYSIS, has_multiwords, read_rows, set_forms, word_tokens, write_rows

_TAGS: list[int | str] = ["POS", "TAG", "MORPH"]
_ANNOTATION = [*ANALYSIS, attrs.HEAD]
# UD's name for a relation about which nothing more is known.
_UNSPECIFIED = "dep"


def to_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """One Doc of the sentences' syntactic words, with all their annotation."""
    if not sentences:
        return Doc(vocab)
    words = [word for sentence in sentences for word in sentence.words]
    spaces = [space for sentence in sentences for space in word_spaces(sentence)]
    doc = Doc(vocab, words=[word.form for word in words], spaces=[*spaces[:-1], False])
    _annotate(doc, sentences)
    # spaCy has just guessed the boundaries from the heads, which fails where some are missing.
    mark_sentences(doc, [len(sentence.words) for sentence in sentences])
    trees = [sentence.tree for sentence in sentences if sentence.tree]
    if len(trees) == len(sentences):
        set_trees(doc, trees)
    return doc


def to_written_doc(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """One Doc of the sentences' written tokens, which keep their words in `Token._.words`."""
    if not any(sentence.multiwords for sentence in sentences):
        return to_doc(vocab, sentences)
    each = [sentence.tokens() for sentence in sentences]
    tokens = [
        (t, s.words[t.start : t.end]) for s, own in zip(sentences, each, strict=True) for t in own
    ]
    spaces = [token.space for token, _ in tokens]
    doc = Doc(vocab, words=[token.form for token, _ in tokens], spaces=[*spaces[:-1], False])
    set_forms(doc, {i: [w.form for w in own] for i, (_, own) in enumerate(tokens) if len(own) > 1})
    _annotate(doc, sentences)
    return mark_sentences(doc, list(map(len, each)))


def _annotate(doc: Doc, sentences: Sequence[Sentence]) -> None:
    vocab = doc.vocab
    rows = [
        (_intern(vocab, word.lemma), *_tags(vocab, word), *_arc(vocab, word, number))
        for sentence in sentences
        for number, word in enumerate(sentence.words, 1)
    ]
    write_rows(doc, _ANNOTATION, np.array(rows, np.uint64))


def given_words(vocab: Vocab, sentence: Sentence, *, with_tags: bool = False) -> Doc:
    """The bare words, marked as one sentence, with spaCy's default spaces."""
    doc = Doc(vocab, words=[word.form for word in sentence.words])
    if with_tags:
        rows = [_tags(vocab, word) for word in sentence.words]
        _fill(doc, _TAGS, rows)
    return mark_sentences(doc, [len(doc)])


def without_answers(doc: Doc, *, with_tags: bool = False) -> Doc:
    """A copy of a gold Doc's words, spaces and sentences, and perhaps of its tags."""
    orths, spaces = doc.to_array(["ORTH", "SPACY"]).T.tolist()
    copy = Doc(doc.vocab, words=[doc.vocab.strings[key] for key in orths], spaces=spaces)
    attributes: list[int | str] = ["SENT_START", *(_TAGS if with_tags else [])]
    return _fill(copy, attributes, doc.to_array(attributes))


def mark_sentences(doc: Doc, lengths: Sequence[int]) -> Doc:
    """Fix the Doc's sentences to these lengths in tokens, allowing no other boundary."""
    starts = np.full(len(doc), -1, dtype=np.int64)
    starts[np.cumsum([0, *lengths[:-1]])] = 1
    return _fill(doc, ["SENT_START"], starts.view(np.uint64))


def _fill(doc: Doc, attributes: list[int | str], rows: ArrayLike) -> Doc:
    return doc.from_array(attributes, cast(Any, np.asarray(rows, dtype=np.uint64)))


def word_spaces(sentence: Sentence) -> list[bool]:
    """Whether a space follows each word in a Doc."""
    spaces = []
    for token in sentence.tokens():
        if inner := token.end - token.start - 1:
            spaces += [is_fused(token, sentence)] * inner
        spaces.append(token.space)
    return spaces


def _intern(vocab: Vocab, value: str) -> int:
    return 0 if value == BLANK else vocab.strings.add(value)


def _tags(vocab: Vocab, word: Word) -> tuple[int, int, int]:
    # Beside a UPOS, a blank FEATS says that the word has no features, which is to be learned too.
    morph = 0 if word.upos == word.feats == BLANK else vocab.morphology.add(word.feats)
    return POS_IDS.get(word.upos, 0), _intern(vocab, word.xpos), morph


def _arc(vocab: Vocab, word: Word, number: int) -> tuple[int, int]:
    """The label and the head's offset. To spaCy, a head is unknown when its label is unset.

    So a known head with an unknown relation keeps the label `_`.
    """
    if word.head is None:
        return 0, 0
    if word.head == 0:
        return vocab.strings.add("ROOT"), 0
    return vocab.strings.add(word.deprel), (word.head - number) % 2**64


def from_doc(doc: Doc, *, as_one: bool = False) -> list[Sentence]:
    """The Doc's sentences, or all of it as one, without its whitespace tokens."""
    table = _Table(doc)
    starts = [0]
    if not as_one:
        starts += (np.flatnonzero(table.boundaries[1:] == 1) + 1).tolist()
    sentences = []
    for start, end in zip(starts, [*starts[1:], len(table.forms)], strict=True):
        if words := table.words(start, end):
            multiwords = table.multiwords(start, end, words)
            sentences.append(Sentence(words, [f"# text = {table.text(start, end)}"], multiwords))
    return _with_trees(sentences, doc)


def _with_trees(sentences: list[Sentence], doc: Doc) -> list[Sentence]:
    """A sentence takes the Doc's tree over exactly its words, if there is one."""
    if has_trees(doc):
        trees = get_trees(doc)
        extents = pairwise(accumulate((len(tree.words) for tree in trees), initial=0))
        by_extent = dict(zip(extents, trees, strict=True))
        extents = pairwise(accumulate((len(each.words) for each in sentences), initial=0))
        for sentence, extent in zip(sentences, extents, strict=True):
            sentence.tree = by_extent.get(extent)
    return sentences


def paragraph_from_doc(doc: Doc) -> list[Sentence]:
    """The Doc's sentences, the first marked `# newpar`."""
    sentences = from_doc(doc)
    if sentences:
        sentences[0].comments.insert(0, "# newpar")
    return sentences


def with_annotation(sentence: Sentence, doc: Doc) -> Sentence:
    """The sentence with the columns that a Doc of its words has, and its own in the others."""
    columns = {
        "LEMMA": ["lemma"],
        "POS": ["upos"],
        "TAG": ["xpos"],
        "MORPH": ["feats"],
        "DEP": ["head", "deprel"],
    }
    kept = ["form", "deps", "misc"]
    kept += [
        name for key, names in columns.items() if not doc.has_annotation(key) for name in names
    ]
    table = _Table(doc)
    words = table.words(0, len(table.forms))
    if len(words) != len(sentence.words):
        raise InputError(
            f"{sentence.place or sentence.text}: the pipeline turned {len(sentence.words)} given "
            f"words into {len(words)}. Remove the component that merges or splits tokens, or "
            "give it raw text."
        )
    for word, original in zip(words, sentence.words, strict=True):
        for name in kept:
            setattr(word, name, getattr(original, name))
    return _with_trees([replace(sentence, words=words, tree=None)], doc)[0]


class _Table:
    """A Doc's words in columns, which are many times as fast to read as its Tokens."""

    def __init__(self, doc: Doc) -> None:
        array = read_rows(doc, [attrs.ORTH, *_ANNOTATION, attrs.SPACY, attrs.SENT_START])
        array = array.reshape(-1, 9)
        strings: Any = doc.vocab.strings
        orths, *columns = array[:, :6].T.tolist()
        texts = list(map(strings.__getitem__, orths))
        cleaners: Any = _or_blank, _universal_tag, _one_word, _sort_features, _one_word
        self.lemmas, self.upos, self.xpos, self.feats, self.labels = (
            list(map({key: clean(strings[key]) for key in set(column)}.__getitem__, column))
            for column, clean in zip(columns, cleaners, strict=True)
        )
        self.has_head = columns[-1]
        self.forms = [" ".join(text.split()) for text in texts]
        self.heads = (array[:, 6].astype(np.int64) + np.arange(len(array))).tolist()
        self.boundaries = array[:, 8]
        following = [*texts[1:], " "]
        self.spaces = [
            bool(space) or text[-1].isspace() or after[0].isspace()
            for space, text, after in zip(array[:, 7].tolist(), texts, following, strict=False)
        ]
        self._is_english = doc.lang_ == "en"
        self._written = self.forms  # A multiword token stands in its last row, after blank ones.
        self._sizes: dict[int, int] = {}  # For those last rows, the number of words.
        if has_multiwords(doc):
            self._written, sizes = self.forms.copy(), np.bincount(word_tokens(doc))
            ends = np.cumsum(sizes).tolist()
            for token in np.flatnonzero(sizes > 1).tolist():
                size, end = sizes.item(token), ends[token]
                self._written[end - size : end] = *[""] * (size - 1), doc[token].text
                self._sizes[end - 1] = size

    def text(self, start: int, end: int) -> str:
        pairs = zip(self._written[start:end], self.spaces[start:end], strict=True)
        return "".join([form + " " if space else form for form, space in pairs if form]).rstrip(" ")

    def multiwords(self, start: int, end: int, words: list[Word]) -> list[Multiword]:
        """The multiword tokens among the `words` of these rows."""
        if not self._sizes:
            return english_contractions(words) if self._is_english else []
        rows = enumerate((row for row in range(start, end) if self.forms[row]), 1)
        return [
            join_words(words, number - self._sizes[row], number, self._written[row])
            for number, row in rows
            if row in self._sizes
        ]

    def words(self, start: int, end: int) -> list[Word]:
        """The tokens that are not whitespace, as one tree."""
        indices = [i for i in range(start, end) if self.forms[i]]
        numbers = {i: number for number, i in enumerate(indices, 1)}
        words = []
        root = 0
        for i in indices:
            head, label = self._head(i, numbers), self.labels[i]
            if head == 0 and not root:
                root, label = numbers[i], "root"
            elif head == 0:
                # CoNLL-U allows one root, where other parsers may leave several.
                head, label = root, _UNSPECIFIED if label == "ROOT" else label
            tags = self.upos[i], self.xpos[i], self.feats[i]
            misc = BLANK if self.spaces[i] else NO_SPACE
            words.append(Word(self.forms[i], self.lemmas[i], *tags, head, label, BLANK, misc))
        return words

    def _head(self, i: int, numbers: dict[int, int]) -> int | None:
        """The number of the nearest ancestor that is a word of the sentence, or 0."""
        if not self.has_head[i]:
            return None
        if self.heads[i] != i and self.heads[i] in numbers:
            return numbers[self.heads[i]]
        passed = {i}
        while (i := self.heads[i]) not in passed:
            if i in numbers:
                return numbers[i]
            passed.add(i)
        return 0


def _or_blank(value: str) -> str:
    return value or BLANK


def _universal_tag(tag: str) -> str:
    return tag if tag in UNIVERSAL_TAGS else "X" if tag else BLANK


def _one_word(label: str) -> str:
    return "_".join(label.split()) or BLANK


@lru_cache(maxsize=4096)
def _sort_features(feats: str) -> str:
    """UD puts Number before NumType; spaCy, which minds case, puts it after."""
    features = sorted(feats.split("|"), key=lambda feature: feature.partition("=")[0].lower())
    return "|".join(features) or BLANK
