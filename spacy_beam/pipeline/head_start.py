"""A pipeline's first use on a machine: a second process compiles for its last components.

numba compiles on one core. The two processes share nothing but the cache, so if the second is slow
or fails, the first compiles what it lacks as it would have anyway.
"""

from __future__ import annotations

import atexit
import subprocess
import sys
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..engine import search
from ..engine.jit.cache import CodeFile
from ..machine import cores
from .tagger import TagReader

_FIRST = 3  # Components. They take about as long to compile as the rest do.
# It imports from where this process does, and so never from the working folder by accident.
_PROGRAM = "import sys; sys.path[:] = {}; from {} import rehearse; rehearse(*sys.argv[1:])"


def compile_ahead(nlp: Language) -> subprocess.Popen | None:
    """Start that process for a pipeline that was loaded from disk, unless there was one before."""
    later = [name for name, pipe in nlp.pipeline[_FIRST:] if isinstance(pipe, TagReader)]
    # A program that embeds Python may give its own name for the interpreter's.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not (later and is_python and cores() > 1 and _is_first_use(later)):
        return None
    others = [name for name in nlp.config["nlp"]["pipeline"] if name not in later]
    program = _PROGRAM.format(ascii(list(map(str, sys.path))), __name__)
    command = [sys.executable, "-c", program, str(nlp.path), *others]
    silent: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    try:
        process = subprocess.Popen(command, **silent)
    except OSError:
        return None
    atexit.register(_end, process)
    return process


def _is_first_use(names: list[str]) -> bool:
    """Leaves a mark in the cache. Where nothing can be cached, there is no use in a head start."""
    source = Path(search.__file__)
    mark = CodeFile("head-start", names, source.parent, [source])
    if mark.read() is not None:
        return False
    mark.write(b"")
    return mark.read() is not None


def _end(process: subprocess.Popen) -> None:
    process.kill()
    process.wait()


def rehearse(path: str, *excluded: str) -> None:
    """Analyse a Doc that has its sentences and tags, whose kernels the first process compiles."""
    nlp = spacy.load(path, exclude=excluded)
    taggers = [pipe.tagger for _, pipe in nlp.pipeline if isinstance(pipe, TagReader)]
    shared = set.intersection(*(set(tagger.labels) for tagger in taggers))
    labels = [label for label in taggers[-1].task.labels.items if label[0] in shared]
    tags, parts, features = map(list, zip(*labels, strict=True))
    words = ["quibbles"] * len(labels)
    starts: Any = [place == 0 for place in range(len(words))]
    nlp(Doc(nlp.vocab, words, tags=tags, pos=parts, morphs=features, sent_starts=starts))
