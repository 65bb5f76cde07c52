import os
import subprocess
import sys
from importlib.metadata import requires

import numba
import pytest
from numba.core.compiler import CompileResult
from packaging.requirements import Requirement

from spacy_beam.engine.jit.versions import bounds, check_numba
from spacy_beam.errors import SettingError


def test_pip_is_given_the_bounds_that_are_checked():
    assert Requirement(f"numba{bounds()}") in map(Requirement, requires("spacy_beam"))


@pytest.mark.parametrize("version", ["0.60.0", "0.99.0rc1", "1.0", "unknown"])
def test_an_unknown_release_is_refused(monkeypatch, version):
    monkeypatch.setattr(numba, "__version__", version)
    with pytest.raises(SettingError, match=f'numba, {version}.*pip install "numba>='):
        check_numba()


def test_a_known_release_that_lacks_a_private_name_is_refused(monkeypatch):
    monkeypatch.delattr(CompileResult, "_rebuild")
    with pytest.raises(SettingError, match="internals"):
        check_numba()


def test_a_compiler_that_is_switched_off_is_not_taken_for_bad_weights():
    command = [sys.executable, "-m", "spacy_beam", "parse", "en"]
    settings = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    outcome = subprocess.run(command, input="Go.", capture_output=True, text=True, env=settings)
    assert outcome.returncode == 1 and outcome.stderr.startswith("error: NUMBA_DISABLE_JIT is 1")
