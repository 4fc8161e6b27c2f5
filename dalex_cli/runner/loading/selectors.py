"""From a selector's name in a spec to its class, its options and an instance."""

import copy
import inspect
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_type_hints

from dalex_cli.domains.contract import Domain
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.checksums import canonical, checksum
from dalex_cli.runner.loading.first_options import FIRST_OPTIONS
from dalex_cli.runner.loading.user_modules import UserModule, import_module, read_user_modules
from dalex_cli.selection import Selector
from dalex_cli.selection.base import BuiltInSelector
from dalex_cli.selection.contract import can_select
from dalex_cli.selection.registry import selector_classes
from dalex_cli.store.records import SelectorRecord

_IMPORT_PATH = re.compile(r"\w+(\.\w+)*:\w+")
_PLAIN_TYPES = (bool, int, float, str, type(None))


class PlannedSelector(SelectorRecord):
    """A selector about to run. The added fields reach workers, and are not stored."""

    omitted: frozenset[str] = frozenset()
    """The options that stay out of run ids."""
    source_checksum: str | None = None
    """Of a selector that is not built in."""
    modules: tuple[UserModule, ...] = ()

    def deciding(self) -> list[Any]:
        """What a run's id says of this selector."""
        options = {name: value for name, value in self.options.items() if name not in self.omitted}
        return [self.name, canonical(options), self.source_checksum]


@dataclass(frozen=True, kw_only=True)
class SelectorType:
    """A selector's class, as a spec sees it in one domain."""

    name: str
    summary: str
    annotations: dict[str, Any]
    defaults: dict[str, Any]
    takes_any_option: bool
    source_checksum: str | None = None
    modules: tuple[UserModule, ...] = ()

    revision: int = 1
    later_defaults: dict[str, Any]
    """The class's own defaults for the options that are not among `FIRST_OPTIONS`."""

    def record(self, label: str, options: dict[str, Any]) -> PlannedSelector:
        """The selector with `options`, and with the defaults for all others."""
        options = self.defaults | options
        return PlannedSelector(
            name=self.name,
            label=label,
            options=options,
            revision=self.revision,
            omitted=frozenset(k for k, value in self.later_defaults.items() if options[k] == value),
            source_checksum=self.source_checksum,
            modules=self.modules,
        )


def named_selectors(domain: Domain) -> dict[str, type]:
    """The selectors that a spec for `domain` can name without an import path."""
    return {**selector_classes(), **domain.own_selectors}


def build_selector(record: PlannedSelector, domain: Domain) -> Selector:
    """A new instance of the selector that `record` describes."""
    if ":" in record.name:
        selector_class = _import_class(record.name, record.modules)
    else:
        selector_class = named_selectors(domain)[record.name]
    # A user's class may change a list that it is given, and records are shared between runs.
    return selector_class(**copy.deepcopy(record.options))


def revision_of(selector_class: type) -> int:
    """A user's class has a revision only by extending a built-in one: its source is in its ids."""
    return selector_class.revision if issubclass(selector_class, BuiltInSelector) else 1


def find_selector(name: str, domain: Domain, *, near: Path = Path()) -> SelectorType:
    """A named selector, or a `module:Class` from `near`, the working directory or the install."""
    if ":" not in name:
        return _inspect(name, named_selectors(domain)[name], domain)
    if not _IMPORT_PATH.fullmatch(name):
        raise InputError(
            f"{name!r} is not an import path such as my_module:MySelector; "
            "options are written {name: dalex, pressure: 3}"
        )
    module = name.partition(":")[0]
    try:
        modules = read_user_modules(module, near) or read_user_modules(module, Path())
    except SyntaxError as error:
        raise InputError(f"cannot import {module}: {error}") from None
    selector_class = _import_class(name, modules)
    sources = [one.text for one in modules] or _installed_source(selector_class)
    return _inspect(name, selector_class, domain, checksum(sources), modules)


def _import_class(path: str, modules: tuple[UserModule, ...]) -> type:
    module_name, _, class_name = path.partition(":")
    try:
        module = import_module(module_name, modules)
    except (Exception, SystemExit) as error:  # a user's module may raise anything
        absent = isinstance(error, ModuleNotFoundError) and not modules
        advice = "; install it, or put it beside the spec" if absent else ""
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot import {module_name}: {cause}{advice}") from None
    found = getattr(module, class_name, None)
    if isinstance(found, type) and can_select(found):
        return found
    others = [
        name
        for name, value in vars(module).items()
        if isinstance(value, type) and can_select(value)
    ]
    advice = f". {suggestion(class_name, others)}" if others else ""
    raise InputError(f"{path} is not a class with a `select` method{advice}")


def _installed_source(selector_class: type) -> list[str]:
    with suppress(OSError, TypeError):  # a compiled module has none
        return [inspect.getsource(sys.modules[selector_class.__module__])]
    return []


def _inspect(
    name: str,
    selector_class: type,
    domain: Domain,
    source_checksum: str | None = None,
    modules: tuple[UserModule, ...] = (),
) -> SelectorType:
    try:
        parameters = list(inspect.signature(selector_class).parameters.values())
    except ValueError:  # a compiled class may not tell
        parameters = [inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD)]
    options = [one for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    defaults = {one.name: one.default for one in options if type(one.default) in _PLAIN_TYPES}
    hints = _type_hints(selector_class)
    first = FIRST_OPTIONS.get(name, ()) if source_checksum is None else defaults
    return SelectorType(
        name=name,
        summary=(inspect.getdoc(selector_class) or "").partition("\n")[0],
        annotations={one.name: hints.get(one.name) or _guess(one.default) for one in options},
        defaults=defaults | dict(domain.selector_defaults.get(name, {})),
        takes_any_option=any(one.kind is one.VAR_KEYWORD for one in parameters),
        source_checksum=source_checksum,
        modules=modules,
        revision=revision_of(selector_class),
        later_defaults={option: value for option, value in defaults.items() if option not in first},
    )


def _type_hints(selector_class: type) -> dict[str, Any]:
    hints: dict[str, Any] = {}
    for annotated in (selector_class, inspect.getattr_static(selector_class, "__init__")):
        with suppress(NameError, TypeError):  # names imported only for a type checker
            hints |= get_type_hints(annotated)
    return hints


def _guess(default: object) -> Any:
    """The type of an option that has no annotation. A default of 2 does not rule out 2.5."""
    if isinstance(default, bool):
        return bool
    return list if isinstance(default, list | tuple) else Any
