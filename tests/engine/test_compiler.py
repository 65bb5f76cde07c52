"""The cache of compiled kernels, seen from new processes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import pytest

from spacy_beam.engine.jit.compiler import hook

SHARED = """
from spacy_beam.engine.jit.compiler import entry, hook

@hook
def answer(task): ...

@entry
def ask(task):
    return answer(task)
"""
TASK = """
from typing import NamedTuple
from shared import answer

class {name}(NamedTuple):
    base: int

@answer.register({name})
def _answer(task):
    return task.base + {more}
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "shared.py").write_text(SHARED)
    for name, more in ("One", 1), ("Two", 2):
        (tmp_path / f"{name.lower()}.py").write_text(TASK.format(name=name, more=more))

    def run(*names, prelude="", cache=tmp_path / "cache"):
        calls = [f"print(shared.ask(__import__('{name.lower()}').{name}(10)))" for name in names]
        code = "\n".join(["import sys; sys.path.insert(0, '.')", prelude, "import shared", *calls])
        environment = {
            **os.environ,
            "NUMBA_CACHE_DIR": str(cache),
            "XDG_CACHE_HOME": str(tmp_path / "user"),
        }
        command = [sys.executable, "-B", "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split(), done.stderr

    return run


def test_tasks_compiled_apart_keep_their_own_code_when_loaded_together(run):
    assert "compiling" in run("One")[1]
    assert "compiling" in run("Two")[1]
    assert run("One", "Two") == (["11", "12"], "")


def test_a_change_in_another_file_and_a_damaged_cache_both_compile_anew(run, tmp_path):
    run("One")
    (tmp_path / "one.py").write_text(TASK.format(name="One", more=5))
    assert run("One")[0] == ["15"]
    file = max((tmp_path / "cache").rglob("*.nbc"), key=os.path.getmtime)
    code = file.read_bytes()  # The damage is inside the machine code, where pickle sees none.
    start = len(code) // 8
    file.write_bytes(code[:start] + bytes(200) + code[start + 200 :])
    output, notice = run("One")
    assert output == ["15"] and "compiling" in notice
    assert run("One") == (["15"], "")


def test_a_change_in_a_folder_that_a_task_imports_from_compiles_anew(run, tmp_path):
    sources = {
        "tasks/deep.py": "from ..sums.inner import bonus\n"
        + TASK.format(name="Deep", more="bonus.MORE"),
        "sums/inner/bonus.py": "from .amounts import (\n    MORE,\n)",
    }
    for name, text in sources.items():
        (tmp_path / "package" / name).parent.mkdir(parents=True)
        (tmp_path / "package" / name).write_text(text)
    ask = "import shared; from package.tasks.deep import Deep; print(shared.ask(Deep(10)))"
    for more in 1, 7:
        (tmp_path / "package/sums/inner/amounts.py").write_text(f"MORE = {more}")
        assert run(prelude=ask)[0] == [str(10 + more)]


def test_works_where_no_cache_can_be_written(run, tmp_path):
    (tmp_path / "cache").write_text("A file, where the folder should be.")
    output, notice = run("One")
    assert output == ["11"]
    assert "NUMBA_CACHE_DIR" in notice


def test_an_install_that_is_read_only_uses_the_code_that_was_cached_in_it(run, tmp_path):
    refuse = """import pathlib; write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda f, data: write(f if "user" in f.parts else f.parent, data)"""
    run("One", cache="")
    assert run("One", "Two", prelude=refuse, cache="")[0] == ["11", "12"]
    assert len(list((tmp_path / "__pycache__").iterdir())) == 1
    if sys.platform == "linux":
        assert ["Two" in file.name for file in (tmp_path / "user").rglob("*.nbc")] == [True]


def test_two_processes_can_compile_one_kernel_for_different_types_at_once(run):
    """Each waits with its code until the other has compiled too."""
    meet = """import os, time, shared, one
from spacy_beam.engine.jit.cache import Cache
save = Cache.save_overload
def meet(*arguments):
    open(f"{os.getpid()}.ready", "w").close()
    for _ in range(6000):
        time.sleep(0.01 * (sum(name.endswith(".ready") for name in os.listdir()) < 2))
    save(*arguments)
Cache.save_overload = meet
"""
    ask = "import shared, one; print(shared.ask(one.One({})))\n".format
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda base: run(prelude=meet + ask(base)), [1, 0.5]))
    assert run(prelude=ask(1) + ask(0.5)) == (["2", "1.5"], "")


def test_ctrl_c_stops_the_compiler_even_where_python_would_swallow_it(run):
    prelude = """import signal, shared, one
from numba.core import event
class Press(event.Listener):
    def on_start(self, _):
        event.unregister("numba:compile", self)
        type("Doomed", (), {"__del__": lambda _: signal.raise_signal(signal.SIGINT)})()
    def on_end(self, _): ...
event.register("numba:compile", Press())
try: shared.ask(one.One(1))
except KeyboardInterrupt: print("stopped")"""
    assert run("One", prelude=prelude)[0] == ["stopped", "11"]


def test_two_task_classes_may_not_share_a_name():
    @hook
    def act(task): ...

    first, second = (NamedTuple("Namesake", [("x", int)]) for _ in range(2))
    second.__module__ = "elsewhere"
    act.register(first)
    with pytest.raises(TypeError, match="Namesake"):
        act.register(second)
