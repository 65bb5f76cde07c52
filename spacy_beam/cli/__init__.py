"""The command line. A command is a module with a docstring, `add_arguments` and `run`.

spaCy is imported only when a command needs it, so that `--help` and mistakes answer at once.
"""

import argparse
import logging
import os
import sys
from collections.abc import Callable, Sequence

from ..errors import BeamError
from . import annotate, compare, config, convert, evaluate, parse, teach

COMMANDS = {
    "parse": parse,
    "annotate": annotate,
    "evaluate": evaluate,
    "compare": compare,
    "convert": convert,
    "config": config,
    "teach": teach,
}

_PROGRAM = "python -m spacy_beam"
# What a shell reports for a process that these signals ended.
_INTERRUPTED = 130
_BROKEN_PIPE = 141
_NO_MEMORY = "There is not enough memory. Use a narrower beam, shorter sentences or smaller files."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    name, options = _parse_arguments(unquoted(arguments))
    return run_script(COMMANDS[name].run, options)


def unquoted(arguments: Sequence[str] | None) -> list[str]:
    """The arguments, by default this process's, without single quotes around them.

    On Windows, neither `spacy project` nor cmd.exe takes these off.
    """
    given = sys.argv[1:] if arguments is None else arguments
    return [x[1:-1] if len(x) > 1 and x[0] == x[-1] == "'" else x for x in given]


def run_script(run: Callable[[argparse.Namespace], None], options: argparse.Namespace) -> int:
    """The exit status of a command. A user's mistake gets its message, and no traceback."""
    logger, notices = logging.getLogger("spacy_beam"), logging.StreamHandler(sys.stderr)
    logger.addHandler(notices)
    try:
        run(options)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout on its way out, and would complain of the pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (BeamError, OSError) as error:
        print(f"error: {_describe(error)}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"error: {_NO_MEMORY}", file=sys.stderr)
        return 1
    finally:
        logger.removeHandler(notices)
    return 0


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # Slow to import, and no command needs it.

        print(f"spacy_beam {version('spacy_beam')}")
        parser.exit()


def _parse_arguments(arguments: Sequence[str]) -> tuple[str, argparse.Namespace]:
    parser = argparse.ArgumentParser(_PROGRAM, description="Fast syntax for spaCy.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version, and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        module.add_arguments(commands.add_parser(name, help=summary, description=module.__doc__))
    if not arguments or arguments[0] not in COMMANDS:
        parser.parse_args(arguments or ["--help"])  # Exits, with the help or the choices.
    # Only a command's own parser can take options between its positional arguments.
    return arguments[0], commands.choices[arguments[0]].parse_intermixed_args(arguments[1:])


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path, its permissions and the disk."
    return str(error)
