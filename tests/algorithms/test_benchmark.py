"""The programs behind docs/papers.md, on the sample treebank."""

import re
import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_it_prints_its_tables_and_trains_nothing_twice(tmp_path, capsys):
    main = runpy.run_path(str(ROOT / "benchmarks" / "algorithms.py"))["main"]
    for part in "train", "test":
        shutil.copy(ROOT / "assets" / f"sample-{part}.conllu", tmp_path / f"en-ud-{part}.conllu")
    arguments = [f"en={tmp_path}", "--output", str(tmp_path), "--only", "papm", "pacm", "greedy"]
    assert main(arguments) == 0
    first = capsys.readouterr()
    assert "| papm | " in first.out
    assert sorted(file.stem for file in tmp_path.glob("en/*.model")) == ["greedy", "pacm"]
    assert main(arguments) == 0
    again = capsys.readouterr()
    assert again.err == ""
    assert re.findall(r"\S+ / \S+", again.out) == re.findall(r"\S+ / \S+", first.out)
    assert main([f"en={tmp_path / 'nowhere'}"]) == 1


def test_the_claims_are_tried_once_and_judged(tmp_path, capsys):
    program = runpy.run_path(str(ROOT / "benchmarks" / "papers.py"))
    for part in "train", "test":
        shutil.copy(ROOT / "assets" / f"sample-{part}.conllu", tmp_path / f"en-ud-{part}.conllu")
    arguments = [str(tmp_path), "--output", str(tmp_path), "--only", "papm", "pacm", "pacm-oracle"]
    assert program["main"](arguments) == 0
    first = capsys.readouterr()
    assert "| papm over pacm: UAS | +0.31 | " in first.out
    best, oracle = map(float, re.findall(r"\| pacm(?:-oracle)? \| (\S+) /", first.out))
    assert 50 < best < oracle
    assert program["main"](arguments) == 0
    assert capsys.readouterr() == (first.out, "")
    verdicts = [program["verdict"](gain, 0.3, 1.0) for gain in (0.4, 0.25, 0.1)]
    assert verdicts == ["holds", "too small to tell", "does not hold"]
    for run in program["RUNS"].values():
        assert program["configure"](run)[1]
