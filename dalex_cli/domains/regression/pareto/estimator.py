"""The estimator whose defaults suit raw data."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from dalex_cli.domains.estimators import SelectingEstimator
from dalex_cli.domains.limits import check_error_matrix
from dalex_cli.domains.regression.cases import Cases, Floats
from dalex_cli.domains.regression.functions import FUNCTIONS
from dalex_cli.domains.regression.linear_scaling import SCALING_NODES, scaled
from dalex_cli.domains.regression.options import RandomState, generator_of, threads_of
from dalex_cli.domains.regression.pareto.front import EXACT, Front, judge
from dalex_cli.domains.regression.pareto.lines import NODES_PER_TERM, luck_of_lines, stepwise_lines
from dalex_cli.domains.regression.pareto.model import Inputs, Model
from dalex_cli.domains.regression.pareto.outliers import find_outliers
from dalex_cli.domains.regression.pareto.search import BATCH_ROWS, advance
from dalex_cli.domains.regression.programs import Language, Programs
from dalex_cli.domains.regression.settings import FunctionName
from dalex_cli.domains.regression.splitting import Scaling, shared_digits
from dalex_cli.domains.search import Search
from dalex_cli.domains.settings import Settings
from dalex_cli.selection import DALex, Selector
from dalex_cli.selection.contract import check_selector

if TYPE_CHECKING:
    import pandas as pd
    import sympy

USUAL_FUNCTIONS = ("add", "sub", "mul", "div", "aq", "square", "sqrt", "exp", "log", "sin", "cos")
USUAL_GENERATIONS = 300
MAX_ROWS = 10_000
_MAX_QUIETLY_HELD = 0.05


class _Options(Settings):
    population_size: int = Field(ge=1)
    generations: int | None = Field(ge=1)
    function_set: tuple[FunctionName, ...]
    max_length: int = Field(ge=SCALING_NODES + 1, le=1000)
    parsimony: float = Field(ge=0, le=1)
    bounded: bool


class DALexRegressor(RegressorMixin, SelectingEstimator):
    """Finds a short formula for raw data, by genetic programming with tuned constants.

    It keeps the most accurate formula of each size, and chooses the one whose nodes the data
    pays for. A least-squares line takes its place if it is likely to predict better.

    Parameters
    ----------
    selector : Selector, optional
        Chooses parents. None is `DALex(pressure=3, relaxed=True)`.
    population_size : int
        Programs in a generation.
    generations : int, optional
        None is 300, or as many as fit in `max_seconds` if that is given.
    max_seconds : float, optional
        Start no generation after this time. Such a fit cannot be repeated exactly.
    function_set : sequence of str
        The functions that formulas may use, besides add and mul.
    max_length : int
        The most nodes in a formula.
    parsimony : float
        The share of the squared error that each node must remove. Few rows raise it.
    bounded : bool
        Whether to hold a formula that could blow up near the range of the training target.
    n_jobs : int, optional
        The threads that share a fit, which change no result. -1 is one for each core.
    random_state : int, Generator or RandomState, optional

    Attributes
    ----------
    size_ : int
        The chosen formula's nodes, with its slope and intercept.
    outliers_ : array of int
        The few rows that were left out as far from a line, and that the formula misses too.
    front_ : DataFrame
        The `size`, `train_r2` and `formula` of each candidate, and whether it was `chosen`.
    """

    _default_selector = DALex(pressure=3, relaxed=True)

    def __init__(
        self,
        *,
        selector: Selector | None = None,
        population_size: int = 300,
        generations: int | None = None,
        max_seconds: float | None = None,
        function_set: Sequence[str] = USUAL_FUNCTIONS,
        max_length: int = 100,
        parsimony: float = 0.03,
        bounded: bool = True,
        n_jobs: int | None = None,
        random_state: RandomState = None,
    ):
        self.selector = selector
        self.population_size = population_size
        self.generations = generations
        self.max_seconds = max_seconds
        self.function_set = function_set
        self.max_length = max_length
        self.parsimony = parsimony
        self.bounded = bounded
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Find a formula that maps `X` (rows, features) to `y`."""
        options, rng = _Options.of_estimator(self), generator_of(self.random_state)
        selector = self._default_selector if self.selector is None else self.selector
        check_selector(selector)
        check_error_matrix(options.population_size, BATCH_ROWS)
        table, target = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        target = target.astype(np.float64)
        steps = options.generations or (None if options.has_budget else USUAL_GENERATIONS)
        search = Search(selector, options, steps=steps, seed=int(rng.integers(2**63)))

        rows = np.sort(rng.permutation(len(target))[:MAX_ROWS])
        far, limit = find_outliers(table[rows], target[rows])
        far, rows = rows[far], np.delete(rows, far)
        with threads_of(self.n_jobs):
            self._models, chosen = _find_models(table[rows], target[rows], options, search, rng)
        self.outliers_ = far[abs(self._models[chosen].predict(table[far]) - target[far]) > limit]
        if options.bounded and self._models[chosen].loss > EXACT:
            usual = np.delete(target, self.outliers_)
            self._models[chosen] = self._models[chosen].bounded(table[rows], usual, rng)
        self._model = self._models[chosen]
        self.size_ = len(self._model.program)
        return self

    def predict(self, X: ArrayLike) -> NDArray[np.float64]:
        """The chosen formula's values, which are always finite."""
        check_is_fitted(self, "size_")
        table = validate_data(self, X, dtype=np.float64, reset=False)
        values = self._model.predict(table)
        if self._model.bounds:
            held = np.count_nonzero(values != replace(self._model, bounds=None).predict(table))
            if held > _MAX_QUIETLY_HELD * len(values):
                warnings.warn(
                    f"{held} of {len(values)} predictions were held near the range of the training "
                    "target; to extrapolate, fit with bounded=False",
                    stacklevel=2,
                )
        return values

    def sympy(self, *, guards: bool = True) -> "sympy.Expr":
        """What `predict` computes, in the data's own names and units.

        `guards=False` leaves out the bounds, if the formula has any.
        """
        check_is_fitted(self, "size_")
        return self._model.formula(self._feature_names(), guards=guards)

    def latex(self, *, guards: bool = True, digits: int = 6) -> str:
        """`sympy()` as LaTeX, with constants rounded to `digits` significant digits.

        It keeps more of them if a column is far from 0, as timestamps are.
        """
        from dalex_cli.domains.regression.printing import to_latex

        formula, model = self.sympy(guards=guards), self._model
        return to_latex(
            formula, digits, shared_digits(model.program, model.inputs.scaling, model.target)
        )

    @property
    def front_(self) -> "pd.DataFrame":
        """The candidates by rising size. Their formulas have no bounds."""
        import pandas as pd

        check_is_fitted(self, "size_")
        rows = [
            (
                len(model.program),
                1 - model.loss,
                model.formula(self._feature_names(), guards=False),
                model is self._model,
            )
            for model in self._models
        ]
        return pd.DataFrame(rows, columns=["size", "train_r2", "formula", "chosen"])

    def _feature_names(self) -> list[str]:
        numbered = (f"X{index}" for index in range(self.n_features_in_))
        return list(getattr(self, "feature_names_in_", numbered))


