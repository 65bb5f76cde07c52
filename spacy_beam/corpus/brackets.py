"""Bracketed treebanks, as they come: Penn, Chinese Treebank, CRAFT, GUM and their like.

Trees are normalised as in Zhang and Clark 2011, section 6.2: empty nodes go, with any phrase that
they leave empty, function tags and indices are cut off, and X over X becomes one X.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..errors import InputError
from ..trees import HeadRules, Phrase, Tree, choose_rules, set_trees, to_dependencies
from ..trees.spacing import is_unspaced, natural_spaces, natural_words
from ..trees.tree import BRACKET_NAMES, TOP
from .docs import mark_sentences
from .files import Input, open_inputs
from .sentence import BLANK, NO_SPACE, SENTENCES_PER_DOC, Sentence, Word

# The second row is the Chinese Treebank's, whose later releases name a file after its genre.
EXTENSIONS = (
    *(".mrg", ".ptb", ".tree", ".trees", ".penn", ".brackets"),
    *(".fid", ".nw", ".mz", ".bn", ".bc", ".wb", ".df", ".sc", ".cs"),
)
MAX_DEPTH = 1000

_EMPTY_TAG = "-NONE-"
_ROOTS = ("", "ROOT", TOP)
_LAYOUT = ("TITLE", "HEADING", "CAPTION")  # CRAFT's.
_ESCAPES = {name: char for char, name in BRACKET_NAMES.items()} | {r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))
_CATEGORY = re.compile(r"[^-=|\[]+")
_TAG_SUFFIX = re.compile(r"(?<=\w)(-SHORT|[-=]\d+)+$")
_CHINESE_TREEBANK = re.compile(r"\((IP|PU|NR)[-\s]")
# Only ASCII white space parts the pieces: CRAFT has no-break spaces inside words.
_PIECE = re.compile(
    r"""
      (?P<leaf>   \( \s* (?P<tag>[^\s()]+) \s+ (?P<word>[^\s()]+) \s* \) )
    | (?P<open>   \( \s* (?P<label>[^\s()]*) )
    | (?P<close>  \) )
    | (?P<markup> <[^<>\n]*> [^()<\n]* | ^(?:\#|%%|\*x\*).* )
    | (?P<stray>  [^\s()]+ )
    """,
    re.ASCII | re.MULTILINE | re.VERBOSE,
)


def read_trees(
    path: str | Path, rules: HeadRules | None = None, encoding: str | None = None
) -> list[Tree]:
    """The trees of a file or a folder, headed by `rules` or by those that fit them all."""
    sources = open_inputs([path], EXTENSIONS, encoding)
    return _with_heads([tree for s in sources for tree in _parse(_text(s), s.name)], rules)


def read(source: Input, rules: HeadRules | None = None) -> list[Tree]:
    """The trees of one open file."""
    return _with_heads(list(_parse(_text(source), source.name)), rules)


def from_string(text: str, rules: HeadRules | None = None) -> list[Tree]:
    return _with_heads(list(_parse(text, "<string>")), rules)


def read_docs(
    source: Input, vocab: Vocab, sentences_per_doc: int = SENTENCES_PER_DOC
) -> Iterator[Doc]:
    """The gold Docs of one open file."""
    trees = read(source)
    unspaced = is_unspaced(trees)
    for first in range(0, len(trees), sentences_per_doc):
        yield to_doc(vocab, trees[first : first + sentences_per_doc], unspaced)


def looks_like(source: Input) -> bool:
    """Whether the file's first line that is no markup or comment opens a tree."""
    line = source.peek(lambda line: any(p.lastgroup != "markup" for p in _PIECE.finditer(line)))
    return bool(re.match(r"\s*(<[^<>]*>\s*)*\(\s*([^\s()]*\s*\(|[A-Z]*\s*$)", line))


def write(trees: Iterable[Tree], stream: BinaryIO) -> None:
    """One tree a line, in UTF-8."""
    for tree in trees:
        stream.write(f"{tree}\n".encode())


def to_doc(vocab: Vocab, trees: Sequence[Tree], unspaced: bool | None = None) -> Doc:
    """A gold Doc with tags, sentences and trees, spaced as its text would have been."""
    if unspaced is None:
        unspaced = is_unspaced(trees)
    words: list[str] = []
    spaces: list[bool] = []
    for tree in trees:
        if spaces:
            spaces[-1] = not unspaced
        sentence = natural_words(tree)
        words += sentence
        spaces += natural_spaces(sentence, tree.tags, unspaced)
    doc = Doc(vocab, words=words, spaces=spaces, tags=[tag for tree in trees for tag in tree.tags])
    if trees:
        mark_sentences(doc, [len(tree.words) for tree in trees])
    set_trees(doc, trees)
    return doc


def to_sentence(tree: Tree, unspaced: bool | None = None) -> Sentence:
    """The tree as dependencies, by the heads that it carries."""
    if unspaced is None:
        unspaced = is_unspaced([tree])
    forms = natural_words(tree)
    spaces = [*natural_spaces(forms, tree.tags, unspaced)[:-1], not unspaced]
    rows = zip(forms, tree.tags, spaces, *to_dependencies(tree), strict=True)
    words = [
        Word(
            form,
            xpos=tag,
            head=0 if head == i else head + 1,
            deprel=relation.lower(),
            misc=BLANK if space else NO_SPACE,
        )
        for i, (form, tag, space, head, relation) in enumerate(rows)
    ]
    sentence = Sentence(words)
    sentence.comments.append(f"# text = {sentence.text}")
    return sentence


def _with_heads(trees: list[Tree], rules: HeadRules | None) -> list[Tree]:
    return list(map((rules or choose_rules(trees)).apply, trees))


def _text(source: Input) -> str:
    """The file's text. Releases 1 to 5 of the Chinese Treebank are in GB, and do not say so."""
    try:
        return "\n".join(line for _, line in source.lines())
    except InputError as error:
        try:
            for again in open_inputs([source.name], EXTENSIONS, "gb18030"):
                text = "\n".join(line for _, line in again.lines())
        except InputError:
            raise error from None
        # Text in most other encodings decodes as GB too, into nonsense.
        if not _CHINESE_TREEBANK.search(text):
            raise
        return text


@dataclass
class _Draft:
    """A tree whose brackets are still being read."""

    offset: int
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    unclosed: list[int] = field(default_factory=list)

    def open(self, label: str) -> None:
        self.unclosed.append(len(self.labels))
        self.labels.append(_category(label))
        self.starts.append(len(self.words))
        self.ends.append(len(self.words))

    def close(self) -> None:
        self.ends[self.unclosed.pop()] = len(self.words)

    def add_word(self, word: str, tag: str) -> None:
        if tag != _EMPTY_TAG and not word.isspace():
            self.words.append(_ESCAPE.sub(lambda match: _ESCAPES[match[0]], word))
            self.tags.append(_plain_tag(tag))

    def finish(self) -> Tree:
        """The tree, headed for now by each phrase's last word."""
        phrases: list[Phrase] = []
        for label, start, end in zip(self.labels, self.starts, self.ends, strict=True):
            phrase = Phrase(label, start, end, end - 1)
            is_syntax = start < end and label not in _ROOTS and label not in _LAYOUT
            if is_syntax and phrases[-1:] != [phrase]:
                phrases.append(phrase)
        root = Phrase(TOP, 0, len(self.words), len(self.words) - 1)
        if not phrases or phrases[0][1:] != root[1:]:
            phrases.insert(0, root)
        return Tree(tuple(self.words), tuple(self.tags), tuple(phrases))


def _parse(text: str, name: str) -> Iterator[Tree]:
    def fault(offset: int, message: str) -> InputError:
        line = text.count("\n", 0, offset) + 1
        return InputError(f"{name}:{line}: {message}")

    def unclosed(draft: _Draft) -> InputError:
        return fault(draft.offset, "the tree that starts here is never closed. Add its ')'.")

    draft = _Draft(0)
    previous = None
    for piece in _PIECE.finditer(text):
        kind, offset = piece.lastgroup, piece.start()
        if not draft.unclosed:
            draft = _Draft(offset)
        if kind == "leaf":
            draft.add_word(piece["word"], piece["tag"])
        elif kind == "open":
            if piece["label"] in _ROOTS and draft.words and draft.unclosed:
                raise unclosed(draft)
            if len(draft.unclosed) == MAX_DEPTH:
                raise fault(
                    offset,
                    f"brackets nest more than {MAX_DEPTH} deep, which no real tree does. "
                    "Check that each '(' is closed.",
                )
            draft.open(piece["label"])
        elif kind == "close":
            if not draft.unclosed:
                raise fault(offset, "this ')' closes nothing. Remove it, or add its '('.")
            if previous == "open" and len(draft.unclosed) > 1:
                raise fault(offset, "this bracket has no word. Write each as (TAG word).")
            draft.close()
        elif kind == "stray":
            raise fault(
                offset,
                f"{piece[0][:40]!r} is in no bracket of its own. Write each word as (TAG word), "
                "with -LRB- and -RRB- for the words ( and ).",
            )
        elif draft.unclosed:
            raise unclosed(draft)
        if draft.words and not draft.unclosed:
            yield draft.finish()
        previous = kind
    if draft.unclosed:
        raise unclosed(draft)


@lru_cache(maxsize=4096)
def _category(label: str) -> str:
    """NP, from NP-SBJ-1, NP=2 or Sinica's NP[+theme]; the first choice, from ADVP|PRT."""
    match = _CATEGORY.match(label)
    return match[0] if match else label


@lru_cache(maxsize=4096)
def _plain_tag(tag: str) -> str:
    """NR, from the Chinese Treebank's NR-SHORT or NR-2. Other hyphens belong to the tag."""
    return _TAG_SUFFIX.sub("", tag)
