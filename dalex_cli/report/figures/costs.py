"""Quality against what it costs, in time or in size."""

from collections.abc import Mapping

from matplotlib.ticker import PercentFormatter

from dalex_cli.report.figures import canvas
from dalex_cli.report.figures.canvas import Picture
from dalex_cli.report.figures.estimates import band_caption, bands_of
from dalex_cli.report.figures.scales import fit_axis
from dalex_cli.report.figures.styles import Style
from dalex_cli.report.formatting import file_stem
from dalex_cli.report.results.measurements import Measurements


def cost_figure(
    quality: Measurements, cost: Measurements, styles: Mapping[str, Style]
) -> Picture | None:
    """A panel a condition, with a point for each selector; nothing if no panel would have two."""
    every = {
        condition: [
            (condition, s)
            for s in quality.selectors
            if (condition, s) in quality.values and (condition, s) in cost.values
        ]
        for condition in quality.conditions
    }
    compared = [condition for condition, groups in every.items() if len(groups) > 1]
    if not (shown := compared[: canvas.MAX_PANELS]):
        return None
    figure, panels = canvas.panels(
        [each.label for each in shown], cost.metric.label, quality.metric.label
    )
    for axes, condition in zip(panels, shown, strict=True):
        groups = every[condition]
        costs = fit_axis(axes, "x", bands_of(cost, groups), ticks=3)
        qualities = bands_of(quality, groups)
        if quality.metric.kind == "success":
            axes.set_ylim(-0.05, 1.05)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        else:
            qualities = fit_axis(axes, "y", qualities)
        for (_, selector), (x, *across), (y, *upright) in zip(
            groups, costs.T, qualities.T, strict=True
        ):
            style = styles[selector]
            axes.plot(across, [y, y], [x, x], upright, color=style.colour, alpha=0.4, linewidth=0.8)
            axes.plot(x, y, style.marker, color=style.colour, markersize=5, zorder=3)
    canvas.add_legend(figure, canvas.selector_keys({s: styles[s] for s in quality.selectors}))
    caption = (
        f"{quality.metric.label} ({band_caption(quality)}) against the median of "
        f"{cost.metric.label}." + canvas.only_first(len(shown), len(compared))
    )
    return Picture(figure, file_stem(f"{quality.metric.name}-against-{cost.metric.name}"), caption)
