"""The experiments. Each folder is a domain, and its `domain.py` defines `DOMAIN`.

The exported names are what a domain of one's own is built from.
"""

import importlib
import pkgutil

from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, ProblemEntry, Trial
from dalex_cli.domains.search import Search
from dalex_cli.domains.settings import DownsamplingSettings, Settings

__all__ = [
    "Domain",
    "DownsamplingSettings",
    "Metric",
    "Outcome",
    "Problem",
    "ProblemEntry",
    "Search",
    "Settings",
    "Trial",
]


def domain_names() -> list[str]:
    """The name of every domain."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


def load_domain(name: str) -> Domain:
    """The domain called `name`. This imports none of its heavy libraries."""
    return importlib.import_module(f"{__name__}.{name}.domain").DOMAIN
