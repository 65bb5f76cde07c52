"""Refuses a numba under which the kernels could give a wrong result, or an error that misleads.

The cache and the compiler lean on names that numba keeps private, and may change in any release.
"""

import os
import pkgutil
import re

import numba

from ...errors import SettingError

# The releases that the tests have passed with. setup.cfg has the same bounds.
OLDEST, NEWEST = (0, 61), (0, 68)

_PRIVATE_NAMES = (
    "numba.core.caching:NullCache",
    "numba.core.codegen:JITCodeLibrary._finalize_final_module",
    "numba.core.codegen:JITCodeLibrary._optimize_final_module",
    "numba.core.codegen:JITCodeLibrary._optimize_functions",
    "numba.core.compiler:CompileResult._rebuild",
    "numba.core.compiler:CompileResult._reduce",
    "numba.core.cpu:CPUTargetOptions._nrt",
    "numba.core.event:install_listener",
    "numba.core.runtime:rtsys.initialize",
    "numba.core.serialize:dumps",
    "numba.misc.appdirs:AppDirs",
)


def check_numba() -> None:
    """Raises a SettingError unless the installed numba is one that we know, and is switched on."""
    if getattr(numba.config, "DISABLE_JIT", False):
        raise SettingError(
            f"NUMBA_DISABLE_JIT is {os.environ.get('NUMBA_DISABLE_JIT', 1)}, and spacy_beam's "
            "kernels run only when compiled. Unset it, or set it to 0."
        )
    release = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
    if not OLDEST <= release <= NEWEST or not all(map(_exists, _PRIVATE_NAMES)):
        raise SettingError(
            f"spacy_beam does not know the internals of this numba, {numba.__version__}. Upgrade "
            f'spacy_beam, or run: pip install "numba{bounds()}"'
        )


def bounds() -> str:
    """The known releases, as pip writes them."""
    return f">={OLDEST[0]}.{OLDEST[1]},<{NEWEST[0]}.{NEWEST[1] + 1}"


def _exists(name: str) -> bool:
    try:
        pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True
