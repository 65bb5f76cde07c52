"""Reads and writes CoNLL-U, keeping comments, ranges, empty nodes and every column.

CoNLL-U Plus is read by the names of its columns, and those that CoNLL-U lacks are kept in MISC.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, count, takewhile
from typing import BinaryIO

from ..files import BadLine, Input
from .faults import Fault, parse_each
from .sentence import BLANK, NO_SPACE, Multiword, Sentence, Word, with_spacing

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
# CONJ is what UD v1 called CCONJ.
UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "INTJ", "NOUN"}
    | {"NUM", "PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"}
)

_OR_CONLLX = "Fix the line, name the file .conllx if it is CoNLL-X"
_NUMBER = re.compile(r"[0-9]{1,9}")
_RANGE = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_FEATURES = re.compile(r"_|[^=|]+=[^=|]+(\|[^=|]+=[^=|]+)*")
# The last choice is a row whose tabs an editor has turned into spaces: the reader will say so.
_FIRST_LINE = re.compile(
    r"\s*(#\s*(sent_id|text|global\.columns)\s*=|[0-9][0-9.-]*(\t[^\t]*){7}"
    r"|1(-[0-9])?( +\S+){5} +([0-9]+|_) +\S+ +(_|[0-9.]+:\S+) +(_|\S*=\S*)\s*$)"
)
_NAMES = re.compile(r"#\s*global\.columns\s*=(.*)")
_HEADING = re.compile(r"#\s*(new(par|doc)|fields)\b")
_BREAKS = re.compile(r"[\t\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")

Block = list[tuple[int, str]]


def looks_like(source: Input) -> bool:
    """Whether a file starts as CoNLL-U does."""
    line = source.peek(lambda line: _FIRST_LINE.match(line) or line.strip()[:1] not in ("", "#"))
    return bool(_FIRST_LINE.match(line))


def read(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The sentences of a file, one at a time. Tags and heads may be missing."""
    return parse_blocks(source.name, blocks(source.lines()), skip_invalid)


def parse_blocks(name: str, found: Iterable[Block], skip_invalid: bool) -> Iterator[Sentence]:
    """The sentences of the blocks in the file of this name."""
    return with_spacing(parse_each(name, found, partial(parse, name), skip_invalid))


def blocks(rows: Iterable[tuple[int, str]]) -> Iterator[Block]:
    """The lines of each sentence. Comments that stand alone join the sentence after them."""
    block: Block = []
    words, names = 0, None
    for number, line in chain(rows, [(0, "")]):
        if line := line if isinstance(line, BadLine) else line.strip():
            if line[0] == "#" and (declared := _NAMES.match(line)):
                names = declared[1].replace(",", " ").split()
                if tuple(map(str.upper, names)) != COLUMNS:
                    continue
                names = None
            elif names is not None and not isinstance(line, BadLine):
                line = _in_standard_columns(line, names, words + 1)
            block.append((number, line))
            words += line[0] != "#"
        elif words:
            yield block
            block, words = [], 0


def _in_standard_columns(line: str, names: list[str], number: int) -> str:
    """A line of CoNLL-U Plus as CoNLL-U. `number` is the word's, if there is no ID column."""
    cells = [cell.strip() for cell in line.split("\t")]
    may_be_word = len(cells) == len(names) and names[0].upper() != "ID" and line[:2] != "# "
    if line[0] == "#" and not may_be_word:
        return line
    if "FORM" not in map(str.upper, names):
        return BadLine.of("?", "global.columns names no FORM, so there are no words to read")
    if len(cells) != len(names):
        cause = f"this line has {len(cells)} columns, and global.columns names {len(names)}"
        return BadLine.of("?", cause)
    row = dict.fromkeys(COLUMNS, BLANK) | {"ID": str(number)}
    others = {}
    for name, cell in zip(names, cells, strict=True):
        if name.upper() in row:
            row[name.upper()] = cell
        else:
            others[name] = cell
    if row["HEAD"] == "*":  # Plus marks a value that is known to be absent so.
        row["HEAD"] = BLANK
    row["MISC"] = with_misc(row["MISC"], others)
    return "\t".join(row.values())


def with_misc(misc: str, values: Mapping[str, str]) -> str:
    """A MISC cell with these values added, unless they are blank. UD writes their `|` as `\\p`."""
    added = [f"{k}={v}".replace("|", "\\p") for k, v in values.items() if v not in ("", BLANK)]
    return "|".join([misc] * (misc != BLANK) + added) or BLANK


def read_misc(misc: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in misc.split("|"))
    return {key: value.replace("\\p", "|") for key, _, value in pairs}


def parse(name: str, block: Block) -> Sentence:
    """The sentence of one of the `blocks` in the file of this name. Raises a Fault."""
    sentence = Sentence([], place=f"{name}:{block[0][0]}", verbatim=True)
    word_lines: list[int] = []
    range_line = 0
    for number, line in block:
        if isinstance(line, BadLine):
            raise Fault(number, line.cause)
        if line[0] == "#":
            if word_lines:
                raise Fault(
                    number, "this comment is inside a sentence; a blank line may be missing"
                )
            sentence.comments.append(line)
            continue
        columns = _split(number, line)
        position = len(word_lines)
        if columns[0] == str(position + 1):
            sentence.words.append(_parse_word(number, columns))
            word_lines.append(number)
        elif "-" in columns[0]:
            sentence.multiwords.append(_parse_range(number, columns, sentence))
            range_line = number
        elif columns[0] == f"{position}.{len(sentence.empty_nodes.get(position, ())) + 1}":
            sentence.empty_nodes.setdefault(position, []).append(columns)
        else:
            hint = "; a blank line may be missing" if columns[0] == "1" else ""
            raise Fault(number, f"the ID is {columns[0]!r} where {position + 1} is due{hint}")
    if sentence.multiwords and sentence.multiwords[-1].end > len(word_lines):
        raise Fault(range_line, f"this range ends after the sentence's {len(word_lines)} words")
    if not word_lines:
        raise Fault(block[0][0], "this sentence has no words")
    _check_tree(sentence.words, word_lines)
    return sentence


