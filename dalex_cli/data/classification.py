"""Classification problems that need no files: the noisy LED display and the multiplexers."""

import numpy as np

from dalex_cli.data.tables.datasets import Dataset

# Top, upper left, upper right, middle, lower left, lower right, bottom.
_DIGIT_SEGMENTS = np.array(
    [
        [1, 1, 1, 0, 1, 1, 1],
        [0, 0, 1, 0, 0, 1, 0],
        [1, 0, 1, 1, 1, 0, 1],
        [1, 0, 1, 1, 0, 1, 1],
        [0, 1, 1, 1, 0, 1, 0],
        [1, 1, 0, 1, 0, 1, 1],
        [1, 1, 0, 1, 1, 1, 1],
        [1, 0, 1, 0, 0, 1, 0],
        [1, 1, 1, 1, 1, 1, 1],
        [1, 1, 1, 1, 0, 1, 1],
    ]
)
_FLIP_PROBABILITY = 0.1
_IRRELEVANT_BITS = 17

MULTIPLEXER_ADDRESS_BITS = {address + 2**address: address for address in range(2, 6)}
"""By the number of inputs: 6, 11, 20 and 37."""


def led24(rows: int, rng: np.random.Generator) -> Dataset:
    """Digits on a seven-segment display that flips a tenth of its segments, and 17 random bits."""
    digits = rng.integers(10, size=rows)
    segments = _DIGIT_SEGMENTS[digits] ^ (rng.random((rows, 7)) < _FLIP_PROBABILITY)
    noise = rng.integers(2, size=(rows, _IRRELEVANT_BITS))
    return Dataset(
        features=np.hstack([segments, noise]).astype(np.float64),
        feature_names=_numbered("segment", 7) + _numbered("irrelevant", _IRRELEVANT_BITS),
        categories={},
        target=digits,
        classes=tuple("0123456789"),
        target_name="digit",
    )


def multiplexer(inputs: int, most_rows: int, rng: np.random.Generator) -> Dataset:
    """The first bits address one of the others, which is the class.

    Gives the whole truth table, or `most_rows` distinct rows of it if it is longer.
    """
    address_bits = MULTIPLEXER_ADDRESS_BITS[inputs]
    numbers = np.sort(rng.choice(2**inputs, min(most_rows, 2**inputs), replace=False))
    bits = (numbers[:, np.newaxis] >> np.arange(inputs)[::-1]) & 1
    addresses = numbers >> (inputs - address_bits)
    return Dataset(
        features=bits.astype(np.float64),
        feature_names=_numbered("address", address_bits) + _numbered("data", 2**address_bits),
        categories={},
        target=bits[np.arange(len(bits)), address_bits + addresses],
        classes=("0", "1"),
        target_name="output",
    )


def _numbered(stem: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stem}_{index}" for index in range(count))
