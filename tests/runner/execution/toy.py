"""A domain whose runs take a millisecond, and plans made of it."""

import os
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, ProblemEntry, Settings
from dalex_cli.files.checksums import checksum
from dalex_cli.files.writing import write_atomically
from dalex_cli.runner.execution.requests import RunRequest
from dalex_cli.runner.loading.parcels import Parcel
from dalex_cli.runner.loading.selectors import PlannedSelector
from dalex_cli.runner.planning.plan import Plan, PlannedRun
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.records import Manifest, RunKey
from tests.runner.execution import selectors


class ToySettings(Settings):
    generations: int = 3
    gpus: int | None = None
    warm_up_log: str | None = None
    meeting_place: str | None = None
    artifact_bytes: int = 4


class Toy(Domain):
    """Vectors drift toward a target. The metrics also tell how the run was hosted."""

    name = "toy"
    entry_type = ProblemEntry
    settings_type = ToySettings
    metrics = tuple(
        Metric(name=name, label=name) for name in ("error", "threads", "offline", "resumed", "pid")
    )
    curves = metrics[:1]

    def load(self, entry, data_dir, *, fetch):
        target = np.random.default_rng(list(entry.name.encode())).random(5)
        return Problem(name=entry.name, data=target, checksum=checksum(target), source="generated")

    def warm_up(self, settings):
        if settings.warm_up_log:
            log(settings.warm_up_log, "begin")
            time.sleep(0.2)
            log(settings.warm_up_log, "end")

    def warm_up_parts(self, problem, settings):
        if not settings.meeting_place:
            return super().warm_up_parts(problem, settings)
        return {name: partial(meet, Path(settings.meeting_place), name) for name in "ab"}

    def most_parallel_runs(self, settings):
        return settings.gpus

    def run(self, trial):
        resumed = trial.checkpoint.exists()
        write_atomically(trial.checkpoint, b"state")
        population = np.random.default_rng(trial.seeds.population).random((8, 5))
        rng = np.random.default_rng(trial.seeds.search)
        history = []
        for generation in range(trial.settings.generations):
            trial.progress(generation, trial.settings.generations)
            errors = np.abs(population - trial.problem.data)
            history.append({"generation": generation, "error": errors.mean()})
            population = population[trial.selector.select(errors, 8, rng=rng)]
            population += rng.normal(0, 0.05, population.shape)
        metrics = {
            "error": history[-1]["error"],
            "threads": np.int64(
                max((pool["num_threads"] for pool in threadpool_info()), default=1)
            ),
            "offline": os.environ.get("DALEX_OFFLINE") == "1",
            "resumed": resumed,
            "pid": os.getpid(),
        }
        artifacts = {"best.bin": rng.bytes(trial.settings.artifact_bytes)}
        return Outcome(metrics=metrics, history=history, selection_seconds=0.0, artifacts=artifacts)


class CountedProblem(Problem):
    pickled = 0

    def __getstate__(self):
        CountedProblem.pickled += 1
        return vars(self)


def meet(place, name):
    """Ends only once both parts have begun."""
    log(place / name, os.getpid())
    while len(list(place.iterdir())) < 2:
        time.sleep(0.01)


def log(path, line):
    with open(path, "a") as file:  # noqa: PTH123
        file.write(f"{line}\n")


def selector(kind, label=None, **options):
    """One of the classes in `selectors.py`, named by import path as a user would."""
    name = f"tests.runner.execution.selectors:{kind}"
    return PlannedSelector(
        name=name,
        label=label or kind.lower(),
        options=options,
        parcel=Parcel.of(getattr(selectors, kind)),
    )


def toy_plan(*records, problems=("near",), replicates=1, time_limit=None, **settings):
    """A run's id and seed do not depend on which selector class stands behind its label."""
    domain, settings = Toy(), ToySettings(**settings)
    runs = tuple(
        PlannedRun(
            key=RunKey(
                run_id=f"{problem.name}-{record.label}-{replicate}-g{settings.generations}",
                problem=problem.name,
                selector=record.label,
                replicate=replicate,
                seed=replicate,
            ),
            problem=problem,
            selector=record,
            observed=(),
            settings=settings,
        )
        for problem in [
            domain.load(ProblemEntry(name=name), None, fetch=False) for name in problems
        ]
        for record in records
        for replicate in range(replicates)
    )
    manifest = Manifest(
        name="sweep",
        domain=domain.name,
        spec={},
        step=domain.step,
        metrics=domain.metrics,
        curves=domain.curves,
        runs=tuple(run.key for run in runs),
    )
    return Plan(domain=domain, manifest=manifest, runs=runs, time_limit=time_limit)


def one_after_another(first, second, **options):
    """A plan in which every run of one selector starts before any of the other."""
    near, far = toy_plan(first, **options), toy_plan(second, problems=["far"], **options)
    manifest = near.manifest.model_copy(update={"runs": near.manifest.runs + far.manifest.runs})
    return replace(near, manifest=manifest, runs=near.runs + far.runs)


def request_for(run, plan):
    return next(RunRequest.for_runs([run], plan, ResultStore("unused")))
