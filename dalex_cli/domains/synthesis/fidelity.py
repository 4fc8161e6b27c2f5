"""How closely other selectors follow the one that drives a run (the paper's Figure 1)."""

import copy
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.contract import Fidelity, Row
from dalex_cli.domains.parents import choose_parents
from dalex_cli.selection import Selector
from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.grouping import group_labels

SELF = "self"


@dataclass(frozen=True)
class _Generation:
    """The lists and the rows of `ratios` have an entry for each selector."""

    parents: NDArray[np.intp]
    divergences: list[float]
    seconds: list[float]
    ratios: NDArray[np.float64]
    """(selectors, individuals): chance under a selector over chance under the driver."""


class Observer:
    """Draws many parents from each selector. With nothing `observed`, it does nothing."""

    def __init__(
        self,
        driver: Selector,
        observed: Mapping[str, Selector],
        *,
        draws: int,
        rng: np.random.Generator,
    ):
        # A copy, since extra calls would steer a user's selector that keeps state.
        self._selectors = {SELF: copy.deepcopy(driver), **observed} if observed else {}
        self._draws = draws
        self._reference_rng, *self._rngs = rng.spawn(1 + len(self._selectors))
        self._generations: list[_Generation] = []
        self.columns = [f"js_divergence_{label}" for label in self._selectors]

    def observe(self, errors: NDArray[np.float64], parents: NDArray[np.intp]) -> Row:
        """Compare on a generation in which the driver chose `parents`, giving history columns."""
        if not self._selectors:
            return {}
        groups = group_labels(errors)
        reference = choose_parents(
            self._selectors[SELF], errors, self._draws, rng=self._reference_rng
        )
        # Counting the real parents too keeps the chance of an ancestor above zero.
        driver_chances = _chances(groups, np.concatenate([reference, parents]))
        divergences, times, ratios = [], [], []
        for selector, rng in zip(self._selectors.values(), self._rngs, strict=True):
            drawn = choose_parents(selector, errors, self._draws, rng=rng)
            divergences.append(float(js_divergence(errors, reference, drawn)))
            times.append(_time_a_generation(selector, errors, rng))
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios.append(_chances(groups, drawn) / driver_chances)
        self._generations.append(_Generation(parents, divergences, times, np.array(ratios)))
        return dict(zip(self.columns, divergences, strict=True))

    def summary(self, winner: int | None) -> tuple[Fidelity, ...]:
        """Means over the generations. `winner` is a child of the last one observed."""
        if not self._generations:
            return ()
        divergences = np.mean([seen.divergences for seen in self._generations], axis=0)
        seconds = np.mean([seen.seconds for seen in self._generations], axis=0)
        ratios = None if winner is None else self._lineage_ratios(winner)
        return tuple(
            Fidelity(
                selector=label,
                js_divergence=float(divergences[index]),
                probability_ratio=None if ratios is None else float(ratios[index]),
                selection_seconds=float(seconds[index]),
            )
            for index, label in enumerate(self._selectors)
        )

    def _lineage_ratios(self, individual: int) -> NDArray[np.float64]:
        ratios = []
        for generation in reversed(self._generations):
            individual = generation.parents[individual]
            ratios.append(generation.ratios[:, individual])
        return np.mean(ratios, axis=0)


def _chances(groups: NDArray[np.intp], drawn: NDArray[np.intp]) -> NDArray[np.float64]:
    """For each individual, the share of the draws that went to its error vector."""
    return np.bincount(groups[drawn], minlength=groups.max() + 1)[groups] / len(drawn)


def _time_a_generation(
    selector: Selector, errors: NDArray[np.float64], rng: np.random.Generator
) -> float:
    start = time.perf_counter()
    choose_parents(selector, errors, len(errors), rng=rng)
    return time.perf_counter() - start
