"""Downloads a corpus and checks it, or copies it: spaCy's own fetcher exits 0 on a wrong sum."""

import argparse
import hashlib
import sys
from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import urlopen

from spacy_beam.cli import run_script, unquoted
from spacy_beam.errors import InputError
from spacy_beam.files import open_inputs, open_whole

_TIMEOUT_SECONDS = 60


def read_checksums(path: str | Path) -> dict[Path, str]:
    """The SHA-256 of each file in a list as `sha256sum` prints it."""
    checksums = {}
    for source in open_inputs([path], [".txt"]):
        for number, line in source.lines():
            fields = line.strip().split(maxsplit=1)
            if not fields or fields[0].startswith("#"):
                continue
            if len(fields) != 2 or len(fields[0]) != 64:
                raise InputError(
                    f"{source.name}:{number}: this is not a SHA-256 and a path. "
                    "Write the line as sha256sum prints it."
                )
            checksums[Path(fields[1].removeprefix("*"))] = fields[0].lower()
    return checksums


def is_url(source: str) -> bool:
    return urlsplit(source).scheme in ("http", "https", "file")


def read_url(url: str) -> bytes:
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            return response.read()
    except (OSError, HTTPException) as error:
        raise InputError(
            f"{url}: the download failed ({error}). Check the address and your connection, "
            "or name a local folder as the source."
        ) from None


def download(url: str, target: Path, checksum: str | None) -> str:
    """Save the file only if it has the checksum, when one is given. Returns the one it has."""
    if checksum and target.is_file() and _sha256(target.read_bytes()) == checksum:
        return checksum
    data = read_url(url)
    found = _sha256(data)
    if checksum and found != checksum:
        raise InputError(
            f"{url}: its SHA-256 is {found}, and {checksum} was expected, so it was not saved. "
            "Try again; if you mean to use another release, change the checksum."
        )
    _save(data, target)
    return found


def fetch(source: str, folder: Path, name: str, checksums: dict[Path, str]) -> str:
    """Bring one file into the folder, from a URL or a local folder. Returns a line of report."""
    target = folder / name
    if not is_url(source):
        original = Path(source).expanduser() / name
        if not original.is_file():
            raise InputError(f"{original}: there is no such file. Check the folder and the name.")
        _save(original.read_bytes(), target)
        return f"{target}: copied from {source}."
    found = download(f"{source.rstrip('/')}/{quote(name)}", target, checksums.get(target))
    if target in checksums:
        return f"{target}: the checksum is right."
    return f"{target}: NOT CHECKED. To pin it, list this checksum:\n{found}  {target.as_posix()}"


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _save(data: bytes, target: Path) -> None:
    with open_whole(target) as stream:
        stream.write(data)


def fetch_all(source: str, folder: Path, listing: str, names: Sequence[str] = ()) -> list[str]:
    """These files, or all that the listing of checksums has in the folder. Returns the reports."""
    checksums = read_checksums(listing)
    listed = (path for path in checksums if path.is_relative_to(folder))
    if not (names := names or [path.relative_to(folder).as_posix() for path in listed]):
        raise InputError(f"{listing}: no file in {folder} is listed. Name some.")
    return [fetch(source, folder, name, checksums) for name in names]


def run(options: argparse.Namespace) -> None:
    print(*fetch_all(options.source, options.folder, options.checksums, options.names), sep="\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help="the URL or local folder that holds the files")
    parser.add_argument("folder", type=Path, help="where to put them")
    parser.add_argument("names", nargs="*", help="(default: those that have a checksum)")
    parser.add_argument(
        "--checksums", default="assets/checksums.txt", help="as sha256sum prints them"
    )
    return run_script(run, parser.parse_args(unquoted(arguments)))


if __name__ == "__main__":
    sys.exit(main())
