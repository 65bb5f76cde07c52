"""A pipeline's segmenter in the role of its tokenizer, so that `nlp.make_doc` gives words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from .segmenter import BeamSegmenter


class WordTokenizer:
    """Stands in front of the config's tokenizer, which serves while no segmenter has weights."""

    def __init__(self, nlp: Language) -> None:
        self.nlp = nlp
        self.original = nlp.tokenizer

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
            is_text = [isinstance(item, str) and len(item) <= self.nlp.max_length for item in batch]
            docs = iter(
                self._tokenize([item for item, ok in zip(batch, is_text, strict=True) if ok])
            )
            yield from (next(docs) if ok else item for item, ok in zip(batch, is_text, strict=True))

    def _tokenize(self, texts: list[str]) -> list[Doc]:
        for _, component in self.nlp.components:
            if isinstance(component, BeamSegmenter) and component.has_weights():
                return component.segment(texts, self.nlp.vocab)
        return list(map(self.original, texts))


def as_tokenizer(nlp: Language, segmenter: BeamSegmenter) -> BeamSegmenter:
    """Let the segmenter, once it is in the pipeline, be the tokenizer too."""
    if not isinstance(nlp.tokenizer, WordTokenizer):
        nlp.tokenizer = WordTokenizer(nlp)
        nlp.pipe = partial(_pipe, nlp)  # type: ignore[method-assign]
    return segmenter


def _pipe(nlp: Language, texts: Iterable[Any], **options: Any) -> Iterator[Any]:
    """`Language.pipe` tokenizes one text at a time, which for short ones takes twice as long."""
    is_plain = options.get("n_process", 1) == 1 and not options.get("as_tuples")
    if is_plain and isinstance(nlp.tokenizer, WordTokenizer):
        texts = nlp.tokenizer.pipe(texts, options.get("batch_size") or nlp.batch_size)
    return type(nlp).pipe(nlp, texts, **options)
