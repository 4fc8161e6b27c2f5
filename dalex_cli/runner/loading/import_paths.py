"""From `my_module:Name` in a spec to what it names."""

import inspect
import re
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from dalex_cli.errors import InputError
from dalex_cli.files.checksums import checksum
from dalex_cli.runner.loading.parcels import UserCode
from dalex_cli.runner.loading.user_modules import UserModule, import_module, read_user_modules

IMPORT_PATH = re.compile(r"\w+(\.\w+)*:\w+")


def find_module(name: str, near: Path) -> tuple[ModuleType, tuple[UserModule, ...]]:
    """The module from `near`, the working directory or the install, and the copies it came from."""
    try:
        copies = read_user_modules(name, near) or read_user_modules(name, Path())
    except SyntaxError as error:
        raise InputError(f"cannot import {name}: {error}") from None
    try:
        return import_module(name, copies), copies
    except (Exception, SystemExit) as error:  # a user's module may raise anything
        absent = isinstance(error, ModuleNotFoundError) and not copies
        advice = "; install it, or put it beside the spec" if absent else ""
        raise InputError(f"cannot import {name}: {type(error).__name__}: {error}{advice}") from None


def code_of(kind: type, copies: tuple[UserModule, ...]) -> UserCode:
    """Of an installed package, only the file that defines `kind` counts."""
    return UserCode(checksum([one.text for one in copies] or installed_source(kind)), copies)


def installed_source(kind: type) -> list[str]:
    """The text of the file that defines `kind`, unless it is compiled."""
    with suppress(OSError, TypeError):
        return [inspect.getsource(inspect.getmodule(kind) or kind)]
    return []
