"""Reads files of any format as one corpus: the way in for training and for every command."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..checks import check_choice
from ..errors import InputError
from ..files import File, Input, encodings, locate, short_names
from . import conllu, docbin, formats, phrases, records, relations
from .faults import Fault, parse_each
from .records import NoTextError, Passage, Record, text
from .sentence import Sentence

if TYPE_CHECKING:
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

    from ..trees import HeadRules, Tree

_ONE_A_LINE = (
    "%s: its lines run together as paragraphs, and few end in a full stop. If each is a sentence "
    "or a text of its own, pass -i lines."
)

logger = logging.getLogger(__name__)


class Part(NamedTuple):
    """What one file holds. It must be read before the next file is asked for."""

    format: str
    sentences: Iterable[Sentence] = ()
    records: Iterable[Record] = ()
    docs: Iterable["Doc"] = ()

    @property
    def passages(self) -> Iterator[Passage]:
        return (each.content for each in self.records if isinstance(each.content, Passage))


@dataclass(frozen=True)
class Reader:
    """How to read a corpus. With no `format`, each file's content tells its own."""

    format: str | None = None
    encoding: str | None = None
    skip_invalid: bool = False
    relations: str = "keep"
    head_rules: str | None = None
    annotated: bool = True  # Whether raw text is refused.
    text_field: str = records.TEXT
    # Whether what is invalid is given as a record with a Fault, and CoNLL-U is left unparsed.
    lenient: bool = False

    def __post_init__(self) -> None:
        if self.format is not None:
            check_choice("The corpus's format", self.format, self._formats)
        check_choice("The corpus's relations", self.relations, relations.CHOICES)
        if self.encoding:
            encodings.check(self.encoding)

    @property
    def _formats(self) -> Sequence[str]:
        return formats.ANNOTATED if self.annotated else formats.READABLE

    def read(self, paths: Iterable[str | Path], vocab: "Vocab | None" = None) -> Iterator[Part]:
        """Each file in turn. With a vocab, a `.spacy` file gives its Docs, entities and all."""
        return self._with_heads(self._parts(self.locate(paths), vocab))

    def records(self, files: Sequence[File]) -> Iterator[Record]:
        """All that the files hold, raw or annotated, numbered and with the names of their files."""
        parts, serials = self._parts(files), count(1)
        parts = parts if self.lenient else self._with_heads(parts)
        is_only_file = [file.found_by for file in files] == ["name"]
        for part, file, name in zip(parts, files, short_names(files), strict=True):
            given = (Record(each, _line_of(each)) for each in part.sentences)
            found = chain(_numbered(given), part.records)
            for record in _until_unreadable(file.path, found) if self.lenient else found:
                record.path, record.file, record.is_only_file = file.path, name, is_only_file
                record.serial = next(serials)
                yield record

    def sentences(self, path: str | Path) -> list[list[Sentence]]:
        """The sentences of each file at the path. There must be some."""
        files = [list(part.sentences) for part in self.read([path])]
        if not any(files):
            raise InputError(f"{path}: there are no sentences in it. Name an annotated file.")
        return files

    def rules(self, trees: Sequence["Tree"]) -> "HeadRules":
        """The head rules that were named, or those that fit these trees."""
        from ..trees import choose_rules, load_rules

        return load_rules(self.head_rules) if self.head_rules else choose_rules(trees)

    def locate(self, paths: Iterable[str | Path], output: str = "") -> list[File]:
        """The files at the paths that belong to the corpus, outside the folder `output`."""
        return [file for path in paths for file in self._locate(path, output)]

    def find(self, path: str | Path) -> list[str]:
        """The same for one path, as names."""
        return [file.path for file in self.locate([path])]

    def _locate(self, path: str | Path, output: str) -> list[File]:
        if self.annotated and not self.format:
            # Beside treebank files, a .txt is documentation or the raw text.
            with suppress(InputError):
                return locate(path, formats.extensions(formats.TREEBANKS))
        names = [self.format] if self.format else self._formats
        return locate(path, formats.extensions(names), output)

    def _parts(self, files: Sequence[File], vocab: "Vocab | None" = None) -> Iterator[Part]:
        """A table in a folder may be no text at all, and is skipped if anything else is read."""
        skipped = 0
        for number, file in enumerate(files):
            with file.open() as stream:
                try:
                    source = Input(file.path, stream, self.encoding, lenient=self.lenient)
                    part = self.read_file(source, vocab)
                except InputError as error:
                    lacks_text = isinstance(error, NoTextError)
                    if lacks_text and file.found_by == "folder" and skipped + 1 < len(files):
                        logger.warning("Skipped %s", error)
                        part, skipped = Part("text"), skipped + 1
                    elif self.lenient and not (lacks_text and skipped == number):
                        part = Part("text", records=[_unreadable(file.path, error, 0)])
                    else:
                        raise
                yield part

    def read_file(self, source: Input, vocab: "Vocab | None" = None) -> Part:
        """Trees from brackets are yet to get their heads."""
        name = self.format or formats.detect(
            source, annotated=self.annotated, text_field=self.text_field
        )
        form = formats.FORMATS[name]
        if form.read_records:
            if name == "text" and not self.format and text.looks_like_lines(source):
                logger.warning(_ONE_A_LINE, source.name)
            return Part(
                name, records=self._valid(source.name, form.read_records(source, self.text_field))
            )
        if name == "spacy" and vocab is not None and self.relations == "keep":
            return Part(name, docs=docbin.read_docs(source, vocab))
        if form.read_blocks and self.lenient:
            blocks = form.read_blocks(source)
            return Part(name, records=_numbered(Record(block, block[0][0]) for block in blocks))
        if form.read_blocks:
            sentences = conllu.parse_blocks(
                source.name, form.read_blocks(source), self.skip_invalid
            )
        else:
            assert form.read is not None
            source.stop_at_bad_lines()
            sentences = form.read(source, self.skip_invalid)
        return Part(name, relations.convert(sentences, self.relations))

    def _valid(self, path: str, found: Iterable[Record]) -> Iterator[Record]:
        """They are numbered first, so that one that is left out keeps its number to itself."""
        found = _numbered(piece for record in found for piece in records.in_pieces(path, record))
        if self.lenient:
            return found
        return parse_each(path, found, records.checked, self.skip_invalid, "records")

    def _with_heads(self, parts: Iterator[Part]) -> Iterator[Part]:
        """One set of head rules serves a corpus, so from the first tree on all is read ahead."""
        for part in parts:
            if part.format == "brackets":
                break
            yield part
        else:
            return
        waiting = [_load(part), *map(_load, parts)]
        bracketed = (s for part in waiting if part.format == "brackets" for s in part.sentences)
        rules = self.rules([sentence.tree for sentence in bracketed if sentence.tree])
        waiting.reverse()
        while waiting:  # Let go of each file as it is passed on.
            part = waiting.pop()
            if part.format == "brackets":
                part = Part(part.format, (phrases.set_heads(s, rules) for s in part.sentences))
            yield part


def _load(part: Part) -> Part:
    return Part(part.format, list(part.sentences), list(part.records), list(part.docs))


def _numbered(found: Iterable[Record]) -> Iterator[Record]:
    number = 0
    for record in found:
        record.number = number = number + (not record.offset)
        yield record


def _line_of(sentence: Sentence) -> int:
    return int((sentence.place or "1").rpartition(":")[2])


def _until_unreadable(path: str, found: Iterable[Record]) -> Iterator[Record]:
    """Where a file cannot be read on, its rest is one record with a Fault."""
    last = 0
    try:
        for record in found:
            last = record.line
            yield record
    except InputError as error:
        yield _unreadable(path, error, last)


def _unreadable(path: str, error: InputError, last: int) -> Record:
    """`last` is the line of the last record that was read, or 0."""
    place = re.match(rf"{re.escape(path)}(?::(\d+))?: ", str(error))
    line = last or int(place and place[1] or 1)
    cause = str(error)[place.end() if place else 0 :]
    lost = "nothing after this line's record was read: " if last else ""
    return Record(Fault(line, lost + cause), line)
