"""A plain spaCy language for each code of Universal Dependencies that spaCy does not know.

spaCy looks a code up before it loads any plugin, and only among entry points. So setup.cfg lists
the codes, and each is an attribute of this module, made when it is first asked for.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from spacy.language import Language


@cache
def __getattr__(code: str) -> type[Language]:
    if not (code.isalpha() and code.islower() and len(code) <= 3):
        raise AttributeError(code)
    if find_spec(f"spacy.lang.{code}"):  # A later spaCy has rules of its own for it.
        module = import_module(f"spacy.lang.{code}")
        return getattr(module, module.__all__[0])
    return type(code, (Language,), {"lang": code, "__module__": __name__})
