"""Every vectorised version against its function, row by row, on awkward values."""

import numpy as np
import pytest

from dalex_cli.domains.synthesis.interpreter.bits import from_bits
from dalex_cli.domains.synthesis.interpreter.columns import Column, Lists, Numbers, Texts, pack
from dalex_cli.domains.synthesis.interpreter.vectorised import VECTORISED, call_vectorised
from tests.domains.synthesis import oracle

ROWS = 24
BOOLS = [False, True]
INTS = [0, 0, 1, -1, 2, 3, -3, 7, 40, -1001]
FLOATS = [0.0, -0.0, 1.0, -1.0, 0.5, -2.5, 1e-7, 1234.5678, 1e22]
EXTREMES = [2**31 - 1, 1 - 2**31, 1e99, 1e-300, 1]
NUMBER_SETS = [BOOLS, INTS, FLOATS, INTS[:5] + BOOLS, [0, 1, 2], INTS + FLOATS + BOOLS, EXTREMES]
ALPHABETS = ["a", "ab", "Ab ", "aZ_1", "09", " \t\n", "a\n", "a'\"\\", "A\r\x1c\x7f\x01\n z@[`{"]


def pick(options, rng):
    return options[rng.integers(len(options))]


def maker(form, rng):
    """A source of values of one form; lists from one source hold items of one form."""
    if form is Numbers:
        return lambda count: [*map(pick, [pick(NUMBER_SETS, rng)] * count, [rng] * count)]
    if form is Texts:
        alphabet = pick(ALPHABETS, rng)
        return lambda count: [
            "".join(rng.choice(list(alphabet), pick([0, 1, 1, 2, 2, 3, 6] * 20 + [700], rng)))
            for _ in range(count)
        ]
    items = maker(pick([Numbers, Texts, Texts, Lists], rng), rng)
    return lambda count: [within_limits(items(rng.integers(3))) for _ in range(count)]


def within_limits(items):
    return items if oracle.size(items) <= 1000 else []


def plainly(name, row):
    leaves = [oracle.Node("constant", "any", value=value) for value in row]
    outputs = oracle.run(oracle.call(name, "any", leaves), ())
    return "failed" if outputs is None else repr(outputs[0])


@pytest.mark.parametrize("name", sorted({name for name, *_ in VECTORISED}))
def test_a_vectorised_version_gives_what_its_function_gives(name):
    rng = np.random.default_rng(0)
    for _, *forms in (key for key in VECTORISED if key[0] == name):
        answered = 0
        for _ in range(40):
            makers = {form: maker(form, rng) for form in dict.fromkeys(forms)}
            columns = [Column(makers[form](pick([1, ROWS, ROWS], rng))) for form in forms]
            rows = max(column.rows for column in columns)
            if outcome := call_vectorised(name, columns):
                answered += 1
                values, failed = outcome[0].listed(rows), from_bits(outcome[1], rows)
                got = [
                    "failed" if bad else repr(it) for it, bad in zip(values, failed, strict=True)
                ]
                arguments = zip(*(column.listed(rows) for column in columns), strict=True)
                assert got == [plainly(name, row) for row in arguments]
        assert answered >= 3


@pytest.mark.parametrize("form", [Numbers, Texts, Lists])
def test_packing_keeps_values_and_tells_columns_apart(form):
    rng = np.random.default_rng(1)
    written = {}
    for _ in range(400):
        values = maker(form, rng)(2)
        if packed := pack(values):
            assert repr(packed.unpack()) == repr(values)
            assert written.setdefault(tuple(map(bytes, packed.content())), repr(values)) == repr(
                values
            )
    assert len(written) > 100


@pytest.mark.parametrize("values", [["é"], ["a\0b"], [2**31], [1.0, -(2**40)], [[], []], [["é"]]])
def test_what_arrays_cannot_hold_stays_unpacked(values):
    assert pack(values) is None
