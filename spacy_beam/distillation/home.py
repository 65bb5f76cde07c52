"""The folder in which a neural teacher is trained and kept."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError, WeightsError
from ..files import write_text

_VERSION = 1
_CARD = "teacher.json"
_FIELDS = {"name": str, "recipe": dict, "heads": dict, "scores": dict}
_ANEW = "Name a new or empty folder, or delete this one to start anew."


class Home:
    """The card is written first and the weights last, so a kill leaves nothing half true."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.weights = self.folder / "weights.safetensors"
        self.checkpoint = self.folder / "checkpoint.safetensors"
        self.card: dict[str, Any] = {}
        if (self.folder / _CARD).is_file():
            with self.reading():
                self.card = json.loads((self.folder / _CARD).read_bytes())
                if self.card["version"] != _VERSION:
                    raise ValueError(f"Its format is {self.card['version']}, and not {_VERSION}.")
                for field, kind in _FIELDS.items():
                    if not isinstance(self.card.get(field), kind):
                        raise ValueError(f"{_CARD} has no proper {field!r}.")

    @property
    def is_trained(self) -> bool:
        return bool(self.card) and self.weights.is_file()

    def check(self, recipe: dict[str, Any]) -> None:
        """Refuse a folder that holds anything but a teacher made in this way."""
        if self.folder.is_file() or (not self.card and any(self.folder.glob("[!.]*"))):
            raise InputError(f"{self.folder}: something other than a teacher is here. {_ANEW}")
        for key, value in recipe.items() if self.card else ():
            if (old := self.card["recipe"].get(key)) != value:
                flag = "--" + key.replace("_", "-")
                other = f"{flag} {old}" if old is not None else f"no {flag}"
                other = "another treebank" if key == "treebank" else other
                raise InputError(f"{self.folder}: this teacher was begun with {other}. {_ANEW}")

    def write(self, **fields: Any) -> None:
        """Add to the card."""
        self.card = {"version": _VERSION, "scores": {}} | self.card | fields
        write_text(json.dumps(self.card, ensure_ascii=False) + "\n", self.folder / _CARD)

    def digest(self) -> str:
        digest = hashlib.sha256()
        with self.weights.open("rb") as stream:
            for block in iter(partial(stream.read, 2**20), b""):
                digest.update(block)
        return digest.hexdigest()

    def sweep(self) -> None:
        """Delete the drafts that a kill left, and a checkpoint that has served."""
        for draft in self.folder.glob(".*.part"):
            draft.unlink()
        if self.is_trained:
            self.checkpoint.unlink(missing_ok=True)

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:  # Three libraries read these files, each with its own errors.
            raise WeightsError(
                f"{self.folder}: this teacher is damaged. Copy it again, or delete it and train "
                f"it anew.\n{str(error).strip()[:1000]}"
            ) from error
