"""Ways to damage texts, DocBins and weights, each drawn from a seeded `random.Random`."""

import copy
import zlib
from unittest import mock

import numpy as np
import srsly

from spacy_beam.engine.weights import storage

FRAGMENTS = [
    *"\t\n\r ()[]<>#_-./|=;*\\0159\0\x1a\x1f\x85\u00a0\u0301\u200b\u2028\u3000\ufeff²٣😀",
    *(
        "\n\n",
        "-1",
        "9" * 30,
        "1-2",
        "2.1",
        "((((",
        "(X )",
        "-NONE-",
        "ROOT",
        "TOP",
        "SPACE",
        "_SP",
    ),
]
VALUES = [None, True, 0, -1, 1, 4097, 2**31, 2**63 - 1, 0.5, 1e300, float("nan"), float("inf")]
VALUES += [b"", [], {}, [[]], [0], np.arange(3), [np.arange(3)]]
STRINGS = ["", " ", "_", "\n", "a\nb\n", "\t(", "=|=", "a=b=c", "ROOT", "TOP", "SPACE", "x" * 5000]


def mutate_text(text, random):
    for _ in range(random.choice([1, 1, 2, 5])):
        start, other = (random.randrange(len(text) + 1) for _ in range(2))
        end = start + random.choice([0, 0, 1, 1, 4, 30])
        text = text[:start] + random.choice(["", text[other : other + 9], *FRAGMENTS]) + text[end:]
    data = text.encode(random.choice(["utf-8"] * 8 + ["utf-16", "gb18030"]))
    return _mutate_bytes(data, random) if random.random() < 0.15 else data


def _mutate_bytes(data, random):
    at = random.randrange(len(data) + 1)
    byte = bytes([random.choice([0, 1, 127, 255, random.randrange(256)])])
    return random.choice(
        [data[:at], data[:at] + data[at + 1 :], *[data[:at] + byte + data[at + 1 :]] * 6]
    )


def _mutate_value(value, random):
    if random.random() < 0.2:
        return random.choice(VALUES)
    if isinstance(value, bytes):
        return _mutate_bytes(value, random)
    if isinstance(value, str):
        return random.choice([*STRINGS, value[:-1], value[::-1]])
    if isinstance(value, list) and value:
        at = random.randrange(len(value))
        changed = [*value[:at], _mutate_value(value[at], random), *value[at + 1 :]]
        others = value[:at], value * 2, value[::-1], [value[at]] * len(value)
        return random.choice([changed, changed, random.choice(others)])
    if type(value) is int:
        return random.choice([value - 1, value + 1, value // 2, value * 64, 1, 0, -value])
    return random.choice(VALUES)


def mutate_docbin(data, random):
    fields = srsly.msgpack_loads(zlib.decompress(data))
    name = random.choice([*fields, "tokens", "tokens", "span_groups", "span_groups"])
    fields[name] = _mutate_value(fields[name], random)
    packed = zlib.compress(srsly.msgpack_dumps(fields))
    return _mutate_bytes(packed, random) if random.random() < 0.05 else packed


class WeightsMutator:
    """Changes fields of a component's file, its helpers' too, and then gives it right checksums."""

    def __init__(self, pipe):
        self.original = pipe.to_bytes()
        self._fields = _open(self.original)
        self._arrays = {}  # What the loader makes of each packed array, and the range it allows.
        read = storage.StoredFields.array

        def watch(record, name, dtype, low=None, high=None, *more, **named):
            array = read(record, name, dtype, low, high, *more, **named)
            self._arrays[record.get(name, bytes)] = array.copy(), low, high
            return array

        with mock.patch.object(storage.StoredFields, "array", watch):
            pipe.from_bytes(self.original)

    def mutate(self, random):
        """What was changed, and the file."""
        fields, changes = copy.deepcopy(self._fields), []
        for _ in range(random.choice([1, 1, 2, 3])):
            path, owner, name = random.choice(list(_places(fields)))
            value = owner[name]
            if isinstance(value, bytes) and value in self._arrays and random.random() < 0.9:
                array = _mutate_array(*self._arrays[value], random)
                owner[name] = storage.pack_array(array, array.dtype.type)
            else:
                array = owner[name] = _mutate_value(value, random)
            changes.append(f"{path} = {array!r:.200}")
        return "; ".join(changes), _seal(fields)

    def with_templates(self, old, new):
        fields = copy.deepcopy(self._fields)
        for _, owner, name in list(_places(fields["task"])):
            if name == "templates" and owner[name] == old:
                owner[name] = new
        return _seal(fields)


def _mutate_array(array, low, high, random):
    """Mostly within the range that the loader checks, since the danger lies in what it lets by."""
    array, kind = array.copy(), (np.finfo if array.dtype.kind == "f" else np.iinfo)(array.dtype)
    if not len(array) or random.random() < 0.1:
        return np.resize(array, random.choice([0, 1, len(array) // 2, len(array) + 1]))
    if random.random() < 0.2:
        return np.random.default_rng(random.randrange(99)).permutation(array)
    low, high = (kind.min, kind.max) if high is None else (low, high - 1)
    value = random.choice([low, high, low, high, low - 1, high + 1, random.choice(array).item()])
    at = random.randrange(len(array))
    array[random.choice([at, slice(None), slice(at, None, 2)])] = min(
        max(value, kind.min), kind.max
    )
    return array


def _places(fields, path=""):
    for name, value in fields.items():
        if name != "kind":
            yield f"{path}/{name}", fields, name
        if isinstance(value, dict):
            yield from _places(value, f"{path}/{name}")


def _open(data):
    header = srsly.msgpack_loads(data)
    fields = srsly.msgpack_loads(header["body"]) | {"kind": header["kind"]}
    return fields | ({"helper": _open(fields["helper"])} if "helper" in fields else {})


def _seal(fields):
    helper = fields.get("helper")
    if isinstance(helper, dict) and "kind" in helper:
        fields = fields | {"helper": _seal(helper)}
    return storage.pack(fields["kind"], fields)
