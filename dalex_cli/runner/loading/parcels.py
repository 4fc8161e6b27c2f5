"""Objects on their way to a worker, which may have none of the user's files."""

import pickle
import sys
from collections.abc import Iterable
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
            return cls(cloudpickle.dumps(value), code.modules if code else ())

    def open(self) -> Any:
        """A new copy of the value."""
        provide(self.modules)
        return pickle.loads(self.content)


def _pickled_by_value(names: Iterable[str]) -> ExitStack:
    stack = ExitStack()
    for name in (set(names) & set(sys.modules)) - cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(sys.modules[name])
        stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
    return stack
