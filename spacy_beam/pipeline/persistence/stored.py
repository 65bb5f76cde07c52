"""A component's settings and weights: trained, read from disk, or taken from the bundle."""

import re
import reprlib
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from spacy.parts_of_speech import IDS as PARTS_OF_SPEECH
from spacy.pipeline import TrainablePipe
from spacy.vocab import Vocab

from ... import bundled
from ...engine.settings import Settings
from ...engine.weights import storage
from ...errors import SettingError, WeightsError
from ...files import open_whole
from ..docs.layers import WORDS, Layer
from ..factories import component_class
from . import sharing

Self = TypeVar("Self", bound="StoredPipe")
_FEATURES = re.compile(r"_?|[^=|]*=[^=|]*(\|[^=|]*=[^=|]*)*")
_GROWTH = 3  # How many times the default `max_weights` loaded weights may grow to.
_BORROWING = threading.RLock()  # Threads that share a pipeline load its bundled weights once.


class Weights:
    """The `model` that spaCy expects a trainable component to have."""

    def __init__(self, task: Any = None, provider: Any = None, borrowed: bool = False) -> None:
        self.task = task  # A Tagger, a DependencyParser, ...; None before there are weights.
        self.provider = provider  # Of the layer that the component needs.
        self.borrowed = borrowed  # Whether that is in the pipeline, and is trained there.
        self.providers: dict[Layer, Any] = {}  # Of that layer and those below it, lowest first.
        self.search: dict[str, Any] = {}  # The beam_width and gap that they were saved with.
        self.jackknifed: Any = None  # A tagger's JackknifedTags, in training.
        self.random = np.random.default_rng(0)  # spaCy's seed acts by the order of the examples.

    def finish_update(self, optimizer: object) -> None:
        """The perceptron has made its updates already."""

    def use_params(self, params: object) -> AbstractContextManager[None]:
        """Prediction and saving always use the averaged weights."""
        return nullcontext()


# What each pipeline's components have loaded, so that a provider in the same file is not again.
_LOADED: WeakValueDictionary[tuple[int, Path], Weights] = WeakValueDictionary()


