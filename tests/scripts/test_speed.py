"""The speed benchmark's turns, arithmetic and pages. No test depends on how long anything takes."""

import os
import shutil
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: import_module(f"benchmarks.speed.{name}")


def test_a_slow_system_parses_its_share_and_skims_the_rest(module):
    worker, parsed, skimmed = module("worker"), [], []
    system = worker.System(None, lambda texts: map(parsed.append, texts), skim=skimmed.append)
    worker.measure(system, list("abcde"), share=3)
    assert (parsed, skimmed) == (["a", "d"], ["b", "c", "e"])


def test_a_race_counts_only_the_text_that_was_timed(module):
    race = module("race")
    entrant = race.Entrant(os.environ, "doc_limit", share=2)
    record = race.race({"limit": entrant}, ["Go.", "Skipped."] * race.TURNS, len)["limit"]
    assert (len(record.turns), record.size) == (race.TURNS, len("Go.") * race.TURNS)


def test_the_pages_get_their_figures_and_keep_the_rest(module, tmp_path):
    cases, report = module("cases"), module("report")
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    rows = [
        cases.Row(cases.WHOLE, "words/s", 61_234, cases.YARDSTICK, 10_000),
        cases.Row(cases.FIRST_USE, "s", 20.4, cases.BASELINE, 30.6),
        cases.Row("Peak memory", "MB", 330, cases.BASELINE, 300),
    ]
    report.write_pages(tmp_path, rows)
    page, before = ((root / "docs" / "speed.md").read_text("utf-8") for root in (tmp_path, ROOT))
    assert "| 61,200 words/s | the yardstick | 10,000 | 6.1× |" in page
    assert "| 20.4 s | the baseline | 30.6 | 1.50× |" in page
    assert "| 330 MB | the baseline | 300 | 1.10× |" in page
    assert page.partition("<!-- end -->")[2] == before.partition("<!-- end -->")[2]
    readme = (tmp_path / "README.md").read_text("utf-8")
    assert "| 6.1× |" in readme
    assert "<!-- first use -->20<!-- end -->" in readme


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stream"], "needs --english and --yardstick"),
        (["--english", "nowhere.txt"], "there is no nowhere.txt"),
        (["--write", "--scale", "0.5"], "needs the whole text"),
    ],
)
def test_a_wrong_command_is_refused_before_any_work(module, capsys, arguments, message):
    with pytest.raises(SystemExit):
        module("__main__").main(arguments)
    assert message in capsys.readouterr().err
