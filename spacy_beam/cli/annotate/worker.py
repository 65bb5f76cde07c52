"""What a worker does: load the pipeline once, and turn shards of records into bytes."""

import threading
import unicodedata
from collections.abc import Iterator
from contextlib import nullcontext
from functools import lru_cache
from typing import Any

from spacy.tokens import Doc

from ...corpus import docs
from ...corpus.faults import Fault
from .. import models
from . import items
from .items import Item
from .records import Recipe, Result, Shard
from .writers import WRITERS

_BATCH_CHARACTERS = 100_000
# In a memory zone the tokenizer caches nothing, and so runs at a fraction of its speed. A worker
# first keeps this many strings, which hold the common words, and forgets all later ones.
_KEPT_STRINGS = 200_000

# A Dask worker may have several threads, and a memory zone serves only one.
_lock = threading.Lock()


def prepare(recipe: Recipe) -> str:
    """Load the pipeline, and give its digest."""
    with _lock:
        return _worker(recipe).digest


def annotate(recipe: Recipe, shard: Shard) -> Result:
    with _lock:
        return _worker(recipe).annotate(shard)


class _Worker:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.writer = WRITERS[recipe.format]
        self.nlp = models.load(recipe.model, recipe.beam_width, trees=recipe.trees)
        self.digest = models.digest(self.nlp)
        if hasattr(self.nlp.tokenizer, "max_cache_size"):
            self.nlp.tokenizer.max_cache_size = _KEPT_STRINGS
        self.nlp("A pipeline that cannot parse at all must not pass for bad records.")

    def annotate(self, shard: Shard) -> Result:
        rejects: dict[int, str] = {}
        valid = []
        for number, record in enumerate(shard.records, shard.first):
            try:
                valid.append(items.read(number, record, self.recipe.text_field))
            except Fault as fault:
                rejects[number] = _describe(Item(number, record), fault)
        items.settle_spacing(valid)
        is_full = len(self.nlp.vocab.strings) > _KEPT_STRINGS
        with self.nlp.memory_zone() if is_full else nullcontext():
            parts = [part for batch in _batches(valid) for part in self._render(batch, rejects)]
        data = self.writer.join([part for part, _ in parts])
        words = sum(length for _, length in parts)
        return Result(data, [rejects[number] for number in sorted(rejects)], words, self.digest)

    def _render(self, batch: list[Item], rejects: dict[int, str]) -> list[tuple[Any, int]]:
        """Each item's output and length. A batch that fails is halved, to find who is at fault."""
        try:
            analysed = zip(batch, self.nlp.pipe(map(self._question, batch)), strict=True)
            field = self.recipe.text_field
            return [(self.writer.render(item, doc, field), len(doc)) for item, doc in analysed]
        except (MemoryError, OSError):
            raise  # The machine's fault, and a rerun may do better.
        except Exception as error:  # Any component may fail, in any way.
            if len(batch) == 1:
                rejects[batch[0].number] = _describe(batch[0], error)
                return []
        half = len(batch) // 2
        return self._render(batch[:half], rejects) + self._render(batch[half:], rejects)

    def _question(self, item: Item) -> str | Doc:
        if item.sentence:
            return docs.given_words(self.nlp.vocab, item.sentence)
        if item.record.format == "jsonl" and self.recipe.format == "conllu":
            return unicodedata.normalize("NFC", item.text)  # As CoNLL-U requires.
        if item.record.format == "lines":
            doc = self.nlp.make_doc(item.text)
            return docs.mark_sentences(doc, [len(doc)])
        return item.text


# Two, so that two runs can share a cluster.
_worker = lru_cache(maxsize=2)(_Worker)


def _batches(valid: list[Item]) -> Iterator[list[Item]]:
    start = characters = 0
    for end, item in enumerate(valid, 1):
        characters += len(item.text) + (5 * len(item.sentence.words) if item.sentence else 0)
        if characters >= _BATCH_CHARACTERS or end == len(valid):
            yield valid[start:end]
            start, characters = end, 0


def _describe(item: Item, error: Exception) -> str:
    if isinstance(error, Fault):
        line, cause = error.line, error.cause
    else:
        line, cause = item.record.line, f"{type(error).__name__}: {error}"
    return f"{item.record.source.path}:{line}: {' '.join(cause.split()).rstrip('.')}."
