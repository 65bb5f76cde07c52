"""Bracketed treebanks, as they come: Penn, Chinese Treebank, CRAFT, GUM and their like.

Trees are normalised as in Zhang and Clark 2011, section 6.2: empty nodes go, with any phrase that
they leave empty, and function tags and indices are cut off. X over X stays, as evalb counts both.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate, chain
from pathlib import Path
from sys import intern

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..files import Input, open_inputs
from ..trees import HeadRules, Phrase, Tree, choose_rules
from ..trees.spacing import is_unspaced, natural_spaces, natural_words
from ..trees.tree import BRACKET_NAMES, TOP
from . import docs
from .faults import Fault, parse_each
from .phrases import EXTENSIONS, MARKUP
from .sentence import BLANK, NO_SPACE, TREE_COMMENT, Sentence, Word

MAX_DEPTH = 1000

_EMPTY_TAG = "-NONE-"
_ROOTS = ("", "ROOT", TOP)
_LAYOUT = ("TITLE", "HEADING", "CAPTION")  # CRAFT's.
_ESCAPES = {name: char for char, name in BRACKET_NAMES.items()} | {r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))
_CATEGORY = re.compile(r"[^-=|\[]+")
_TAG_SUFFIX = re.compile(r"(?<=\w)(-SHORT|[-=]\d{1,9}){1,4}$")
_SPACING_SAMPLE = 100
_STRETCH = 1_000_000  # Characters.
_MARGIN = re.compile(r"^(?=[(<])", re.MULTILINE)
# Only ASCII white space parts the pieces: CRAFT has no-break spaces inside words.
_PIECE = re.compile(
    rf"""
      (?P<leaf>   \( \s* (?P<tag>[^\s()]+) \s+ (?P<word>[^\s()]+) \s* \) )
    | (?P<open>   \( \s* (?P<label>[^\s()]*) )
    | (?P<close>  \) )
    | (?P<markup> {MARKUP} )
    | (?P<stray>  [^\s()]+ )
    """,
    re.ASCII | re.MULTILINE | re.VERBOSE,
)


def read_trees(
    path: str | Path, rules: HeadRules | None = None, encoding: str | None = None
) -> list[Tree]:
    """The trees of a file or a folder, headed by `rules` or by those that fit them all."""
    sources = open_inputs([path], EXTENSIONS, encoding)
    return _with_heads([tree for s in sources for _, tree in _read(_text(s), s.name)], rules)


def from_string(text: str, rules: HeadRules | None = None) -> list[Tree]:
    return _with_heads([tree for _, tree in _read(text, "<string>")], rules)


def valid_trees(text: str, name: str) -> list[Tree]:
    """Those of a file's text that are valid, with a notice of the rest. They have no heads yet."""
    return [tree for _, tree in _read(text, name, skip_invalid=True)]


