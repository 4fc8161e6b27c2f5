"""The tables that end a sweep in the terminal."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from rich import box, console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from dalex_cli.report.findings import caveats, findings, main_standings
from dalex_cli.report.formatting import printable
from dalex_cli.report.render.tables import Entry, estimate_entry, rank_table
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.fidelity import FIDELITY_METRICS, observations
from dalex_cli.report.results.measurements import Group, Measurements
from dalex_cli.report.results.standings import Mark, Standings, row_marks

_MAX_ROWS = 48
_HEADING_WIDTH = 11
_LEGEND = "* the best    ~ cannot be told from the best"


def summary_table(folder: str | Path) -> console.RenderableType:
    """Who won, and then each selector's leading metric, times and fidelity, for rich to print."""
    experiment = Experiment(Path(folder))
    standings = main_standings(experiment)
    answer, *details = findings(experiment, standings) or [""]
    parts: list[console.RenderableType] = [_plain(answer, "bold")] if answer else []
    parts += [Padding(_plain(each), (0, 0, 0, 2), expand=False) for each in details]
    parts += [*(_plain(each, "yellow") for each in caveats(experiment)), Text()]

    runs = {}
    for group, planned in experiment.planned.items():
        finished = len(experiment.finished_by_group[group])
        runs[group] = str(planned) if finished == planned else f"{finished}/{planned}"
    columns = [*experiment.outcomes[:1], experiment.seconds, experiment.selection_seconds]
    if len(runs) > _MAX_ROWS and standings:
        parts.append(_ranks(standings))
    if len(runs) <= _MAX_ROWS or not standings or columns[0].has_many_problems:
        parts.append(_table(f"{experiment.manifest.name} (medians, 95% intervals)", columns, runs))
    if observed := observations(experiment).measurements:
        runs = {group: str(len(values)) for group, values in observed[0].values.items()}
        parts.append(_table("Fidelity (means)", observed, runs))
    return console.Group(*parts)


def _ranks(standings: Standings) -> Table:
    table = _empty(standings.measurements.metric.label, ["Mean rank"])
    for label, rank in rank_table(standings).rows[:_MAX_ROWS]:
        table.add_row(_plain(label.text), _marked(rank))
    table.caption = _LEGEND
    return table


def _empty(title: str, headings: list[str]) -> Table:
    table = Table(
        title=_plain(title, "bold"),
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
        min_width=len(_LEGEND),
    )
    table.add_column(overflow="fold")
    for heading in headings:
        lines = textwrap.fill(printable(heading), _HEADING_WIDTH)
        table.add_column(Text(lines), justify="right", overflow="fold")
    return table


def _table(title: str, columns: list[Measurements], runs: Mapping[Group, str]) -> Table:
    """Each group, and the summary across problems if they are many."""
    leading = columns[0]
    table = _empty(title, ["Runs", *(each.metric.label for each in columns)])
    groups = [(c, s) for c in leading.conditions for s in leading.selectors if (c, s) in runs]
    marks = row_marks(leading)
    if len(groups) <= _MAX_ROWS or not leading.has_many_problems:
        _add_rows(table, columns, groups, runs, marks)
        table.caption = _LEGEND if marks else None
    if leading.has_many_problems:
        overall = [each.across_problems for each in columns]
        _add_rows(table, overall, overall[0].values, {}, {})
    return table


def _add_rows(
    table: Table,
    columns: list[Measurements],
    groups: Iterable[Group],
    runs: Mapping[Group, str],
    marks: Mapping[Group, Mark],
) -> None:
    previous = None
    for group in groups:
        condition, selector = group
        if condition != previous:
            table.add_row(_plain(condition.label, "bold"))
        previous = condition
        leading, *others = (estimate_entry(measurements, group) for measurements in columns)
        # A mean of fidelity has too many digits for its interval to fit in 80 columns.
        fits = columns[0].metric not in FIDELITY_METRICS.values()
        censored = (" censored" * (group in each.censored) for each in columns[1:])
        table.add_row(
            _plain(f"  {selector}"),
            runs.get(group, ""),
            _marked(replace(leading, mark=marks.get(group), remark=leading.remark if fits else "")),
            *(entry.text + remark for entry, remark in zip(others, censored, strict=True)),
        )


def _marked(entry: Entry) -> Text:
    sign, style = {"best": ("* ", "bold"), "level": ("~ ", ""), None: ("", "")}[entry.mark]
    return Text.assemble((sign + entry.text, style), (f" {entry.remark}".rstrip(), "dim"))


def _plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