def _split(number: int, line: str) -> list[str]:
    columns = [column.strip() for column in line.split("\t")]
    if len(columns) != len(COLUMNS):
        found = f"{len(columns)} columns" if len(columns) > 1 else "no tabs"
        raise Fault(number, f"this line has {found}, and CoNLL-U has 10 columns parted by tabs")
    if "" in columns:
        raise Fault(number, f"the {COLUMNS[columns.index('')]} column is empty, and must hold _")
    return columns


def _parse_word(number: int, columns: list[str]) -> Word:
    _, form, lemma, upos, xpos, feats, head, deprel, deps, misc = columns
    if upos not in UNIVERSAL_TAGS and upos != BLANK:
        cause = f"{upos!r} is not a universal tag, so it belongs in the XPOS column"
        raise Fault(number, cause, _OR_CONLLX)
    if not _are_features(feats):
        raise Fault(number, f"the features {feats!r} are not of the form Case=Nom|Number=Sing")
    if head != BLANK and not _NUMBER.fullmatch(head):
        raise Fault(number, f"the head {head!r} is not a word's number, 0 or _")
    known_head = None if head == BLANK else int(head)
    return Word(form, lemma, upos, xpos, feats, known_head, deprel, deps, misc)


@lru_cache(maxsize=4096)
def _are_features(feats: str) -> bool:
    return bool(_FEATURES.fullmatch(feats))


def _parse_range(number: int, columns: list[str], sentence: Sentence) -> Multiword:
    start = len(sentence.words)
    match = _RANGE.fullmatch(columns[0])
    if not match or not start + 1 == int(match[1]) < int(match[2]):
        raise Fault(
            number, f"the range {columns[0]!r} must cover words from {start + 1} on, two or more"
        )
    if sentence.multiwords and sentence.multiwords[-1].end > start:
        raise Fault(number, f"the range {columns[0]} overlaps the one before it")
    return Multiword(start, int(match[2]), columns[1], columns[9], tuple(columns[2:9]))


def _check_tree(words: list[Word], lines: list[int]) -> None:
    root = 0
    for number, (word, line) in enumerate(zip(words, lines, strict=True), 1):
        if word.head and word.head > len(words):
            raise Fault(line, f"head {word.head} is outside this sentence of {len(words)} words")
        if word.head == 0:
            if root:
                raise Fault(line, f"word {number} is a second root, after word {root}", _OR_CONLLX)
            root = number
    # Climb from each word until a word already visited: on a cycle, by this same climb.
    visitor = [0] * (len(words) + 1)
    for start in range(1, len(words) + 1):
        number = start
        while number and not visitor[number]:
            visitor[number] = start
            number = words[number - 1].head or 0
        if visitor[number] == start:
            raise Fault(lines[number - 1], f"the heads form a cycle through word {number}")


def write(sentences: Iterable[Sentence], stream: BinaryIO, id_prefix: str = "") -> None:
    """Write UTF-8. A sentence that did not come from CoNLL-U gets the comments that UD requires."""
    ids = count(1)
    for sentence in sentences:
        comments = sentence.comments
        if not sentence.verbatim and sentence.comment("text") is None:
            sentence = _with_spaces_marked(sentence)
            comments = [*comments, f"# text = {sentence.text}"]
        if not sentence.verbatim and sentence.comment("sent_id") is None:
            at = len(list(takewhile(_HEADING.match, comments)))
            comments = [*comments[:at], f"# sent_id = {id_prefix}{next(ids)}", *comments[at:]]
        lines = [*map(_cell, comments), *map(join_cells, _rows(sentence))]
        stream.write(("\n".join(lines) + "\n\n").encode("utf-8", "replace"))


def _with_spaces_marked(sentence: Sentence) -> Sentence:
    if sentence.spaced or any(NO_SPACE in word.misc for word in sentence.words):
        return sentence
    return replace(sentence, words=[replace(word, misc=NO_SPACE) for word in sentence.words])


def join_cells(row: Sequence[str]) -> str:
    """One line. Nearly every row needs no mending, which is quicker to see in all cells at once."""
    whole = "".join(row)
    is_clean = whole.isprintable() and " " not in whole and all(row)
    return "\t".join(row if is_clean else map(_cell, row))


def _cell(value: str) -> str:
    """Nothing that a value holds may end its column or its line, for any other reader either."""
    return (value if value.isprintable() else _BREAKS.sub(" ", value)).strip() or BLANK


def _rows(sentence: Sentence) -> Iterator[Sequence[str]]:
    multiwords = {multiword.start: multiword for multiword in sentence.multiwords}
    yield from sentence.empty_nodes.get(0, ())
    for number, word in enumerate(sentence.words, 1):
        if token := multiwords.get(number - 1):
            yield f"{number}-{token.end}", token.form, *token.other_columns, token.misc
        tags = word.upos, word.xpos, word.feats
        arc = BLANK if word.head is None else str(word.head), word.deprel
        yield str(number), word.form, word.lemma, *tags, *arc, word.deps, word.misc
        yield from sentence.empty_nodes.get(number, ())
