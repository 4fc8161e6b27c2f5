"""Uniform random integers and text. Every range includes both ends."""

import numpy as np
from numpy.random import Generator

from dalex_cli.data.psb.generators.definition import Draw

VISIBLE = "".join(map(chr, range(32, 127)))
NO_WHITESPACE = VISIBLE.replace(" ", "")
ANY_CHARACTER = "\n\t" + VISIBLE


def integer(rng: Generator, low: int, high: int) -> int:
    """One integer."""
    return int(rng.integers(low, high, endpoint=True))


def integers(rng: Generator, count: int, low: int, high: int) -> list[int]:
    """`count` independent integers."""
    if count < 4:  # the same numbers, without NumPy's slow set-up for an array
        return [integer(rng, low, high) for _ in range(count)]
    return rng.integers(low, high, count, endpoint=True).tolist()


def text(rng: Generator, alphabet: str, length: int) -> str:
    """A character that the ASCII `alphabet` repeats is that many times as likely."""
    codes = np.frombuffer(alphabet.encode(), np.uint8)
    return codes[rng.integers(len(codes), size=length)].tobytes().decode()


def one_text(alphabet: str, shortest: int, longest: int) -> Draw:
    """The kind of case whose only input is a text."""
    return lambda rng: (text(rng, alphabet, integer(rng, shortest, longest)),)


def mutated(rng: Generator, original: str, alphabet: str, rate: float) -> str:
    """`original` with each character drawn anew with probability `rate`."""
    fresh, chances = text(rng, alphabet, len(original)), rng.random(len(original)).tolist()
    return "".join(
        new if chance < rate else old
        for old, new, chance in zip(original, fresh, chances, strict=True)
    )
