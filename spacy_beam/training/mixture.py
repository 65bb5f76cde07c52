"""A gold corpus whose Examples bring silver data with them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from spacy.language import Language
from spacy.training import Example
from spacy.util import dot_to_object

from ..checks import check_choice
from ..corpus.treebank import Reader
from .decontamination import KeptOut
from .schedule import Mixture, attach
from .silver import Silver, Source

# `spacy train` makes its corpus twice: to initialize the pipeline, and to train it.
_READ: WeakKeyDictionary[Language, tuple[object, Silver]] = WeakKeyDictionary()


@dataclass
class MixedCorpus:
    gold: Callable[[Language], Iterable[Example]]
    source: Source
    gold_weight: int
    gold_only: tuple[str, ...]
    table_megabytes: int

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for name in self.gold_only:
            check_choice("an item of the corpus's gold_only", name, nlp.component_names)
        examples = list(self.gold(nlp))
        silver = self._silver(nlp, examples)
        if silver.paragraphs:
            epoch = len(examples) * self.gold_weight
            mixture = Mixture(silver, epoch, self.gold_only, self.table_megabytes)
            attach(mixture, (example.reference for example in examples))
            examples *= self.gold_weight
        return iter(examples)

    def _silver(self, nlp: Language, examples: list[Example]) -> Silver:
        source, (dev, dev_reader) = self.source, _dev_files(nlp)
        states = (Path(name).stat() for name in source.files())
        key = repr(self.gold), source, dev, [(state.st_size, state.st_mtime_ns) for state in states]
        if nlp not in _READ or _READ[nlp][0] != key:
            kept_out = KeptOut([*dev, *source.keep_out], dev_reader or source.reader)
            _READ[nlp] = key, Silver(source, [example.reference for example in examples], kept_out)
        return _READ[nlp][1]


def _dev_files(nlp: Language) -> tuple[list[str | Path], Reader | None]:
    """The paths of the config's dev corpus, and how to read them if it says."""
    config = nlp.config.interpolate()
    try:
        section: Any = dot_to_object(config, config["training"]["dev_corpus"])
    except KeyError:
        return [], None
    path, how = section.get("path"), (section.get("format"), section.get("encoding"))
    paths = [each for each in (path if isinstance(path, list) else [path]) if each]
    return paths, Reader(*how) if any(how) else None
