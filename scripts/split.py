"""Lays a corpus out for experiment.py, as FOLDER/train, FOLDER/dev and FOLDER/test.

`sighan` and `folds` make several such corpora, each in a folder below FOLDER.
"""

import re
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

from spacy_beam.cli import run_script, unquoted
from spacy_beam.corpus import brackets, formats, phrases
from spacy_beam.corpus.sentence import Sentence
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import find, open_output, read_text

PARTS = ("train", "dev", "test")
FOLDS = 10
_MARK = ".split"
MASC_HELD_OUT = {
    "dev": r"112C|118C|Article247_(327|3500|400)\.|Reid|chZ",
    "test": r"113C|114C|Article247_(328|500|66)\.|HistoryJerusalem|Polk|Rindner",
}
_MASC_MARKUP = re.compile(r"\((?:CODE|SU) (?=[^()]+\))")
_MASC_SLIP = "(NP-SBJ *PRO*-1)", "(NP-SBJ (-NONE- *PRO*-1))"


@dataclass
class Cut:
    """Sentences that were taken out of their files, and the format to write them in."""

    sentences: list[Sentence]
    format: str

    def __len__(self) -> int:
        return len(self.sentences)

    def __getitem__(self, which: slice) -> "Cut":
        return Cut(self.sentences[which], self.format)

    def __add__(self, other: "Cut") -> "Cut":
        return Cut(self.sentences + other.sentences, self.format)


# What goes into each folder: whole files, or sentences.
Layout = Iterator[tuple[str, list[Path] | Cut]]