class StoredPipe(TrainablePipe):
    """Holds the weights of one task.

    A component also holds a *provider* for the layer that it needs, and for each layer below that:
    another component, which fills in whatever a Doc lacks. So any component works alone. In a file,
    the provider is the field "helper".
    """

    FACTORY: ClassVar[str]
    CONFIG: ClassVar[str] = "ud"  # That trains it.
    TASK: ClassVar[Any]  # Has KIND, SETTINGS, `load`, `save` and `templates`.
    NEEDS: ClassVar[Layer | None] = None

    def __init__(
        self, vocab: Vocab, name: str, *, templates: str | Sequence[str] = "default", **tuned: Any
    ) -> None:
        self.vocab = vocab
        self.name = name
        self.cfg: dict[str, Any] = {}
        self.model = Weights()
        self.is_new = False  # Whether `initialize` began it from nothing.
        self._refusal: str | None = None  # Why the bundled weights will not do.
        try:
            self.settings = _override(self.default_settings(), tuned)
            self.templates = self.resolve(_check_templates(templates))
        except SettingError as error:
            raise SettingError(f"[components.{name}] {error}") from None
        self._tuned = tuned
        self._named = templates if isinstance(templates, str) else list(templates)

    # What each component supplies.

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        """The templates that the setting stands for."""
        raise NotImplementedError

    def default_settings(self) -> Settings:
        return self.TASK.SETTINGS

    def design(self) -> dict[str, Any]:
        """The settings other than templates that shape the weights, and so must match them."""
        return {}

    def chosen_bundle(self) -> str | None:
        """The bundled pipeline that its settings ask for, in place of any other bundled one."""
        return None

    def save_extras(self) -> dict[str, Any]:
        """What is saved beside the weights, even before there are any."""
        return {}

    def load_extras(self, record: storage.StoredFields) -> None:
        pass

    # Weights.

    @property
    def beam_width(self) -> int:
        return self.settings.beam_width

    @property
    def threads(self) -> int:
        return self.settings.threads

    @property
    def task(self) -> Any:
        if self.model.task is None:
            self._load_bundled()
        return self.model.task

    @property
    def providers(self) -> dict[Layer, Any]:
        if self.model.task is None and self.NEEDS and not self.is_new:
            self._load_bundled()
        return self.model.providers

    def make_provider(self, factory: str) -> Any:
        return component_class(factory)(self.vocab, self.name, threads=self.threads)

    def adopt(self, weights: Weights) -> None:
        """Take these weights, and their way of searching where the config names none."""
        defaults = self.default_settings()
        if weights.task is not None:  # In a full table, further training's weights would be cut.
            defaults = replace(defaults, max_weights=_GROWTH * defaults.max_weights)
        self.settings = _override(_override(defaults, weights.search), self._tuned)
        if self.NEEDS and weights.provider:
            weights.providers = {**weights.provider.providers, self.NEEDS: weights.provider}
        self.model = weights

    def has_weights(self) -> bool:
        """Whether it was trained or loaded, or has bundled weights that fit."""
        try:
            return self.task is not None
        except _Untrained:
            return False

    def _load_bundled(self) -> None:
        with _BORROWING:
            if self.model.task is None:
                self._find_bundled()

    def _find_bundled(self) -> None:
        if self._refusal:
            raise _Untrained(self._refusal)
        language, config = self.vocab.lang, self.CONFIG
        name = self.chosen_bundle() or language
        how = (
            f"Train it: `python -m spacy_beam config {config} -o {config}.cfg`, then `python -m "
            f"spacy train {config}.cfg --nlp.lang {language} --paths.train TRAIN --paths.dev DEV "
            "--output DIR`."
        )
        if name not in bundled.names() or not (bundled.path(name) / self.FACTORY).is_dir():
            cause = f"has no weights, and none are bundled for the language {language!r}."
        else:
            try:
                self.from_disk(bundled.path(name) / self.FACTORY)
                return
            except _Mismatch as error:
                cause = f"cannot use the bundled weights. {error}"
        self._refusal = f"{self.name} {cause} {how}"
        raise _Untrained(self._refusal)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        fields: dict[str, Any] = {}
        if self.has_weights():
            fields = {"named": self._named, "design": self.design(), "task": self.task.save()}
            fields["search"] = {"beam_width": int(self.beam_width), "gap": float(self.settings.gap)}
            if provider := self.model.provider:
                fields |= {"helper": provider.to_bytes(), "helper_factory": provider.FACTORY}
        return storage.pack(self.TASK.KIND, fields | {"extras": self.save_extras() or None})

    def from_bytes(self: Self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        self.adopt(self._unpack(bytes_data, self.name, None))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        data = self.to_bytes()
        with open_whole(Path(path) / sharing.FILE) as file:
            file.write(data)

    def from_disk(self: Self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        is_bundled = Path(path).resolve().is_relative_to(bundled.PIPELINES.resolve())
        if is_bundled and (name := self.chosen_bundle()):
            path = bundled.path(name) / self.FACTORY
        self.adopt(self._read(Path(path) / sharing.FILE))
        _LOADED[id(self.vocab), Path(path).resolve()] = self.model
        return self

    def _read(self, file: Path, as_provider: bool = False) -> Weights:
        if not file.is_file():
            raise WeightsError(
                f"{file}: expected {self.TASK.KIND} weights, found no such file. Give the folder "
                "that the component was saved to."
            )
        return self._unpack(file.read_bytes(), str(file), file.parent, as_provider)

    def _unpack(
        self, data: bytes, place: str, folder: Path | None, as_provider: bool = False
    ) -> Weights:
        record = storage.unpack(data, self.TASK.KIND, place)
        if record.has("extras"):
            self.load_extras(record.record("extras"))
        if not record.has("task"):
            record.check(not as_provider, "a provider has no weights")
            return Weights()
        if not as_provider:
            self._check_design(record.get("design", dict), place)
        task = self.load_task(record.record("task"))
        _check_tags(task, record)
        if as_provider:
            self.templates = task.templates
            self._named = self._named if record.equals("named", self._named) else task.templates
        # A later version may fill a named set differently, and the weights bring their own.
        elif not record.equals("named", self._named) and set(task.templates) != set(self.templates):
            odd = sorted(set(task.templates) ^ set(self.templates))
            raise _Mismatch(
                f"{place}: the weights were trained with other templates than the config's; "
                f"{len(odd)} differ, such as {odd[0]!r}. Set `templates` as it was in training."
            )
        weights = Weights(task, *self._unpack_provider(record, place, folder))
        if record.has("search"):
            weights.search = _read_search(record)
        return weights

    def _unpack_provider(
        self, record: storage.StoredFields, place: str, folder: Path | None
    ) -> tuple[Any, bool]:
        """The provider, and whether its weights are those of a component in the pipeline."""
        if self.NEEDS is None or (self.NEEDS is WORDS and not record.has("helper_factory")):
            return None, False
        named = (name for name in self.NEEDS.providers if record.equals("helper_factory", name))
        provider = self.make_provider(next(named, self.NEEDS.providers[0]))
        if record.has("helper") or folder is None:
            data = record.get("helper", bytes)
            provider.adopt(provider._unpack(data, place, None, as_provider=True))
            return provider, False
        beside = folder.resolve().with_name(provider.FACTORY)  # See `sharing`.
        loaded = _LOADED.get((id(self.vocab), beside))
        provider.adopt(loaded or provider._read(beside / sharing.FILE, as_provider=True))
        provider.templates = provider.task.templates
        return provider, loaded is not None

    def load_task(self, record: storage.StoredFields) -> Any:
        return self.TASK.load(record)

    def _check_design(self, saved: Mapping[str, Any], place: str) -> None:
        for setting, value in self.design().items():
            if saved.get(setting) != value:
                raise _Mismatch(
                    f"{place}: the weights were trained with {setting} = "
                    f"{reprlib.repr(saved.get(setting))}, but the config has {value!r}. "
                    f"Set `{setting}` as it was in training."
                )


class _Untrained(WeightsError):
    pass


class _Mismatch(WeightsError):
    pass


def _read_search(record: storage.StoredFields) -> dict[str, Any]:
    saved = record.get("search", dict)
    search: dict[str, Any] = {name: saved.get(name) for name in ("beam_width", "gap")}
    record.check({*map(type, search.values())} <= {int, float}, "the beam has no width or gap")
    try:
        Settings(**search)
    except SettingError:
        record.check(False, "the beam's width or gap is out of range")
    return search


def _check_tags(task: Any, record: storage.StoredFields) -> None:
    """spaCy takes any number for a part of speech, and fails only when it is read."""
    labels = getattr(task, "labels", None)
    if labels is not None and labels.noun == "tags":
        _, parts, features = labels.values
        record.check(parts.keys() <= PARTS_OF_SPEECH.keys(), "a part of speech is not universal")
        record.check(all(map(_FEATURES.fullmatch, features)), "a tag's morphology is malformed")


def _override(settings: Settings, tuned: Mapping[str, Any]) -> Settings:
    for name in tuned.keys() - vars(settings).keys():
        raise SettingError(f"There is no setting {name!r}. See docs/components.md for the list.")
    return replace(settings, **{name: value for name, value in tuned.items() if value is not None})


def _check_templates(templates: Any) -> Any:
    items = templates if isinstance(templates, list | tuple) else [templates]
    if not all(isinstance(item, str) for item in items):
        raise SettingError(
            f'templates is {templates!r}. Give the name of a set, such as "default", or a list of '
            "such names and templates."
        )
    return templates
