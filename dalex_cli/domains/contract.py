"""What a domain declares, is given and returns. The runner knows domains through this alone."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from dalex_cli.errors import first_fault
from dalex_cli.run_values import Cell, Fidelity, Metric, Row, Seeds
from dalex_cli.selection import Selector

__all__ = [
    "Cell",
    "Domain",
    "Fidelity",
    "Metric",
    "Outcome",
    "Problem",
    "ProblemEntry",
    "Row",
    "Seeds",
    "Settings",
    "Trial",
]


class Settings(BaseModel):
    """A domain's `settings`: every field has a description, and the paper's value as default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    incidental: ClassVar[frozenset[str]] = frozenset()
    """Fields that cannot change a run's outcome, and so stay out of its id."""
    always_in_id: ClassVar[str] = ""
    """The fields of the first release. Any other is in a run's id only away from its default."""

    @classmethod
    def of_estimator(cls, estimator: object, **renamed: str) -> Self:
        """An estimator's parameters, checked. `renamed` gives the parameter for a setting."""
        names = {name: renamed.get(name, name) for name in cls.model_fields}
        try:
            return cls(**{name: getattr(estimator, own) for name, own in names.items()})
        except ValidationError as error:
            path, message = first_fault(error)
            message = f"{path[0]}: {message}" if path else message
            raise ValueError(
                re.sub(r"\w+", lambda word: names.get(word[0], word[0]), message)
            ) from None

    def deciding(self) -> dict[str, Any]:
        """What a run's id says of these settings."""
        changed = {
            name
            for name, field in type(self).model_fields.items()
            if getattr(self, name) != field.get_default(call_default_factory=True)
        }
        return self.model_dump(
            mode="json", include=changed.union(self.always_in_id.split()) - self.incidental
        )


class ProblemEntry(BaseModel):
    """An item of a spec's `problems`. The runner resolves `Path` fields against the spec."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str


SettingsT = TypeVar("SettingsT", bound=Settings)
EntryT = TypeVar("EntryT", bound=ProblemEntry)
DataT = TypeVar("DataT")


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[DataT]):
    """A checked problem. It is pickled to workers that may have no access to its files."""

    name: str
    data: DataT
    checksum: str
    """Covers the data's content and every option of the entry that can change an outcome."""
    source: str
    """Where the data came from, in a few words and with no absolute path."""
    notes: tuple[str, ...] = ()
    """What the user should hear once about how the data was read."""


def _ignore_progress(done: int, total: int) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Trial(Generic[SettingsT, DataT]):
    """Everything that one run is given."""

    problem: Problem[DataT]
    settings: SettingsT
    selector: Selector
    seeds: Seeds
    observed: Mapping[str, Selector] = field(default_factory=dict)
    """The spec's `fidelity` selectors by label: compared with `selector`, never steering."""
    progress: Callable[[int, int], None] = _ignore_progress
    """To be called with the steps done and the most there can be. Calls are cheap."""
    checkpoint: Path | None = None
    """A file in which to keep state for a restart. The runner removes it after success."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a run found, in plain Python values."""

    metrics: Row
    history: list[Row]
    """A row a generation or checkpoint; the first column is the domain's `step`."""
    selection_seconds: float
    seconds: float | None = None
    """The run's time, if that is not the call's: it may have resumed, or waited for a device."""
    artifacts: Mapping[str, bytes] = field(default_factory=dict)
    """Files to keep, by suffix: `rules.csv` is saved as `runs/<run_id>.rules.csv`."""
    fidelity: tuple[Fidelity, ...] = ()
    """The driving selector against itself, labelled `self`, then each observed one."""


class Domain(ABC, Generic[EntryT, SettingsT, DataT]):
    """One kind of experiment. Only `warm_up` and `run` may import slow libraries."""

    name: str
    summary: str
    revision: int = 1
    """Raised when a change alters what runs can find, so that stored runs are made again."""
    entry_type: type[EntryT]
    settings_type: type[SettingsT]
    problems: Mapping[str, str]
    """Problem names, or patterns in angle brackets, each with a line about it."""
    metrics: tuple[Metric, ...]
    """The first is the one that runs are ranked by."""
    curves: tuple[Metric, ...]
    """The history columns worth plotting."""
    step: str = "generation"
    example: str
    """A commented spec that runs as it is, offline and within a minute."""
    selector_defaults: Mapping[str, Mapping[str, Any]] = {}
    """The paper's options for each selector in this domain, where they are not the class's."""
    own_selectors: Mapping[str, type] = {}
    """Selector names that only this domain has."""
    measures_fidelity: bool = False

    @abstractmethod
    def load(self, entry: EntryT, data_dir: Path, *, fetch: bool) -> Problem[DataT]:
        """Read and check a problem, or raise `InputError`.

        Absent public data is downloaded if `fetch` is set; failing that, `MissingDataError`.
        """

    def check(self, problem: Problem[DataT], settings: SettingsT, selector: Selector) -> None:
        """Raise `InputError` if these cannot run together."""

    def warm_up(self, settings: SettingsT) -> None:
        """Import and compile, so that workers neither race to do it nor count it as run time."""

    def most_parallel_runs(self, settings: SettingsT) -> int | None:
        """How many runs one machine can hold at once, if cores are not what limits it."""
        return None

    @abstractmethod
    def run(self, trial: Trial[SettingsT, DataT]) -> Outcome:
        """Run once. All but the timings must follow from the trial alone."""
