"""How time and memory grow with the input, and what it costs to be refused at each limit.

    python benchmarks/growth.py sizes en zh
    python benchmarks/growth.py limits

Each case runs in a fork of a warm process, under a cap on memory and on CPU time. Linux only.
"""

import argparse
import gzip
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

import spacy_beam
from spacy_beam.corpus.docs import mark_sentences
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import BeamError
from spacy_beam.files import MAX_LINE

MEMORY_CAP, SECONDS_CAP = 3 << 30, 120
WORDS = {"en": ["the", "tide", "rose", "and"], "zh": ["他们", "明天", "喜欢", "学生"]}
SENTENCE = {"en": "The tide rose. ", "zh": "下雨了。"}
TEXTS_PER_ZONE = 1000


def document(nlp: Language, sentences: int) -> None:
    nlp(SENTENCE[str(nlp.lang)] * sentences)


def sentence(nlp: Language, words: int) -> None:
    forms = WORDS[str(nlp.lang)] * (words // 4)
    doc = nlp.make_doc("".join(forms)) if nlp.lang == "zh" else Doc(nlp.vocab, words=forms)
    nlp(mark_sentences(doc, [len(doc)]))


def corpus(nlp: Language, texts: int) -> None:
    """Each text has a string that no other has."""
    for first in range(0, texts, TEXTS_PER_ZONE):
        with nlp.memory_zone():
            numbers = range(first, first + TEXTS_PER_ZONE)
            for _ in nlp.pipe(f"zork{n} {SENTENCE[str(nlp.lang)]}" for n in numbers):
                pass


SIZES = {
    "a document of {:,} sentences": (document, 2000),
    "a sentence of {:,} words": (sentence, 2000),
    "a corpus of {:,} texts": (corpus, 20_000),
}


def measure(case: Callable[[], object]) -> tuple[float, float, str]:
    """CPU seconds, the megabytes by which peak memory rose, and the outcome."""
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()

    def work() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_status("VmSize") + MEMORY_CAP,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_CAP,) * 2)
        memory, start, outcome = _status("VmRSS"), time.process_time(), "done"
        try:
            case()
        except BeamError:
            outcome = "refused"
        results.put((time.process_time() - start, (_status("VmHWM") - memory) / 2**20, outcome))

    (process := context.Process(target=work)).start()
    process.join()
    return (0.0, 0.0, "FAILED") if results.empty() else results.get()


def _status(field: str) -> int:
    fields = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(fields[field].split()[0]) << 10


def sizes(languages: list[str]) -> None:
    print("| Pipeline | Input | Time at ten times the size | Memory, MB |\n|---|---|---|---|")
    for language in languages:
        nlp = spacy_beam.load(language)
        document(nlp, 10)
        for title, (case, size) in SIZES.items():
            usual, tenfold = (measure(partial(case, nlp, n)) for n in (size, 10 * size))
            if (usual[2], tenfold[2]) != ("done", "done"):
                raise SystemExit(f"{title.format(size)}: {usual[2]}, then {tenfold[2]}")
            growth = f"{tenfold[0] / usual[0]:.1f}× | {usual[1]:,.0f} → {tenfold[1]:,.0f}"
            print(f"| `{language}` | {title.format(size)} | {growth} |", flush=True)


def limits(folder: Path) -> None:
    def read(name: str, *pieces: bytes) -> Callable[[], object]:
        with (folder / name).open("wb") as file:
            file.writelines(pieces)
        parts = partial(Reader(annotated=False).read, [folder / name])
        return lambda: [[*part.sentences, *part.passages] for part in parts()]

    def tags(count: int) -> None:
        nlp = spacy.blank("xx")
        nlp.add_pipe("beam_tag")
        names = [[f"w{n}" for n in range(first, first + 10)] for first in range(0, count, 10)]
        docs = [Doc(nlp.vocab, words=each, tags=each) for each in names]
        examples = [Example(doc, doc) for doc in docs]
        nlp.initialize(lambda: examples)
        nlp.update(examples)

    tags(10)
    wide = spacy_beam.load("en", config={"components.beam_dep.n_best": 1024}, exclude=["beam_con"])
    sentence(wide, 4)
    cases = {
        "1,024 best parses of a sentence of 200 words": partial(sentence, wide, 200),
        "The same of 100,000 words": partial(sentence, wide, 100_000),
        "An epoch on 4,000 words with 4,000 tags": partial(tags, 4000),
        "The same with 5,000": partial(tags, 5000),
        "A million opening brackets": read("a.mrg", b"(S " * 10**6),
        "A line of 100 million characters": read("a.txt", *[b"word " * (MAX_LINE // 50)] * 20),
        "10 GB of line ends, in 10 MB of gzip": read(
            "a.gz", *[gzip.compress(b"\n" * 10**7)] * 1000
        ),
        "A text of 100,000 exclamation marks": partial(wide.make_doc, "!" * 100_000),
    }
    print("| Input | Outcome | CPU seconds | Memory, MB |\n|---|---|---|---|")
    for title, case in cases.items():
        seconds, megabytes, outcome = measure(case)
        print(f"| {title} | {outcome} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["sizes", "limits"])
    parser.add_argument("languages", nargs="*", default=["en"], help="bundled pipelines, for sizes")
    options = parser.parse_args()
    if options.table == "sizes":
        sizes(options.languages)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            limits(Path(scratch))
