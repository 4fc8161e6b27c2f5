"""The one way in which this project compiles a function."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`numba.njit` with NumPy's arithmetic, cached on disk wherever a folder is writable."""
    options = {"error_model": "numpy", "nogil": True, **options}

    def compile_lazily(function: Callable[..., Any]) -> Callable[..., Any]:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found nowhere to write
            return numba.njit(**options)(function)

    return compile_lazily
