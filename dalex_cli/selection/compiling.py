"""The one way in which this project compiles a function."""

import ast
import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`numba.njit` with NumPy's arithmetic, cached on disk wherever a folder is writable."""
    import numba  # slow to load, and the registry imports every module of this package

    options = {"error_model": "numpy", "nogil": True, **options}

    def compile_lazily(function: Callable[..., Any]) -> Callable[..., Any]:
        try:
            kernel = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found nowhere to write
            return numba.njit(**options)(function)
        # numba watches only a kernel's own file, and would keep stale callees and constants.
        with suppress(AttributeError, KeyError, OSError):
            index = kernel._cache._cache_file
            index._source_stamp = index._source_stamp, _imports_digest(function.__module__)
        return kernel

    return compile_lazily


def imported_names(statements: Iterable[ast.AST], package: str) -> Iterator[str]:
    """Every name that may be a module imported by `statements`, which stand in `package`."""
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):  # running the statement will say what is wrong
                origin = resolve_name("." * node.level + (node.module or ""), package)
                yield origin
                yield from (f"{origin}.{alias.name}" for alias in node.names)


@cache
def _imports_digest(module: str) -> str:
    """Covers all that `module` imports, directly or not, from this project or its own folder."""
    folder = _file_of(module).parent
    found = [module]
    for name in found:
        for imported in _global_imports(name):
            file = _file_of(imported)
            if imported not in found and (file.parent == folder or _PACKAGE in file.parents):
                found.append(imported)
    return hashlib.sha256(b"".join(_file_of(name).read_bytes() for name in found)).hexdigest()


@cache
def _global_imports(module: str) -> list[str]:
    """Those inside functions are left out, since a kernel sees only globals."""
    statements = ast.parse(_file_of(module).read_bytes()).body
    names = imported_names(statements, sys.modules[module].__package__ or "")
    return [name for name in names if getattr(sys.modules.get(name), "__file__", None)]


def _file_of(module: str) -> Path:
    return Path(str(sys.modules[module].__file__))
