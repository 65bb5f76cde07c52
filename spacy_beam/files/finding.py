"""Finds the files that a path stands for."""

from collections.abc import Collection
from pathlib import Path, PurePath

from ..errors import InputError

STANDARD_STREAM = "-"

_LOCK_FILE = "~$"  # What Office puts beside a file that it has open.
_PAPERWORK = ("readme", "license", "licence", "copying", "changelog")


def extension(path: str | PurePath) -> str:
    """The extension in lower case, looking through `.gz`."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def is_data(relative: PurePath, extensions: Collection[str]) -> bool:
    """Whether a folder stands for the file at this place in it."""
    is_hidden = any(part.startswith((".", _LOCK_FILE)) for part in relative.parts)
    is_paperwork = relative.name.lower().startswith(_PAPERWORK)
    return extension(relative) in extensions and not is_hidden and not is_paperwork


def find(path: str | Path, extensions: Collection[str]) -> list[str]:
    """A file itself, or the files at any depth of a folder that have one of the extensions."""
    if str(path) == STANDARD_STREAM:
        return [STANDARD_STREAM]
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Check the path.")
    if not path.is_dir():
        return [str(path)]
    files = (
        file for file in sorted(path.rglob("*")) if is_data(file.relative_to(path), extensions)
    )
    found = [str(file) for file in files if file.is_file()]
    # `gzip --keep` leaves the same text there twice.
    plain = set(found)
    found = [name for name in found if name[-3:].lower() != ".gz" or name[:-3] not in plain]
    if not found:
        raise InputError(
            f"{path}: no file in this folder ends in {' or '.join(extensions)}. "
            "Name the file itself, or another folder."
        )
    return found
