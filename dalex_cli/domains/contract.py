"""What a domain declares, is given and returns. The runner knows domains through this alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from dalex_cli.selection import Selector

Cell = bool | int | float | str | None
Row = dict[str, Cell]


class Settings(BaseModel):
    """A domain's `settings`: every field has a description, and the paper's value as default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    incidental: ClassVar[frozenset[str]] = frozenset()
    """Fields that cannot change a run's outcome, and so stay out of its id."""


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


@dataclass(frozen=True, kw_only=True)
class Seeds:
    """Independent seeds, so that selectors meet the same split and the same first population."""

    data: int
    population: int
    search: int

    @classmethod
    def derive(cls, seed: int) -> Self:
        """The three seeds of a run, each below 2**32."""
        data, population, search = np.random.SeedSequence(seed).generate_state(3).tolist()
        return cls(data=data, population=population, search=search)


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
class Fidelity:
    """How closely one selector followed the one that drove a run, as means over generations."""

    selector: str
    js_divergence: float
    probability_ratio: float | None
    """Along the winner's lineage; None if the run had no winner."""
    selection_seconds: float
    """For choosing one generation's parents."""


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


@dataclass(frozen=True, kw_only=True)
class Metric:
    """A column of `runs.csv` or of a history, described so that any report can present it."""

    name: str
    label: str
    kind: Literal["success", "number", "text"] = "number"
    better: Literal["higher", "lower"] | None = None


class Domain(ABC, Generic[EntryT, SettingsT, DataT]):
    """One kind of experiment. Only `warm_up` and `run` may import slow libraries."""

    name: str
    summary: str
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
