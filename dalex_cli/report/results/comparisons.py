"""Each selector against the baseline, which is the first of its spec."""

from dataclasses import dataclass
from typing import Literal

from dalex_cli.report.design import LEVEL
from dalex_cli.report.results.measurements import Condition, Group, Measurements, differences
from dalex_cli.report.stats import significance
from dalex_cli.report.stats.intervals import Estimate

Direction = Literal["higher", "lower"]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A paired test of one selector against the baseline on one condition."""

    baseline: str
    difference: Estimate
    """The selector's value less the baseline's."""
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
        return self.leaning if self.p_holm < LEVEL else None


def compare(measurements: Measurements) -> dict[Group, Comparison]:
    """A comparison for each group that shares a seed with the baseline's."""
    paired = {
        (condition, selector): differences(pairs)
        for condition in measurements.conditions
        for selector in measurements.selectors[1:]
        if (pairs := measurements.pairs(condition, selector, measurements.selectors[0]))
    }
    rates = measurements.statistic == "rate"
    tests = [significance.signed_rank_test(each) for each in paired.values()]
    corrected = significance.holm([p for p, _ in tests])
    return {
        group: Comparison(
            baseline=measurements.selectors[0],
            difference=measurements.difference(each),
            higher=int((each > 0).sum()),
            lower=int((each < 0).sum()),
            test="McNemar" if rates else "Wilcoxon",
            p=p,
            p_holm=p_holm,
            leaning="higher" if sign > 0 else "lower",
            unpaired=_unpaired(measurements, *group) if rates else None,
        )
        for (group, each), (p, sign), p_holm in zip(paired.items(), tests, corrected, strict=True)
    }


def _unpaired(measurements: Measurements, condition: Condition, selector: str) -> tuple[str, float]:
    labels = selector, measurements.selectors[0]
    return significance.rates_test(*(measurements.successes((condition, each)) for each in labels))
