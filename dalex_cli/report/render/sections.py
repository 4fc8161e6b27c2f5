"""Which figures and tables a report has, and in what order."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dalex_cli.report.figures.canvas import Picture, house_style
from dalex_cli.report.figures.curves import curve_figure
from dalex_cli.report.figures.estimates import estimate_figure, overall_figure, time_split_figure
from dalex_cli.report.figures.options import OptionSweep, find_option_sweep, option_figure
from dalex_cli.report.figures.styles import Style, assign_styles
from dalex_cli.report.formatting import file_stem
from dalex_cli.report.render.tables import Compared, Table, comparison_table, estimate_table
from dalex_cli.report.results.comparisons import compare
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.fidelity import Observations
from dalex_cli.report.results.measurements import Measurements

_MIN_PROBLEMS_FOR_A_FIGURE = 3


@dataclass(frozen=True, kw_only=True)
class Block:
    """What is shown of one metric, or some figures by themselves."""

    title: str = ""
    name: str = ""
    pictures: list[Picture] = field(default_factory=list)
    estimates: Table | None = None
    tests: Table | None = None


@dataclass(frozen=True)
class Section:
    title: str
    introduction: str
    blocks: list[Block]


def build_sections(experiment: Experiment, observed: Observations) -> list[Section]:
    """Every section that the finished runs give something for."""
    if not experiment.finished:
        return []
    styles = _styles(experiment, observed)
    with house_style():
        sections = [
            _overall(experiment, styles),
            _fidelity(observed, styles),
            _results(experiment, styles),
            _curves(experiment, styles),
            _time(experiment, styles),
        ]
    return [section for section in sections if section.blocks]


def _styles(experiment: Experiment, observed: Observations) -> dict[str, Style]:
    records = observed.selector_records | experiment.selector_records
    labels = [*experiment.selectors, *(s for each in observed.measurements for s in each.selectors)]
    return assign_styles({s: records[s].name if s in records else s for s in labels})


def _overall(experiment: Experiment, styles: Mapping[str, Style]) -> Section:
    metrics = [*experiment.outcomes, experiment.seconds, experiment.selection_per_step]
    overall = [each.across_problems for each in metrics if each.across_problems.values]
    problems = max((len(values) for each in overall for values in each.values.values()), default=0)
    enough = problems >= _MIN_PROBLEMS_FOR_A_FIGURE and len(experiment.selectors) > 1
    return Section(
        "Across problems",
        f"Over the {problems} problems on which every selector has a finished run.",
        [Block(pictures=[overall_figure(overall, styles)])] if enough else [],
    )


def _results(experiment: Experiment, styles: Mapping[str, Style]) -> Section:
    sweep = find_option_sweep(experiment.selector_records)
    blocks = [
        _metric_block(each, styles, sweep if each is experiment.outcomes[0] else None)
        for each in experiment.outcomes
        if each.values
    ]
    introduction = (
        f"Selectors are compared with the first, {experiment.selectors[0]}, on the seeds that"
        " they share. A value that is not a number counts as the worst there is."
    )
    return Section("Results", introduction if len(experiment.selectors) > 1 else "", blocks)


def _curves(experiment: Experiment, styles: Mapping[str, Style]) -> Section:
    pictures = [curve_figure(experiment, metric, styles) for metric in experiment.manifest.curves]
    return Section("Learning curves", "", [Block(pictures=[each]) for each in pictures if each])


def _time(experiment: Experiment, styles: Mapping[str, Style]) -> Section:
    split = time_split_figure(experiment.seconds, experiment.selection_seconds, styles)
    metrics = [each for each in (experiment.seconds, experiment.selection_per_step) if each.values]
    return Section(
        "Time",
        "Times depend on the machine and its load, and each selector meets its own populations. "
        + experiment.timing_caveat,
        [Block(pictures=[split]), *(_metric_block(each, styles, None) for each in metrics)],
    )


def _fidelity(observed: Observations, styles: Mapping[str, Style]) -> Section:
    sweep = find_option_sweep(observed.selector_records)
    return Section(
        "Fidelity",
        "One selector drove each run while the others chose from the same populations. The"
        " divergence is 0 for equal chances of selection and at most 0.693; the driver's"
        " divergence from itself is the sampling noise. The probability ratio is a selector's"
        " chance of choosing the solution's ancestor over the driver's, in successful runs.",
        [_metric_block(each, styles, sweep) for each in observed.measurements],
    )


def _metric_block(
    measurements: Measurements, styles: Mapping[str, Style], sweep: OptionSweep | None
) -> Block:
    parts: list[Compared] = [
        (each, compare(each)) for each in (measurements, measurements.across_problems)
    ]
    pictures = [option_figure(measurements, sweep, styles)] if sweep else []
    return Block(
        title=measurements.metric.label,
        name=file_stem(measurements.metric.name),
        pictures=[*pictures, estimate_figure(measurements, styles)],
        estimates=estimate_table(parts),
        tests=comparison_table(parts),
    )
