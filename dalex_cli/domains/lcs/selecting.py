"""How a correct set is put to a selector."""

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.lcs.cases import unpack
from dalex_cli.domains.search import Search
from dalex_cli.errors import InputError
from dalex_cli.selection import BatchLexicase, Lexicase, Roulette, Selector, Tournament
from dalex_cli.selection.contract import check_selector, takes_context

if TYPE_CHECKING:  # checking a spec must not load numba
    from dalex_cli.domains.lcs.population import RuleStore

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
        context = {"context": None} if takes_context(selector) else {}
        inspect.signature(selector.select).bind([[0]], 2, rng=None, support=None, **context)
    except TypeError as error:
        raise InputError(
            f"a classifier system calls {type(selector).__name__}.select(errors, n, rng=..., "
            f"support=...), which fails: {error}"
        ) from None


class ParentChooser:
    """Chooses pairs of parents from correct sets."""

    def __init__(self, search: Search, labels: NDArray[np.int64], rng: np.random.Generator):
        self._search, selector = search, search.selector
        self._labels = labels
        self._rng = rng
        self._by_fitness = isinstance(selector, Tournament | Roulette)
        self._seen_rows_only = isinstance(selector, Lexicase | BatchLexicase)
        self._errors_by_label: dict[int, NDArray[np.int8]] = {}

    def choose(self, correct_set: NDArray[np.int64], population: "RuleStore") -> NDArray[np.intp]:
        """Two positions in `correct_set`, which holds slots of `population`."""
        iteration = self._search.budget.steps
        errors: NDArray
        if self._by_fitness:
            # Rules of a correct set have just been right, so no fitness is 0.
            errors, support = 1 / population.rules["fitness"][correct_set, np.newaxis] - 1, None
        else:
            rows = len(self._labels)
            if self._seen_rows_only:
                rows = min(max(iteration, 1), rows)
            support = unpack(population.matches.take(correct_set, axis=0), rows)
            errors = support.view(np.int8) * self._errors_if_matched(iteration)[:rows]
            self._search.spend(errors.size)

        def sizes() -> list[int]:
            from dalex_cli.domains.lcs.population import count_specified

            return [count_specified(population.conditions[slot]) for slot in correct_set]

        return self._search.choose(errors, 2, support=support, sizes=sizes, rng=self._rng)

    def _errors_if_matched(self, iteration: int) -> NDArray[np.int8]:
        label = self._labels.item(iteration % len(self._labels))
        if label not in self._errors_by_label:
            self._errors_by_label[label] = -(self._labels == label).astype(np.int8)
        return self._errors_by_label[label]
