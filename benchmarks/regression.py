"""A DALex generation against a tournament generation of stock gplearn, at the paper's settings.

Program lengths decide the cost, so each side is timed on a population that its own selector has
evolved. Stock gplearn would take many minutes to get there, so it takes over from our tournament.
"""

import os
import statistics
import tracemalloc
from pathlib import Path

import numpy as np
import psutil
from gplearn import genetic
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_ratio
from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains import Search
from dalex_cli.domains.regression import SymbolicRegressor
from dalex_cli.domains.regression.cases import Cases
from dalex_cli.domains.regression.problems import BUILT_IN
from dalex_cli.domains.regression.settings import RegressionSettings
from dalex_cli.domains.regression.splitting import split_dataset
from dalex_cli.domains.regression.srbench import set_up
from dalex_cli.domains.tabular import TableEntry, load_tabular
from dalex_cli.selection import DALex, Selector

SETTINGS = RegressionSettings()
DALEX = DALex(pressure=3, relaxed=True)
EVOLVED, TIMED = 50, 3
LARGE_SET = "344_mv"


def datasets() -> dict[str, Dataset]:
    """The PMLB regression sets under DALEX_DATA, or else the built-in problems."""
    data_dir = Path(os.environ.get("DALEX_DATA", "."))
    names = sorted(path.parent.name for path in data_dir.glob("pmlb/[0-9]*/*.tsv.gz"))
    return {
        name: load_tabular(TableEntry(name=name), data_dir, task="regression", fetch=False).data
        for name in names
    } or {name: problem.build() for name, problem in BUILT_IN.items()}


def evolve(train: Cases, selector: Selector | None, generations: int) -> SymbolicRegressor:
    model = SymbolicRegressor(
        selector=selector, generations=generations, function_set=SETTINGS.functions, random_state=0
    )
    return model.fit(train.columns.T, train.target)


def continue_in_gplearn(ours: SymbolicRegressor, train: Cases) -> genetic.SymbolicRegressor:
    stock = genetic.SymbolicRegressor(
        generations=EVOLVED + TIMED,
        function_set=SETTINGS.functions,
        warm_start=True,
        low_memory=True,
        random_state=0,
    )
    stock._programs, stock.run_details_ = ours._programs, ours.run_details_
    return stock.fit(train.columns.T, train.target)


def last_generations(model: genetic.SymbolicRegressor) -> tuple[float, float]:
    """The median seconds of the timed generations, and the mean length of the last."""
    details = model.run_details_
    return statistics.median(details["generation_time"][EVOLVED:]), details["average_length"][-1]


def speed_up(name: str, dataset: Dataset) -> float:
    train = split_dataset(dataset, SETTINGS, seed=0).train
    ours, our_length = last_generations(evolve(train, DALEX, EVOLVED + TIMED))
    stock, length = last_generations(continue_in_gplearn(evolve(train, None, EVOLVED), train))
    print(
        f"{name:<24}{len(train):>6}{ours * 1e3:>10.1f}{our_length:>8.0f}"
        f"{stock * 1e3:>12.1f}{length:>8.0f}{stock / ours:>7.1f}x",
        flush=True,
    )
    return stock / ours


def print_memory(name: str, dataset: Dataset) -> None:
    train = split_dataset(dataset, SETTINGS, seed=0).train
    evolution = set_up(
        SETTINGS, dataset, train, Search(DALEX, SETTINGS, steps=SETTINGS.generations), seed=0
    )
    first = evolution.language.grow(SETTINGS.population, np.random.default_rng(1))
    print(f"Memory of a DALex run on {name}")
    tracemalloc.start()
    for generation in evolution.run(first):
        if generation.number % 100 == 99:
            print(
                f"  generations {generation.number - 99:>3} to {generation.number}: "
                f"peak allocated {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB, "
                f"process {psutil.Process().memory_info().rss / 1e6:.0f} MB, "
                f"mean length {generation.population.lengths.mean():.0f}"
            )
            tracemalloc.reset_peak()
    tracemalloc.stop()


def main() -> None:
    everything = datasets()
    small = {name: each for name, each in everything.items() if len(each.target) <= 1000}
    print(f"{'set':<24}{'rows':>6}{'DALex ms':>10}{'length':>8}{'gplearn ms':>12}{'length':>8}")
    ratios = [speed_up(name, dataset) for name, dataset in small.items()]
    print_ratio(
        f"DALex generation against gplearn's, geometric mean of {len(small)} sets up to 1,000 rows",
        statistics.geometric_mean(ratios),
        target=4,
    )
    if LARGE_SET in everything:
        print_ratio(f"The same on {LARGE_SET}", speed_up(LARGE_SET, everything[LARGE_SET]))
    name = "602_fri_c3_250_10" if "602_fri_c3_250_10" in small else "friedman1"
    print_memory(name, small.get(name) or BUILT_IN[name].build())


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