def by_name(source: Path) -> Layout:
    """Files with train, dev and test in their names; or one file, cut 8 : 1 : 1."""
    if source.is_dir():
        files = _files(source, formats.extensions(formats.ANNOTATED))
        for part in PARTS:
            yield part, [file for file in files if part in file.name.lower()]
    else:
        whole = _read(source)
        edges = (len(whole) * tenths // 10 for tenths in (0, 8, 9, 10))
        yield from zip(PARTS, (whole[a:b] for a, b in pairwise(edges)), strict=True)


def by_number(pattern: str, ranges: Sequence[str], source: Path) -> Layout:
    """Bracket files, by the section number in their names."""
    matches = ((re.match(pattern, f.name, re.I), f) for f in _files(source, phrases.EXTENSIONS))
    numbered = [(int(match[1]), file) for match, file in matches if match]
    for part, text in zip(PARTS, ranges, strict=True):
        spans = [[int(end) for end in span.split("-")] for span in text.split()]
        yield part, [f for n, f in numbered if any(span[0] <= n <= span[-1] for span in spans)]


def craft(source: Path, pattern: str = "treebank/penn/{}.tree") -> Layout:
    for part in PARTS:
        articles = read_text(source / f"articles/ids/craft-ids-{part}.txt").split()
        yield part, [source / "structural-annotation" / pattern.format(each) for each in articles]


def gum(source: Path, folder: str = "const") -> Layout:
    """Whichever genres are there."""
    sections = dict(re.findall(r"(?ms)^## (\w+)(.*?)(?=^## |\Z)", read_text(source / "splits.md")))
    files = _files(source / folder, (*phrases.EXTENSIONS, ".conllu"))
    for part in PARTS:
        yield part, [file for file in files if file.stem in sections.get(part, "").split()]


def masc(source: Path) -> Layout:
    """Its trees without their markup, in parts of our choosing that keep each series together."""
    parts: dict[str, list[Sentence]] = {part: [] for part in PARTS}
    for file in _files(source, (".mrg",)):
        part = next(
            (p for p, names in MASC_HELD_OUT.items() if re.match(names, file.name)), "train"
        )
        text = _MASC_MARKUP.sub("(-NONE- ", read_text(file)).replace(*_MASC_SLIP)
        trees = brackets.valid_trees(text, str(file))
        parts[part] += (brackets.to_sentence(tree, unspaced=False) for tree in trees)
    # An e-mail address would stand among the strings of a model.
    parts["train"] = [each for each in parts["train"] if "@" not in each.text]
    return ((part, Cut(sentences, "brackets")) for part, sentences in parts.items())


def ewt_and_gum(source: Path) -> Layout:
    """Their CoNLL-U files together. `source` is the folder that holds the fetched treebanks."""
    ewt = dict(by_name(source / "UD_English-EWT-r2.16"))
    for part, files in gum(source / "GUM-V11.1.0", "dep"):
        yield part, [*ewt[part], *files]  # type: ignore[misc]


def sighan(source: Path) -> Layout:
    """Each NAME_train… with its NAME_…gold, …ref or …truth. UTF-8 goes before other encodings."""
    found: dict[str, dict[str, Path]] = {}
    for file in sorted(_files(source, (".txt", ".utf8")), key=lambda file: file.suffix.lower()):
        if match := re.fullmatch(
            r"([a-z]+)[_.-](?:(train(ing)?)|.*(gold|ref|truth))", file.stem.lower()
        ):
            found.setdefault(match[1], {})["train" if match[2] else "test"] = file
    for name, files in sorted(found.items()):
        if len(files) == 2:
            yield from _hold_out(name, _read(files["train"]))
            yield f"{name}/test", [files["test"]]


def folds(source: Path) -> Layout:
    """Ten even runs of sentences, each the test in turn, as in Zhang and Clark 2011, 4.4.2."""
    whole = _read(source)
    edges = (len(whole) * fold // FOLDS for fold in range(FOLDS + 1))
    for fold, (start, end) in enumerate(pairwise(edges), 1):
        yield from _hold_out(f"fold-{fold:02}", whole[:start] + whole[end:])
        yield f"fold-{fold:02}/test", whole[start:end]


_WSJ, _CTB = r"wsj_(\d\d)\d\d\.", r"chtb_(\d+)\."
SPLITS: dict[str, Callable[[Path], Layout]] = {
    "named": by_name,
    "craft": craft,
    "craft-dependencies": partial(craft, pattern="dependency/conllu/{}.conllu"),
    "gum": gum,
    "gum-dependencies": partial(gum, folder="dep"),
    "masc": masc,
    "ewt-gum": ewt_and_gum,
    "sighan": sighan,
    "folds": folds,
    # Zhang and Clark 2011: tables 3 and 11, table 15, table 17, and table 21.
    "ctb5-words": partial(by_number, _CTB, ["1-270 400-931 1001-1151", "301-325", "271-300"]),
    "ptb": partial(by_number, _WSJ, ["2-21", "22", "23"]),
    "ctb5-trees": partial(
        by_number, _CTB, ["1-815 1001-1136", "886-931 1148-1151", "816-885 1137-1147"]
    ),
    "ctb2": partial(by_number, _CTB, ["1-270", "301-325", "271-300"]),
}


def _hold_out(name: str, training: Cut) -> Layout:
    edge = len(training) * 9 // 10
    yield f"{name}/train", training[:edge]
    yield f"{name}/dev", training[edge:]


def _files(source: Path, extensions: Sequence[str]) -> list[Path]:
    return list(map(Path, find(source, extensions)))


def _read(source: Path) -> Cut:
    cuts = [Cut(list(part.sentences), part.format) for part in Reader().read([source])]
    return Cut([sentence for cut in cuts for sentence in cut.sentences], cuts[0].format)


def _write(content: list[Path] | Cut, folder: Path) -> str:
    folder.mkdir(parents=True)
    if isinstance(content, Cut):
        form = formats.FORMATS[content.format]
        with open_output(folder / f"{folder.name}{form.extensions[0]}") as stream:
            form.write(content.sentences, stream)
        return f"sentences: {len(content):,}"
    for file in content:
        if (folder / file.name).exists():
            raise InputError(f"{file}: a second file has this name. Name the folder of one copy.")
        shutil.copyfile(file, folder / file.name)
    return f"files: {len(content):,}"


def run(options: Namespace) -> None:
    if not options.source:
        raise InputError("This corpus must be on your disk. Name it, with `. --vars.path PATH`.")
    source, folder = Path(options.source).expanduser(), options.folder
    layout = dict(SPLITS[options.split](source))
    if empty := [name for name in layout or PARTS if not layout.get(name)]:
        raise InputError(
            f"{source}: nothing here belongs in the {empty[0]} part of {options.split!r}. "
            "docs/training.md says which files it expects."
        )
    if folder.exists():
        if not (folder / _MARK).exists() or source.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{folder}: this folder holds other files. Move it, or name another.")
        shutil.rmtree(folder)
    folder.mkdir(parents=True)
    (folder / _MARK).touch()
    for name, content in layout.items():
        print(f"{folder / name}, {_write(content, folder / name)}")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("split", choices=SPLITS)
    parser.add_argument("source", help="the corpus, as it is distributed")
    parser.add_argument("folder", type=Path)
    return run_script(run, parser.parse_args(unquoted(arguments)))


if __name__ == "__main__":
    sys.exit(main())
