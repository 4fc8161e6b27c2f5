"""The problems whose inputs are numbers."""

from math import isqrt, prod

from numpy.random import Generator

from dalex_cli.data.psb.generators.definition import Definition, Inputs, lines, singly
from dalex_cli.data.psb.generators.draws import integer, integers


def _collatz_terms(number: int) -> tuple[int]:
    terms = 1
    while number > 1:
        number = 3 * number + 1 if number % 2 else number // 2
        terms += 1
    return (terms,)


def _digits_backwards(number: int) -> tuple[str]:
    *others, leading = reversed(str(abs(number)))
    return (lines([*others, f"-{leading}" if number < 0 else leading]),)


def _grade(a: int, b: int, c: int, d: int, score: int) -> tuple[str]:
    missed = sum(score < threshold for threshold in (a, b, c, d))
    return (f"Student has a {'ABCDF'[missed]} grade.",)


def _wallis_product(terms: int) -> tuple[float]:
    """2/3 * 4/3 * 4/5 * 6/5 * ..., which tends to a quarter of pi."""
    factors = ((n + 1) / (n + 2) if n % 2 else (n + 2) / (n + 1) for n in range(1, terms + 1))
    return (round(prod(factors), 5),)


def _integers(rng: Generator, count: int, low: int = -100) -> Inputs:
    return tuple(integers(rng, count, low, 100))


def _repeats_and_another(rng: Generator, repeats: int) -> Inputs:
    repeated, other = _integers(rng, 2)
    return tuple(rng.permutation([repeated] * repeats + [other]).tolist())


def _up_to_ten_digits(rng: Generator) -> Inputs:
    digits = integer(rng, 1, 10)
    size = integer(rng, 10 ** (digits - 1), 10**digits - 1)
    return (size if rng.random() < 0.5 else -size,)


def _loop(rng: Generator) -> Inputs:
    start, step = integer(rng, -500, 499), integer(rng, 1, 10)
    return start, start + integer(rng, 1, 20 * step), step


def _loop_across_zero(rng: Generator) -> Inputs:
    while True:
        start, end, step = _loop(rng)
        if start < 0 < end:
            return start, end, step


def _thresholds_and_score(rng: Generator) -> Inputs:
    thresholds = sorted(rng.choice(101, 4, replace=False).tolist(), reverse=True)
    return *thresholds, integer(rng, 0, 100)


_DIGIT_EDGES = (
    *(0, 7, -1, 10, -10, 45, -63, 900, -505, 11111, -4030201, 600000000),
    *(1234567890, 9999999999, -9999999999),
)
_LOOP_EDGES = (
    *((-1, 1, 1), (-1, 1, 10), (-4, 5, 2), (-6, 6, 3), (-20, 1, 5)),
    *((-3, 17, 1), (-33, 40, 7), (-100, 100, 10), (0, 1, 1), (-12, 0, 4)),
)
_GRADE_EDGES = (
    *((85, 72, 58, 40, score) for score in (0, 20, 49, 64, 78, 100)),
    *((85, 72, 58, 40, mark + gap) for mark in (85, 72, 58, 40) for gap in (-1, 0, 1)),
    *((3, 2, 1, 0, score) for score in range(5)),
    *((100, 99, 98, 97, score) for score in range(96, 101)),
    *((27, 25, 23, 21, score) for score in range(20, 29)),
    *((100, 66, 12, 1, score) for score in (0, 1, 65, 99)),
)
# Powers of two fall straight to 1; 27, 97, 871 and 6171 take longer than any smaller number.
_COLLATZ_EDGES = (*range(1, 9), 16, 27, 97, 871, 6171, 8192, 9999, 10_000)
_EVEN_SQUARE_EDGES = (
    *(1, 2, 3, 9999),
    *(root**2 + gap for root in (2, 4, 10, 98) for gap in (0, 1)),
    *(9, 15, 25, 35, 9603),
)
_SIZE_EDGES = (
    *(-10_000, -2000, -1000, 0, 1500, 10_000),
    *(bound + gap for bound in (1000, 2000) for gap in (-30, -10, *range(-3, 4), 10, 30)),
)

DEFINITIONS = {
    "collatz-numbers": Definition(
        input_types=("int",),
        output_types=("int",),
        reference=_collatz_terms,
        every_input=singly(range(1, 10_001)),
        edge_inputs=singly(_COLLATZ_EDGES),
    ),
    "digits": Definition(
        input_types=("int",),
        output_types=("str",),
        reference=_digits_backwards,
        kinds=((1, _up_to_ten_digits),),
        edge_inputs=singly(_DIGIT_EDGES),
    ),
    "even-squares": Definition(
        input_types=("int",),
        output_types=("str",),
        reference=lambda bound: (lines(n * n for n in range(2, isqrt(bound - 1) + 1, 2)),),
        every_input=singly(range(1, 10_000)),
        edge_inputs=singly(_EVEN_SQUARE_EDGES),
    ),
    "for-loop-index": Definition(
        input_types=("int", "int", "int"),
        output_types=("str",),
        reference=lambda start, end, step: (lines(range(start, end, step)),),
        kinds=((1, _loop_across_zero), (9, _loop)),
        edge_inputs=_LOOP_EDGES,
    ),
    "grade": Definition(
        input_types=("int", "int", "int", "int", "int"),
        output_types=("str",),
        reference=_grade,
        kinds=((1, _thresholds_and_score),),
        edge_inputs=_GRADE_EDGES,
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
    "small-or-large": Definition(
        input_types=("int",),
        output_types=("str",),
        reference=lambda n: ("small" if n < 1000 else "large" if n >= 2000 else "",),
        every_input=singly(range(-10_000, 10_001)),
        edge_inputs=singly(_SIZE_EDGES),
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
    "sum-of-squares": Definition(
        input_types=("int",),
        output_types=("int",),
        reference=lambda n: (n * (n + 1) * (2 * n + 1) // 6,),
        every_input=singly(range(1, 101)),
        edge_inputs=singly((1, 2, 3, 4, 99, 100)),
    ),
    "wallis-pi": Definition(
        input_types=("int",),
        output_types=("float",),
        reference=_wallis_product,
        every_input=singly(range(1, 201)),
        edge_inputs=singly((*range(1, 11), 49, 50, 100, 199, 200)),
    ),
}
