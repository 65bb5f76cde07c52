import pytest

from spacy_beam.cli import main


@pytest.fixture
def teach(capsys, tmp_path, monkeypatch):
    """Run the command in this process and in an empty folder: its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def teach(*arguments):
        return main(["teach", *map(str, arguments)]), *capsys.readouterr()

    return teach
