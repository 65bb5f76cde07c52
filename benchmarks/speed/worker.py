"""A process that loads one system, and times it on the texts that it is sent.

The first line of standard input names a loader and its options; each further line is a request for
`measure`. All lines, and the replies, are JSON. The script uses only the public interface, so it
can time any version of the package.
"""

import hashlib
import json
import os
import re
import resource
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

WARM_UP = ["Load the kernels. Then start the clock.", "先载入，再计时。"]
COLUMNS = ["TAG", "POS", "MORPH", "HEAD", "DEP"]


class System(NamedTuple):
    """`call` takes one input and `pipe` many. The other two run off the clock.

    prepare: Makes an input of a text.
    skim: Reads a text that the system is spared, so that its caches are as if it had parsed it.
    """

    call: Callable[[Any], Any]
    pipe: Callable[[list[Any]], Iterable[Any]]
    prepare: Callable[[str], Any] = str
    skim: Callable[[str], Any] = str


def bundle(name: str, exclude: Iterable[str] = (), **settings: int) -> System:
    """A bundled pipeline, with these settings for every component."""
    import spacy

    import spacy_beam

    names = spacy.util.load_config(spacy_beam.path(name) / "config.cfg")["nlp"]["pipeline"]
    config = {"components": dict.fromkeys(names, settings)} if settings else {}
    nlp = spacy_beam.load(name, exclude=list(exclude), config=config)
    return System(nlp, nlp.pipe)


def segmenter() -> System:
    import spacy

    nlp = spacy.blank("zh")
    nlp.add_pipe("beam_seg")
    return System(nlp, nlp.pipe)


def spacy_at_its_best(model: str, trial: list[str]) -> System:
    """One of spaCy's pipelines, with the arithmetic and batch size that are fastest on `trial`."""
    import spacy
    from thinc.api import use_ops

    def load(use_blis: bool) -> Any:
        with use_ops("numpy", use_blis=use_blis):
            return spacy.load(model, exclude=["ner"])

    def seconds(choice: tuple[bool, int]) -> float:
        start = time.process_time()
        deque(loaded[choice[0]].pipe(trial, batch_size=choice[1]), maxlen=0)
        return time.process_time() - start

    loaded = {use_blis: load(use_blis) for use_blis in (True, False)}
    for nlp in loaded.values():
        deque(nlp.pipe(trial), maxlen=0)
    use_blis, batch_size = min(product(loaded, (32, 1000)), key=seconds)
    nlp = loaded[use_blis]
    nlp.batch_size = batch_size
    return System(nlp, nlp.pipe, skim=nlp.make_doc)


def doc_limit() -> System:
    """The least that any parser must do to give Docs: make one of words, and write five columns."""
    import numpy as np
    import spacy
    from spacy.tokens import Doc

    tokenize, vocab = spacy.blank("en").make_doc, spacy.blank("en").vocab
    labels = {"tags": ["NN"], "pos": ["NOUN"], "morphs": ["Number=Sing"], "deps": ["dep"]}
    row = Doc(vocab, words=["word"], heads=[0], **labels).to_array(COLUMNS)

    def prepare(text: str) -> tuple[list[str], list[bool], Any]:
        doc = tokenize(text)
        table = row.repeat(len(doc), axis=0)
        table[:, COLUMNS.index("HEAD")] = -(np.arange(len(doc)) % 16)  # Flat trees of 16 words.
        return [token.text for token in doc], [bool(token.whitespace_) for token in doc], table

    def build(parts: tuple[list[str], list[bool], Any]) -> Doc:
        words, spaces, table = parts
        return Doc(vocab, words=words, spaces=spaces).from_array(COLUMNS, table)

    return System(build, lambda inputs: map(build, inputs), prepare)


def jieba() -> System:
    from jieba import lcut, setLogLevel

    setLogLevel("WARNING")
    return System(lcut, lambda texts: map(lcut, texts))


def rjieba() -> System:
    from rjieba import cut

    return System(cut, lambda texts: map(cut, texts))


LOADERS = {
    loader.__name__: loader
    for loader in (bundle, segmenter, spacy_at_its_best, doc_limit, jieba, rjieba)
}


def measure(
    system: System, texts: list[str], share: int = 1, singly: bool = False, digest: bool = False
) -> dict[str, Any]:
    """Time the system on one text in every `share`, through `pipe` or `singly`.

    Returns the CPU and wall seconds, the process's peak megabytes so far and, if asked, a `digest`
    of the Docs.
    """
    for number, text in enumerate(texts):
        if number % share:
            system.skim(text)
    inputs = [system.prepare(text) for text in texts[::share]]
    cpu, wall = time.process_time(), time.perf_counter()
    answers = map(system.call, inputs) if singly else system.pipe(inputs)
    kept = deque(answers, maxlen=None if digest else 0)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    tables = b"".join(doc.to_array(["ORTH", *COLUMNS]).tobytes() for doc in kept)
    hashed = hashlib.sha256(tables).hexdigest()
    return {"cpu": cpu, "wall": wall, "megabytes": peak_megabytes(), "digest": hashed}


def peak_megabytes() -> float:
    # On Linux, ru_maxrss starts from the parent's.
    if (status := Path("/proc/self/status")).exists():
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main() -> None:
    # Whatever a library prints goes to standard error, and cannot be taken for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    loader, options = json.loads(input())
    system = LOADERS[loader](**options)
    system.call(system.prepare(WARM_UP[0]))
    print("{}", file=replies, flush=True)
    measure(system, WARM_UP * 8)  # A batch may need kernels that one text does not.
    for line in sys.stdin:
        print(json.dumps(measure(system, **json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    main()
