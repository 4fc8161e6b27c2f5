"""How closely other selectors follow the one that drives a run (the paper's Figure 1)."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.parents import choose_parents
from dalex_cli.run_values import Fidelity
from dalex_cli.selection import Context, Selector, clock
from dalex_cli.selection.contract import takes_context
from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.grouping import group_labels

SELF = "self"

Observation = dict[str, tuple[float, float]]
"""By label, a selector's divergence from the driver and its seconds for one call."""


@dataclass(frozen=True)
class Question:
    """What a selector is asked in one step."""

    errors: NDArray
    support: NDArray[np.bool_] | None
    n: int
    context: Context

    @property
    def behaviours(self) -> NDArray:
        """A matrix with equal rows for the individuals that no selector can tell apart."""
        if self.support is None:
            return self.errors
        return np.hstack([np.where(self.support, self.errors, 0), self.support])

    def put_to(
        self, selector: Selector, n: int, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], float]:
        """`n` parents and the time that they took. The selector cannot alter the question."""
        errors, support, context = copy.deepcopy((self.errors, self.support, self.context))
        given = context if takes_context(selector) else None
        start = clock.seconds()
        parents = choose_parents(selector, errors, n, rng=rng, support=support, context=given)
        return parents, clock.seconds() - start


class Observer:
    """Draws many parents from each selector, always from a copy, so that no state is advanced."""

    def __init__(self, draws: int) -> None:
        self._draws = draws
        self._latest: tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]] | None = None
        self._lineage: list[tuple[NDArray[np.intp], NDArray[np.float64]]] = []

    def observe(
        self,
        question: Question,
        driver: Selector,
        observed: Mapping[str, Selector],
        rng: np.random.Generator,
    ) -> Observation:
        """Compare on a question that the driver has yet to answer.

        An observed selector is also asked it once itself, so its state moves on as in its own run.
        """
        behaviours = question.behaviours
        groups = group_labels(behaviours)
        reference, _ = question.put_to(copy.deepcopy(driver), self._draws, rng)
        observation, chances = {}, []
        for label, selector in {SELF: copy.deepcopy(driver), **observed}.items():
            drawn, _ = question.put_to(copy.deepcopy(selector), self._draws, rng)
            _, seconds = question.put_to(selector, question.n, rng)
            observation[label] = js_divergence(behaviours, reference, drawn), seconds
            chances.append(_chances(groups, drawn))
        self._latest = groups, reference, np.array(chances)
        return observation

    def follow(self, parents: NDArray[np.intp]) -> None:
        """Note the driver's real answer to the question last observed."""
        assert self._latest is not None
        groups, reference, chances = self._latest
        # Counting the real parents too keeps the chance of an ancestor above zero.
        driver_chances = _chances(groups, np.concatenate([reference, parents]))
        self._lineage.append((parents, chances[:, parents] / driver_chances[parents]))

    def summary(self, observations: list[Observation], winner: int | None) -> tuple[Fidelity, ...]:
        """Means over the steps. `winner` is a child of the last parents followed."""
        if not observations:
            return ()
        means = np.mean([list(each.values()) for each in observations], axis=0).tolist()
        ratios = [None] * len(means) if winner is None else self._lineage_ratios(winner)
        return tuple(
            Fidelity(
                selector=label,
                js_divergence=divergence,
                probability_ratio=ratio,
                selection_seconds=seconds,
            )
            for label, (divergence, seconds), ratio in zip(
                observations[0], means, ratios, strict=True
            )
        )

    def _lineage_ratios(self, individual: int) -> list[float]:
        ratios = []
        for parents, by_child in reversed(self._lineage):
            ratios.append(by_child[:, individual])
            individual = parents[individual]
        return np.mean(ratios, axis=0).tolist()


def _chances(groups: NDArray[np.intp], drawn: NDArray[np.intp]) -> NDArray[np.float64]:
    """For each individual, the share of the draws that went to its error vector."""
    return np.bincount(groups[drawn], minlength=groups.max() + 1)[groups] / len(drawn)
