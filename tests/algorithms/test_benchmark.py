"""The program behind docs/papers.md, on the sample treebank."""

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
    assert "| papm over pacm | " in first.out
    assert "| 1–2, greedy | " in first.out
    assert sorted(file.stem for file in tmp_path.glob("en/*.model")) == ["greedy", "pacm"]
    assert main(arguments) == 0
    again = capsys.readouterr()
    assert again.err == ""
    assert again.out.partition("UAS gained")[2] == first.out.partition("UAS gained")[2]
    assert main([f"en={tmp_path / 'nowhere'}"]) == 1
