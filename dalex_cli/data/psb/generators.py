"""Seven PSB1 problems (Helmuth and Spector, 2015), generated from their definitions.

Each kind of random case has its share of the suite's official random file.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

import numpy as np
from numpy.random import Generator

from dalex_cli.data.psb.examples import Case

Inputs = tuple[Any, ...]

_VISIBLE = np.array([chr(code) for code in range(32, 127)])
_ANY_CHARACTER = np.array(["\n", "\t", *_VISIBLE])


@dataclass(frozen=True, kw_only=True)
class Definition:
    """A problem's types, its right answers, and where its inputs come from."""

    input_types: tuple[str, ...]
    output_types: tuple[str, ...]
    reference: Callable[..., tuple[Any, ...]]
    kinds: tuple[tuple[int, Callable[[Generator], Inputs]], ...]
    """Ways to draw inputs, each with its weight."""
    edge_inputs: tuple[Inputs, ...] = ()

    def case(self, inputs: Inputs) -> Case:
        """These inputs with their right outputs."""
        return Case(inputs, self.reference(*inputs))

    def random_cases(self, count: int, rng: Generator) -> list[Case]:
        """`count` independent cases."""
        weights = np.array([weight for weight, _ in self.kinds])
        kinds = rng.choice(len(weights), count, p=weights / weights.sum())
        return [self.case(self.kinds[kind][1](rng)) for kind in kinds]


def _integers(rng: Generator, count: int, low: int = -100, high: int = 100) -> tuple[int, ...]:
    return tuple(rng.integers(low, high, count, endpoint=True).tolist())


def _repeats_and_another(rng: Generator, repeats: int) -> Inputs:
    repeated, other = _integers(rng, 2)
    return tuple(rng.permutation([repeated] * repeats + [other]).tolist())


def _strings(rng: Generator, count: int) -> tuple[str, ...]:
    lengths = _integers(rng, count, 0, 49)
    return tuple("".join(rng.choice(_ANY_CHARACTER, length).tolist()) for length in lengths)


def _spaced_string(rng: Generator) -> Inputs:
    characters = rng.choice(_VISIBLE, rng.integers(2, 20, endpoint=True))
    characters[rng.random(len(characters)) < 0.2] = " "
    return ("".join(characters.tolist()),)


def _floats(shortest: int, longest: int) -> Callable[[Generator], Inputs]:
    return lambda rng: (
        rng.uniform(-1000, 1000, rng.integers(shortest, longest, endpoint=True)).tolist(),
    )


def _signed_vector(rng: Generator, negative_share: float) -> Inputs:
    length = int(rng.integers(1, 50, endpoint=True))
    negative, other = _integers(rng, length, -1000, -1), _integers(rng, length, 0, 1000)
    return (np.where(rng.random(length) < negative_share, negative, other).tolist(),)


def _two_alike(twice: str, once: str) -> list[Inputs]:
    return [(once, twice, twice), (twice, once, twice), (twice, twice, once)]


_STRING_LENGTH_EDGES = (
    ("", "", ""),
    *permutations(("", "x", "yz")),
    *_two_alike("", "?"),
    *_two_alike("", "The third is\tmuch longer."),
    *_two_alike("same", "s"),
    *_two_alike("line\nbreak", "a string that outgrows the other two"),
    *_two_alike("#" * 49, "7 chars"),
)
_SPACE_EDGES = (
    *("", " ", "q", "Z", "4", "~", "  ", "ok", " k", "o ", "   ", "x y", " x ", "xy ", "  y"),
    *("two words", "a  gap  twice", " leading", "trailing ", "1 + 2 = 3", "UPPER lower"),
    *(" " * 20, "w" * 20, "5" * 20, "m " * 10, " m" * 10, "ab  " * 5, "(:-)" * 5),
    *("." + " " * 18 + ".", " " + "." * 18 + " "),
)
_AVERAGE_EDGES = (
    *([0.0], [1.0], [-1.0], [1000.0], [-37.625]),
    *([0.0, 0.0], [3.0, 4.0], [-250.5, 250.5], [999.99, 0.01], [-1000.0, -0.125]),
)
_NEGATIVE_EDGES = (
    [],
    *([item] for item in (-1000, -523, -64, -2, -1, 0, 1, 7, 388, 1000)),
    *([a, b] for a, b in product((-3, 0, 250), (-871, 12))),
)

DEFINITIONS = {
    "compare-string-lengths": Definition(
        input_types=("str", "str", "str"),
        output_types=("bool",),
        reference=lambda a, b, c: (len(a) < len(b) < len(c),),
        kinds=(
            (1, lambda rng: _strings(rng, 1) * 3),
            (2, lambda rng: tuple(sorted(_strings(rng, 3), key=len))),
            (7, lambda rng: _strings(rng, 3)),
        ),
        edge_inputs=_STRING_LENGTH_EDGES,
    ),
    "median": Definition(
        input_types=("int", "int", "int"),
        output_types=("int",),
        reference=lambda *numbers: (sorted(numbers)[1],),
        kinds=(
            (6, lambda rng: _integers(rng, 3)),
            (3, lambda rng: _repeats_and_another(rng, 2)),
            (1, lambda rng: _integers(rng, 1) * 3),
        ),
    ),
    "number-io": Definition(
        input_types=("float", "int"),
        output_types=("float",),
        reference=lambda real, whole: (real + whole,),
        kinds=((1, lambda rng: (rng.uniform(-100, 100), *_integers(rng, 1))),),
    ),
    "replace-space-with-newline": Definition(
        input_types=("str",),
        output_types=("str", "int"),
        reference=lambda text: (text.replace(" ", "\n"), len(text) - text.count(" ")),
        kinds=((1, _spaced_string),),
        edge_inputs=tuple((text,) for text in _SPACE_EDGES),
    ),
    "smallest": Definition(
        input_types=("int", "int", "int", "int"),
        output_types=("int",),
        reference=lambda *numbers: (min(numbers),),
        kinds=(
            (1, lambda rng: _repeats_and_another(rng, 3)),
            (1, lambda rng: _integers(rng, 1) * 4),
            (2, lambda rng: _integers(rng, 4, low=0)),
            (6, lambda rng: _integers(rng, 4)),
        ),
        edge_inputs=(
            *((0, 0, 0, 0), (-100, 100, 1, -1), (100, 99, 100, 100)),
            *((5, 6, -70, -8), (-2, -3, -4, -5)),
        ),
    ),
    "vector-average": Definition(
        input_types=("list[float]",),
        output_types=("float",),
        reference=lambda vector: (sum(vector) / len(vector),),
        kinds=(
            (5, _floats(1, 1)),
            (5, _floats(2, 2)),
            (5, _floats(3, 5)),
            (1, _floats(50, 50)),
            (15, _floats(1, 50)),
        ),
        edge_inputs=tuple((vector,) for vector in _AVERAGE_EDGES),
    ),
    "negative-to-zero": Definition(
        input_types=("list[int]",),
        output_types=("list[int]",),
        reference=lambda vector: ([max(item, 0) for item in vector],),
        kinds=(
            (3, lambda rng: _signed_vector(rng, 1)),
            (3, lambda rng: _signed_vector(rng, 0)),
            (14, lambda rng: _signed_vector(rng, rng.random())),
        ),
        edge_inputs=tuple((vector,) for vector in _NEGATIVE_EDGES),
    ),
}
