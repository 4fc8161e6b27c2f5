"""From programs to error vectors, each worked out once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dalex_cli.data.psb import Case
from dalex_cli.domains.synthesis.bits import from_bits
from dalex_cli.domains.synthesis.columns import Column
from dalex_cli.domains.synthesis.evaluation import CACHE_BYTES, Evaluator
from dalex_cli.domains.synthesis.expressions import Expressions
from dalex_cli.domains.synthesis.measures import PENALTY
from dalex_cli.domains.synthesis.scopes import Result, TooManyRowsError
from dalex_cli.domains.synthesis.tasks import Task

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
            return self._errors_by_halves(program)
        outputs = [
            (result.printed or _SILENCE) if measure.printed else result.value
            for measure in self._task.measures
        ]
        key = (result.failed, *outputs)
        errors = self._evaluator.cache.scores.get(key)
        if errors is None:
            errors = self._measure(result, outputs)
            self._evaluator.cache.remember(key, errors)
        return errors

    def _measure(self, result: Result, outputs: list[Column]) -> Errors:
        errors = np.full((len(self._cases), len(outputs)), PENALTY)
        failed = from_bits(result.failed, len(self._cases))
        if not failed.all():
            for index, output in enumerate(outputs):
                errors[:, index] = self._measure_output(index, output)
            errors[failed] = PENALTY
        return errors

    def _measure_output(self, index: int, output: Column) -> Errors:
        key = ("measure", index, output)
        errors = self._evaluator.cache.scores.get(key)
        if errors is None:
            measure = self._task.measures[index]
            errors = np.asarray(measure.errors(output, self._expected[index]), dtype=float)
            self._evaluator.cache.remember(key, errors)
        return errors

    def _errors_by_halves(self, program: int) -> Errors:
        middle = len(self._cases) // 2
        return np.concatenate(
            [
                Scorer(
                    self._expressions, self._task, half, cache_bytes=self._cache_bytes // 2
                ).errors(program)
                for half in (self._cases[:middle], self._cases[middle:])
            ]
        )
