"""Training rows, and how a population's outputs on them become errors."""

from dataclasses import dataclass

import numpy as np
from gplearn.fitness import _Fitness, mean_absolute_error, mean_square_error
from numpy.typing import NDArray

from dalex_cli.domains.regression.programs import Indices

Floats = NDArray[np.float64]

CASE_LOSSES = {mean_absolute_error.function: np.abs, mean_square_error.function: np.square}
"""The metrics that are a mean over cases, which is what a selector needs."""


@dataclass(frozen=True)
class Cases:
    """Rows of data, laid out for evaluation."""

    columns: Floats
    """(features, rows)"""
    target: Floats
    weights: Floats | None = None
    """Positive; None if the rows count alike."""

    def __len__(self) -> int:
        return len(self.target)

    def take(self, rows: Indices) -> "Cases":
        """Some of the rows."""
        weights = None if self.weights is None else self.weights[rows]
        return Cases(self.columns.take(rows, axis=1), self.target[rows], weights)

    def score(self, outputs: Floats, metric: _Fitness) -> tuple[Floats, Floats | None]:
        """Each program's loss, and its losses by case if the metric has any.

        `outputs` (programs, rows) is overwritten. Lower is better, and NaN becomes infinity.
        """
        with np.errstate(all="ignore"):
            if metric.function not in CASE_LOSSES:
                weights = np.ones(len(self)) if self.weights is None else self.weights
                values = np.array([metric(self.target, row, weights) for row in outputs], float)
                return np.where(np.isfinite(values), -metric.sign * values, np.inf), None
            outputs -= self.target
            errors = CASE_LOSSES[metric.function](outputs, out=outputs)
            losses = np.average(errors, axis=1, weights=self.weights)
        for program in np.flatnonzero(np.isnan(losses)):
            losses[program] = errors[program, np.isnan(errors[program])] = np.inf
        return losses, errors


def resample(weights: Floats, rng: np.random.Generator) -> Indices:
    """As many cases as there are, each repeated or left out in proportion to its weight.

    Scaling the errors would do nothing under lexicase or relaxed DALex, which ignore scale.
    """
    shares = weights.cumsum()
    pointers = (rng.random() + np.arange(len(weights))) / len(weights) * shares[-1]
    return np.searchsorted(shares[:-1], pointers, side="right")
