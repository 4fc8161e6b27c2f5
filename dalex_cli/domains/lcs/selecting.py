"""How a correct set is put to a selector."""

import inspect
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.lcs.cases import unpack
from dalex_cli.domains.parents import choose_parents
from dalex_cli.errors import InputError
from dalex_cli.selection import BatchLexicase, Lexicase, Roulette, Selector, Tournament
from dalex_cli.selection.contract import check_selector

# A right answer scores -1, and a wrong or absent one 0. With 0 for right and 1 for wrong, a rule
# would do best under DALex by matching nothing.
PAPER_OPTIONS: Mapping[str, Mapping[str, Any]] = {
    "dalex": {"pressure": 20.0, "relaxed": True},
    "textbook-dalex": {"pressure": 20.0, "relaxed": True},
    "lexicase": {"threshold": 0.0},
    "batch-lexicase": {"batch_size": 100, "threshold": -0.9, "round_batches": True},
    "tournament": {"fraction": 0.8},
}


def check_takes_support(selector: Selector) -> None:
    """Refuse a selector that cannot be told which rows a rule matches."""
    check_selector(selector)
    try:
        inspect.signature(selector.select).bind([[0]], 2, rng=None, support=None)
    except TypeError as error:
        raise InputError(
            f"a classifier system calls {type(selector).__name__}.select(errors, n, rng=..., "
            f"support=...), which fails: {error}"
        ) from None


class ParentChooser:
    """Chooses pairs of parents with a selector, and keeps the time that it takes."""

    def __init__(self, selector: Selector, labels: NDArray[np.int64], rng: np.random.Generator):
        self.seconds = 0.0
        self._selector = selector
        self._labels = labels
        self._rng = rng
        self._by_fitness = isinstance(selector, Tournament | Roulette)
        self._seen_rows_only = isinstance(selector, Lexicase | BatchLexicase)
        self._errors_by_label: dict[int, NDArray[np.int8]] = {}

    def choose(
        self,
        correct_set: NDArray[np.int64],
        fitness: NDArray[np.float64],
        matches: NDArray[np.uint8],
        iteration: int,
    ) -> NDArray[np.intp]:
        """Two positions in `correct_set`, which holds slots of `fitness` and `matches`."""
        errors: NDArray
        if self._by_fitness:
            # Rules of a correct set have just been right, so no fitness is 0.
            errors, support = 1 / fitness[correct_set, np.newaxis] - 1, None
        else:
            rows = len(self._labels)
            if self._seen_rows_only:
                rows = min(max(iteration, 1), rows)
            support = unpack(matches.take(correct_set, axis=0), rows)
            errors = support.view(np.int8) * self._errors_if_matched(iteration)[:rows]
        start = time.perf_counter()
        parents = choose_parents(self._selector, errors, 2, rng=self._rng, support=support)
        self.seconds += time.perf_counter() - start
        return parents

    def _errors_if_matched(self, iteration: int) -> NDArray[np.int8]:
        label = self._labels.item(iteration % len(self._labels))
        if label not in self._errors_by_label:
            self._errors_by_label[label] = -(self._labels == label).astype(np.int8)
        return self._errors_by_label[label]
