"""The table that ends a sweep in the terminal."""

from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text

from dalex_cli.report import formatting
from dalex_cli.report.experiment import Experiment
from dalex_cli.report.measurements import Group, Measurements
from dalex_cli.report.tables import estimate_entry

_MOST_ROWS = 48


def summary_table(folder: str | Path) -> Table:
    """The leading metric and the times of each selector on each problem, and across problems."""
    experiment = Experiment(Path(folder))
    columns = [*experiment.outcomes[:1], experiment.seconds, experiment.selection_seconds]
    overall = [measurements.across_problems for measurements in columns]
    table = Table(
        title=_plain(experiment.manifest.name, "bold"),
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        collapse_padding=True,
    )
    table.add_column("Problem and selector", overflow="fold")
    table.add_column("Runs", justify="right", overflow="fold")
    for heading in [*(each.metric.label for each in columns[:-2]), "Time (s)", "Selecting (s)"]:
        table.add_column(_plain(heading), justify="right", overflow="fold")

    groups = [(c, s) for c in experiment.conditions for s in experiment.selectors]
    abridged = len(groups) > _MOST_ROWS and bool(overall[0].values)
    if not abridged:
        runs = {g: _runs(experiment, g) for g in groups if g in experiment.planned}
        _add_rows(table, columns, runs)
    _add_rows(table, overall, dict.fromkeys(overall[0].values, ""))
    table.caption = _plain(_caption(experiment, abridged=abridged))
    return table


def _add_rows(table: Table, columns: list[Measurements], runs: dict[Group, str]) -> None:
    previous = None
    for group, count in runs.items():
        condition, selector = group
        leading, *times = (estimate_entry(measurements, group) for measurements in columns)
        if condition != previous:
            table.add_row(_plain(condition.label, "bold"))
        table.add_row(
            _plain(f"  {selector}"),
            count,
            Text.assemble(leading.text, (f" {leading.remark}".rstrip(), "dim")),
            *(entry.text for entry in times),
        )
        previous = condition


def _runs(experiment: Experiment, group: Group) -> str:
    finished, planned = len(experiment.finished_by_group[group]), experiment.planned[group]
    return str(planned) if finished == planned else f"{finished}/{planned}"


def _caption(experiment: Experiment, *, abridged: bool) -> str:
    failed, missing = len(experiment.failed), experiment.missing
    sentences = ["Medians or success counts, with 95% intervals."]
    if failed or missing:
        sentences.append(f"Not counted: {failed} failed and {missing} missing.")
    if abridged:
        sentences.append("summary.csv has each problem.")
    return " ".join(sentences)


def _plain(text: str, style: str = "") -> Text:
    return Text(formatting.printable(text), style)
