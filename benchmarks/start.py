"""How long a new user waits, today and with the first release: whole processes, by the clock."""

import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from benchmarks import released

TURNS = 2
THREE_LINES = """
from dalex_cli.selection import DALex
errors = [[0, 5, 1], [1, 1, 1], [2, 6, 3]]
parents = DALex(pressure=20).select(errors, n=1000, rng=0)
"""
COMMON = "selectors: [dalex, lexicase, tournament]\nreplicates: 3\n"
SWEEPS = {
    "synthesis": "problems: [median]\nsettings: {population: 50, generations: 3}\n",
    "lcs": "problems: [multiplexer-6]\nsettings: {population: 50, iterations: 1000}\n",
}


def waits(tree: Path) -> Iterator[tuple[str, float]]:
    """The seconds of each command. A first one finds no compiled kernel and no list of fonts."""
    home = tree / "home"
    caches = {"NUMBA_CACHE_DIR": str(home / "kernels"), "MPLCONFIGDIR": str(home / "fonts")}

    def start_afresh() -> None:
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir()

    def seconds(*arguments: str) -> float:
        start = time.perf_counter()
        released.run_python(tree, *arguments, cwd=home, DALEX_DATA=".", DALEX_OFFLINE="1", **caches)
        return time.perf_counter() - start

    start_afresh()
    yield "the README's three lines", seconds("-c", THREE_LINES)
    for domain, spec in SWEEPS.items():
        start_afresh()
        (home / "tiny.yaml").write_text(f"domain: {domain}\n{COMMON}{spec}")
        for which in ("first", "second"):
            yield f"{which} {domain} sweep", seconds("-m", "dalex_cli", "tiny.yaml", "--out", which)


def main() -> None:
    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with released.trees() as trees:
        for _ in range(TURNS):
            for turn in zip(*map(waits, trees.values()), strict=True):
                for name, (what, seconds) in zip(trees, turn, strict=True):
                    times[what][name].append(seconds)
    for what, by_tree in times.items():
        today = min(by_tree["today"])
        line = f"{what}: {today:.2f} s"
        if before := min(by_tree["released"], default=None):
            line += f", {today / before:.2f} of the first release's {before:.2f} s"
        print(line)


if __name__ == "__main__":
    main()
