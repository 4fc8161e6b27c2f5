"""Loading a clean table, checks and checksum included, beside `pandas.read_csv` alone."""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from dalex_cli.domains.tabular import TableEntry, load_tabular

ROWS, COLUMNS = 500_000, 20
FORMATS = {"4 decimals": "%.4f", "17 digits": "%.17g"}
TURNS = 5
LIMIT = 2


def load(path: Path) -> object:
    return load_tabular(TableEntry(name="t", file=path), path, task="regression", fetch=False)


def read_with_pandas(path: Path) -> object:
    return pd.read_csv(path)


def write(path: Path, number_format: str) -> None:
    header = ",".join([*(f"x{i}" for i in range(COLUMNS - 1)), "target"])
    values = np.random.default_rng(0).normal(size=(ROWS, COLUMNS))
    np.savetxt(path, values, number_format, ",", header=header, comments="")


def measure(read: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """CPU seconds, and the megabytes by which the process grew at its peak."""
    before, start = psutil.Process().memory_info().rss, time.process_time()
    read(path)
    seconds = time.process_time() - start
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 - before) / 1e6


def main() -> None:
    # A process for each call, since a peak of memory cannot be reset.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, number_format in FORMATS.items():
            pool.submit(write, path, number_format).result()
            turns = [
                [pool.submit(measure, read, path).result() for read in (load, read_with_pandas)]
                for _ in range(TURNS)
            ]
            best = np.min(turns, axis=0).T
            for unit, (ours, theirs) in zip(("s", "MB"), best, strict=True):
                verdict = "met" if ours <= LIMIT * theirs else "MISSED"
                print(
                    f"{ROWS:,} x {COLUMNS}, {name}: {ours:.2f} {unit}, pandas {theirs:.2f}: "
                    f"{ours / theirs:.2f}x (at most {LIMIT}x: {verdict})",
                    flush=True,
                )


if __name__ == "__main__":
    main()
