"""The problems whose inputs are lists."""

from itertools import accumulate, pairwise, permutations, product

import numpy as np
from numpy.random import Generator

from dalex_cli.data.psb.generators.definition import Definition, Draw, Inputs, lines, singly
from dalex_cli.data.psb.generators.draws import ANY_CHARACTER, integer, integers, text


def _vector(rng: Generator, length: int | None = None) -> list[int]:
    return integers(rng, length or integer(rng, 1, 50), -1000, 1000)


def _two_vectors(rng: Generator, length: int | None = None) -> Inputs:
    first = _vector(rng, length)
    return first, _vector(rng, len(first))


def _vector_twice(rng: Generator) -> Inputs:
    vector = _vector(rng)
    return vector, vector.copy()


def _mirrored(rng: Generator, changes: int) -> Inputs:
    vector = _vector(rng)
    image = vector[::-1]
    for position in rng.permutation(len(image))[:changes]:
        image[position] = integer(rng, -1000, 1000)
    return vector, image


def _floats(shortest: int, longest: int) -> Draw:
    return lambda rng: (rng.uniform(-1000, 1000, integer(rng, shortest, longest)).tolist(),)


def _signed_vector(rng: Generator, negative_share: float) -> Inputs:
    length = integer(rng, 1, 50)
    negative, other = integers(rng, length, -1000, -1), integers(rng, length, 0, 1000)
    return (np.where(rng.random(length) < negative_share, negative, other).tolist(),)


def _odds_and_evens(rng: Generator, odd_share: float) -> Inputs:
    is_odd = rng.random(integer(rng, 1, 50)) < odd_share
    return ((2 * rng.integers(-500, 501 - is_odd) + is_odd).tolist(),)


def _with_zeros(rng: Generator) -> Inputs:
    vector = integers(rng, integer(rng, 1, 44), -50, 50) + [0] * integer(rng, 1, 6)
    rng.shuffle(vector)
    return (vector,)


def _strings(rng: Generator) -> Inputs:
    bounds = [0, *accumulate(integers(rng, integer(rng, 1, 50), 0, 50))]
    joined = text(rng, ANY_CHARACTER, bounds[-1])  # one draw is much quicker than fifty
    return ([joined[start:end] for start, end in pairwise(bounds)],)


_AVERAGE_EDGES = (
    *([0.0], [1.0], [-1.0], [1000.0], [-37.625]),
    *([0.0, 0.0], [3.0, 4.0], [-250.5, 250.5], [999.99, 0.01], [-1000.0, -0.125]),
)
_NEGATIVE_EDGES = (
    [],
    *([item] for item in (-1000, -523, -64, -2, -1, 0, 1, 7, 388, 1000)),
    *([a, b] for a, b in product((-3, 0, 250), (-871, 12))),
)
_ODD_EDGES = (
    [],
    *([item] for item in (*range(-7, 8), -1000, -999, -362, 125, 999, 1000)),
    *([a, b] for a, b in product((-5, 0, 13), (-28, 1, 601))),
    [3] * 50,
)
_ZERO_EDGES = (
    *([0] * length for length in (1, 2, 3, *range(5, 11), *range(12, 51, 2))),
    *(pair for other in (-50, -1, 1, 50) for pair in ([0, other], [other, 0])),
    *map(list, permutations((0, 2, -31))),
    *([*range(1, at + 1), 0, *range(at - 49, 0)] for at in (0, 1, 25, 48, 49)),
    *(list(items) for items in product((0, 6), (0, -17), (0, 3), (0, 42)) if 0 in items),
    *([0, *[4] * gap, 0, *[-4] * tail] for gap, tail in product((3, 9, 24), (0, 1, 20))),
)
_MIRROR_EDGES = (
    *(([], []), ([0], [0]), ([-8], [-8]), ([8], [-8]), ([2], [3]), ([1000], [0])),
    *(([4, 9], [9, 4]), ([4, 9], [4, 9]), ([4, 9], [9, 9]), ([4, 9], [4, 4])),
    *(([-70, -70], [-70, -70]), ([0, 615], [-615, 0])),
    *(([5, -260, 71], list(order)) for order in permutations((5, -260, 71))),
    *((items, items) for items in ([6, 0, 6], [3, 88, -1, -1, 88, 3], [7] * 50)),
    ([1, 2, 3, 4, 5], [5, 4, 0, 2, 1]),
    ([*range(50)], [*range(49, -1, -1)]),
)
_SUM_EDGES = (
    ([], []),
    *(([a], [b]) for a, b in product((-1000, 0, 1000), repeat=2)),
    *(([1], [2]), ([-58], [341])),
    *(([0, 0], [0, 0]), ([1, 20], [300, -4]), ([-77, 5], [77, -612])),
)
_STRING_LIST_EDGES: tuple[list[str], ...] = (
    *([], [""], ["", ""], [""] * 50, ["z"], ["42"], ["#" * 50]),
    *(["one", "", "three"], ["a b", "\t", "two\nlines"], ["x", "xx", "xxx", "xx"]),
)

DEFINITIONS = {
    "count-odds": Definition(
        input_types=("list[int]",),
        output_types=("int",),
        reference=lambda vector: (sum(item % 2 for item in vector),),
        kinds=(
            (1, lambda rng: _odds_and_evens(rng, 1)),
            (1, lambda rng: _odds_and_evens(rng, 0)),
            (18, lambda rng: _odds_and_evens(rng, rng.random())),
        ),
        edge_inputs=singly(_ODD_EDGES),
    ),
    "last-index-of-zero": Definition(
        input_types=("list[int]",),
        output_types=("int",),
        reference=lambda vector: (len(vector) - 1 - vector[::-1].index(0),),
        kinds=((1, lambda rng: ([0] * integer(rng, 1, 50),)), (49, _with_zeros)),
        edge_inputs=singly(_ZERO_EDGES),
    ),
    "mirror-image": Definition(
        input_types=("list[int]", "list[int]"),
        output_types=("bool",),
        reference=lambda first, second: (first == second[::-1],),
        kinds=(
            (5, lambda rng: _mirrored(rng, 0)),
            (2, lambda rng: _mirrored(rng, integer(rng, 1, 3) + integer(rng, 0, 2))),
            (1, _vector_twice),
            (2, _two_vectors),
        ),
        edge_inputs=_MIRROR_EDGES,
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
        edge_inputs=singly(_NEGATIVE_EDGES),
    ),
    "string-lengths-backwards": Definition(
        input_types=("list[str]",),
        output_types=("str",),
        reference=lambda strings: (lines(map(len, reversed(strings))),),
        kinds=((1, _strings),),
        edge_inputs=singly(_STRING_LIST_EDGES),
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
        edge_inputs=singly(_AVERAGE_EDGES),
    ),
    "vectors-summed": Definition(
        input_types=("list[int]", "list[int]"),
        output_types=("list[int]",),
        reference=lambda first, second: ([a + b for a, b in zip(first, second, strict=True)],),
        kinds=((1, lambda rng: _two_vectors(rng, 50)), (14, _two_vectors)),
        edge_inputs=_SUM_EDGES,
    ),
}
