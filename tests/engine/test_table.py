"""The frozen table, and its file format."""

import os
import platform
import subprocess
import sys

import numba
import numpy as np
import pytest
import srsly
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine.hashing import hash_name, mix
from spacy_beam.engine.jit.compiler import entry
from spacy_beam.engine.weights import storage
from spacy_beam.engine.weights.rows import Rows, locate, sum_rows
from spacy_beam.engine.weights.table import FrozenWeights
from spacy_beam.errors import WeightsError

WIDTH = 40


@entry
def add_up(table, keys, rows, sums, width):
    locate(table, keys, rows, 0, len(keys), width)
    sum_rows(table, keys, rows, 0, len(keys), sums, width)


def read(table, *keys, width=WIDTH):
    sums = np.empty(WIDTH, np.int32)
    add_up(table, np.array(keys), np.empty(len(keys), np.int64), sums, width)
    return sums[:width].tolist()


def make_rows(seed, count, short=0.0, narrow=8):
    """Rows whose fingerprints all differ, so that none passes for another; and their matrix."""
    random = np.random.default_rng(seed)
    keys = np.sort(random.integers(1 << 32, size=count) << 16 | random.permutation(count) + 1)
    dense = random.integers(-32767, 32768, (count, WIDTH))
    dense[:, 1:] *= random.random((count, WIDTH - 1)) < random.random((count, 1)) ** 4
    dense[: int(short * count), narrow:] = 0
    dense[:, 0] |= 1
    columns = dense.nonzero()[1].astype(np.uint16)
    sizes = np.count_nonzero(dense, axis=1).astype(np.uint16)
    return Rows(keys, sizes, columns, dense[dense != 0].astype(np.int16)), dense


def load(fields):
    return FrozenWeights.load(storage.unpack(storage.pack("toy", fields), "toy", "toy.bin"))


@pytest.mark.parametrize("width", [3, 4, 8, 9, WIDTH])
def test_sums_the_first_columns_of_the_features_that_it_has(width):
    rows, dense = make_rows(0, 300)
    absent = np.random.default_rng(1).integers(1 << 32, size=300) << 16 | 1000 + np.arange(300)
    keys = np.stack([absent, rows.keys], axis=1).ravel()
    assert read(FrozenWeights(rows).table, *keys, width=width) == dense.sum(axis=0)[:width].tolist()


@settings(derandomize=True, deadline=None, max_examples=20, database=None)
@given(seed=st.integers(0, 1000), count=st.integers(0, 600))
def test_gives_back_every_row_and_nothing_else(seed, count):
    rows, dense = make_rows(seed, count)
    for table in (built := FrozenWeights(rows)).table, load(built.save()).table:
        assert [read(table, key) for key in rows.keys] == dense.tolist()
        assert read(table, 123456789 << 16 | 65535, *rows.keys) == dense.sum(axis=0).tolist()


@pytest.mark.parametrize("width", [2, 4, 6, 8])
@pytest.mark.parametrize("short", [0.8, 1.0])
def test_short_rows_take_one_line_and_are_read_alike_beside_long_ones(width, short):
    rows, dense = make_rows(2, 300, short, width)
    table, own = load(FrozenWeights(rows).save()).table, slice(int(short * 300))
    assert table.has_narrow and table.lines.ctypes.data % 64 == 0
    assert read(table, *rows.keys[own], width=width) == dense[own, :width].sum(axis=0).tolist()
    assert [read(table, key) for key in rows.keys] == dense.tolist()


def test_a_full_line_leaves_out_its_weakest_weight():
    keys = 7 << 40 | np.arange(1, 6)
    weights = np.array([50, -3, -40, 30, 20], np.int16)
    table = FrozenWeights(Rows(keys, np.ones(5, np.uint16), np.zeros(5, np.uint16), weights)).table
    assert [read(table, key, width=1) for key in keys] == [[50], [0], [-40], [30], [20]]


@pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="names x86's instructions"
)
def test_the_sums_are_vector_instructions():
    compiled, table = numba.njit(add_up.__wrapped__), FrozenWeights(make_rows(0, 9)[0]).table
    compiled(table, np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(WIDTH, np.int32), 4)
    (code,) = compiled.inspect_asm().values()
    assert all(name in code for name in ("pcmpeqw", "pcmpeqd", "paddd", "prefetcht0"))


def test_a_processor_without_wide_vectors_gets_the_same_sums():
    check = f"import runpy; tests = runpy.run_path({__file__!r})\n"
    check += "tests['test_short_rows_take_one_line_and_are_read_alike_beside_long_ones'](6, 0.8)"
    plainest = {**os.environ, "NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-c", check], env=plainest, check=True)


def test_hashes_are_those_that_saved_weights_use():
    assert hash_name("S0w") == 6788501504985004777
    assert mix(np.array([1, 2**63], np.uint64)).tolist() == [
        1728126539969246250,
        12910974371864837833,
    ]


@pytest.fixture(scope="module")
def fields():
    rows = make_rows(0, 50)[0]
    return FrozenWeights(rows).save()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("size", 0),
        ("size", 1 << 40),
        ("size", "large"),
        ("pilots", storage.pack_array(np.zeros(0), np.uint16)),
        ("columns", storage.pack_array(np.full(3, 60000), np.uint16)),
        ("key_steps", storage.pack_array(np.full(50, (1 << 48) - 1), np.int64)),
        ("weights", b"not compressed"),
        ("sizes", None),
    ],
)
def test_contents_that_would_lead_a_kernel_astray_are_refused(fields, name, value):
    with pytest.raises(WeightsError, match="toy.bin: the weights are damaged"):
        load({**fields, name: value})


def test_a_file_that_is_cut_off_or_changed_is_refused(fields):
    data = storage.pack("toy", fields)
    for end in range(0, len(data), 97):
        with pytest.raises(WeightsError, match="expected toy weights, found .* cut off"):
            storage.unpack(data[:end], "toy", "toy.bin")
    with pytest.raises(WeightsError, match="checksum"):
        storage.unpack(data[:-1] + bytes([data[-1] ^ 1]), "toy", "toy.bin")


def test_another_kind_or_a_later_format_is_named(fields):
    data = storage.pack("toy", fields)
    with pytest.raises(WeightsError, match="expected tagger weights, found toy weights"):
        storage.unpack(data, "tagger", "toy.bin")
    later = srsly.msgpack_dumps({**srsly.msgpack_loads(data), "format": 99})
    with pytest.raises(WeightsError, match="format version 99.*Upgrade"):
        storage.unpack(later, "toy", "toy.bin")
