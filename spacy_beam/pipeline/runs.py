"""A text's one trip: its Doc is read once, goes through several components, and is written once."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from spacy.tokens import Doc
from spacy.util import minibatch, raise_error

from ..garbage import collecting_seldom
from .docs.batch import Batch

_TURN = 1e-4  # Seconds.


class Run:
    """Components of ours that stand side by side in a pipeline. To spaCy, a run is one component.

    It leaves on a Doc what its components would leave if they were called one after the other.
    """

    def __init__(self, first: Any) -> None:
        self.pipes = [first]
        self.columns: frozenset[int] = first.WRITES  # Of a batch, that the run writes.

    def add(self, pipe: Any) -> None:
        self.pipes.append(pipe)
        self.columns |= pipe.WRITES

    def __call__(self, doc: Doc) -> Doc:
        try:
            return self._write(*self._analyse(*self._read([doc])))[0]
        except Exception as error:
            failure = error
        return next(self._recover([doc], failure), None)  # type: ignore[return-value]

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        batches = minibatch(stream, batch_size)
        if any(pipe.threads > 1 for pipe in self.pipes):
            yield from self._overlapped(batches)
            return
        while True:
            with collecting_seldom():
                if not (docs := next(batches, None)):
                    return
                try:
                    done: Iterable[Doc] = self._write(*self._analyse(*self._read(docs)))
                except Exception as error:
                    done = self._recover(docs, error)
            yield from done

    def get_error_handler(self) -> Any:
        return raise_error  # The components' own handlers have had their say.

    def _read(self, docs: list[Doc]) -> tuple[list[Doc], Batch | None]:
        """The Docs, with words in place of characters; and their batch, if one is needed."""
        for pipe in self.pipes:
            if segmenter := pipe.segmenter:
                docs = segmenter.find_words(docs)
                break
        return docs, Batch(docs) if self.columns else None

    def _analyse(self, docs: list[Doc], batch: Batch | None) -> tuple[list[Doc], Batch | None]:
        if batch and len(batch.table):
            for pipe in self.pipes:
                pipe.analyse(batch)
        return docs, batch

    def _write(self, docs: list[Doc], batch: Batch | None) -> list[Doc]:
        if batch:
            batch.write(docs, self.columns)
            for pipe in self.pipes:
                pipe.write_extras(docs, batch)
        return docs

    def _overlapped(self, batches: Iterator[list[Doc]]) -> Iterator[Doc]:
        """Another thread searches each batch, while this one writes the last and reads the next."""
        with ThreadPoolExecutor(1) as searcher:
            last = None
            while True:
                try:
                    with _short_turns(), collecting_seldom():
                        docs = next(batches, None)
                        started = (docs, self._start(docs, searcher)) if docs else None
                except Exception:  # The Docs before a bad input come out, as with one thread.
                    yield from self._finish(*last) if last else ()
                    raise
                yield from self._finish(*last) if last else ()
                if not (last := started):
                    return

    def _start(self, docs: list[Doc], searcher: ThreadPoolExecutor) -> Future[Any]:
        try:
            return searcher.submit(self._analyse, *self._read(docs))
        except Exception as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def _finish(self, docs: list[Doc], analysed: Future[Any]) -> Iterable[Doc]:
        try:
            with _short_turns():
                return self._write(*analysed.result())
        except Exception as error:
            return self._recover(docs, error)

    def _recover(self, docs: list[Doc], error: Exception) -> Iterator[Doc]:
        """Let the handler of the component that failed decide. To find it, each runs alone."""
        if len(self.pipes) == 1:
            (pipe,) = self.pipes
            pipe.get_error_handler()(pipe.name, pipe, docs, error)
            return
        for pipe in self.pipes:
            docs = list(pipe.pipe(docs, batch_size=max(len(docs), 1)))
        yield from docs


@contextmanager
def _short_turns() -> Iterator[None]:
    """The searcher needs the GIL for an instant after each kernel, and would wait 5 ms for it."""
    usual = sys.getswitchinterval()
    if usual < 2 * _TURN:  # Another run has seen to it, and will put it back.
        yield
        return
    sys.setswitchinterval(_TURN)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def join_runs(pipeline: Iterable[tuple[str, Any]], apart: Iterable[str] = ()) -> list[Any]:
    """A pipeline's names and components, with a Run in place of those that can make one.

    A run has the name of its first component. Those named in `apart` join none.
    """
    joined: list[tuple[str, Any]] = []
    run = None  # The last, while another component may still join it.
    for name, pipe in pipeline:
        if not hasattr(pipe, "joins_runs") or name in apart:
            joined.append((name, pipe))
            run = None
            continue
        if run and pipe.joins_runs:
            run.add(pipe)
        else:
            joined.append((name, run := Run(pipe)))
        if not run.columns >= pipe.READS:  # What its providers filled in was for it alone.
            run = None
    return joined
