"""Whole runs at the paper's settings: beside PyPI's scikit-eLCS, and relaxed DALex beside raw."""

import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from skeLCS import eLCS

from benchmarks.timing import fastest, print_ratio
from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.contract import Problem, Seeds, Trial
from dalex_cli.domains.lcs.domain import DOMAIN
from dalex_cli.domains.lcs.problems import LCSEntry, split_rows
from dalex_cli.domains.lcs.settings import LCSSettings
from dalex_cli.errors import MissingDataError
from dalex_cli.selection import DALex, Selector
from dalex_cli.selection.registry import selector_classes

DATA = Path(os.environ.get("DALEX_DATA", "."))
SETTINGS = LCSSettings()
SEEDS = Seeds.derive(0)
TARGETS = {"dalex": 30, "batch-lexicase": None, "lexicase": None, "tournament": None}


def load_problem(name: str, **options: object) -> Problem[Dataset] | None:
    try:
        return DOMAIN.load(LCSEntry(name=name, **options), DATA, fetch=False)
    except MissingDataError:
        return None


def load_car() -> Problem[Dataset] | None:
    """PMLB's car_evaluation, or the copy that comes with the paper's code."""
    file = DATA / "lcs/car-evaluation.tsv"
    problem = load_problem("car_evaluation", file=file if file.exists() else None)
    if problem is None:
        print(f"car_evaluation is left out, as {DATA} lacks it", flush=True)
    return problem


def time_peer(data: Dataset) -> float:
    """Fitting alone, whereas our time includes the 50 evaluations and the table of rules."""
    train, test = split_rows(len(data.target), SETTINGS.split, SEEDS.data)
    peer = eLCS(
        learning_iterations=SETTINGS.iterations,
        N=SETTINGS.population,
        theta_sel=DOMAIN.selector_defaults["tournament"]["fraction"],
        do_GA_subsumption=SETTINGS.subsumption,
        random_state=0,
    )
    seconds = fastest(partial(peer.fit, data.features[train], data.target[train]), repeats=1)
    accuracy = (peer.predict(data.features[test]) == data.target[test]).mean()
    print(f"scikit-eLCS, tournament ({seconds:.1f} s, test accuracy {accuracy:.1%})", flush=True)
    return seconds


def papers(name: str) -> Selector:
    return selector_classes()[name](**DOMAIN.selector_defaults[name])


def take_turns(trials: Collection[Trial], rounds: int) -> list[list[float]]:
    """For each round, each trial's seconds."""
    runs = [partial(DOMAIN.run, trial) for trial in trials]
    return [[fastest(run, repeats=1) for run in runs] for _ in range(rounds)]


def time_unrelaxed(problem: Problem[Dataset]) -> None:
    """Without standardising, all the rules that are never wrong tie exactly."""
    trials = [
        Trial(problem=problem, settings=SETTINGS, selector=DALex(relaxed=relaxed), seeds=SEEDS)
        for relaxed in (True, False)
    ]
    relaxed, raw = np.min(take_turns(trials, 3), axis=0)
    what = f"{problem.name}: dalex, not relaxed ({raw:.2f} s), against relaxed ({relaxed:.2f} s)"
    print_ratio(what, relaxed / raw, 0.67)


def main() -> None:
    problem = load_problem("led24") or load_problem("led24-generated")
    print(f"{problem.name}, {SETTINGS.iterations:,} iterations", flush=True)
    trials = {
        name: Trial(problem=problem, settings=SETTINGS, selector=papers(name), seeds=SEEDS)
        for name in TARGETS
    }
    accuracies = [DOMAIN.run(trial).metrics["test_accuracy"] for trial in trials.values()]
    # The peer's one long fit cannot pick a quiet moment, so nor may ours: they count by their mean.
    before = take_turns(trials.values(), 2)
    peer_seconds = time_peer(problem.data)
    means = np.mean(before + take_turns(trials.values(), 2), axis=0)
    for (name, target), seconds, accuracy in zip(TARGETS.items(), means, accuracies, strict=True):
        what = f"{name} ({seconds:.2f} s, test accuracy {accuracy:.1%}) against scikit-eLCS"
        print_ratio(what, peer_seconds / seconds, target)
    if car := load_car():
        time_unrelaxed(car)


if __name__ == "__main__":
    main()
