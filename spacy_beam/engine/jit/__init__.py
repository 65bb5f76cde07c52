"""How kernels are compiled and cached."""

from .versions import check_numba

check_numba()  # Before the modules here import what it vouches for.
