"""Sequences of different lengths, kept end to end in one array."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def running_totals(counts: Ints) -> Ints:
    """0, then the sum of the first count, of the first two, and so on."""
    totals = np.zeros(len(counts) + 1, dtype=np.int64)
    counts.cumsum(out=totals[1:])
    return totals


def joined_ranges(starts: Ints, lengths: Ints) -> Ints:
    """The positions in each range, one range after another."""
    positions = np.repeat(starts + lengths - lengths.cumsum(), lengths)
    positions += np.arange(len(positions))
    return positions
