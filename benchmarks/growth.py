"""Whether a selector's time grows faster than the matrix, on plain errors and on exact ties."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import fastest
from dalex_cli.selection import BatchLexicase, DALex, EpsilonLexicase, Lexicase, Plexicase, Selector

PARENTS = 100
_PRESSURES = 0, 1e-18, 0.01, 20, 200, 1e4
Shape = tuple[int, int]
Matrix = tuple[NDArray, NDArray | None]
"""Errors, and their support."""

GROWTHS: dict[str, tuple[Shape, Shape]] = {
    "10x individuals": ((1000, 100), (10_000, 100)),
    "10x cases": ((30, 10_000), (30, 100_000)),
}
SELECTORS: dict[str, Selector] = {
    **{f"dalex-{pressure}": DALex(pressure=pressure) for pressure in _PRESSURES},
    "dalex-3, relaxed": DALex(pressure=3, relaxed=True),
    "lexicase": Lexicase(),
    "epsilon-lexicase": EpsilonLexicase(),
    "batch-lexicase": BatchLexicase(),
    "plexicase": Plexicase(),
}


def no_ties(shape: Shape, rng: np.random.Generator) -> Matrix:
    return rng.random(shape), None


def equal_sums(shape: Shape, rng: np.random.Generator) -> Matrix:
    """Each row is a shuffle of the same errors."""
    return rng.permuted(np.broadcast_to(np.arange(shape[1]) % 10 / 10, shape), axis=1), None


def near_clones(shape: Shape, rng: np.random.Generator) -> Matrix:
    """Each row fails about three cases, so nearly all tie on every case."""
    errors = np.zeros(shape)
    np.put_along_axis(errors, rng.integers(shape[1], size=(shape[0], 3)), 1, axis=1)
    return errors, None


def tied_supports(shape: Shape, rng: np.random.Generator) -> Matrix:
    """All rows but one have the same error wherever they are defined, and it is not the lowest."""
    errors, support = np.ones(shape), rng.random(shape) < 0.3
    errors[0], support[0] = 2 * (np.arange(shape[1]) > 0), True
    return errors, support


KINDS = no_ties, equal_sums, near_clones, tied_supports


def time_selectors(make: Callable[..., Matrix], shapes: tuple[Shape, Shape]) -> NDArray:
    """(selectors, shapes) the least seconds, with the two shapes taking turns."""
    matrices = [make(shape, np.random.default_rng(0)) for shape in shapes]
    seconds = []
    for selector in SELECTORS.values():
        select = partial(selector.select, n=PARENTS, rng=0)
        calls = [partial(select, errors, support=support) for errors, support in matrices]
        calls[0]()  # compiles
        turns = [[fastest(call, budget=0.05) for call in calls] for _ in range(2)]
        seconds.append(np.min(turns, axis=0))
    return np.array(seconds)


def main() -> None:
    for growth, shapes in GROWTHS.items():
        seconds = np.stack([time_selectors(make, shapes) for make in KINDS], axis=1)
        print(f"\n{growth}: milliseconds at {shapes[1]}, and times as long as at {shapes[0]}")
        print(" " * 18, *(f"{make.__name__:>15}" for make in KINDS))
        for name, row in zip(SELECTORS, seconds, strict=True):
            cells = (f"{1000 * large:9.1f}{large / small:5.0f}x" for small, large in row)
            print(f"{name:18}", *cells, flush=True)


if __name__ == "__main__":
    main()
