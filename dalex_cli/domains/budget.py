"""What a run may spend, in steps, evaluations and time, and what it has spent."""

from collections.abc import Iterator
from contextlib import contextmanager

from dalex_cli.domains.settings import Settings
from dalex_cli.selection import clock


class Budget:
    """Whichever limit is reached first ends the run. The clock starts with this object."""

    def __init__(self, settings: Settings, steps: int | None) -> None:
        self.max_steps = steps
        self.max_evaluations = settings.max_evaluations
        self.max_seconds = settings.max_seconds
        self.steps = 0
        """Those completed, and so the number of the one under way."""
        self.evaluations = 0
        self._start = clock.seconds()

    @property
    def seconds(self) -> float:
        return clock.seconds() - self._start

    @seconds.setter
    def seconds(self, spent: float) -> None:
        self._start = clock.seconds() - spent

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, so that watching a run takes none of its time."""
        spent = self.seconds
        yield
        self.seconds = spent

    def share_spent(self, *, steps: float = 0, evaluations: int = 0) -> float:
        """From 0 to 1, by the nearest limit, once `steps` and `evaluations` more are spent."""
        uses = (
            (self.steps + steps, self.max_steps),
            (self.evaluations + evaluations, self.max_evaluations),
            (self.seconds, self.max_seconds),
        )
        return min(1.0, max((used / limit for used, limit in uses if limit), default=0.0))
