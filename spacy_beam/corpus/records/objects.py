"""JSON and JSONL: reads objects that hold a text, and writes them back with its annotation."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any, BinaryIO

from ...errors import InputError
from ...files import BadLine, Input, extension
from ..faults import Fault
from ..sentence import Origin, Sentence
from . import TEXT, NoTextError, Passage, Record, named, which_is_text

if TYPE_CHECKING:
    from spacy.tokens import Doc

_OPENING = re.compile(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:|\s*\[\s*"([^"\\]|\\.)*"\s*(,\s*"|\]\s*$)')
_ARRAY = re.compile(r"\s*\[\s*\{")
_BETWEEN = re.compile(r"[\s,]*")
# JSON allows these in a string, but some readers end a line at them.
_LINE_ENDS = re.compile("[\x85\u2028\u2029]")
_TOKEN_KEYS = {"TAG": "tag", "POS": "pos", "MORPH": "morph", "LEMMA": "lemma", "DEP": "dep"}
_NAME_IT = "Name the one with the text by --text-field"
_DECODER = json.JSONDecoder()

logger = logging.getLogger(__name__)


def detect(source: Input) -> str | None:
    """`jsonl` or `json`, if the file is named so or starts so."""
    suffix, lines = extension(source.name), [line for _, line in source.sample(3)]
    if suffix not in (".json", ".jsonl", ".ndjson"):
        if not _OPENING.match(" ".join(line[:1000] for line in lines)):
            return None
    elif suffix != ".json" and not _ARRAY.match("".join(lines)):
        return "jsonl"
    is_whole = len(lines) > 1 and lines[0].lstrip()[:1] == "{" and lines[0].rstrip()[-1] == "}"
    return "jsonl" if is_whole else "json"


def read_jsonl(source: Input, text_field: str) -> Iterator[Record]:
    """A record for each line."""
    for number, line in source.lines():
        if isinstance(line, BadLine):
            yield Record(Fault(number, line.cause), number)
        elif line:
            try:
                value = json.loads(line)
            except (ValueError, RecursionError) as error:
                yield Record(Fault(number, f"this line is not JSON ({error})"), number)
            else:
                yield _record(number, value, text_field)


def read_json(source: Input, text_field: str) -> Iterator[Record]:
    """A record for each object or string of an array, which may be the one array of an object."""
    source.stop_at_bad_lines()
    values = list(_values(source.name, "\n".join(line for _, line in source.lines())))
    if len(values) == 1 and isinstance(top := values[0][1], dict) and not named(top, text_field):
        arrays = [key for key, value in top.items() if isinstance(value, list) and value]
        if len(arrays) == 1 and isinstance(top[arrays[0]][0], dict):
            values = [(values[0][0], value) for value in top[arrays[0]]]
            if len(top) > 1:
                message = "%s: the records are in %r; fields beside it skipped: %d."
                logger.warning(message, source.name, arrays[0], len(top) - 1)
    if all(isinstance(value, str) for _, value in values):
        values = [(line, {text_field: value}) for line, value in values]
    names = dict.fromkeys(key for _, value in values if isinstance(value, dict) for key in value)
    if values and not named(names, text_field):
        cause = which_is_text("field", names, text_field)
        raise NoTextError(f"{source.name}: this JSON {cause}. {_NAME_IT}.")
    return (_record(line, value, text_field) for line, value in values)


def _values(path: str, text: str) -> Iterator[tuple[int, Any]]:
    """The values at the top of a text, or in arrays at its top, each after its first line."""
    at, line, counted, in_array = 0, 1, 0, False
    while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        if text[at] == "[]"[in_array]:
            at, in_array = at + 1, not in_array
            continue
        line, counted = line + text.count("\n", counted, at), at
        try:
            value, at = _DECODER.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{path}:{getattr(error, 'lineno', line)}: this is not JSON ({error}). Fix it; or, "
                "if it is raw text, pass --input-format text."
            ) from None
        yield line, value
    if in_array:
        raise InputError(f"{path}:{line}: the array is never closed. The file may be cut off.")


def _record(line: int, fields: Any, text_field: str) -> Record:
    if not isinstance(fields, dict):
        return Record(Fault(line, "this line is not a JSON object"), line)
    if len(names := named(fields, text_field)) != 1:
        cause = f"this record {which_is_text('field', fields, text_field)}"
        return Record(Fault(line, cause, _NAME_IT), line)
    if not isinstance(text := fields[names[0]], str):
        return Record(Fault(line, f"the field {names[0]!r} is not a string"), line)
    try:
        text.encode()
    except UnicodeError:
        return Record(Fault(line, "the text holds half of a surrogate pair"), line)
    return Record(Passage(text), line, fields, names[0])


def carried(record: Record) -> dict[str, Any]:
    """A record's fields, and where it is from. A name that it has already gets a `_` before it."""
    fields = dict(record.fields or {})
    if isinstance(record.content, Sentence) and (name := record.content.comment("sent_id")):
        fields["id"] = name
    place = {"file": record.file, "record": record.number, "offset": record.offset}
    for key, value in place.items():
        while key in fields:
            key = f"_{key}"
        if value:
            fields[key] = value
    return fields


