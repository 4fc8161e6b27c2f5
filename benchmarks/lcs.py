"""A whole run on led24 at the paper's settings, beside PyPI's scikit-eLCS."""

import os
from functools import partial
from pathlib import Path

from skeLCS import eLCS

from benchmarks.timing import fastest, print_ratio
from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.contract import Problem, Seeds, Trial
from dalex_cli.domains.lcs.domain import DOMAIN
from dalex_cli.domains.lcs.problems import LCSEntry, split_rows
from dalex_cli.domains.lcs.settings import LCSSettings
from dalex_cli.errors import MissingDataError
from dalex_cli.selection.registry import selector_classes

SETTINGS = LCSSettings()
SEEDS = Seeds.derive(0)
TARGETS = {"dalex": 10, "batch-lexicase": None, "lexicase": None, "tournament": None}


def load_led24() -> Problem[Dataset]:
    data_dir = Path(os.environ.get("DALEX_DATA", "."))
    try:
        return DOMAIN.load(LCSEntry(name="led24"), data_dir, fetch=False)
    except MissingDataError:
        return DOMAIN.load(LCSEntry(name="led24-generated"), data_dir, fetch=False)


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


def main() -> None:
    problem = load_led24()
    print(f"{problem.name}, {SETTINGS.iterations:,} iterations", flush=True)
    DOMAIN.warm_up(SETTINGS)
    peer_seconds = time_peer(problem.data)
    for name, target in TARGETS.items():
        selector = selector_classes()[name](**DOMAIN.selector_defaults[name])
        trial = Trial(problem=problem, settings=SETTINGS, selector=selector, seeds=SEEDS)
        accuracy = DOMAIN.run(trial).metrics["test_accuracy"]
        seconds = fastest(partial(DOMAIN.run, trial), repeats=3, budget=6)
        what = f"{name} ({seconds:.2f} s, test accuracy {accuracy:.1%}) against scikit-eLCS"
        print_ratio(what, peer_seconds / seconds, target)


if __name__ == "__main__":
    main()
