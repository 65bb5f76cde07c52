"""Print a training config, to edit or to give to `spacy train`."""

from argparse import ArgumentParser, Namespace

from .. import bundled
from ..errors import SettingError
from ..files import STANDARD_STREAM, open_output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"one of: {', '.join(_names())}")
    parser.add_argument(
        "-o", "--output", default=STANDARD_STREAM, metavar="FILE", help="(default: stdout)"
    )


def run(options: Namespace) -> None:
    name = options.name.removesuffix(".cfg")
    if name not in _names():
        raise SettingError(
            f"There is no config named {options.name!r}. Choose from: {', '.join(_names())}."
        )
    with open_output(options.output) as stream:
        stream.write((bundled.CONFIGS / f"{name}.cfg").read_bytes())


def _names() -> list[str]:
    paths = (path.relative_to(bundled.CONFIGS) for path in bundled.CONFIGS.rglob("*.cfg"))
    return sorted(path.with_suffix("").as_posix() for path in paths)
