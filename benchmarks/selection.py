"""Whole `select` calls against the float64 formula and PyPI's `lexicase`, on one thread.

Usage: python -m benchmarks.selection [FOLDER]

FOLDER holds `synthesis-*.npz` and `regression-*.npz`, each with an individuals x cases array
`errors`. It defaults to DALEX_DATA/matrices; without that the benchmark makes its own.
"""

import os
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import lexicase
import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import fastest, print_ratio
from dalex_cli.selection import (
    BatchLexicase,
    DALex,
    EpsilonLexicase,
    Lexicase,
    Plexicase,
    Roulette,
    Selector,
    TextbookDALex,
    Tournament,
)
from dalex_cli.selection.epsilons import median_deviations
from dalex_cli.selection.grouping import group_clones
from dalex_cli.selection.population import read_population

PARENTS = 1000
ROUNDS = 6
Contestant = Callable[[NDArray], object]


def ours(selector: Selector) -> Contestant:
    return partial(selector.select, n=PARENTS, rng=0)


def pypi_lexicase(errors: NDArray, *, epsilon: bool = False) -> object:
    """PyPI's `lexicase`, given our grouping and our epsilons, so that only its loop differs."""
    population, rng = read_population(errors), np.random.default_rng(0)
    groups = group_clones(population)
    fitness = -groups.rows_of(population.errors)
    if epsilon:
        epsilons = median_deviations(population.errors, population.eligible)
        winners = lexicase.epsilon_lexicase_selection(fitness, PARENTS, epsilon=epsilons, seed=0)
    else:
        winners = lexicase.lexicase_selection(fitness, PARENTS, seed=0)
    return groups.draw_members(np.asarray(winners), rng)


CONTESTANTS: dict[str, dict[str, Contestant]] = {
    "synthesis": {
        "dalex-20": ours(DALex(pressure=20)),
        "formula-20": ours(TextbookDALex(pressure=20)),
        "dalex-200": ours(DALex(pressure=200)),
        "formula-200": ours(TextbookDALex(pressure=200)),
        "lexicase": ours(Lexicase()),
        "pypi-lexicase": pypi_lexicase,
        "plexicase": ours(Plexicase()),
        "batch-lexicase": ours(BatchLexicase()),
        "tournament": ours(Tournament()),
        "roulette": ours(Roulette()),
    },
    "regression": {
        "dalex-3": ours(DALex(pressure=3, relaxed=True)),
        "formula-3": ours(TextbookDALex(pressure=3, relaxed=True)),
        "epsilon-lexicase": ours(EpsilonLexicase()),
        "pypi-epsilon-lexicase": partial(pypi_lexicase, epsilon=True),
        "epsilon-plexicase": ours(Plexicase(epsilon="mad")),
        "batch-lexicase": ours(BatchLexicase()),
        "tournament": ours(Tournament(size=20)),
    },
}
COMPARISONS = [
    ("synthesis", "dalex-20", "formula-20", 3),
    ("synthesis", "dalex-200", "formula-200", 3),
    ("synthesis", "lexicase", "pypi-lexicase", 100),
    ("synthesis", "dalex-20", "lexicase", None),
    ("synthesis", "dalex-200", "lexicase", None),
    ("regression", "dalex-3", "formula-3", 1.5),
    ("regression", "epsilon-lexicase", "pypi-epsilon-lexicase", 30),
    ("regression", "dalex-3", "epsilon-lexicase", None),
]


def made_up(kind: str) -> dict[str, NDArray]:
    """Families of near relatives, as evolution makes them; in synthesis, mostly clones."""
    rng, matrices = np.random.default_rng(0), {}
    for cases in (100, 750):
        ancestors = rng.exponential(size=(20, cases))[rng.integers(20, size=1000)]
        if kind == "synthesis":
            mutants = np.floor(ancestors) + (rng.random(ancestors.shape) < 0.05)
            matrices[f"made-up-{cases}"] = mutants[rng.integers(200, size=1000)]
        else:
            matrices[f"made-up-{cases}"] = np.abs(rng.normal(ancestors, 0.2))
    return matrices


def load(folder: Path | None, kind: str) -> dict[str, NDArray]:
    paths = sorted(folder.glob(f"{kind}-*.npz")) if folder else []
    found = {path.stem.removeprefix(f"{kind}-"): np.load(path)["errors"] for path in paths}
    return found or made_up(kind)


def time_all(kind: str, matrices: dict[str, NDArray]) -> dict[str, list[float]]:
    """Contestants take turns on each matrix, so that a change in the machine's speed hits all."""
    contestants = CONTESTANTS[kind]
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    for errors in matrices.values():
        rounds = [
            [fastest(partial(each, errors), budget=0.1) for each in contestants.values()]
            for _ in range(ROUNDS)
        ]
        for name, least in zip(contestants, np.min(rounds, axis=0), strict=True):
            seconds[name].append(least)
    print(f"\nMilliseconds for {PARENTS:,} parents, {kind}: {', '.join(matrices)}")
    for name, row in seconds.items():
        print(f"{name:22}", *(f"{1000 * each:9.2f}" for each in row), flush=True)
    return seconds


def print_memory() -> None:
    errors = np.random.default_rng(0).random((1000, 10_000))
    for pressure in (3, 200):
        tracemalloc.start()
        DALex(pressure=pressure, relaxed=True).select(errors, 50_000, rng=0)
        peak = tracemalloc.get_traced_memory()[1] + errors.nbytes
        tracemalloc.stop()
        print(f"50,000 parents from 1,000 x 10,000 at pressure {pressure}: {peak / 1e6:.0f} MB")


def main() -> None:
    folder = Path(os.environ["DALEX_DATA"], "matrices") if os.environ.get("DALEX_DATA") else None
    if len(sys.argv) > 1 and not (folder := Path(sys.argv[1])).is_dir():
        sys.exit(f"{folder} is not a folder")
    seconds = {kind: time_all(kind, load(folder, kind)) for kind in CONTESTANTS}
    print("\nGeometric means")
    for kind, name, baseline, target in COMPARISONS:
        ratios = np.divide(seconds[kind][baseline], seconds[kind][name])
        print_ratio(f"{kind}: {name} against {baseline}", geometric_mean(ratios), target)
    print_memory()


if __name__ == "__main__":
    main()