def to_line(record: Record, doc: "Doc") -> bytes:
    """The record's fields with the Doc's annotation. A field in its way becomes `input_NAME`."""
    fields = carried(record)
    for key, value in {TEXT: doc.text, **_annotation(doc)}.items():
        if key in fields and key != record.text_field:
            spare = key
            while spare in fields:
                spare = f"input_{spare}"
            fields[spare] = fields[key]
        fields[key] = value
    return dumps(fields).encode()


def _annotation(doc: "Doc") -> dict[str, Any]:
    """What `Doc.to_json` gives, by columns, which is several times as fast; and the trees."""
    from ...trees import get_trees, has_trees  # These import spaCy, which takes a second.
    from ..token_words import words
    from ..word_rows import kept_words

    starts, lengths, heads = doc.to_array(["IDX", "LENGTH", "HEAD"]).astype("int64").T
    columns = {"id": range(len(doc)), "start": starts.tolist(), "end": (starts + lengths).tolist()}
    for attribute, key in _TOKEN_KEYS.items():
        if doc.has_annotation(attribute):
            values = doc.to_array(attribute).tolist()
            columns[key] = list(map(doc.vocab.strings.__getitem__, values))
    if "morph" in columns:
        columns["morph"] = ["" if value == "_" else value for value in columns["morph"]]
    if "dep" in columns:
        columns["head"] = [i + offset for i, offset in enumerate(heads.tolist())]

    annotation: dict[str, Any] = {}
    if doc.has_annotation("SENT_START"):
        annotation["sents"] = [{"start": s.start_char, "end": s.end_char} for s in doc.sents]
    if len(doc) and doc.has_annotation("ENT_IOB"):
        annotation["ents"] = [
            {"start": ent.start_char, "end": ent.end_char, "label": ent.label_} for ent in doc.ents
        ]
    rows = zip(*columns.values(), strict=True)
    annotation["tokens"] = [dict(zip(columns, row, strict=True)) for row in rows]
    for i, own in kept_words(doc).items():
        if len(own) > 1:
            annotation["tokens"][i]["words"] = [word._asdict() for word in words(doc[i])]
    if has_trees(doc):
        annotation["trees"] = list(map(str, get_trees(doc)))
    return annotation


def dumps(value: Any) -> str:
    """One line. Half of a surrogate pair, which UTF-8 cannot hold, stays an escape."""
    line = json.dumps(value, ensure_ascii=False, check_circular=False, separators=(",", ":"))
    if line.isascii():
        return line
    line = _LINE_ENDS.sub(lambda match: f"\\u{ord(match[0]):04x}", line)
    return line.encode("utf-8", "backslashreplace").decode()


def write_lines(lines: Iterable[bytes], stream: BinaryIO, as_array: bool) -> None:
    """JSONL, or a JSON array with an object on each line."""
    if not as_array:
        stream.writelines(line + b"\n" for line in lines)
        return
    stream.write(b"[")
    stream.writelines(b"," * bool(number) + b"\n" + line for number, line in enumerate(lines))
    stream.write(b"\n]\n")


def write(sentences: Iterable[Sentence], stream: BinaryIO, as_array: bool = False) -> None:
    """An object for the sentences of each record, with a text that is made of their words."""
    from spacy.vocab import Vocab

    from ..docs import to_doc

    def lines() -> Iterator[bytes]:
        vocab = Vocab()
        for origin, own in groupby(sentences, lambda sentence: sentence.origin):
            file, number, fields = origin or Origin("", 0, None)
            group = list(own)
            record = Record(group[0], fields=fields, text_field="", file=file, number=number)
            yield to_line(record, to_doc(vocab, group))

    write_lines(lines(), stream, as_array)
