"""Each selector against the baseline, which is the first of its spec."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dalex_cli.report.results.measurements import Condition, Group, Measurements
from dalex_cli.report.stats import intervals, significance
from dalex_cli.report.stats.intervals import Estimate, Floats

Direction = Literal["higher", "lower"]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A paired test of one selector against the baseline on one condition."""

    baseline: str
    difference: Estimate
    """The selector's value less the baseline's: the median over pairs, or the mean for rates."""
    higher: int
    lower: int
    test: str
    p: float
    p_holm: float
    """Corrected for all the comparisons on this metric."""
    leaning: Direction
    unpaired: tuple[str, float] | None
    """For success rates, the paper's test and its uncorrected p-value."""

    @property
    def direction(self) -> Direction | None:
        """Where the selector lies from the baseline, if the difference is significant."""
        return self.leaning if self.p_holm < significance.LEVEL else None


def compare(measurements: Measurements) -> dict[Group, Comparison]:
    """A comparison for each group that shares a seed with the baseline's."""
    paired = {
        (condition, selector): differences(pairs)
        for condition in measurements.conditions
        for selector in measurements.selectors[1:]
        if (pairs := measurements.pairs(condition, selector, measurements.selectors[0]))
    }
    rates = measurements.statistic == "rate"
    test = significance.sign_test if rates else significance.signed_rank_test
    p_values = [test(each) for each in paired.values()]
    return {
        group: Comparison(
            baseline=measurements.selectors[0],
            difference=intervals.mean(each) if rates else intervals.median(each),
            higher=int((each > 0).sum()),
            lower=int((each < 0).sum()),
            test="McNemar" if rates else "Wilcoxon",
            p=p,
            p_holm=p_holm,
            leaning="higher" if significance.signed_rank_sum(each) > 0 else "lower",
            unpaired=_unpaired(measurements, *group) if rates else None,
        )
        for (group, each), p, p_holm in zip(
            paired.items(), p_values, significance.holm(p_values), strict=True
        )
    }


def differences(pairs: list[tuple[float, float]]) -> Floats:
    """The first of each pair less the second; equal infinities are a tie.

    Ten digits are kept, so that 0.3 - 0.2 and 0.2 - 0.1 have one rank.
    """
    return np.array([0.0 if a == b else float(f"{a - b:.10g}") for a, b in pairs])


def _unpaired(measurements: Measurements, condition: Condition, selector: str) -> tuple[str, float]:
    labels = selector, measurements.selectors[0]
    return significance.rates_test(*(measurements.estimates[condition, each] for each in labels))
