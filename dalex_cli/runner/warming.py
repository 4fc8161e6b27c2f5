"""Importing and compiling ahead of a run, so that its seconds count the run alone."""

import numpy as np

from dalex_cli.runner.selectors import build_selector
from dalex_cli.runner.tasks import Task
from dalex_cli.selection import Selector

_warm_code: set[str] = set()


def warm_up(task: Task) -> None:
    """Make this process ready for `task`, unless it already is."""
    if task.code in _warm_code:
        return
    task.domain.warm_up(task.settings)
    for record in (task.selector, *task.observed):
        selector = build_selector(record, task.domain)
        # A user's selector may have effects or expect real errors, so only runs call it.
        if type(selector).__module__.startswith("dalex_cli.selection."):
            _exercise(selector)
    _warm_code.add(task.code)


def _exercise(selector: Selector) -> None:
    """Select from errors that are all different and from errors full of ties."""
    rng = np.random.default_rng(0)
    errors = rng.random((64, 48))
    for matrix in (errors, errors.round()):
        selector.select(matrix, rng=rng)
