"""One run of `annotate`: read shards, hand them out, and save what comes back.

Only this process touches the input and the output. So workers need no shared disk, a file is
split whatever its packing, and a worker that dies or runs twice cannot harm a shard.
"""

import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from ... import bundled
from ...corpus.treebank import Reader
from ...errors import WeightsError
from ...files import short_names
from ...files.remote import Location
from ...machine import cores
from . import pools
from .folder import Folder
from .progress import Progress
from .shards import Recipe, Result, Shard, Snapshot, cut

# The options that shape the shards, and so must be the same in a rerun.
_SHAPING = ("format", "input_format", "encoding", "text_field", "no_trees", "beam_width")
# For each worker, one shard to work on and one that waits.
_SHARDS_PER_WORKER = 2


def run(options: Namespace) -> Progress:
    reader = Reader(
        options.input_format,
        options.encoding,
        annotated=False,
        text_field=options.text_field,
        lenient=True,
    )
    folder = Folder(Location.of(options.output), options.format)
    job: dict[str, Any] = {
        f"--{name.replace('_', '-')}": getattr(options, name) for name in (*_SHAPING, "shard_size")
    }
    folder.check(job)
    found = reader.locate(options.inputs, output=str(folder.location))
    files = list(map(Snapshot, {file.full_path: file for file in found}.values()))
    # In order, which decides the shards as much as the contents do.
    job["input"] = {n: f"{i}:{files[i].digest}" for i, n in enumerate(short_names(files))}
    folder.check(job)

    shards = cut(reader, files, options.shard_size)
    if options.scheduler:
        place = pools.cluster(options.scheduler)
    else:  # No more workers than shards.
        first = list(islice(shards, options.workers or cores()))
        place, shards = pools.local(len(first) or 1), chain(iter(first), shards)
        del first
    recipe = _recipe(options)
    with place as pool:
        prepare = partial(pools.call_worker, "prepare", recipe)
        loading = [pool.executor.submit(prepare) for _ in range(pool.size())]
        job["model"] = wait(loading, return_when=FIRST_COMPLETED).done.pop().result()
        folder.claim(job)
        with closing(Progress(sum(file.size for file in files))) as progress:
            missing = _missing(shards, folder, progress)
            for number, weight, result in _annotate(pool, recipe, missing):
                if result.model != job["model"]:
                    raise WeightsError(
                        f"{options.model}: this is not the same pipeline on every worker. "
                        "Give them all the same files, and run again."
                    )
                folder.save(number, result)
                progress.add(weight, result)
    progress.rejects = folder.finish()
    print(f"{folder.location}: {progress.summary()}.", file=sys.stderr)
    if progress.rejects:
        print(f"The rejected records are listed in {folder.rejects}.", file=sys.stderr)
        print(f"The first: {folder.first_reject}", file=sys.stderr)
    return progress


def _recipe(options: Namespace) -> Recipe:
    model = options.model
    if model not in bundled.names() and Path(model).is_dir():
        model = str(Path(model).resolve())  # A cluster's workers start in other folders.
    trees = options.format != "conllu" and not options.no_trees
    return Recipe(uuid4().hex, model, options.beam_width, trees, options.format)


def _missing(shards: Iterator[Shard], folder: Folder, progress: Progress) -> Iterator[Shard]:
    for shard in shards:
        if folder.has(shard.number):
            progress.skip(shard)
        else:
            yield shard


def _annotate(
    pool: pools.Pool, recipe: Recipe, shards: Iterator[Shard]
) -> Iterator[tuple[int, int, Result]]:
    """Each shard's number, weight and result, as they finish. Only a few are ever in memory."""
    running: dict[Future[Result], tuple[int, int]] = {}
    while True:
        for shard in islice(shards, max(0, _SHARDS_PER_WORKER * pool.size() - len(running))):
            task = partial(pools.call_worker, "annotate", recipe, shard)
            running[pool.executor.submit(task)] = shard.number, shard.weight
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield *running.pop(future), future.result()
