"""A program of the front as a function from the user's rows to the user's target."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from gplearn.functions import _Function

from dalex_cli.domains.regression.cases import Floats
from dalex_cli.domains.regression.functions import FUNCTIONS
from dalex_cli.domains.regression.programs import Indices, Node
from dalex_cli.domains.regression.splitting import Scaling

if TYPE_CHECKING:
    import sympy

_MAX_MEAN = 20
"""In deviations. A column that lies further from 0 is too near a constant to use uncentred."""
_MARGIN = 0.25
"""The share of the target's range by which the bounds lie outside it."""
_MAX_SLOPE = 10
"""In the target's deviations for one of a feature's."""
# No guard acts on a training row, so the model can do without, as its formula does.
_PLAIN: dict[str, Callable[..., Floats]] = {
    "div": np.divide,
    "inv": np.reciprocal,
    "log": lambda a: np.log(abs(a)),
}


@dataclass(frozen=True)
class Inputs:
    """The columns that programs read: each varying feature, standardised.

    Positive features follow again, divided by their means but not centred, since products,
    ratios and logarithms of measurements are simple only about their true zero.
    """

    features: Indices
    scaling: Scaling
    standardised: int
    """How many columns are of the first kind."""

    @classmethod
    def of(cls, table: Floats) -> Self:
        """The inputs for `table` (rows, features)."""
        usual, varies = Scaling.of(table), (table != table[0]).any(axis=0)
        positive = varies & (table > 0).all(axis=0) & (usual.mean / _MAX_MEAN < usual.deviation)
        scaling = Scaling(
            mean=np.append(usual.mean[varies], np.zeros(positive.sum())),
            deviation=np.append(usual.deviation[varies], usual.mean[positive]),
        )
        features = np.append(np.flatnonzero(varies), np.flatnonzero(positive))
        return cls(features, scaling, int(varies.sum()))

    def columns(self, table: Floats) -> Floats:
        """(inputs, rows)"""
        return np.ascontiguousarray(self.scaling.standardise(table[:, self.features]).T)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A program with its slope and intercept, between standardised inputs and target."""

    program: list[Node]
    loss: float
    inputs: Inputs
    target: Scaling
    bounds: tuple[float, float] | None = None
    """Standardised."""

    @np.errstate(all="ignore")
    def predict(self, table: Floats) -> Floats:
        """Where the formula has no finite value, as at 0 / 0, this is the target's mean."""
        columns = self.inputs.columns(table)
        stack: list[Floats] = []
        for node in reversed(self._bounded_program):
            if isinstance(node, _Function):
                arguments = [stack.pop() for _ in range(node.arity)]
                stack.append(_PLAIN.get(node.name, node)(*arguments))
            else:
                stack.append(columns[node] if isinstance(node, int) else np.full(len(table), node))
        outputs = stack[0] * self.target.deviation + self.target.mean
        return np.where(np.isfinite(outputs), outputs, self.target.mean)

    def is_like(self, other: "Model") -> bool:
        """Whether both have the same size and error."""
        return len(self.program) == len(other.program) and math.isclose(
            self.loss, other.loss, rel_tol=1e-6
        )

    def bounded(self, table: Floats, target: Floats, rng: np.random.Generator) -> "Model":
        """This model held near the range of `target`, unless it grows no faster than a line."""
        names = {node.name for node in self.program if isinstance(node, _Function)}
        if not (names & {"div", "inv"} or names >= {"log", "exp"}):  # no pole to be missed
            features = Scaling.of(table)
            far = rng.normal(size=(1000, table.shape[1])) * np.geomspace(1, 1e6, 1000)[:, None]
            with np.errstate(all="ignore"):
                outputs = self.predict(far * features.deviation + features.mean)
                slopes = abs(self.target.standardise(outputs)) / (1 + abs(far).max(axis=1))
            if slopes.max() < _MAX_SLOPE:
                return self
        low, high = self.target.standardise(np.array([target.min(), target.max()])).tolist()
        return replace(self, bounds=(low - _MARGIN * (high - low), high + _MARGIN * (high - low)))

    def formula(self, names: Sequence[str], *, guards: bool) -> "sympy.Expr":
        """In the data's own units, with the bounds if `guards` is set."""
        from dalex_cli.domains.regression.formulas import to_sympy

        return to_sympy(
            self._bounded_program if guards else self.program,
            [names[feature] for feature in self.inputs.features],
            features=self.inputs.scaling,
            target=self.target,
            protected=False,
        )

    @property
    def _bounded_program(self) -> list[Node]:
        if self.bounds is None:
            return self.program
        return [FUNCTIONS["min"], self.bounds[1], FUNCTIONS["max"], self.bounds[0], *self.program]
