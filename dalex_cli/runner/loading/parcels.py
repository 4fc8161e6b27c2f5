"""Objects on their way to a worker, which may have none of the user's files."""

import functools
import io
import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Self

import cloudpickle

from dalex_cli.runner.loading.user_modules import UserModule, provide


@dataclass(frozen=True)
class UserCode:
    """What is known of a selector or a domain that is not built in."""

    checksum: str
    modules: tuple[UserModule, ...] = ()
    unimportable: tuple[str, ...] = ()
    """Modules, such as a notebook's, whose classes and functions must travel inside the pickle."""


@dataclass(frozen=True)
class Parcel:
    """A pickle with the modules that it needs. Only the process of a run opens it."""

    content: bytes
    modules: tuple[UserModule, ...] = ()

    @classmethod
    def of(cls, value: object, code: UserCode | None = None) -> Self:
        """`value`, which may hold anything that `code` defines."""
        with _pickled_by_value(code.unimportable if code else ()):
            _Pickler(file := io.BytesIO()).dump(value)
        return cls(file.getvalue(), code.modules if code else ())

    def open(self) -> Any:
        """A new copy of the value."""
        provide(self.modules)
        return pickle.loads(self.content)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle sends a function under `functools.cache` by name, even from a notebook."""
        if isinstance(value, functools._lru_cache_wrapper) and (
            value.__module__ in {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        ):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


def _pickled_by_value(names: Iterable[str]) -> ExitStack:
    stack = ExitStack()
    for name in (set(names) & set(sys.modules)) - cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(sys.modules[name])
        stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
    return stack
