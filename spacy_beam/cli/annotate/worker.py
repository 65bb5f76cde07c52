"""What a worker does: load the pipeline once, and turn shards of records into bytes."""

import io
import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import Any

from spacy.tokens import DocBin
from srsly.msgpack import Packer

from ...corpus import conllu
from ...corpus.faults import Fault
from ...corpus.records import Record, checked, objects
from ...corpus.sentence import Sentence, with_spacing
from .. import analysis, models
from ..analysis import Analysed
from .shards import Recipe, Result, Shard

# DocBin would make one for each Doc, which takes longer than to parse a short text.
_PACKER = Packer(use_bin_type=True)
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
        self.render, self.join = _WRITERS[recipe.format]
        self.nlp = models.load(recipe.model, recipe.beam_width, trees=recipe.trees)
        self.digest = models.digest(self.nlp)
        if hasattr(self.nlp.tokenizer, "max_cache_size"):
            self.nlp.tokenizer.max_cache_size = _KEPT_STRINGS
        self.nlp("A pipeline that cannot parse at all must not pass for bad records.")

    def annotate(self, shard: Shard) -> Result:
        rejects: dict[int, str] = {}
        valid = []
        for record in shard.records:
            try:
                valid.append(_parsed(record))
            except Fault as fault:
                rejects[record.serial] = _describe(record, fault)
        # Given words that record no spacing are judged by their neighbours in the file.
        for _, own in groupby(valid, lambda record: record.path):
            list(with_spacing(each.content for each in own if isinstance(each.content, Sentence)))
        is_full = len(self.nlp.vocab.strings) > _KEPT_STRINGS
        with self.nlp.memory_zone() if is_full else nullcontext():
            batches = analysis.batches(valid)
            parts = [part for batch in batches for part in self._render(batch, rejects)]
        data = self.join([part for part, _ in parts])
        words = sum(length for _, length in parts)
        return Result(data, [rejects[number] for number in sorted(rejects)], words, self.digest)

    def _render(self, batch: list[Record], rejects: dict[int, str]) -> list[tuple[Any, int]]:
        """Each record's output and length. A batch that fails is halved, to find the cause."""
        try:
            analysed = analysis.analyse(self.nlp, batch, exact=self.recipe.format != "conllu")
            return [(self.render(each), each.words) for each in analysed]
        except (MemoryError, OSError):
            raise  # The machine's fault, and a rerun may do better.
        except Exception as error:  # Any component may fail, in any way.
            if len(batch) == 1:
                rejects[batch[0].serial] = _describe(batch[0], error)
                return []
        half = len(batch) // 2
        return self._render(batch[:half], rejects) + self._render(batch[half:], rejects)


# Two, so that two runs can share a cluster.
_worker = lru_cache(maxsize=2)(_Worker)


def _parsed(record: Record) -> Record:
    """CoNLL-U comes as lines, so that the workers share the work of parsing it. Raises a Fault."""
    if isinstance(record.content, list):
        return replace(record, content=conllu.parse(record.path, record.content))
    return checked(record)


def _describe(record: Record, error: Exception) -> str:
    if isinstance(error, Fault):
        line, cause = error.line, error.cause
    else:
        line, cause = record.line, f"{type(error).__name__}: {error}"
    return f"{record.path}:{line}: {' '.join(cause.split()).rstrip('.')}."


def _to_conllu(analysed: Analysed) -> bytes:
    record = analysed.record
    if not analysed.sentences:
        raise Fault(record.line, "the text is blank, which only jsonl and spacy can hold")
    conllu.write(analysed.sentences, stream := io.BytesIO(), id_prefix=f"{record.serial}-")
    return stream.getvalue()


def _to_jsonl(analysed: Analysed) -> bytes:
    return objects.to_line(analysed.record, analysed.written_doc) + b"\n"


def _to_docbin(analysed: Analysed) -> DocBin:
    doc, record = analysed.written_doc, analysed.record
    doc.user_data.update(objects.carried(replace(record, fields=record.origin.fields)))
    part = DocBin(docs=[doc])
    part.store_user_data, part.user_data = True, [_PACKER.pack(doc.user_data)]
    return part


def _join_docbins(parts: list[DocBin]) -> bytes:
    whole = DocBin(store_user_data=True)
    for part in parts:
        whole.merge(part)
    return whole.to_bytes()


# Each record is rendered alone, so that one can fail alone, and the parts are then joined.
_WRITERS: dict[str, tuple[Callable[[Analysed], Any], Callable[[list[Any]], bytes]]] = {
    "conllu": (_to_conllu, b"".join),
    "jsonl": (_to_jsonl, b"".join),
    "spacy": (_to_docbin, _join_docbins),
}
