"""Sets of rows or cases as the bits of an integer, which are cheap to join and to compare."""

import numpy as np
from numpy.typing import NDArray

EVERY_ROW = -1


def to_bits(flags: NDArray[np.bool_]) -> int:
    """The integer whose bit `i` is `flags[i]`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def from_bits(bits: int, count: int) -> NDArray[np.bool_]:
    """The `count` bits of an integer that is not negative."""
    packed = np.frombuffer(bits.to_bytes((count + 7) // 8, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)
