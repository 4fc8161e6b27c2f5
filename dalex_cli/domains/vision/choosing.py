"""Choosing which of a generation's children becomes the parent."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.parents import choose_parents
from dalex_cli.domains.vision.images import Crops
from dalex_cli.domains.vision.settings import VisionSettings
from dalex_cli.domains.vision.training import Learner
from dalex_cli.selection import Selector
from dalex_cli.selection.on_demand import OnDemandChoice, select_on_demand, works_on_demand


def choose_child(
    selector: Selector,
    children: Sequence[Learner],
    crops: Crops,
    settings: VisionSettings,
    rng: np.random.Generator,
) -> OnDemandChoice:
    """The child that `selector` prefers on `crops`, evaluating no more of them than it needs."""

    def evaluate(rows: NDArray[np.intp], cases: NDArray[np.intp]) -> NDArray[np.float64]:
        return np.array([selection_errors(children[row], crops, cases, settings) for row in rows])

    cases = len(crops.images)
    if settings.on_demand and works_on_demand(selector):
        return select_on_demand(
            selector,
            evaluate,
            individuals=len(children),
            cases=cases,
            bound=settings.loss_bound if settings.errors == "loss" else 1.0,
            batch_size=settings.evaluation_batch_size,
            rng=rng,
        )
    errors = evaluate(np.arange(len(children)), np.arange(cases))
    (winner,) = choose_parents(selector, errors, 1, rng=rng)
    return OnDemandChoice(winner=int(winner), cases=cases, evaluations=errors.size)


def selection_errors(
    child: Learner, crops: Crops, cases: NDArray[np.intp], settings: VisionSettings
) -> NDArray[np.float64]:
    """What a selector sees of `child` on `cases`."""
    errors = child.evaluate(crops, cases)
    if settings.errors == "wrong":
        return errors.wrong.astype(np.float64)
    return np.fmin(errors.loss.astype(np.float64), settings.loss_bound)  # fmin also replaces NaN
