"""What a component changes in the `nlp` that it joins, where spaCy has no registered function.

The `nlp` becomes an instance of a subclass of its own class, which runs neighbouring components
of ours as one, and its vocab gets quicker functions with the same values. If the component finds
words, it also stands in front of the tokenizer. spaCy tells a sourced component nothing of its new
pipeline, so one method of `Language` is wrapped to do that.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Container, Iterable, Iterator
from pathlib import Path
from typing import Any, ClassVar

from spacy.errors import Errors
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import load_config, minibatch

from ..tokenizers.lexemes import hasten_lexemes
from .docs.layers import WORDS
from .runs import Run, join_runs

_RENAMED = "spacy.Tokenizer.v1", "spacy_beam.EnglishTokenizer.v1"


def adapt(nlp: Language, pipe: Any) -> None:
    """Prepare a pipeline for a component of ours that is being added to it."""
    if not isinstance(nlp, InRuns):
        plain: Any = type(nlp)
        nlp.__class__ = _subclass(plain)
        hasten_lexemes(nlp.vocab)
    if WORDS in pipe.GIVES and not isinstance(nlp.tokenizer, WordTokenizer):
        nlp.tokenizer = WordTokenizer(nlp, nlp.tokenizer)


class InRuns(Language):
    """Leaves all the work to spaCy, on a shallow copy that has runs in place of our components."""

    PLAIN: ClassVar[type[Language]]
    _known: tuple[Any, ...] = (None, None, None)  # Components, disabled names, and their one run.

    def __call__(self, text: Any, *, disable: Any = (), component_cfg: Any = None) -> Doc:
        if not (disable or component_cfg) and (run := self._only_run()):
            if (doc := run(self._ensure_doc(text))) is None:  # An error handler let a fault pass.
                raise ValueError(Errors.E005.format(name=run.pipes[0].name, returned_type=None))
            return doc
        return self._joined(disable, component_cfg)(text, component_cfg=component_cfg)

    def pipe(  # type: ignore[override]
        self, texts: Iterable[Any], *, disable: Any = (), component_cfg: Any = None, **options: Any
    ) -> Iterator[Any]:
        nlp = self._joined(disable, component_cfg)
        if isinstance(nlp.tokenizer, WordTokenizer) and options.get("n_process", 1) == 1:
            # spaCy tokenizes one text at a time, which for short ones takes twice as long.
            segment = nlp.tokenizer.pipe_pairs if options.get("as_tuples") else nlp.tokenizer.pipe
            texts = segment(texts, options.get("batch_size") or self.batch_size)
        yield from nlp.pipe(texts, component_cfg=component_cfg, **options)

    @functools.wraps(Language.initialize)
    def initialize(self, *arguments: Any, **options: Any) -> Any:
        _allow_copying(self.config)
        return super().initialize(*arguments, **options)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _empty, (self.PLAIN,), vars(self)

    def _only_run(self) -> Run | None:
        """The run, if it is the whole pipeline. For a short text, spaCy's loop is worth saving."""
        components, disabled, run = self._known
        if components != self._components or disabled != self._disabled:
            runs = [run for _, run in join_runs(self.pipeline)]
            is_one = len(runs) == 1 and isinstance(runs[0], Run)
            run = runs[0] if is_one and self.PLAIN.__call__ is Language.__call__ else None
            self._known = self._components.copy(), self._disabled.copy(), run
        return run

    def _joined(self, disable: Container[str], component_cfg: Any) -> Language:
        nlp = object.__new__(self.PLAIN)
        nlp.__dict__ = vars(self).copy()
        active = [c for c in self._components if c[0] not in self._disabled and c[0] not in disable]
        apart = [name for name in component_cfg if component_cfg[name]] if component_cfg else ()
        nlp._components = join_runs(active, apart)
        if disable and isinstance(self.tokenizer, WordTokenizer):
            nlp.tokenizer = WordTokenizer(self, self.tokenizer.original, disable)
        return nlp


@functools.cache
def _subclass(plain: type[Language]) -> type[Language]:
    return type(plain.__name__, (InRuns, plain), {"PLAIN": plain, "__module__": plain.__module__})


def _empty(plain: Any) -> Language:
    return object.__new__(_subclass(plain))


class WordTokenizer:
    """A pipeline's segmenter in the role of its tokenizer, so that `nlp.make_doc` gives words.

    The `original` tokenizer serves while no segmenter has weights. A segmenter that is disabled
    still cuts the words, as other components are trained on them, and gives nothing else.
    """

    def __init__(self, nlp: Language, original: Any, disable: Container[str] = ()) -> None:
        self.nlp, self.original, self._disable = nlp, original, disable

    def __getattr__(self, name: str) -> Any:
        """Saving, loading and scoring are the original's: the weights are the component's."""
        if name.startswith("_") or name == "original":
            raise AttributeError(name)
        return getattr(self.original, name)

    def __call__(self, text: str) -> Doc:
        return self._tokenize([text])[0]

    def pipe(self, texts: Iterable[Any], batch_size: int = 256) -> Iterator[Any]:
        """Whatever is not a text of a length that spaCy allows is passed on, for it to judge."""
        for batch in minibatch(texts, batch_size):
            limit = self.nlp.max_length
            places = [n for n, x in enumerate(batch) if isinstance(x, str) and len(x) <= limit]
            for place, doc in zip(places, self._tokenize([batch[n] for n in places]), strict=True):
                batch[place] = doc
            yield from batch

    def pipe_pairs(self, pairs: Iterable[tuple[Any, Any]], batch_size: int) -> Iterator[Any]:
        """As `pipe`, for texts that each come with a context."""
        for batch in minibatch(pairs, batch_size):
            texts, contexts = zip(*batch, strict=True)
            yield from zip(self.pipe(texts, batch_size), contexts, strict=True)

    def _tokenize(self, texts: list[str]) -> list[Doc]:
        nlp: Any = self.nlp
        segmenters = [
            (name in nlp._disabled or name in self._disable, pipe)
            for name, pipe in nlp._components
            if WORDS in getattr(pipe, "GIVES", ())
        ]
        for is_disabled, pipe in sorted(segmenters, key=lambda each: each[0]):
            if pipe.has_weights():
                return pipe.segment(texts, nlp.vocab, words_only=is_disabled)
        return list(map(self.original, texts))


def _allow_copying(config: Any) -> None:
    """Keeps configs working that copy our English tokenizer as if it were spaCy's own.

    The first release's adapt.cfg does. spaCy copies only between tokenizers of one name.
    """
    callback = config["initialize"].get("before_init") or {}
    if callback.get("@callbacks") == "spacy.copy_from_base_model.v1":
        source = config.interpolate()["initialize"]["before_init"].get("tokenizer")
        if source and (file := Path(source, "config.cfg")).is_file():
            own, other = config["nlp"]["tokenizer"], load_config(file)["nlp"]["tokenizer"]
            if (own["@tokenizers"], other["@tokenizers"]) == _RENAMED:
                own.update(other)


def _telling_sourced(create: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(create)
    def create_pipe_from_source(nlp: Language, *arguments: Any, **options: Any) -> Any:
        pipe, factory = create(nlp, *arguments, **options)
        if hasattr(pipe, "joins_runs"):
            pipe.join(nlp)
        return pipe, factory

    return create_pipe_from_source


Language.create_pipe_from_source = _telling_sourced(Language.create_pipe_from_source)  # type: ignore[method-assign]
