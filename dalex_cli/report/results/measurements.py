"""One metric's values, arranged by condition, selector and replicate."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from dalex_cli.report.stats import intervals
from dalex_cli.report.stats.intervals import Estimate
from dalex_cli.run_values import Cell, Metric

Statistic = Literal["rate", "median", "mean"]
Swept = tuple[tuple[str, str], ...]
"""The swept settings, each a name and a value as text."""


@dataclass(frozen=True)
class Condition:
    """A problem at one point of the sweep: what selectors are compared on."""

    problem: str | None
    """None stands for all problems together."""
    swept: Swept = ()

    @property
    def label(self) -> str:
        problem = "All problems" if self.problem is None else self.problem
        return ", ".join([problem, *(f"{name} {value}" for name, value in self.swept)])


Group = tuple[Condition, str]
"""A condition and a selector's label: the runs that differ only in their seed."""


@dataclass(frozen=True, kw_only=True)
class Measurements:
    """Groups with no value are absent from `values`; no value is NaN."""

    metric: Metric
    statistic: Statistic
    conditions: tuple[Condition, ...]
    selectors: tuple[str, ...]
    values: Mapping[Group, Mapping[int, float]]
    """By replicate, or across problems by the problem's position, so that values pair up."""

    @cached_property
    def estimates(self) -> dict[Group, Estimate]:
        return {group: self._estimate(list(each.values())) for group, each in self.values.items()}

    def _estimate(self, values: list[float]) -> Estimate:
        if self.statistic == "rate":
            return intervals.rate(round(sum(values)), len(values))
        return intervals.median(values) if self.statistic == "median" else intervals.mean(values)

    def pairs(self, condition: Condition, first: str, second: str) -> list[tuple[float, float]]:
        """The two selectors' values on each seed that both have."""
        ours, theirs = (self.values.get((condition, label), {}) for label in (first, second))
        return [(value, theirs[key]) for key, value in ours.items() if key in theirs]

    @cached_property
    def across_problems(self) -> "Measurements":
        """Each problem's estimate as one value, on the problems where every selector has one.

        Otherwise, in a partial sweep, a selector could lead by lacking the hard problems.
        """
        measured = [label for label in self.selectors if any(s == label for _, s in self.values)]
        values: dict[Group, dict[int, float]] = {}
        for position, condition in enumerate(self.conditions):
            found = {label: self.estimates.get((condition, label)) for label in measured}
            usable = {s: e.value for s, e in found.items() if e and not math.isnan(e.value)}
            for label, value in usable.items() if len(usable) == len(measured) else ():
                values.setdefault((Condition(None, condition.swept), label), {})[position] = value
        values = {group: each for group, each in values.items() if len(each) > 1}
        return Measurements(
            metric=self.metric,
            statistic="median" if self.statistic == "median" else "mean",
            conditions=tuple(dict.fromkeys(condition for condition, _ in values)),
            selectors=self.selectors,
            values=values,
        )


def as_number(cell: Cell, metric: Metric) -> float | None:
    """What a stored value counts as, if anything.

    NaN is the worst value there is: dropping it would flatter the selector that produced it.
    """
    if cell is None or isinstance(cell, str):
        return None
    try:
        number = float(cell)
    except OverflowError:
        return math.inf if cell > 0 else -math.inf
    if not math.isnan(number):
        return number
    if metric.kind == "success":
        return 0.0
    return {"higher": -math.inf, "lower": math.inf, None: None}[metric.better]


def gather(
    metric: Metric, cells: Iterable[tuple[Group, int, Cell]]
) -> dict[Group, dict[int, float]]:
    """The `values` of a `Measurements`, from each run's group, replicate and stored value."""
    values: dict[Group, dict[int, float]] = {}
    for group, replicate, cell in cells:
        if (number := as_number(cell, metric)) is not None:
            values.setdefault(group, {})[replicate] = number
    return values
