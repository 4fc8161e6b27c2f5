"""The one way in which this project compiles a function."""

import ast
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar

from dalex_cli.selection.clock import watch_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

# numba would take an option that is left unsaid from whichever caller is compiled first.
_DEFAULTS = {
    "nopython": True,
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": False,
    "forceinline": False,
    "_nrt": True,
}


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`numba.njit` with NumPy's arithmetic, cached on disk wherever a folder is writable."""
    # numba is slow to load, and the registry imports every module of this package.
    from dalex_cli.selection.kernels.linking import Kernel

    watch_compiler()

    def compile_lazily(function: Callable[..., Any]) -> Callable[..., Any]:
        kernel = Kernel(function, targetoptions=_DEFAULTS | options)
        try:
            kernel.enable_caching()
            _secure_cache(kernel._cache, function.__module__)
        except (RuntimeError, AttributeError, KeyError, OSError):
            # There is nowhere to write or no source to read, or numba has changed.
            return Kernel(function, targetoptions=_DEFAULTS | options)
        return kernel

    return compile_lazily


def callable_when_compiled(**options: Any) -> Callable[[Function], Function]:
    """For a function that stays plain Python, and is compiled along with any compiled caller."""
    from dalex_cli.selection.kernels.linking import callee

    def mark(function: Any) -> Any:
        function._callee = callee(function, _DEFAULTS | options)  # its type holds it but weakly
        function._numba_type_ = function._callee._numba_type_
        return function

    return mark


def _secure_cache(numba_cache: Any, module: str) -> None:
    """Make a kernel's cache one that can only save time: any trouble with it is a miss."""
    import numba

    index = numba_cache._cache_file
    # numba watches only a kernel's own file, and would keep stale callees and constants.
    stamp = f"{numba.__version__} {_imports_digest(module)}"
    numba_cache._cache_file = _CacheFiles(Path(index._index_path), stamp, index._dump)
    numba_cache._guard_against_spurious_io_errors = partial(suppress, Exception)
    numba_cache.load_overload = partial(_load_code, numba_cache._load_overload)


def _load_code(load: Callable[[Any, Any], object], signature: Any, context: Any) -> object:
    """numba would first import its whole compiler, though finished code needs only its symbols."""
    with suppress(Exception):
        import numba.cpython.hashing  # noqa: F401
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return load(signature, context)
    return None


class _CacheFiles:
    """A kernel's compiled code, in a file for each signature and CPU model.

    This replaces numba's index of numbered files, which has no lock. There two writers may take
    the same number, or a failed write may leave the old file, and a key then loads another's code.
    """

    def __init__(self, base: Path, stamp: str, dump: Callable[[object], bytes]) -> None:
        self._base, self._stamp, self._dump = base, stamp.encode(), dump

    def load(self, key: object) -> object:
        """The code saved under `key`, or None if that is stale or damaged."""
        checksum, _, content = self._path(key).read_bytes().partition(b"\n")
        if checksum != self._checksum(content):
            return None
        saved_key, code = pickle.loads(content)
        return code if saved_key == key else None

    def save(self, key: object, code: object) -> None:
        """Replace the file at a stroke, so that no reader meets a part of it."""
        content = self._dump((key, code))
        draft = self._base.with_suffix(f".{uuid.uuid4().hex[:16]}.tmp")
        try:
            draft.write_bytes(self._checksum(content) + b"\n" + content)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        """Forget all the code, as numba's `recompile` asks."""
        for path in self._base.parent.glob(f"{self._base.stem}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        return self._base.with_suffix(f".{digest[:16]}.nbc")

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).hexdigest().encode()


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
            is_ours = imported.startswith("dalex_cli")
            if imported not in found and (is_ours or _file_of(imported).parent == folder):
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
