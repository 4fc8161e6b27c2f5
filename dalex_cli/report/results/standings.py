"""Who won: on each problem, and over all the runs of all problems."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from dalex_cli.report.design import LEVEL
from dalex_cli.report.results.measurements import Condition, Group, Measurements, Swept, differences
from dalex_cli.report.stats import intervals, rates, significance
from dalex_cli.report.stats.intervals import Estimate, Floats

Mark = Literal["best", "level"]
"""The best of a row, or one that the runs cannot tell from it."""

_MAX_VARIANTS_IN_ALL_PAIRS = 12


def row_marks(measurements: Measurements) -> dict[Group, Mark]:
    """The marks on each condition. Any might have come out best, so all pairs are corrected for."""
    marks: dict[Group, Mark] = {}
    scores = measurements.scores
    for condition in scores.conditions if measurements.metric.better else ():
        row = {
            s: _centre(scores, (condition, s))
            for s in scores.selectors
            if (condition, s) in scores.values
        }
        if len(row) < 2:
            continue
        best = max(row, key=row.__getitem__)
        others = [selector for selector in row if selector != best]
        tests = [
            significance.signed_rank_test(differences(scores.pairs(condition, best, s)))
            for s in others
        ]
        corrected = significance.holm([p for p, _ in tests], math.comb(len(row), 2))
        marks[condition, best] = "best"
        for selector, (_, sign), p in zip(others, tests, corrected, strict=True):
            if p >= LEVEL or sign < 0:
                marks[condition, selector] = "best" if row[selector] == row[best] else "level"
    return marks


@dataclass(frozen=True)
class Variant:
    """A selector at one point of the sweep: what is ranked."""

    selector: str
    swept: Swept

    @property
    def label(self) -> str:
        return ", ".join([self.selector, *(f"{name} {value}" for name, value in self.swept)])

    def on(self, problem: str | None) -> Group:
        return Condition(problem, self.swept), self.selector


@dataclass(frozen=True, kw_only=True)
class Matchup:
    """Two variants on all the seeds of all problems. The first has the better mean rank."""

    first: Variant
    second: Variant
    wins: int
    ties: int
    losses: int
    improvement: Estimate
    p: float
    p_holm: float
    is_decided: bool
    """Whether the first is significantly better."""


class Standings:
    """Variants ranked on each seed that all of them have, with every problem counting alike."""

    def __init__(self, measurements: Measurements) -> None:
        self.measurements = measurements
        found: dict[str | None, dict[Variant, dict[int, float]]] = defaultdict(dict)
        for (condition, selector), values in measurements.scores.values.items():
            found[condition.problem][Variant(selector, condition.swept)] = dict(values)
        variants = list(dict.fromkeys(itertools.chain(*found.values())))
        self._tables: dict[str | None, Floats] = {}
        """By problem, (variants, seeds)."""
        for problem, own in (
            found.items() if len(variants) > 1 and measurements.metric.better else ()
        ):
            if seeds := sorted(set.intersection(*(set(own.get(each, ())) for each in variants))):
                self._tables[problem] = np.array(
                    [[own[each][seed] for seed in seeds] for each in variants]
                )
        self._rows = {variant: row for row, variant in enumerate(variants)}
        self.problems = list(self._tables)
        self.seeds = sum(table.shape[1] for table in self._tables.values())
        self.mean_ranks = self._ranked(
            [_ranks(table).mean(axis=1) for table in self._tables.values()]
        )
        """From the best, which is 1 if it is first on every seed. Empty if there is no contest."""

    @cached_property
    def ranks_of_estimates(self) -> dict[Variant, float]:
        """Mean ranks with each problem as one contest, which is what Nemenyi's test takes."""
        rate = self.measurements.statistic == "rate"
        centres = (
            t.mean(axis=1) if rate else intervals.median_band(t.T)[0] for t in self._tables.values()
        )
        return self._ranked([_ranks(each) for each in centres])

    @cached_property
    def matchups(self) -> list[Matchup]:
        """Every pair, those of the leader first; or only those, if the variants are many."""
        ranked = list(self.mean_ranks)
        pairs = list(itertools.combinations(ranked, 2))
        family = len(pairs)
        if len(ranked) > _MAX_VARIANTS_IN_ALL_PAIRS:
            pairs = pairs[: len(ranked) - 1]
        sides = [
            [(t[self._rows[a]], t[self._rows[b]]) for t in self._tables.values()] for a, b in pairs
        ]
        gaps = [[differences(zip(*each, strict=True)) for each in side] for side in sides]
        tests = [significance.signed_rank_test(*each) for each in gaps]
        corrected = significance.holm([p for p, _ in tests], family)
        return [
            Matchup(
                first=first,
                second=second,
                wins=sum(int((each > 0).sum()) for each in gap),
                ties=sum(int((each == 0).sum()) for each in gap),
                losses=sum(int((each < 0).sum()) for each in gap),
                improvement=rates.probability_of_improvement(side),
                p=p,
                p_holm=p_holm,
                is_decided=p_holm < LEVEL and sign > 0,
            )
            for (first, second), side, gap, (p, sign), p_holm in zip(
                pairs, sides, gaps, tests, corrected, strict=True
            )
        ]

    @property
    def leaders_matchups(self) -> list[Matchup]:
        return self.matchups[: len(self.mean_ranks) - 1]

    @property
    def marks(self) -> dict[Variant, Mark]:
        """The leader, and those that cannot be told from it."""
        level = [each.second for each in self.leaders_matchups if not each.is_decided]
        lowest = min(self.mean_ranks.values(), default=0)
        marked = [*itertools.islice(self.mean_ranks, 1), *level]
        return {each: "best" if self.mean_ranks[each] == lowest else "level" for each in marked}

    def _ranked(self, by_problem: list[Floats]) -> dict[Variant, float]:
        if not by_problem:
            return {}
        means = zip(self._rows, np.mean(by_problem, axis=0).round(9).tolist(), strict=True)
        return dict(sorted(means, key=lambda item: item[1]))


def _ranks(scores: Floats) -> Floats:
    return np.apply_along_axis(significance.ranks, 0, -scores)


def _centre(scores: Measurements, group: Group) -> float:
    values = list(scores.values[group].values())
    return (
        intervals.median(values).value
        if scores.statistic == "median"
        else sum(values) / len(values)
    )
