import os
import subprocess
import sys
from importlib.metadata import version

import pytest
from treebank_samples import ENGLISH

from spacy_beam import bundled
from spacy_beam.cli import COMMANDS, convert

COMMAND = [sys.executable, "-m", "spacy_beam"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_listed_and_has_help(run, name):
    assert name in run().out
    status, output, _ = run(name, "--help")
    assert status == 0 and f"usage: python -m spacy_beam {name}" in output


def test_the_version_is_that_of_the_package(run):
    assert run("--version") == (0, f"spacy_beam {version('spacy_beam')}\n", "")


def test_help_does_not_wait_for_spacy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "spacy_beam.cli" in imports and "numpy" not in imports


def test_output_is_utf8_in_any_locale():
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    command = [*COMMAND, "convert", "-i", "words", "-f", "lines"]
    text = "thé 茶\n".encode()
    assert subprocess.run(command, input=text, capture_output=True, env=ascii_only).stdout == text


def test_a_reader_that_leaves_early_gets_no_traceback(gold):
    gold.write_text(ENGLISH * 2000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "convert", gold], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_ctrl_c_stops_quietly(run, monkeypatch):
    def interrupt(options):
        raise KeyboardInterrupt

    monkeypatch.setattr(convert, "run", interrupt)
    assert run("convert") == (130, "", "")


def test_a_path_that_cannot_be_written_is_named(run, gold):
    status, _, error = run("convert", gold, "-o", gold / "out.txt")
    assert status == 1 and error.startswith(f"error: {gold}")


def test_a_terminal_gets_a_progress_bar(run, gold, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, output, error = run("convert", gold)
    assert output == ENGLISH and "Converting" in error


def test_config_prints_a_config_or_lists_them(run, tmp_path, monkeypatch):
    monkeypatch.setattr(bundled, "CONFIGS", tmp_path)
    (tmp_path / "papers").mkdir()
    (tmp_path / "papers" / "combined.cfg").write_bytes(b"[nlp]\n")
    (tmp_path / "ud.cfg").touch()
    assert run("config", "papers/combined") == (0, "[nlp]\n", "")
    assert "Choose from: papers/combined, ud." in run("config", "typo").err
