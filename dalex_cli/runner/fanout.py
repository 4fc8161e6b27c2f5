"""Spreading runs over the cores of this machine, and what that shares with a cluster."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, Protocol

from joblib import Parallel, delayed

from dalex_cli.domains.contract import Problem
from dalex_cli.runner.supervision import WorkerPool
from dalex_cli.runner.tasks import Attempt, ProblemKey, StepListener, Task


class FanOut(Protocol):
    """Somewhere to carry out runs."""

    def run(self, tasks: Sequence[Task]) -> Iterator[Attempt]:
        """An attempt at each task, in the order in which they end."""

    def retry(self, suspects: Sequence[Task]) -> Iterator[Attempt]:
        """A second attempt at each task whose worker died."""

    def close(self) -> None:
        """Stop whatever is still running."""


class LocalFanOut:
    """Worker processes on this machine."""

    def __init__(
        self, problems: Mapping[ProblemKey, Problem], listener: StepListener, *, jobs: int
    ) -> None:
        self._problems = problems
        self._listener = listener
        self._jobs = jobs
        self._pool = WorkerPool()
        self._clean_up = ExitStack()
        self._clean_up.callback(self._pool.close)

    def run(self, tasks: Sequence[Task]) -> Iterator[Attempt]:
        """An attempt at each task, in the order in which they end."""
        for task in tasks:
            self._pool.warm_up(task)
        calls = (delayed(self._perform)(task) for task in tasks)
        return as_finished(calls, self._clean_up, backend="threading", n_jobs=self._jobs)

    def retry(self, suspects: Sequence[Task]) -> Iterator[Attempt]:
        """One by one, so that no run fails for the memory that another took."""
        return map(self._perform, suspects)

    def close(self) -> None:
        """Stop whatever is still running."""
        self._clean_up.close()

    def _perform(self, task: Task) -> Attempt:
        return self._pool.perform(task, self._problems[task.problem], self._listener)


def as_finished(calls: Iterable[Any], clean_up: ExitStack, **options: Any) -> Iterator[Attempt]:
    """The results of joblib's delayed `calls` as they come, until `clean_up` cancels the rest."""
    results = Parallel(return_as="generator_unordered", batch_size=1, **options)(calls)

    @clean_up.callback
    def cancel() -> None:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of the unfinished calls
            results.close()

    return results
