"""Reads files of any format as one corpus: the way in for training and for every command."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..checks import check_choice
from ..errors import InputError
from ..files import Input, encodings, find, open_inputs
from . import docbin, formats, phrases, relations
from .sentence import Sentence
from .text import Passage

if TYPE_CHECKING:
    from spacy.tokens import Doc
    from spacy.vocab import Vocab

    from ..trees import HeadRules, Tree


class Part(NamedTuple):
    """What one file holds. It must be read before the next file is asked for."""

    format: str
    sentences: Iterable[Sentence] = ()
    passages: Iterable[Passage] = ()
    docs: Iterable["Doc"] = ()


@dataclass(frozen=True)
class Reader:
    """How to read a corpus. With no `format`, each file's content tells its own."""

    format: str | None = None
    encoding: str | None = None
    skip_invalid: bool = False
    relations: str = "keep"
    head_rules: str | None = None
    annotated: bool = True  # Whether raw text is refused.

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
        names = [name for path in paths for name in self.find(path)]
        sources = open_inputs(names, (), self.encoding)
        return self._with_heads(self.read_file(source, vocab) for source in sources)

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

    def find(self, path: str | Path) -> list[str]:
        """The files at the path that belong to the corpus."""
        if self.annotated and not self.format:
            # Beside treebank files, a .txt is documentation or the raw text.
            with suppress(InputError):
                return find(path, formats.extensions(formats.TREEBANKS))
        return find(path, formats.extensions([self.format] if self.format else self._formats))

    def read_file(self, source: Input, vocab: "Vocab | None" = None) -> Part:
        """Trees from brackets are yet to get their heads."""
        name = self.format or formats.detect(source, annotated=self.annotated)
        form = formats.FORMATS[name]
        if form.read_passages:
            return Part(name, passages=form.read_passages(source))
        if name == "spacy" and vocab is not None and self.relations == "keep":
            return Part(name, docs=docbin.read_docs(source, vocab))
        assert form.read is not None
        sentences = form.read(source, self.skip_invalid)
        return Part(
            name, map(relations.to_ud2, sentences) if self.relations == "ud2" else sentences
        )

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
    return Part(part.format, list(part.sentences), list(part.passages), list(part.docs))
