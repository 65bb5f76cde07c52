"""Makes the bundled English splitter's corpus: the sentences of EWT, GUM, CRAFT and MASC.

The training part is cut into words by the bundled tokenizer, has no other labels, and gains
invented hard cases. Dev and test are the first three treebanks' own files.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gather_text import write_english
from invent_sentences import Inventor, Paragraph

from spacy_beam.cli import run_script
from spacy_beam.corpus.sentence import Sentence, paragraphs
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import read_text, write_text
from spacy_beam.trees.spacing import natural_spaces

INVENTED = 16_000  # Paragraphs.
_MASC_LEAF = re.compile(r"\(([^\s()]+) ([^\s()]+)\)")
_NO_WORDS = ("-NONE-", "CODE", "SU")
_ESCAPES = {"``": '"', "''": '"', "`": "'"} | {
    f"-{side}{kind}B-": mark
    for kind, pair in {"R": "()", "S": "[]", "C": "{}"}.items()
    for side, mark in zip("LR", pair, strict=True)
}
_ENDED = re.compile(r"[.?!][\"')\]]*$")


def treebanks(options: Namespace, part: str) -> dict[str, list[Path]]:
    """The CoNLL-U files of one part."""
    ewt, gum, craft = options.ewt, options.gum, options.craft
    sections = dict(re.findall(r"(?ms)^## (\w+)(.*?)(?=^## |\Z)", read_text(gum / "splits.md")))
    articles = read_text(craft / f"articles/ids/craft-ids-{part}.txt").split()
    return {
        "ewt": [ewt / f"en_ewt-ud-{part}.conllu"],
        "gum": [f for f in sorted(gum.glob("dep/*.conllu")) if f.stem in sections[part].split()],
        "craft": [craft / f"structural-annotation/dependency/conllu/{a}.conllu" for a in articles],
    }


def masc(folder: Path) -> Iterator[Paragraph]:
    """It marks no paragraphs, so one ends after five sentences or after one that has no stop."""
    for file in sorted(folder.glob("*.mrg")):
        paragraph: Paragraph = []
        for tree in re.split(r"(?m)^(?=\()", read_text(file)):
            leaves = [leaf for leaf in _MASC_LEAF.findall(tree) if leaf[0] not in _NO_WORDS]
            words = [_ESCAPES.get(word, word) for _, word in leaves]
            spaces = natural_spaces(words, [tag for tag, _ in leaves], unspaced=False)
            text = "".join(word + " " * space for word, space in zip(words, spaces, strict=True))
            if text and "@" not in text:
                paragraph.append(text)
                if len(paragraph) == 5 or not _ENDED.search(text):
                    yield paragraph
                    paragraph = []
        if paragraph:
            yield paragraph


def texts(sentences: Iterable[Sentence]) -> list[Paragraph]:
    return [[sentence.text for sentence in group] for group in paragraphs(sentences)]


def run(options: Namespace) -> None:
    for part in "dev", "test":
        for name, files in treebanks(options, part).items():
            joined = "".join(read_text(file).strip("\n") + "\n\n" for file in files)
            write_text(joined, options.folder / part / f"{name}.conllu")
    read = {
        name: [sentence for each in Reader().read(files) for sentence in each.sentences]
        for name, files in treebanks(options, "train").items()
    }
    inventor = Inventor([*read["ewt"], *read["gum"], *read["craft"][::10]])
    sources = {name: texts(sentences) for name, sentences in read.items()}
    # CRAFT is most of the text and all of one kind. Whole, it drowns EWT's unmarked boundaries.
    sources["craft"], sources["ewt-again"] = sources["craft"][::3], sources["ewt"]
    sources["masc"] = list(masc(options.masc))
    sources["invented"] = [inventor.invent() for _ in range(options.invented)]
    for name, source in sources.items():
        write_english(source, options.folder / "train" / name)
        print(f"{name}: {len(source):,} paragraphs, {sum(map(len, source)):,} sentences")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    for name in "ewt", "gum", "craft", "masc":
        parser.add_argument(name, type=Path, help="the treebank's folder")
    parser.add_argument("folder", type=Path, help="for the parts train, dev and test")
    parser.add_argument("--invented", type=int, default=INVENTED, help="how many paragraphs")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
