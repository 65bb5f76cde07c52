"""Makes a saved pipeline smaller, for bundling.

A component's file holds its providers, so that it works wherever it is put.
Here each provider moves to a folder of its own beside the components, where it may be already.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import srsly

from ...engine.weights import storage

FILE = "model"


def share_helpers(pipeline: Path) -> None:
    """Folders are named after factories. A provider stays put if its folder has other weights."""
    files = {file.parent.name: file.read_bytes() for file in pipeline.glob(f"beam_*/{FILE}")}
    waiting = list(files)
    while waiting:
        name = waiting.pop()
        header: Any = srsly.msgpack_loads(files[name])
        fields: Any = srsly.msgpack_loads(header["body"])
        if provider := fields.get("helper"):
            factory = fields["helper_factory"]
            waiting += [factory] * (factory not in files)
            if files.setdefault(factory, provider) == provider:
                del fields["helper"]
        (pipeline / name).mkdir(exist_ok=True)
        (pipeline / name / FILE).write_bytes(storage.pack(header["kind"], fields))
