"""A user's own modules, read once when a sweep is planned and imported from that copy.

So a worker needs no access to the files, an edit during a sweep cannot change its later runs,
and no folder is put on `sys.path`, where it could hide a library.
"""

import ast
import importlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, spec_from_loader
from pathlib import Path
from types import ModuleType

from dalex_cli.errors import InputError
from dalex_cli.selection.compiling import imported_names

_OUR_PACKAGE = __name__.partition(".")[0]
NEVER_A_USERS = {_OUR_PACKAGE, *sys.stdlib_module_names}


@dataclass(frozen=True)
class UserModule:
    """The source of one module. A folder without `__init__.py` has an empty one."""

    name: str
    file: str
    source: bytes

    @property
    def text(self) -> str:
        return decode_source(self.source)


def read_user_modules(name: str, folder: Path) -> tuple[UserModule, ...]:
    """The module `name` if it is in `folder`, with all that it imports from there; else nothing."""
    if _file_of(name, folder) is None or _top(name) == _OUR_PACKAGE:
        return ()
    if _top(name) in sys.stdlib_module_names:
        raise InputError(f"Python has a module called {_top(name)!r} itself; rename yours")
    found: dict[str, UserModule] = {}
    pending = [name]
    while pending:
        current = pending.pop()
        if current not in found and (file := _file_of(current, folder)):
            module = found[current] = UserModule(current, str(file.absolute()), file.read_bytes())
            pending += [one for one in _imports(module) if _top(one) not in NEVER_A_USERS]
            pending += _packages_above(current)
    for package in {above for module in found for above in _packages_above(module)} - set(found):
        file = folder.joinpath(*package.split("."), "__init__.py")
        found[package] = UserModule(package, str(file.absolute()), b"")
    return tuple(found[module] for module in sorted(found))


def import_module(name: str, copies: Sequence[UserModule]) -> ModuleType:
    """Import `name`, taking the modules in `copies` from there."""
    if not copies and name in _FINDER.copies:
        _forget_copies()
    provide(copies)
    return importlib.import_module(name)


def provide(copies: Sequence[UserModule]) -> None:
    """Have later imports of these modules take them from the copies."""
    if copies and _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    # Another spec, or an earlier sweep on the same cluster, may have used one of these names.
    if any(_FINDER.copies.get(copy.name, copy) != copy for copy in copies):
        _forget_copies()
    _FINDER.copies.update({copy.name: copy for copy in copies})


def _forget_copies() -> None:
    for stale in _FINDER.copies:
        sys.modules.pop(stale, None)
    _FINDER.copies.clear()


class _CopyLoader(SourceLoader):
    def __init__(self, copy: UserModule) -> None:
        self._copy = copy

    def get_filename(self, fullname: str | None = None) -> str:
        return self._copy.file

    def get_data(self, path: str) -> bytes:
        return self._copy.source if path == self._copy.file else Path(path).read_bytes()


class _CopyFinder(MetaPathFinder):
    def __init__(self) -> None:
        self.copies: dict[str, UserModule] = {}

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        copy = self.copies.get(fullname)
        return spec_from_loader(fullname, _CopyLoader(copy)) if copy else None


_FINDER = _CopyFinder()


def _file_of(name: str, folder: Path) -> Path | None:
    stem = folder.joinpath(*name.split("."))
    return next((f for f in (stem / "__init__.py", Path(f"{stem}.py")) if f.is_file()), None)


def _packages_above(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts))]


def _top(name: str) -> str:
    return name.partition(".")[0]


def _imports(module: UserModule) -> Iterator[str]:
    """Every name that may be a module imported by `module`."""
    is_package = Path(module.file).name == "__init__.py"
    package = module.name if is_package else module.name.rpartition(".")[0]
    return imported_names(ast.walk(ast.parse(module.source, module.file)), package)
