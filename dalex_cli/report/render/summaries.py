"""The report's statistics as CSV, at full precision and with a row per metric."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dalex_cli.files.writing import csv_bytes
from dalex_cli.report.results.comparisons import Comparison, compare
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.measurements import Group, Measurements

_COUNTS = ("runs", "failed", "missing")
_ESTIMATE = ("metric", "statistic", "n", "estimate", "low", "high", "mean", "std")
_COMPARISON = (
    *("baseline", "pairs", "higher", "lower", "difference", "difference_low", "difference_high"),
    *("test", "p", "p_holm", "unpaired_test", "unpaired_p"),
)

_Row = dict[str, object]


def summary_csv(experiment: Experiment) -> bytes:
    """A row for each planned group and metric, whether or not any of its runs finished."""
    counts: dict[Group, _Row] = {}
    for group, planned in experiment.planned.items():
        failed = experiment.failures_by_group[group]
        missing = planned - failed - len(experiment.finished_by_group[group])
        counts[group] = {"runs": planned, "failed": failed, "missing": missing}
    rows = [
        (group, row | counts[group])
        for measurements in [*experiment.outcomes, *experiment.times]
        for group, row in _rows(measurements, counts)
    ]
    return _csv(experiment, rows, [*_COUNTS, *_ESTIMATE, *_COMPARISON])


def estimates_csv(experiment: Experiment, all_measurements: Sequence[Measurements]) -> bytes:
    """The columns of `summary_csv` but for the counts of runs, for the groups that have values."""
    rows = [row for each in all_measurements for row in _rows(each, each.values)]
    return _csv(experiment, rows, [*_ESTIMATE, *_COMPARISON])


def _csv(experiment: Experiment, rows: list[tuple[Group, _Row]], columns: list[str]) -> bytes:
    """Each row after the cells that name its group, under the headings that `runs.csv` has."""

    def heading(setting: str) -> str:
        taken = setting in columns
        return f"settings.{setting}" if taken else experiment.results.swept_column(setting)

    places = [
        {
            **({} if condition.problem is None else {"problem": condition.problem}),
            **{heading(name): value for name, value in condition.swept},
            "selector": selector,
        }
        for (condition, selector), _ in rows
    ]
    headings = dict.fromkeys(name for place in places for name in place) or ["problem", "selector"]
    cells = (place | row for place, (_, row) in zip(places, rows, strict=True))
    return csv_bytes([*headings, *columns], cells)


def _rows(measurements: Measurements, groups: Iterable[Group]) -> Iterator[tuple[Group, _Row]]:
    comparisons = compare(measurements)
    for group in groups:
        row: _Row = {
            "metric": measurements.metric.name,
            "statistic": measurements.statistic,
            "n": 0,
        }
        if group in measurements.values:
            row |= _estimate_cells(measurements, group)
        if group in comparisons:
            row |= _comparison_cells(comparisons[group])
        yield group, {name: value for name, value in row.items() if value == value}  # Not NaN.


def _estimate_cells(measurements: Measurements, group: Group) -> _Row:
    estimate = measurements.estimates[group]
    values = list(measurements.values[group].values())
    with np.errstate(invalid="ignore", over="ignore"):
        return {
            "n": estimate.n,
            "estimate": estimate.value,
            "low": estimate.low,
            "high": estimate.high,
            "mean": float(np.mean(values)),
            "std": float(np.std(values, ddof=1)) if len(values) > 1 else None,
        }


def _comparison_cells(comparison: Comparison) -> _Row:
    unpaired_test, unpaired_p = comparison.unpaired or (None, None)
    return {
        "baseline": comparison.baseline,
        "pairs": comparison.difference.n,
        "higher": comparison.higher,
        "lower": comparison.lower,
        "difference": comparison.difference.value,
        "difference_low": comparison.difference.low,
        "difference_high": comparison.difference.high,
        "test": comparison.test,
        "p": comparison.p,
        "p_holm": comparison.p_holm,
        "unpaired_test": unpaired_test,
        "unpaired_p": unpaired_p,
    }
