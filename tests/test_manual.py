"""The manual's examples run and print what it shows, and its links lead somewhere.

An example is a `python` block, or a `sh` block that pipes a text to `parse`. The `text` block that
follows it is its output. After retraining, write the new outputs into the pages, and read the diff:

    python tests/test_manual.py
"""

import io
import os
import re
import shlex
import shutil
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from spacy_beam.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CARDS = [ROOT / "assets" / "README.md", *sorted(ROOT.glob("spacy_beam/pretrained/*/README.md"))]
MOST_WORDS = 18_000

BLOCK = re.compile(r"(?ms)^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?")
PIPED = re.compile(r'(?m)^echo "(.*)" \| python -m spacy_beam (parse .*)')
OPTIONAL = ("en_core_web_sm", "textacy")


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return [m for m in BLOCK.finditer(read(page)) if m[1] == "python" or PIPED.search(m[2])]


def lacks(example):
    return [name for name in OPTIONAL if name in example[2] and not find_spec(name)]


def output(example, names):
    """What an example prints. It may use the `names` of those before it, and train.conllu."""
    shutil.copy(ROOT / "assets" / "sample-train.conllu", "train.conllu")
    if example[1] == "sh":
        text, command = PIPED.search(example[2]).groups()
        Path("in").write_text(text, encoding="utf-8")
        main([*shlex.split(command), "in", "--output", "out"])
        return read(Path("out")).strip()
    with redirect_stdout(io.StringIO()) as printed:
        exec(example[2], names)
    return printed.getvalue().strip()


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", read(page)))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.bundled
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=name)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        if not lacks(example):
            assert output(example, names) == (example[3] or "").strip(), example[2]
    if missing := {package for example in examples(page) for package in lacks(example)}:
        pytest.skip(f"The other examples pass, but some need {', '.join(missing)}.")


@pytest.mark.parametrize("page", PAGES + CARDS, ids=name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_code_names_only_pages_that_exist():
    folders = ("spacy_beam", "scripts", "benchmarks", "configs")
    files = [f for d in folders for f in (ROOT / d).rglob("*") if f.suffix in (".py", ".cfg")]
    for file in [ROOT / "project.yml", *files]:
        for page in re.findall(r"docs/\w+\.md", read(file)):
            assert (ROOT / page).exists(), f"{name(file)} names {page}"


def test_the_map_of_the_code_names_only_what_exists():
    for path in re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", read(ROOT / "docs" / "engine.md")):
        assert (ROOT / "spacy_beam" / path).exists() or (ROOT / path).exists(), path


def test_the_readme_lists_every_page_and_the_manual_is_short():
    readme, *manual = PAGES
    assert [name(page) for page in manual if f"({name(page)})" not in read(readme)] == []
    assert sum(len(read(page).split()) for page in manual) < MOST_WORDS


def write_outputs(page):
    names, text = {}, read(page)
    for example in examples(page):
        if not lacks(example):
            printed = output(example, names)
            shown = f"\n```text\n{printed}\n```\n" if printed else ""
            text = text.replace(example[0], f"```{example[1]}\n{example[2]}```\n{shown}")
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        for each in PAGES:
            write_outputs(each)
