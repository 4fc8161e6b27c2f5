"""A domain of one's own, named by its import path or given as an object."""

import inspect
from pathlib import Path
from typing import Any

from dalex_cli.domains.contract import Domain, Metric, Settings
from dalex_cli.errors import InputError, suggestion
from dalex_cli.runner.loading.import_paths import IMPORT_PATH, code_of, find_module
from dalex_cli.runner.loading.objects import inspect_object
from dalex_cli.runner.loading.parcels import UserCode

_REQUIRED = ("name", "settings_type", "problems", "metrics")


def domain_at(path: str, near: Path = Path()) -> tuple[Domain, UserCode]:
    """The domain that `my_module:DOMAIN` names."""
    if not IMPORT_PATH.fullmatch(path):
        raise InputError(f"{path!r} is not an import path such as my_module:DOMAIN")
    module_name, _, name = path.partition(":")
    module, copies = find_module(module_name, near)
    if not _is_domain(found := getattr(module, name, None)):
        others = [
            key for key, value in vars(module).items() if _is_domain(value) and value is not Domain
        ]
        advice = f". {suggestion(name, others)}" if others else ""
        raise InputError(f"{path} is not a dalex_cli.domains.Domain{advice}")
    domain = _checked(found)
    return domain, code_of(type(domain), copies)


def domain_given(value: object) -> tuple[Domain, UserCode]:
    """The domain that is `value`, or of which `value` is the class."""
    if not _is_domain(value):
        raise InputError(f"expected a domain's name or a dalex_cli.domains.Domain, got {value!r}")
    domain = _checked(value)
    return domain, inspect_object(domain)


def _is_domain(value: object) -> bool:
    return issubclass(value if isinstance(value, type) else type(value), Domain)


def _checked(found: Any) -> Domain:
    kind = found if isinstance(found, type) else type(found)
    if found is kind and not inspect.isabstract(kind):
        found = kind()
    lacking = [name for name in _REQUIRED if not hasattr(found, name)]
    if lacking := lacking + ["run"] * inspect.isabstract(kind):
        raise InputError(f"the domain {kind.__name__} must define {', '.join(lacking)}")
    if not (isinstance(found.settings_type, type) and issubclass(found.settings_type, Settings)):
        raise InputError(f"{kind.__name__}.settings_type must extend dalex_cli.domains.Settings")
    for name in ("metrics", "curves"):
        metrics = getattr(found, name)
        if not isinstance(metrics, tuple | list) or not all(
            isinstance(each, Metric) for each in metrics
        ):
            raise InputError(f"{kind.__name__}.{name} must be a tuple of dalex_cli.domains.Metric")
    return found
