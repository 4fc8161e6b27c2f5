"""The report's tables, in a form that both HTML and LaTeX are made from."""

from collections.abc import Mapping
from dataclasses import dataclass

from dalex_cli.report import formatting
from dalex_cli.report.results.comparisons import Comparison, Direction
from dalex_cli.report.results.measurements import Group, Measurements

_MAX_SELECTOR_COLUMNS = 5
_STATISTICS = {
    "rate": "successes out of finished runs, with Wilson's 95% interval of the rate",
    "median": "median, with a bootstrapped 95% interval",
    "mean": "mean, with a bootstrapped 95% interval",
}


@dataclass(frozen=True)
class Entry:
    """A cell: its text, a smaller remark after it, and any significant difference."""

    text: str
    remark: str = ""
    direction: Direction | None = None


@dataclass(frozen=True, kw_only=True)
class Table:
    caption: str
    header: list[str]
    rows: list[list[Entry]]
    text_columns: int = 1
    """How many columns, from the left, hold words. The rest hold numbers."""


Compared = tuple[Measurements, Mapping[Group, Comparison]]


def estimate_entry(
    measurements: Measurements, group: Group, direction: Direction | None = None
) -> Entry:
    """A group's estimate and interval."""
    estimate = measurements.estimates.get(group)
    if estimate is None:
        return Entry(formatting.ABSENT)
    show = formatting.percent if measurements.metric.kind == "success" else formatting.number
    rates = measurements.statistic == "rate"
    text = formatting.successes(estimate) if rates else show(estimate.value)
    return Entry(text, formatting.interval(estimate, show), direction)


def estimate_table(parts: list[Compared]) -> Table:
    """Conditions by selectors for one metric; a second part holds its summary across problems."""
    first = parts[0][0]
    header = ["Problem", *first.selectors]
    rows = []
    for measurements, comparisons in parts:
        for condition in measurements.conditions:
            row = [Entry(condition.label)]
            for group in ((condition, selector) for selector in first.selectors):
                direction = comparisons[group].direction if group in comparisons else None
                row.append(estimate_entry(measurements, group, direction))
            rows.append(row)
    caption = f"{first.metric.label}: {_STATISTICS[first.statistic]}."
    if len(parts) > 1 and parts[1][0].values:
        caption += (
            f" All problems: the {parts[1][0].statistic} of the problems' {first.statistic}s,"
            " with problems resampled."
        )
    if any(entry.direction for row in rows for entry in row):
        caption += (
            f" An arrow marks a value significantly above or below that of {first.selectors[0]}"
            " (paired test, Holm-corrected p < 0.05)."
        )
    if len(first.selectors) > max(_MAX_SELECTOR_COLUMNS, len(rows)):
        columns = list(zip(*rows, strict=True))
        header = ["Selector", *(entry.text for entry in columns[0])]
        rows = [[Entry(s), *cells] for s, cells in zip(first.selectors, columns[1:], strict=True)]
    return Table(caption=caption, header=header, rows=rows)


def comparison_table(parts: list[Compared]) -> Table | None:
    """The tests behind the arrows of `estimate_table`, if any selector could be compared."""
    first = parts[0][0]
    rates = first.statistic == "rate"
    rows = [
        [Entry(condition.label), Entry(selector), *_test_entries(comparison, rates=rates)]
        for _, comparisons in parts
        for (condition, selector), comparison in comparisons.items()
    ]
    if not rows:
        return None
    header = ["Problem", "Selector", "Difference", "Higher", "Tied", "Lower", "p", "Holm p"]
    caption = f"{first.metric.label}, less that of {first.selectors[0]} on the same seed: "
    if rates:
        header.append("Unpaired p")
        caption += (
            "mean difference and McNemar's exact test. The unpaired p is not corrected; it is"
            " from the chi-squared test, or Fisher's if an expected count is under 5."
        )
    else:
        caption += "median difference and Wilcoxon's signed-rank test."
    if len(parts) > 1 and parts[1][1]:
        caption += " All problems: Wilcoxon's test on a pair a problem."
    return Table(caption=caption, header=header, rows=rows, text_columns=2)


def _test_entries(comparison: Comparison, *, rates: bool) -> list[Entry]:
    difference = comparison.difference
    tied = difference.n - comparison.higher - comparison.lower
    entries = [
        Entry(
            formatting.number(difference.value),
            formatting.interval(difference),
            comparison.direction,
        ),
        *(Entry(str(count)) for count in (comparison.higher, tied, comparison.lower)),
        *(Entry(formatting.p_value(p)) for p in (comparison.p, comparison.p_holm)),
    ]
    if comparison.unpaired:
        test, p = comparison.unpaired
        entries.append(Entry(formatting.p_value(p), test))
    elif rates:
        entries.append(Entry(formatting.ABSENT))
    return entries
