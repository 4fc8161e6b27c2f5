"""Importing and compiling ahead of a run, so that its seconds count the run alone."""

import numpy as np

from dalex_cli.runner.selectors import build_selector
from dalex_cli.runner.tasks import Task
from dalex_cli.selection import Selector
from dalex_cli.selection.registry import selector_classes

# A selector may choose its kernels by the shape of the errors and by their ties.
_SHAPES = ((16, 1000), (1000, 20), (100, 100))


class Warmer:
    """Makes its process ready for tasks, doing each part of the work once."""

    def __init__(self) -> None:
        self._ready: set[str] = set()

    def prepare(self, task: Task) -> None:
        """Warm up the task's domain, and each of its selectors."""
        if (settings := repr((task.domain.name, task.settings))) not in self._ready:
            task.domain.warm_up(task.settings)
            self._ready.add(settings)
        for record in (task.selector, *task.observed):
            selector = build_selector(record, task.domain)
            # A user's selector may have effects or expect real errors, so only runs call it.
            built_in = type(selector) in selector_classes().values()
            if built_in and repr(selector) not in self._ready:
                _exercise(selector)
                self._ready.add(repr(selector))


def _exercise(selector: Selector) -> None:
    rng = np.random.default_rng(0)
    for shape in _SHAPES:
        errors = rng.random(shape)
        for matrix in (errors, errors.round()):
            selector.select(matrix, 100, rng=rng)
