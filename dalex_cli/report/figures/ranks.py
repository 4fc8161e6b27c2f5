"""The critical-difference diagram (Demšar, 2006)."""

from collections.abc import Mapping

import numpy as np
from matplotlib.ticker import MaxNLocator

from dalex_cli.report.figures import canvas
from dalex_cli.report.figures.canvas import Picture
from dalex_cli.report.figures.styles import Style
from dalex_cli.report.formatting import printable, shortened
from dalex_cli.report.results.standings import Standings
from dalex_cli.report.stats.significance import critical_difference

_MAX_VARIANTS = 40


def critical_difference_figure(standings: Standings, styles: Mapping[str, Style]) -> Picture:
    """Variants along the axis of mean rank, with a bar over those that are not separable."""
    count, problems = len(standings.mean_ranks), len(standings.problems)
    gap = critical_difference(count, problems)
    shown = list(standings.ranks_of_estimates.items())[:_MAX_VARIANTS]
    ranks = np.array([rank for _, rank in shown])
    ends, starts = np.unique(np.searchsorted(ranks, ranks + gap) - 1, return_index=True)
    bars = [
        (ranks[start], ranks[end]) for start, end in zip(starts, ends, strict=True) if end > start
    ]

    depth = len(bars) / 2 + len(shown) + 0.7
    figure = canvas.new_figure(canvas.WIDTH, 0.6 + 0.19 * depth)
    axes = figure.add_subplot()
    for row, bar in enumerate(bars, start=1):
        axes.plot(
            bar, [row / 2] * 2, color="black", linewidth=3, solid_capstyle="projecting", zorder=3
        )
    rows = len(bars) / 2 + 1 + np.arange(len(shown))
    for row, (variant, rank) in zip(rows, shown, strict=True):
        style = styles[variant.selector]
        axes.plot(
            [rank, rank, 0.9],
            [0, row, row],
            color=style.colour,
            marker=style.marker,
            markevery=[1],
            linewidth=0.8,
        )
    axes.set_yticks(
        rows, [f"{shortened(printable(v.label), 48)} ({rank:.2f})" for v, rank in shown]
    )
    axes.set(
        xlim=(0.9, count + 0.1),
        ylim=(depth, 0),
        xlabel=f"Mean rank; the critical difference is {gap:.2f}",
    )
    axes.xaxis.set(
        major_locator=MaxNLocator(integer=True), ticks_position="top", label_position="top"
    )
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    caption = (
        f"{standings.measurements.metric.label}, with each of the {problems} problems as one "
        f"contest. A bar"
        " joins those that Nemenyi's test cannot separate. This asks who would win on other such "
        "problems,"
        " and so is more cautious than the tables."
        + canvas.only_first(len(shown), count, "selectors")
    )
    return Picture(figure, "critical-difference", caption)
