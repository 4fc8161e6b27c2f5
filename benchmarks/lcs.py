"""Whole runs at the paper's settings: beside PyPI's scikit-eLCS, and relaxed DALex beside raw."""

import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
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
PAUSES = 4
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


def time_with_peer(data: Dataset, trials: Collection[Trial]) -> tuple[float, NDArray]:
    """The seconds of the peer's fit, and the mean of each trial's, which run in pauses of that fit.

    The peer only fits, whereas our time includes the 50 evaluations and the table of rules.
    """
    train, test = split_rows(len(data.target), SETTINGS.split, SEEDS.data)
    peer = eLCS(
        learning_iterations=SETTINGS.iterations,
        N=SETTINGS.population,
        theta_sel=DOMAIN.selector_defaults["tournament"]["fraction"],
        do_GA_subsumption=SETTINGS.subsumption,
        random_state=0,
    )
    iterate, period, turns = peer.runIteration, SETTINGS.iterations // PAUSES, []

    def iterate_after_our_turn(row: object, iteration: int) -> None:
        if iteration % period == period // 2:
            turns.append(take_turn(trials))
        iterate(row, iteration)

    peer.runIteration = iterate_after_our_turn
    fit = partial(peer.fit, data.features[train], data.target[train])
    seconds = fastest(fit, repeats=1) - np.sum(turns)
    accuracy = (peer.predict(data.features[test]) == data.target[test]).mean()
    print(f"scikit-eLCS, tournament ({seconds:.1f} s, test accuracy {accuracy:.1%})", flush=True)
    return seconds, np.mean(turns, axis=0)


def as_in_paper(name: str) -> Selector:
    return selector_classes()[name](**DOMAIN.selector_defaults[name])


def take_turn(trials: Collection[Trial]) -> list[float]:
    """The seconds of one run of each."""
    return [fastest(partial(DOMAIN.run, trial), repeats=1) for trial in trials]


def time_unrelaxed(problem: Problem[Dataset]) -> None:
    """Without standardising, all the rules that are never wrong tie exactly."""
    trials = [
        Trial(problem=problem, settings=SETTINGS, selector=DALex(relaxed=relaxed), seeds=SEEDS)
        for relaxed in (True, False)
    ]
    relaxed, raw = np.min([take_turn(trials) for _ in range(3)], axis=0)
    what = f"{problem.name}: dalex, not relaxed ({raw:.2f} s), against relaxed ({relaxed:.2f} s)"
    print_ratio(what, relaxed / raw, 0.67)


def main() -> None:
    problem = load_problem("led24") or load_problem("led24-generated")
    print(f"{problem.name}, {SETTINGS.iterations:,} iterations", flush=True)
    trials = {
        name: Trial(problem=problem, settings=SETTINGS, selector=as_in_paper(name), seeds=SEEDS)
        for name in TARGETS
    }
    accuracies = [DOMAIN.run(trial).metrics["test_accuracy"] for trial in trials.values()]
    peer_seconds, means = time_with_peer(problem.data, trials.values())
    for (name, target), seconds, accuracy in zip(TARGETS.items(), means, accuracies, strict=True):
        what = f"{name} ({seconds:.2f} s, test accuracy {accuracy:.1%}) against scikit-eLCS"
        print_ratio(what, peer_seconds / seconds, target)
    if car := load_car():
        time_unrelaxed(car)


if __name__ == "__main__":
    main()