def _find_models(
    table: Floats, target: Floats, options: _Options, search: Search, rng: np.random.Generator
) -> tuple[list[Model], int]:
    """The candidates by rising size, and the place of the chosen one."""
    inputs, units = Inputs.of(table), Scaling.of(target)
    cases = Cases(inputs.columns(table), units.standardise(target))
    names = dict.fromkeys(["add", "mul", *options.function_set])
    language = Language(
        functions=tuple(FUNCTIONS[name] for name in names),
        features=len(cases.columns),
        init_depth=(1, 3),
    )

    def models_of(programs: Programs) -> list[Model]:
        losses, _, scalings = judge(programs, language, cases)
        return [
            Model(
                program=scaled(language.decode(programs, index), scaling) if scaling[0] else [0.0],
                loss=float(loss),
                inputs=inputs,
                target=units,
            )
            for index, (loss, scaling) in enumerate(zip(losses, scalings, strict=True))
        ]

    front = Front(language, cases, options.parsimony)
    if not inputs.standardised:
        return models_of(front.programs), 0
    max_terms = (options.max_length - 1) // NODES_PER_TERM
    lines = language.encode(stepwise_lines(cases, inputs.standardised, max_terms))
    front.offer(lines)
    max_length = options.max_length - SCALING_NODES
    advance(front, search, size=options.population_size, max_length=max_length, rng=rng)

    # A line is found with far less luck than a formula, so it may be the better bet even where
    # the front has a shorter formula with less error.
    models, chosen = models_of(front.programs), front.choice
    forecasts = np.log(judge(lines, language, cases)[0])
    forecasts += luck_of_lines(len(lines), inputs.standardised, len(cases))
    if forecasts.min() < np.log(front.losses[chosen]) + front.luck[chosen]:
        [line] = models_of(lines.take([int(forecasts.argmin())]))
        models = [each for each in models if not each.is_like(line)]
        chosen = sum(len(each.program) <= len(line.program) for each in models)
        models.insert(chosen, line)
    return models, chosen
