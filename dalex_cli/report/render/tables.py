"""The report's tables, in a form that both HTML and LaTeX are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from dalex_cli.report import formatting
from dalex_cli.report.results.comparisons import Comparison, Direction
from dalex_cli.report.results.measurements import Group, Measurements
from dalex_cli.report.results.standings import Mark, Standings, row_marks

_MAX_SELECTOR_COLUMNS = 5
_STATISTICS = {"rate": "successes out of runs", "median": "median", "mean": "mean"}
_MARKS = " Bold marks the best, and an underline those that a paired test cannot tell from it."
_CENSORED = (
    " Censored: runs that passed the time limit have no value, so the rest are the faster ones."
)


@dataclass(frozen=True)
class Entry:
    """A cell: its text, a smaller remark, any difference from the baseline, and its standing."""

    text: str
    remark: str = ""
    direction: Direction | None = None
    mark: Mark | None = None


@dataclass(frozen=True, kw_only=True)
class Table:
    caption: str
    header: list[str]
    rows: list[list[Entry]]
    text_columns: int = 1
    """How many columns, from the left, hold words. The rest hold numbers."""


Compared = tuple[Measurements, Mapping[Group, Comparison]]


def estimate_entry(measurements: Measurements, group: Group) -> Entry:
    """A group's estimate and interval."""
    censored = _censored(measurements, group)
    estimate = measurements.estimates.get(group)
    if estimate is None:
        return Entry(formatting.ABSENT, censored)
    show = formatting.percent if measurements.metric.kind == "success" else formatting.number
    rates = measurements.statistic == "rate"
    text = formatting.successes(estimate) if rates else show(estimate.value)
    return Entry(text, f"{formatting.interval(estimate, show)} {censored}".strip())


def _censored(measurements: Measurements, *groups: Group) -> str:
    return "censored" if any(group in measurements.censored for group in groups) else ""


def estimate_table(parts: list[Compared]) -> Table:
    """Conditions by selectors for one metric; a second part holds its summary across problems."""
    first = parts[0][0]
    header = ["Problem", *first.selectors]
    rows = []
    for measurements, comparisons in parts:
        marks = row_marks(first) if measurements is first else {}
        for condition in measurements.conditions:
            row = [Entry(condition.label)]
            for group in ((condition, selector) for selector in first.selectors):
                direction = comparisons[group].direction if group in comparisons else None
                row.append(
                    replace(
                        estimate_entry(measurements, group),
                        direction=direction,
                        mark=marks.get(group),
                    )
                )
            rows.append(row)
    caption = (
        f"{first.metric.label}: {_STATISTICS[first.statistic]}, with a 95% interval if there are "
        f"runs enough."
    )
    caption += _MARKS * any(entry.mark for row in rows for entry in row)
    caption += _CENSORED * bool(first.censored)
    if len(parts) > 1 and parts[1][0].values:
        caption += (
            f" All problems: the {parts[1][0].statistic} of the problems' {first.statistic}s."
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
        [
            Entry(condition.label),
            Entry(selector),
            *_test_entries(
                comparison,
                _censored(each, (condition, selector), (condition, comparison.baseline)),
                rates=rates,
            ),
        ]
        for each, comparisons in parts
        for (condition, selector), comparison in comparisons.items()
    ]
    if not rows:
        return None
    header = ["Problem", "Selector", "Difference", "Higher", "Tied", "Lower", "p", "Holm p"]
    caption = f"{first.metric.label}, less that of {first.selectors[0]} on the same seed: "
    if rates:
        header.append("Unpaired p")
        caption += (
            "the difference of rates and McNemar's exact test. The unpaired p is not corrected; "
            "it is"
            " from the chi-squared test, or Fisher's if an expected count is under 5."
        )
    else:
        caption += "the Hodges-Lehmann difference and Wilcoxon's signed-rank test."
    if len(parts) > 1 and parts[1][1]:
        caption += " All problems: Wilcoxon's test on a pair a problem."
    return Table(caption=caption, header=header, rows=rows, text_columns=2)


def _test_entries(comparison: Comparison, censored: str, *, rates: bool) -> list[Entry]:
    difference = comparison.difference
    tied = difference.n - comparison.higher - comparison.lower
    entries = [
        Entry(
            formatting.number(difference.value),
            f"{formatting.interval(difference)} {censored}".strip(),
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


def rank_table(standings: Standings) -> Table:
    """The variants from the best down."""
    marks = standings.marks
    rows = [
        [Entry(variant.label), Entry(f"{rank:.2f}", mark=marks.get(variant))]
        for variant, rank in standings.mean_ranks.items()
    ]
    caption = (
        f"{standings.measurements.metric.label}: the rank on each seed, from 1 for the best,"
        f" averaged within each problem and then over the problems.{_MARKS}"
    )
    return Table(caption=caption, header=["Selector", "Mean rank"], rows=rows)


def matchup_table(standings: Standings) -> Table:
    """Each pair of variants, on all seeds of all problems."""
    rows = [
        [
            Entry(each.first.label, mark="best" if each.is_decided else None),
            Entry(each.second.label),
            *(Entry(str(count)) for count in (each.wins, each.ties, each.losses)),
            Entry(
                formatting.percent(each.improvement.value),
                formatting.interval(each.improvement, formatting.percent),
            ),
            Entry(formatting.p_value(each.p_holm)),
        ]
        for each in standings.matchups
    ]
    header = ["Selector", "Against", "Wins", "Ties", "Losses", "Chance of the better run", "Holm p"]
    caption = (
        f"{standings.measurements.metric.label}, seed by seed. The chance is the probability of"
        " improvement, with a 95% interval from a bootstrap within each problem. Bold marks a"
        " significant lead: the signed-rank test within problems, corrected for all pairs."
    )
    return Table(caption=caption, header=header, rows=rows, text_columns=2)
