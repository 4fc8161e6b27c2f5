"""The selectors that a spec can name."""

import importlib
import inspect
import pkgutil
from functools import cache

from dalex_cli import selection
from dalex_cli.selection.base import BuiltInSelector


@cache
def selector_classes() -> dict[str, type]:
    """Every built-in selector by its spec name. A new file in this package is found by itself."""
    classes: dict[str, type] = {}
    for found in pkgutil.iter_modules(selection.__path__, f"{selection.__name__}."):
        for _, member in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
            if issubclass(member, BuiltInSelector) and "name" in vars(member):
                classes[member.name] = member
    return dict(sorted(classes.items()))
