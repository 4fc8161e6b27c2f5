"""Importing and compiling ahead of a run, so that its seconds count the run alone."""

import numpy as np

from dalex_cli.runner.execution.requests import RunRequest
from dalex_cli.runner.loading.selectors import build_selector
from dalex_cli.selection import Selector
from dalex_cli.selection.grouping import group_labels
from dalex_cli.selection.registry import selector_classes

# A selector may choose its kernels by the shape of the errors and by their ties.
_SHAPES = ((16, 1000), (1000, 20), (100, 100))


class Warmer:
    """Makes its process ready for requests, doing each part of the work once."""

    def __init__(self) -> None:
        self._ready: set[str] = set()

    def prepare(self, request: RunRequest) -> None:
        """Warm up the run's domain, and each of its selectors."""
        domain, settings = request.parcel.open()
        if (key := repr((request.domain, request.settings))) not in self._ready:
            domain.warm_up(settings)
            group_labels(np.eye(2))  # with which every run counts distinct errors
            self._ready.add(key)
        for record in (request.selector, *request.observed):
            selector = build_selector(record, domain)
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
