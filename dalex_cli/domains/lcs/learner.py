"""A classifier system in training."""

from collections import deque
from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.lcs.cases import encode_cases, find_attributes
from dalex_cli.domains.lcs.loop import State, evolve
from dalex_cli.domains.lcs.population import LIVE, Parameters, empty_population
from dalex_cli.domains.lcs.rules import RuleSet
from dalex_cli.domains.lcs.selecting import ParentChooser
from dalex_cli.domains.lcs.settings import LearningSettings
from dalex_cli.selection import Selector

_ITERATIONS_A_CALL = 1000  # compiled code cannot be interrupted


class Learner:
    """Presents the rows of `features` in order, again and again.

    `labels` are codes below `classes`. `rng` drives the rules, and `selection_rng` the selector.
    """

    def __init__(
        self,
        features: NDArray[np.float64],
        labels: NDArray[np.integer],
        *,
        classes: int,
        categorical: Collection[int] = (),
        settings: LearningSettings,
        selector: Selector,
        rng: np.random.Generator,
        selection_rng: np.random.Generator,
    ):
        self.iteration = 0
        self.attributes = find_attributes(
            features, discrete_limit=settings.discrete_limit, categorical=categorical
        )
        self.cases = encode_cases(features, self.attributes)
        population = empty_population(settings.population, self.cases)
        self._state = State(
            parameters=Parameters(*(getattr(settings, name) for name in Parameters._fields)),
            cases=self.cases,
            labels=labels.astype(np.int64),
            classes=classes,
            population=population,
            niche=np.zeros_like(population.order),
        )
        self._rng = rng
        self._chooser = ParentChooser(selector, self._state.labels, selection_rng)

    @property
    def selection_seconds(self) -> float:
        """The time spent inside the selector so far."""
        return self._chooser.seconds

    def learn_until(self, iteration: int, progress: Callable[[int], None] | None = None) -> None:
        """Learn until `iteration` rows have been presented in all."""
        while self.iteration < iteration:
            stop = min(iteration, self.iteration + _ITERATIONS_A_CALL)
            self._evolve(stop)
            self.iteration = stop
            if progress:
                progress(stop)

    def rule_set(self) -> RuleSet:
        """A copy of the rules as they are now."""
        population = self._state.population
        live = population.order[: population.totals[LIVE]]
        return RuleSet(
            rules=population.rules[live],
            conditions=population.conditions[live],
            attributes=self.attributes,
            classes=self._state.classes,
        )

    def _evolve(self, stop: int) -> None:
        niche, population = self._state.niche, self._state.population
        fitness, matches = population.rules["fitness"], population.matches
        chosen = np.zeros(2, dtype=np.intp)
        pauses = evolve(self._state, self.iteration, stop, chosen, self._rng)
        try:
            for iteration, size in pauses:
                chosen[:] = self._chooser.choose(niche[:size], fitness, matches, iteration)
        except BaseException:
            deque(pauses, maxlen=0)  # numba frees a generator's arrays only when it ends
            raise
