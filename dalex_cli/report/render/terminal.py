"""The tables that end a sweep in the terminal."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path

from rich import box, console
from rich.table import Table
from rich.text import Text

from dalex_cli.report.formatting import printable
from dalex_cli.report.render.tables import estimate_entry
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.fidelity import FIDELITY_METRICS, observations
from dalex_cli.report.results.measurements import Group, Measurements

_MAX_ROWS = 48
_HEADING_WIDTH = 11


def summary_table(folder: str | Path) -> console.RenderableType:
    """The leading metric, the times and any fidelity of each selector, ready for rich to print."""
    experiment = Experiment(Path(folder))
    runs = {}
    for group, planned in experiment.planned.items():
        finished = len(experiment.finished_by_group[group])
        runs[group] = str(planned) if finished == planned else f"{finished}/{planned}"
    columns = [*experiment.outcomes[:1], experiment.seconds, experiment.selection_seconds]
    table = _table(f"{experiment.manifest.name} (medians, 95% intervals)", columns, runs)
    uncounted = f"Not counted: {len(experiment.failed)} failed and {experiment.missing} missing."
    remarks = [
        uncounted if experiment.failed or experiment.missing else "",
        experiment.timing_caveat,
    ]
    table.caption = _plain(" ".join(filter(None, remarks)), "dim") if any(remarks) else None
    if observed := observations(experiment).measurements:
        runs = {group: str(len(values)) for group, values in observed[0].values.items()}
        return console.Group(table, _table("Fidelity (means)", observed, runs))
    return table


def _table(title: str, columns: list[Measurements], runs: Mapping[Group, str]) -> Table:
    """Each group and the summary across problems, or that alone if the groups are too many."""
    leading = columns[0]
    table = Table(
        title=_plain(title, "bold"),
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    table.add_column(overflow="fold")
    for heading in ["Runs", *(each.metric.label for each in columns)]:
        lines = textwrap.fill(printable(heading), _HEADING_WIDTH)
        table.add_column(Text(lines), justify="right", overflow="fold")

    groups = [(c, s) for c in leading.conditions for s in leading.selectors if (c, s) in runs]
    overall = [each.across_problems for each in columns]
    if len(groups) <= _MAX_ROWS or not overall[0].values:
        _add_rows(table, columns, groups, runs)
    _add_rows(table, overall, overall[0].values, {})
    return table


def _add_rows(
    table: Table, columns: list[Measurements], groups: Iterable[Group], runs: Mapping[Group, str]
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
        table.add_row(
            _plain(f"  {selector}"),
            runs.get(group, ""),
            Text.assemble(leading.text, (f" {leading.remark}".rstrip() if fits else "", "dim")),
            *(entry.text for entry in others),
        )


def _plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
