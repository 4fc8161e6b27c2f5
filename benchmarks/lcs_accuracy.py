"""The classifier system with `LCSClassifier`'s defaults, before and after compaction."""

import numpy as np
from sklearn import datasets

from benchmarks.lcs import load_car, load_problem
from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.contract import Problem, Seeds, Trial
from dalex_cli.domains.lcs.domain import DOMAIN
from dalex_cli.domains.lcs.settings import LCSSettings
from dalex_cli.selection import Tournament

SETTINGS = LCSSettings(
    specify_probability="auto",
    mutation_probability="auto",
    compaction=0.1,
    evaluation_interval=50_000,
)
SEEDS = range(10)


def bundled(name: str) -> Problem[Dataset]:
    table = getattr(datasets, f"load_{name}")()
    data = Dataset(
        features=table.data,
        feature_names=tuple(table.feature_names),
        target=table.target,
        classes=tuple(map(str, table.target_names)),
    )
    return Problem(name=name, data=data, checksum=data.checksum(), source="scikit-learn")


def measure(problem: Problem[Dataset], seed: int) -> list[float]:
    """Test accuracy and rules, of the whole population and then of the compacted one."""
    selector = Tournament(**DOMAIN.selector_defaults["tournament"])
    outcome = DOMAIN.run(
        Trial(problem=problem, settings=SETTINGS, selector=selector, seeds=Seeds.derive(seed))
    )
    rows = outcome.history[-1], outcome.metrics
    return [row[name] for row in rows for name in ("test_accuracy", "rules")]


def main() -> None:
    tables = map(bundled, ("iris", "wine", "breast_cancer", "digits"))
    for problem in filter(None, (*tables, load_car(), load_problem("multiplexer-11"))):
        means = np.mean([measure(problem, seed) for seed in SEEDS], axis=0)
        line = "{}: {:.1%} with {:.0f} rules; compacted, {:.1%} with {:.0f}"
        print(line.format(problem.name, *means), flush=True)


if __name__ == "__main__":
    main()
