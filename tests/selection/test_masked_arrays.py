"""The value under a mask is never taken for a number, wherever a matrix is passed."""

from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

from dalex_cli.selection import DALex, Lexicase, for_deap, select_on_demand
from dalex_cli.selection.registry import selector_classes

pytestmark = pytest.mark.filterwarnings("ignore:.*converting a masked element")

ERRORS = np.ma.masked_equal([[3.0, 2, 2], [2, 3, 0], [0, 0, 0]], 0)
ONES = np.ma.array(np.ones((3, 3)), mask=ERRORS.mask)
FORMS = {
    "array": lambda matrix: matrix,
    "int8": lambda matrix: matrix.astype(np.int8),
    "list of rows": list,
    "deque of rows": deque,
    "one plain row": lambda matrix: (matrix.data[0].tolist(), *matrix[1:]),
    "masked numbers": lambda matrix: [list(row) for row in matrix],
}


@pytest.fixture(params=FORMS)
def form(request):
    return FORMS[request.param]


@pytest.mark.parametrize("selector_class", selector_classes().values())
def test_masked_errors_are_taken_only_outside_the_support(selector_class, form):
    select = selector_class().select
    for support in None, np.ones((3, 3)):
        with pytest.raises(TypeError, match=r"^errors has masked entries.* row 1, case 2"):
            select(form(ERRORS), rng=0, support=support)
    found = select(form(ERRORS), 50, rng=0, support=~ERRORS.mask)
    assert np.array_equal(found, select(ERRORS.filled(9), 50, rng=0, support=~ERRORS.mask))
    assert 2 not in found


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("support", lambda ones: Lexicase().select(np.eye(3), support=ones)),
        ("scores", lambda ones: DALex().decide(np.eye(3), ones)),
        (
            "evaluate's result",
            lambda ones: select_on_demand(Lexicase(), lambda *_: ones, individuals=3, cases=3),
        ),
        (
            "fitness",
            lambda ones: for_deap(Lexicase(), rng=0)(
                [SimpleNamespace(fitness=SimpleNamespace(valid=True, wvalues=row)) for row in ones],
                1,
            ),
        ),
    ],
)
def test_any_other_masked_entry_is_named(name, call, form):
    with pytest.raises(TypeError, match=f"^{name} has masked entries.* row 1, column 2"):
        call(form(ONES))


def test_a_masked_array_with_nothing_masked_is_a_plain_one(form):
    errors = np.ma.array([[1, 1], [0, 0]], mask=False)
    assert Lexicase().select(form(errors), 9, rng=0).all()
