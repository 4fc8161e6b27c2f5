"""A domain that declares one value of each kind, and notes what planning asks of it."""

from pathlib import Path
from typing import Literal

from pydantic import Field, model_validator

from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, ProblemEntry, Settings
from dalex_cli.errors import InputError, MissingDataError
from dalex_cli.files.checksums import checksum
from dalex_cli.files.text import read_text


class ToySettings(Settings):
    incidental = frozenset({"threads"})
    always_in_id = "population elites mutation_rate method restart depths budget"

    population: int = Field(100, ge=1)
    elites: int = 0
    mutation_rate: float = Field(0.5, gt=0, le=1)
    method: Literal["random", "semi-informed"] = "random"
    restart: bool = False
    depths: tuple[int, ...] = (2, 6)
    budget: int | None = None
    threads: int = 1

    @model_validator(mode="after")
    def _elites_fit(self):
        if self.elites > self.population:
            raise ValueError("elites cannot outnumber the population")
        return self


class ToyEntry(ProblemEntry):
    file: Path | None = None
    target: str | None = None
    constants: tuple[bool | int | float | str, ...] = ()


class Toy(Domain):
    name = "toy"
    summary = "A stand-in."
    entry_type = ToyEntry
    settings_type = ToySettings
    metrics = (Metric(name="score", label="Score"),)
    curves = ()
    measures_fidelity = True

    def __init__(self):
        self.problems = {"one-max": "Built in.", "leading-ones": "Too.", "remote": "Downloaded."}
        self.selector_defaults = {"dalex": {"pressure": 3, "relaxed": True}}
        self.loads = []
        self.checks = []

    def load(self, entry, data_dir, *, fetch):
        self.loads.append((entry.name, fetch))
        if entry.name == "remote":
            raise MissingDataError(f"put it in {data_dir}")
        data = read_text(entry.file) if entry.file else entry.name
        return Problem(name=entry.name, data=data, checksum=checksum(data), source="toy")

    def check(self, problem, settings, selector):
        self.checks.append((problem.name, settings, repr(selector)))
        if problem.name == "leading-ones" and settings.population == 13:
            raise InputError("13 is unlucky")

    def run(self, trial):
        (score,) = trial.selector.select([[1], [0]], 1, rng=trial.seeds.search)
        history = [{"generation": 1}]
        return Outcome(metrics={"score": int(score)}, history=history, selection_seconds=0.0)
