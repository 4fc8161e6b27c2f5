"""The one way in which this project compiles a function."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`numba.njit` with NumPy's arithmetic, cached on disk wherever a folder is writable."""
    import numba  # slow to load, and the registry imports every module of this package

    options = {"error_model": "numpy", "nogil": True, **options}

    def compile_lazily(function: Callable[..., Any]) -> Callable[..., Any]:
        try:
            kernel = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found nowhere to write
            return numba.njit(**options)(function)
        # numba watches only a kernel's own file, and would keep a stale copy of its callees.
        with suppress(AttributeError):
            index = kernel._cache._cache_file
            folders = Path(function.__code__.co_filename).parent, Path(__file__).parent / "kernels"
            index._source_stamp = index._source_stamp, *map(_kernels_digest, folders)
        return kernel

    return compile_lazily


@cache
def _kernels_digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    kernels = (text for text in sources if b"@compiled" in text or b"@intrinsic" in text)
    return hashlib.sha256(b"".join(kernels)).hexdigest()