def read_sentences(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The sentences of one open file. Each phrase is headed, for now, by its last word."""
    found = _read(_text(source), source.name, skip_invalid)
    unspaced = is_unspaced([tree for _, tree in found[:_SPACING_SAMPLE]])
    return (to_sentence(tree, unspaced, f"{source.name}:{line}") for line, tree in found)


def stream_sentences(source: Input) -> Iterator[Sentence]:
    """The valid sentences of a file that may be too large to hold."""
    unspaced = None
    for first, text in _stretches(source):
        found = _read(text, source.name, skip_invalid=True, first=first)
        if unspaced is None and found:
            unspaced = is_unspaced([tree for _, tree in found[:_SPACING_SAMPLE]])
        yield from (to_sentence(tree, bool(unspaced)) for _, tree in found)


def from_comment(sentence: Sentence) -> Sentence:
    """The tree of a CoNLL-U sentence's `# constituency`, in place of its other labels.

    Without a valid tree of as many words, the sentence is given back as it is.
    """
    found = _read(sentence.comment(TREE_COMMENT) or "", sentence.place or "", skip_invalid=True)
    if [len(tree.words) for _, tree in found] != [len(sentence.words)]:
        return sentence
    [(_, tree)] = found
    pairs = zip(sentence.words, tree.tags, strict=True)
    words = [Word(word.form, xpos=tag, misc=word.misc) for word, tag in pairs]
    return replace(sentence, words=words, tree=tree)


def _stretches(source: Input) -> Iterator[tuple[int, str]]:
    """Texts that end between trees, each after the number of its first line."""
    lines: list[str] = []
    first, size, depth = 1, 0, 0
    for number, line in source.composed_lines():
        # After a tree that is never closed, only the margin shows where another starts.
        is_between = depth <= 0 or (size > 2 * _STRETCH and line.startswith("("))
        if size > _STRETCH and is_between:
            yield first, "\n".join(lines)
            lines, first, size, depth = [], number, 0, 0
        lines.append(line)
        size, depth = size + len(line), max(depth + line.count("(") - line.count(")"), 0)
    yield first, "\n".join(lines)


def to_doc(vocab: Vocab, trees: Sequence[Tree], unspaced: bool | None = None) -> Doc:
    """A gold Doc with tags, sentences and trees, spaced as its text would have been."""
    if unspaced is None:
        unspaced = is_unspaced(trees)
    return docs.to_doc(vocab, [to_sentence(tree, unspaced) for tree in trees])


def to_sentence(tree: Tree, unspaced: bool, place: str | None = None) -> Sentence:
    """The tree with its words as people type them."""
    forms = natural_words(tree)
    spaces = [*natural_spaces(forms, tree.tags, unspaced)[:-1], not unspaced]
    words = [
        Word(form, xpos=tag, misc=BLANK if space else NO_SPACE)
        for form, tag, space in zip(forms, tree.tags, spaces, strict=True)
    ]
    return Sentence(words, spaced=not unspaced, place=place, tree=tree)


def _with_heads(trees: list[Tree], rules: HeadRules | None) -> list[Tree]:
    return list(map((rules or choose_rules(trees)).apply, trees))


def _text(source: Input) -> str:
    return "\n".join(line for _, line in source.composed_lines())


def _read(
    text: str, name: str, skip_invalid: bool = False, first: int = 1
) -> list[tuple[int, Tree]]:
    """Each tree, after the number of its first line."""
    blocks = [(first, text)]
    if skip_invalid:
        with suppress(Fault):
            return _parse(blocks[0])
        # Where the brackets cannot be trusted, the left margin shows where a tree starts.
        texts = _MARGIN.split(text)
        lines = accumulate((text.count("\n") for text in texts), initial=first)
        blocks = list(zip(lines, texts, strict=False))
    return list(chain.from_iterable(parse_each(name, blocks, _parse, skip_invalid)))


@dataclass
class _Draft:
    """A tree whose brackets are still being read."""

    line: int
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    unclosed: list[int] = field(default_factory=list)

    def open(self, label: str) -> None:
        self.unclosed.append(len(self.labels))
        self.labels.append(_category(label.strip()))
        self.starts.append(len(self.words))
        self.ends.append(len(self.words))

    def close(self) -> None:
        self.ends[self.unclosed.pop()] = len(self.words)

    def add_word(self, word: str, tag: str) -> None:
        if tag != _EMPTY_TAG and not word.isspace():
            if "-" in word or "\\" in word:
                word = _ESCAPE.sub(lambda match: _ESCAPES[match[0]], word)
            self.words.append(intern(word))
            self.tags.append(_plain_tag(tag))

    def finish(self) -> Tree:
        """The tree, headed for now by each phrase's last word."""
        phrases: list[Phrase] = []
        for label, start, end in zip(self.labels, self.starts, self.ends, strict=True):
            if start < end and label not in _ROOTS and label not in _LAYOUT:
                phrases.append(Phrase(label, start, end, end - 1))
        root = Phrase(TOP, 0, len(self.words), len(self.words) - 1)
        if not phrases or phrases[0][1:] != root[1:]:
            phrases.insert(0, root)
        return Tree(tuple(self.words), tuple(self.tags), tuple(phrases))


def _parse(block: tuple[int, str]) -> list[tuple[int, Tree]]:
    line, text = block
    counted = 0

    def line_of(offset: int) -> int:
        nonlocal line, counted
        line, counted = line + text.count("\n", counted, offset), offset
        return line

    def unclosed(draft: _Draft) -> Fault:
        return Fault(draft.line, "the tree that starts here is never closed", "Add its ')'")

    trees = []
    draft = _Draft(line)
    previous = None
    for piece in _PIECE.finditer(text):
        kind = piece.lastgroup
        if kind == "stray" and piece[0].isspace():  # Indentation that was pasted from a page.
            continue
        if not draft.unclosed:
            draft = _Draft(line_of(piece.start()))
        if kind == "leaf":
            draft.add_word(piece["word"], piece["tag"])
        elif kind == "open":
            if piece["label"] in _ROOTS and draft.words and draft.unclosed:
                raise unclosed(draft)
            if len(draft.unclosed) == MAX_DEPTH:
                cause = f"brackets nest more than {MAX_DEPTH} deep, which no real tree does"
                raise Fault(line_of(piece.start()), cause, "Check that each '(' is closed")
            draft.open(piece["label"])
        elif kind == "close":
            if not draft.unclosed:
                raise Fault(draft.line, "this ')' closes nothing", "Remove it or add its '('")
            if previous == "open" and len(draft.unclosed) > 1:
                cause = "this bracket has no word"
                raise Fault(line_of(piece.start()), cause, "Write each as (TAG word)")
            draft.close()
        elif kind == "stray":
            raise Fault(
                line_of(piece.start()),
                f"{piece[0][:40]!r} is in no bracket of its own",
                "Write each word as (TAG word), with -LRB- and -RRB- for the words ( and )",
            )
        elif draft.unclosed:
            raise unclosed(draft)
        if draft.words and not draft.unclosed:
            trees.append((draft.line, draft.finish()))
        previous = kind
    if draft.unclosed:
        raise unclosed(draft)
    return trees


@lru_cache(maxsize=4096)
def _category(label: str) -> str:
    """NP, from NP-SBJ-1, NP=2 or Sinica's NP[+theme]; the first choice, from ADVP|PRT."""
    match = _CATEGORY.match(label)
    return match[0] if match else label


@lru_cache(maxsize=4096)
def _plain_tag(tag: str) -> str:
    """NR, from the Chinese Treebank's NR-SHORT or NR-2. Other hyphens belong to the tag."""
    return _TAG_SUFFIX.sub("", tag)
