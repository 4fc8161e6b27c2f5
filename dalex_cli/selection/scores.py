"""The distributions of DALex's importance scores, each with mean 0 and deviation 1."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Distribution = Literal["normal", "uniform", "range"]
DISTRIBUTIONS: tuple[str, ...] = get_args(Distribution)

HALF_WIDTH = math.sqrt(3)
"""Of the uniform distribution whose deviation is 1."""

MAX_BLOCK = 2**22
"""The most scores or totals held at once, which bounds the memory of any call."""
_PIECE = 2**14
"""Few enough numbers to stay in cache through a chain of array operations."""


def draw_scores(
    distribution: Distribution,
    shape: tuple[int, int],
    rng: np.random.Generator,
    dtype: type[np.float32] | type[np.float64] = np.float64,
) -> NDArray:
    """(events, cases) scores."""
    if distribution == "normal":
        return _box_muller(shape, rng) if dtype is np.float32 else rng.standard_normal(shape)
    if distribution == "uniform":
        return (rng.random(shape, dtype=dtype) - dtype(0.5)) * dtype(2 * HALF_WIDTH)
    steps = np.arange(shape[1]) - (shape[1] - 1) / 2
    scores = np.tile((steps / (steps.std() or 1)).astype(dtype), (shape[0], 1))
    return rng.permuted(scores, axis=1, out=scores)


def _box_muller(shape: tuple[int, int], rng: np.random.Generator) -> NDArray[np.float32]:
    """Normal scores from NumPy's vectorised functions, several times as fast as its own sampler."""
    count = math.prod(shape)
    scores = np.empty(count + count % 2, dtype=np.float32)
    for start in range(0, count, _PIECE):
        first, second = scores[start : start + _PIECE].reshape(2, -1)
        bits = rng.integers(2**64, size=len(first), dtype=np.uint64).view(np.uint32)
        shares, turns = (bits.reshape(2, -1).astype(np.float32) + 0.5) * 2.0**-32
        radii, angles = np.sqrt(-2 * np.log(shares)), 2 * math.pi * turns
        np.multiply(radii, np.cos(angles), out=first)
        np.multiply(radii, np.sin(angles), out=second)
    return scores[:count].reshape(shape)


def blocks(events: int, width: int) -> list[slice]:
    """Slices of the events, of about equal length, such that length x `width` fits a block."""
    length = math.ceil(events / math.ceil(events / max(1, MAX_BLOCK // width)))
    return [slice(start, min(start + length, events)) for start in range(0, events, length)]
