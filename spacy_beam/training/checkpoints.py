"""Keeps the folders of `spacy train` whole, whenever Ctrl-C comes.

spaCy writes over `model-last`; then, for a best score, it deletes `model-best` and copies the one
to the other. However training ends, it saves `model-last` once more. So that save can finish a
copy that was cut short.
"""

import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spacy.language import Language
from spacy.training.loop import DIR_MODEL_BEST

from ..files import whole_folder

_Listing = frozenset[tuple[Path, int]]


class Checkpoints:
    """The `before_to_disk` callback. It takes the pipeline's place, and so does the saving."""

    def __init__(self) -> None:
        self._saved: set[_Listing] = set()

    def __call__(self, nlp: Language) -> "_Checkpoint":
        return _Checkpoint(nlp, self._saved)


class _Checkpoint(Language):
    """A Language only because spaCy asks for one."""

    def __init__(self, nlp: Language, saved: set[_Listing]) -> None:
        self._nlp = nlp
        self._saved = saved

    def to_disk(self, path: str | Path, **options: object) -> None:
        last, best = Path(path), Path(path).with_name(DIR_MODEL_BEST)
        with _ctrl_c_held():
            if self._saved and _list(best) not in self._saved:
                with whole_folder(best) as draft:
                    shutil.copytree(last, draft, dirs_exist_ok=True)
            with whole_folder(last) as draft:
                self._nlp.to_disk(draft)
            self._saved.add(_list(last))


def _list(folder: Path) -> _Listing:
    files = (file for file in folder.rglob("*") if file.is_file())
    return frozenset((file.relative_to(folder), file.stat().st_size) for file in files)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Saving takes seconds, and someone who is waiting may well press it a second time."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    presses: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if presses:
        signal.raise_signal(signal.SIGINT)
