"""Learning curves: the median over runs at each step, with its interval."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dalex_cli.report.figures import canvas
from dalex_cli.report.figures.canvas import Picture
from dalex_cli.report.figures.scales import fit_axis, tick_text
from dalex_cli.report.figures.styles import Style
from dalex_cli.report.formatting import file_stem
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.measurements import Condition
from dalex_cli.report.stats.intervals import Floats, median_band
from dalex_cli.run_values import Metric

_MAX_POINTS = 150

Curve = tuple[Floats, Floats]
"""Steps, and the values or the (3, steps) band at them."""


def median_curve(curves: Sequence[Curve]) -> Curve:
    """The band over runs, from the first step that all have to the last that any has.

    A run that has ended keeps its last value. Were it dropped, the curve would turn worse
    whenever a run succeeded.
    """
    steps = np.unique(np.concatenate([steps for steps, _ in curves]))
    steps = steps[steps >= max(own[0] for own, _ in curves)]
    if len(steps) > _MAX_POINTS:
        steps = steps[np.linspace(0, len(steps) - 1, _MAX_POINTS).round().astype(int)]
    held = [values[np.searchsorted(own, steps, side="right") - 1] for own, values in curves]
    return steps, median_band(np.array(held))


def curve_figure(
    experiment: Experiment, metric: Metric, over: str, styles: Mapping[str, Style]
) -> Picture | None:
    """`metric` over a history's column, with a panel a condition; nothing if no run has both."""
    every = {each: _curves(experiment, each, metric, over) for each in experiment.conditions}
    recorded = [condition for condition, curves in every.items() if curves]
    if not recorded:
        return None
    shown = recorded[: canvas.MAX_PANELS]
    figure, panels = canvas.panels([each.label for each in shown], over.capitalize(), metric.label)
    for axes, condition in zip(panels, shown, strict=True):
        _draw(axes, every[condition], styles)
        ticks = 3 if len(shown) > 6 else 4
        axes.xaxis.set_major_locator(
            MaxNLocator(ticks, integer=over != "seconds", steps=[1, 2, 5, 10])
        )
        axes.xaxis.set_major_formatter(FuncFormatter(tick_text))
    canvas.add_legend(figure, canvas.selector_keys({s: styles[s] for s in experiment.selectors}))
    censored = " Censored: runs that passed the time limit are absent." * bool(experiment.timed_out)
    suffix = "" if over == experiment.manifest.step else f"-by-{over}"
    caption = (
        f"{metric.label} by {over}: median and {canvas.INTERVALS}. A run that has ended"
        f" keeps its last value.{censored}{canvas.only_first(len(shown), len(recorded))}"
    )
    return Picture(figure, f"curve-{file_stem(metric.name)}{suffix}", caption)


def _curves(
    experiment: Experiment, condition: Condition, metric: Metric, over: str
) -> dict[str, Curve]:
    by_selector = {}
    for selector in experiment.selectors:
        curves = []
        for run in experiment.finished_by_group.get((condition, selector), []):
            history = experiment.histories[run.record.run_id]
            steps, values = history[over], history[metric.name]
            if (known := np.isfinite(steps) & ~np.isnan(values)).any():
                curves.append((steps[known], values[known]))
        if curves:
            by_selector[selector] = median_curve(curves)
    return by_selector


def _draw(axes: Axes, curves: Mapping[str, Curve], styles: Mapping[str, Style]) -> None:
    fitted = fit_axis(axes, "y", np.hstack([band for _, band in curves.values()]))
    bands = np.hsplit(fitted, np.cumsum([len(steps) for steps, _ in curves.values()])[:-1])
    for position, (selector, (steps, _)) in enumerate(curves.items()):
        values, low, high = bands[position]
        style = styles[selector]
        axes.fill_between(steps, low, high, color=style.colour, alpha=0.15, linewidth=0)
        # Markers tell the lines apart without colour; each selector's fall on other steps.
        spacing = max(1, len(steps) // 4)
        axes.plot(
            steps,
            values,
            color=style.colour,
            marker=style.marker,
            markersize=3,
            markevery=(position * spacing // len(curves), spacing),
        )
