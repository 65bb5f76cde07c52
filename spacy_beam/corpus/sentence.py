"""A treebank's sentence as plain data: what every reader gives and every writer takes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..trees import Tree

BLANK = "_"
NO_SPACE = "SpaceAfter=No"
# The key of a CoNLL-U comment with the sentence's brackets, as Stanza writes it.
TREE_COMMENT = "constituency"
# How many sentences stand in for a paragraph where a treebank marks none.
SENTENCES_PER_DOC = 10
# Thai, Lao, Tibetan, Burmese, Khmer, kana and Han.
UNSPACED_SCRIPT = re.compile(
    "[\u0e00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]"
)

_SPACING_SAMPLE = 100
_PARAGRAPH_MARK = re.compile(r"#\s*new(par|doc)(\s|_id|$)")


@dataclass(slots=True)
class Word:
    """A syntactic word. `head` counts from 1, is 0 for the root and None where unknown."""

    form: str
    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: int | None = None
    deprel: str = BLANK
    deps: str = BLANK
    misc: str = BLANK


@dataclass(slots=True)
class Multiword:
    """One written token that stands for `words[start:end]`, as *du* does for *de le*."""

    start: int
    end: int
    form: str
    misc: str = BLANK
    other_columns: tuple[str, ...] = (BLANK,) * 7


class Token(NamedTuple):
    """What the text shows of `words[start:end]`, and whether a space follows."""

    form: str
    start: int
    end: int
    space: bool


class Origin(NamedTuple):
    """The record that a sentence was found in, and the other fields of a row or a JSON object."""

    file: str
    record: int
    fields: dict[str, Any] | None


@dataclass(slots=True)
class Sentence:
    """Words, all else that CoNLL-U can say about them, and any phrase-structure tree."""

    words: list[Word]
    comments: list[str] = field(default_factory=list)
    multiwords: list[Multiword] = field(default_factory=list)
    # The columns of each empty node, by the number of the word that it follows.
    empty_nodes: dict[int, list[list[str]]] = field(default_factory=dict)
    # Whether spaces part the tokens when the sentence itself does not say.
    spaced: bool = field(default=True, compare=False)
    # The file and line that it was read from.
    place: str | None = field(default=None, compare=False)
    # Whether it came from CoNLL-U, so that its comments are to be written as they were.
    verbatim: bool = field(default=False, compare=False)
    tree: "Tree | None" = None
    origin: Origin | None = field(default=None, compare=False)

    @property
    def starts_paragraph(self) -> bool:
        return any(map(_PARAGRAPH_MARK.match, self.comments))

    @property
    def text(self) -> str:
        return join_text([self])

    def comment(self, key: str) -> str | None:
        """The value in the comment `# key = value`."""
        for comment in self.comments:
            name, equals, value = comment[1:].partition("=")
            if equals and name.strip() == key:
                return value.strip()
        return None

    def tokens(self) -> list[Token]:
        """The written tokens, spaced by `SpaceAfter`, or else by `# text`, or else by `spaced`."""
        multiwords = {multiword.start: multiword for multiword in self.multiwords}
        tokens = []
        start = 0
        while start < len(self.words):
            row = multiwords.get(start) or self.words[start]
            end = row.end if isinstance(row, Multiword) else start + 1
            tokens.append(Token(row.form, start, end, NO_SPACE not in row.misc))
            start = end
        if not all(token.space for token in tokens):
            return tokens
        spaces = _spaces_in(self.comment("text") or "", tokens) or [self.spaced] * len(tokens)
        spaces[-1] = self.spaced
        return [Token(*token[:3], space) for token, space in zip(tokens, spaces, strict=True)]


def _spaces_in(text: str, tokens: list[Token]) -> list[bool] | None:
    """Whether a space follows each token in the text, or None if it is some other text."""
    text = " ".join(text.split())
    spaces = []
    offset = 0
    for token in tokens:
        if not text.startswith(token.form, offset):
            return None
        offset += len(token.form)
        spaces.append(text.startswith(" ", offset))
        offset += spaces[-1]
    return spaces


def with_spacing(sentences: Iterator[Sentence]) -> Iterator[Sentence]:
    """Many Chinese corpora record no spacing, and spaces would give their words away."""
    sample = list(islice(sentences, _SPACING_SAMPLE))
    words = [word for sentence in sample for word in sentence.words]
    spaced = any(NO_SPACE in word.misc for word in words) or not is_unspaced(w.form for w in words)
    for sentence in chain(sample, sentences):
        sentence.spaced = spaced
        yield sentence


def is_unspaced(forms: Iterable[str]) -> bool:
    """Whether most of these words are in a script that puts no spaces between words."""
    initials = [form[0] for form in forms if form[0].isalpha()]
    return 2 * len(UNSPACED_SCRIPT.findall("".join(initials))) > len(initials)


def join_text(sentences: Iterable[Sentence]) -> str:
    """The sentences as they were written, one after another."""
    tokens = (token for sentence in sentences for token in sentence.tokens())
    return "".join(token.form + " " * token.space for token in tokens).rstrip(" ")


def paragraphs(sentences: Iterable[Sentence], limit: int | None = None) -> Iterator[list[Sentence]]:
    """Groups that start at each `# newpar` or `# newdoc`, and after `limit` sentences."""
    group: list[Sentence] = []
    for sentence in sentences:
        if group and (sentence.starts_paragraph or len(group) == limit):
            yield group
            group = []
        group.append(sentence)
    if group:
        yield group
