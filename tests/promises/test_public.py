"""What docs/components.md calls public stays as it is.

public.txt has a line for each promise. Add lines, and never remove or change one. To list today's:

    python tests/promises/test_public.py
"""

import argparse
import inspect
from pathlib import Path

import spacy
from spacy.tokens import Doc
from spacy.util import registry

import spacy_beam
from spacy_beam import errors, trees
from spacy_beam.cli import COMMANDS
from spacy_beam.corpus import brackets
from spacy_beam.pipeline.docs.parses import Parse
from spacy_beam.pipeline.docs.segmentations import Segmentation
from spacy_beam.trees import ScoredTree

FACTORIES = ("beam_tok", "beam_sent", "beam_tag", "beam_dep", "beam_con", "beam_seg", "beam_joint")
FACTORIES += ("beam_lemma",)
METHODS = (
    *("__call__", "pipe", "predict", "set_annotations", "initialize", "update", "score"),
    *("to_bytes", "from_bytes", "to_disk", "from_disk"),
    *("add_words", "remove_words", "forbid_words", "add_dictionary", "calibrate", "explain"),
)
TREE_FUNCTIONS = {
    trees: "get_trees set_trees repair_trees to_svg to_html",
    brackets: "from_string to_doc read_trees",
}
ATTRIBUTES = ("labels", "settings", "beam_width", "threads")


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def library():
    for name in spacy_beam.__all__:
        yield f"spacy_beam.{name}{signature(getattr(spacy_beam, name))}"
    for module, names in TREE_FUNCTIONS.items():
        yield from (f"{module.__name__}.{n}{signature(getattr(module, n))}" for n in names.split())
    for name, error in inspect.getmembers(errors, inspect.isclass):
        yield f"spacy_beam.errors.{name}({error.__base__.__name__})"


def extensions():
    spacy_beam.register_extensions()
    doc = Doc(spacy.vocab.Vocab(), words=["Go"])
    for owner in doc, doc[:], doc[0]:
        yield from (
            f"{type(owner).__name__}._.{name}"
            for name in sorted(dir(owner._))
            if type(owner).has_extension(name)
        )
    for item in Parse, ScoredTree, Segmentation:
        yield f"{item.__name__}({', '.join(item._fields)})"


def components():
    for factory in FACTORIES:
        nlp = spacy.blank("xx")
        pipe = nlp.add_pipe(factory)
        for setting, default in nlp.get_factory_meta(factory).default_config.items():
            yield f"[{factory}] {setting} = {default!r}"
        yield from (
            f"{factory}.{m}{signature(getattr(pipe, m))}" for m in METHODS if hasattr(pipe, m)
        )
        yield from (f"{factory}.{name}" for name in ATTRIBUTES if hasattr(pipe, name))


def config_functions():
    for kind in "readers", "batchers", "misc", "callbacks", "tokenizers":
        for name, function in sorted(getattr(registry, kind).get_all().items()):
            if name.startswith("spacy_beam."):
                yield f"@{kind} {name}"
                for parameter in inspect.signature(function).parameters.values():
                    yield f"@{kind} {name} {parameter.replace(annotation=parameter.empty)}"


def commands():
    for name, module in COMMANDS.items():
        module.add_arguments(parser := argparse.ArgumentParser(add_help=False))
        positional = [action for action in parser._actions if not action.option_strings]
        yield " ".join([name, *(f"{a.metavar or a.dest}{a.nargs or ''}" for a in positional)])
        for action in parser._actions:
            if flags := "/".join(action.option_strings):
                yield f"{name} {flags}{' VALUE' * (action.nargs != 0)}"
                yield from (f"{name} {flags} {choice}" for choice in action.choices or ())


def surface():
    return [*library(), *extensions(), *components(), *config_functions(), *commands()]


def test_every_promise_is_kept():
    promised = Path(__file__).with_name("public.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(set(promised) - set(surface())) == []


if __name__ == "__main__":
    print(*surface(), sep="\n")
