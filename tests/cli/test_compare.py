import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from treebank_samples import ENGLISH

from spacy_beam.cli import report

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
HOSTILE = "<script>document.title='run'</script>"

# The page runs no script, so the test adds one that tells what the browser made of it.
PROBE = """<script>
const shown = query => [...document.querySelectorAll(query)].filter(e => e.getClientRects().length);
const facts = {
  title: document.title,
  scripts: document.scripts.length,
  words: shown(".example .word").slice(0, 5).map(e => e.textContent),
  wrong: [shown("g.wrong-head").length, shown("g.wrong-relation").length],
  plots: [shown(".labelled .plot svg").length, shown(".unlabelled .plot svg").length],
  overflows: document.documentElement.scrollWidth > innerWidth,
};
document.getElementById("unlabelled").click();
facts.plots.push(shown(".labelled .plot svg").length, shown(".unlabelled .plot svg").length);
document.body.innerHTML = "<pre></pre>";
document.body.firstChild.textContent = JSON.stringify(facts);
</script>"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gold = ENGLISH.replace("Cats", HOSTILE).replace("aux", "$<b>aux$")
    Path("gold.conllu").write_text(gold)
    Path("a.conllu").write_text(gold.replace("4\tadvmod", "2\tadvmod"))
    Path("b.conllu").write_text(gold.replace("advmod", "obj"))


def test_a_pipeline_and_a_file_are_compared_in_three_forms(run, model, monkeypatch):
    monkeypatch.setattr(report, "can_plot", lambda: False)
    status, output, error = run("compare", "gold.conllu", "a.conllu", model, "--names", "A,chain")
    assert status == 0 and "install matplotlib" in error
    assert re.search(r"^A +87.50 +87.50 ", output, re.MULTILINE) and "A against chain" in output
    result = json.loads(Path("comparison.json").read_text())
    assert result["scores"]["with_punctuation"]["chain"]["UAS"] == 1 / 8
    page = Path("comparison.html").read_text()
    assert "Crossing arcs" in page and "<script" not in page


def test_json_alone_can_be_printed_and_parsers_are_named_by_what_differs(run):
    for name in "ab":
        Path("runs", name).mkdir(parents=True)
        shutil.copy(f"{name}.conllu", f"runs/{name}/test.conllu")
    output = run(
        "compare", "gold.conllu", "runs/a/test.conllu", "runs/b/test.conllu", "-o", "-"
    ).out
    assert json.loads(output)["significance"]["pairs"][0]["systems"] == ["a", "b"]
    assert not Path("comparison.json").exists()
    assert "2 different names" in run("compare", "gold.conllu", "a", "b", "--names", "x,x").err


def test_a_file_with_other_words_is_refused_with_both_places(run):
    Path("b.conllu").write_text(Path("gold.conllu").read_text().replace("dogs\tdog", "hogs\thog"))
    error = run("compare", "gold.conllu", "a.conllu", "b.conllu").err
    assert "b.conllu:11 has 'hogs', where gold.conllu:11 has 'dogs'" in error
    assert not Path("comparison.html").exists()


@pytest.mark.skipif(not BROWSER or not report.can_plot(), reason="needs Chromium and matplotlib")
def test_the_page_in_a_browser(run, tmp_path):
    assert run("compare", "gold.conllu", "a.conllu", "b.conllu", "-o", "out/page.html").status == 0
    page = (tmp_path / "out/page.html").read_text()
    assert not re.search(r"""(src|href)=["'][^#]|url\([^#]|@import""", page)
    (probed := tmp_path / "probed.html").write_text(page + PROBE)
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    command = [
        BROWSER,
        *flags,
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
        probed.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom)[1])) == {
        "title": "Parsers on gold.conllu",
        "scripts": 1,
        "words": [HOSTILE, "do", "n't", "swim", "."],
        "wrong": [1, 1],
        "plots": [6, 0, 0, 6],
        "overflows": False,
    }
