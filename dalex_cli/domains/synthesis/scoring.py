"""From programs to error vectors, each worked out once."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.data.psb.examples import Case
from dalex_cli.domains.synthesis.interpreter.bits import from_bits
from dalex_cli.domains.synthesis.interpreter.columns import Column
from dalex_cli.domains.synthesis.interpreter.evaluation import CACHE_BYTES, Evaluator
from dalex_cli.domains.synthesis.interpreter.scopes import Result, TooManyRowsError
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.problems.measures import PENALTY
from dalex_cli.domains.synthesis.problems.tasks import Task

Errors = NDArray[np.float64]

_SILENCE = Column([""])


class Scorer:
    """Scores the programs of one table on fixed cases of a task."""

    def __init__(
        self,
        expressions: Expressions,
        task: Task,
        cases: Sequence[Case],
        *,
        cache_bytes: int = CACHE_BYTES,
    ):
        self._expressions = expressions
        self._task = task
        self._cases = cases
        self._every_case = (1 << len(cases)) - 1
        self._cache_bytes = cache_bytes
        self._expected = [
            Column(task.expected(case, printed=measure.printed) for case in cases)
            for measure in task.measures
        ]
        self._evaluator = Evaluator(
            expressions,
            [case.inputs for case in cases],
            keeps_printed=bool(task.printed),
            cache_bytes=cache_bytes,
        )

    def errors(self, program: int) -> Errors:
        """(cases, measures) errors. Programs that behave alike mostly get the same array."""
        try:
            result = self._evaluator.run(program)
        except TooManyRowsError:
            return np.concatenate([half.errors(program) for half in self._halves])
        returned = result.value if self._task.returned else None
        key = (result.failed, returned, result.printed)
        errors = self._evaluator.cache.scores.get(key)
        if errors is None:
            errors = self._measure(result)
            self._evaluator.cache.remember(key, errors)
        return errors

    def _measure(self, result: Result) -> Errors:
        errors = np.empty((len(self._cases), len(self._task.measures)))
        if result.failed != self._every_case:
            for index, measure in enumerate(self._task.measures):
                output = (result.printed or _SILENCE) if measure.printed else result.value
                errors[:, index] = self._measure_output(index, output)
        if result.failed:
            errors[from_bits(result.failed, len(self._cases))] = PENALTY
        return errors

    def _measure_output(self, index: int, output: Column) -> NDArray[Any]:
        errors = self._evaluator.cache.scores.get((index, output))
        if errors is None:
            errors = np.asarray(self._task.measures[index].errors(output, self._expected[index]))
            self._evaluator.cache.remember((index, output), errors)
        return errors

    @cached_property
    def _halves(self) -> list["Scorer"]:
        middle = len(self._cases) // 2
        return [
            Scorer(self._expressions, self._task, half, cache_bytes=self._cache_bytes // 4)
            for half in (self._cases[:middle], self._cases[middle:])
        ]
