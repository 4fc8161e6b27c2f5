"""A checksum of a live object and its code, for run ids.

A pickle will not do: it changes when a notebook's kernel restarts, with the names of the cells'
files. This follows what a pickle would, and keeps only what decides the object's behaviour.
"""

import copyreg
import dis
import inspect
import site
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from dalex_cli.errors import InputError
from dalex_cli.files.checksums import checksum
from dalex_cli.runner.loading.import_paths import installed_source
from dalex_cli.runner.loading.parcels import Parcel, UserCode
from dalex_cli.runner.loading.user_modules import NEVER_A_USERS, UserModule, read_user_modules

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...), range)


def inspect_object(value: object) -> UserCode:
    """The code behind a class or an object, or an `InputError` if it cannot reach a worker."""
    reader = _Reader()
    kind = value if isinstance(value, type) else type(value)
    try:
        description = reader.describe(value)
        copies = tuple(reader.copies[name] for name in sorted(reader.copies))
        installed = installed_source(kind) if reader.is_installed(kind.__module__) else []
        digest = checksum(description, [one.text for one in copies], installed)
        code = UserCode(digest, copies, tuple(reader.unimportable))
        Parcel.of(value, code)
    except Exception as error:  # pickling runs the user's own code
        raise InputError(
            f"{kind.__name__} cannot be sent to a worker, since it or something that it uses "
            f"cannot be pickled: {error}"
        ) from None
    return code


class _Reader:
    def __init__(self) -> None:
        self.copies: dict[str, UserModule] = {}
        self.unimportable: set[str] = set()
        self._open: list[object] = []
        self._definitions: list[object] = []

    def describe(self, value: Any) -> Any:
        """`value` as something that JSON can hold."""
        if type(value) in _PLAIN:
            return repr(value)
        is_definition = isinstance(value, type | FunctionType)
        for seen in (self._open, self._definitions if is_definition else []):
            for place, other in enumerate(seen):
                if other is value:
                    return f"again {place}"
        if is_definition:
            self._definitions.append(value)
        self._open.append(value)
        description = self._parts(value)
        self._open.pop()
        return description

    def is_installed(self, name: str) -> bool:
        """Whether a worker has this module already."""
        file = getattr(sys.modules.get(name), "__file__", None)
        libraries = [*site.getsitepackages(), site.getusersitepackages()]
        if name == "__main__":
            return False
        return name.partition(".")[0] in NEVER_A_USERS or bool(
            file and (Path(file).suffix != ".py" or any(map(Path(file).is_relative_to, libraries)))
        )

    def _parts(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return [self.describe(item) for item in value]
        if type(value) in (set, frozenset):  # whose order differs from process to process
            return [self.describe(item) for item in sorted(value, key=repr)]
        if type(value) in (dict, MappingProxyType):
            return [self.describe(item) for item in value.items()]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return checksum(value)
        if isinstance(value, ModuleType):
            return [value.__name__, self._is_importable(value.__name__)]
        if isinstance(value, CodeType):
            return self.describe(
                (value.co_code, value.co_consts, value.co_names, value.co_varnames)
            )
        if isinstance(value, type | FunctionType):
            name = f"{value.__module__}:{value.__qualname__}"
            if self._is_importable(value.__module__) and (
                (isinstance(value, type) and "<" not in name) or _is_global(value)
            ):
                return name
            return [
                name,
                self.describe(
                    _of_class(value) if isinstance(value, type) else self._of_function(value)
                ),
            ]
        if isinstance(value, property):
            return self.describe((value.fget, value.fset))
        if isinstance(value, cached_property):
            return self.describe(value.func)
        if callable(wrapped := inspect.getattr_static(value, "__wrapped__", None)) or isinstance(
            value, staticmethod | classmethod
        ):
            return self.describe(wrapped if callable(wrapped) else value.__func__)
        reduce = copyreg.dispatch_table.get(type(value))
        parts = reduce(value) if reduce else value.__reduce_ex__(4)
        return self.describe([list(p) if isinstance(p, Iterator) else p for p in parts])

    def _of_function(self, function: FunctionType) -> list[Any]:
        source, used = (
            "",
            {name: function.__globals__.get(name) for name in _globals_of(function.__code__)},
        )
        with suppress(OSError):
            source = inspect.getsource(function.__code__)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        return [
            source,
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            cells,
            used,
        ]

    def _is_importable(self, name: str) -> bool:
        """Whether a worker can import the module. A user's own file is copied for it."""
        if name in self.copies or self.is_installed(name):
            return True
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and name != "__main__":
            depth = name.count(".") + (Path(file).stem == "__init__")
            with suppress(IndexError):
                self.copies |= {
                    one.name: one for one in read_user_modules(name, Path(file).parents[depth])
                }
        if name not in self.copies:
            self.unimportable.add(name)
        return name in self.copies


def _is_global(definition: type | FunctionType) -> bool:
    found: object = sys.modules.get(definition.__module__)
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is definition


def _of_class(kind: type) -> list[Any]:
    """Without the bookkeeping that Python and libraries add to a class, some of it on first use."""
    members = {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType)
        or not (name.startswith(("__", "_abc_")) or inspect.ismemberdescriptor(member))
    }
    if issubclass(kind, BaseModel):
        own = inspect.get_annotations(kind)
        members |= {
            name: field.get_default(call_default_factory=True)
            for name, field in kind.model_fields.items()
            if name in own
        }
    return [kind.__bases__, members]


def _globals_of(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _globals_of(instruction.argval)
