"""DALex on a small matrix needs no compiled code, and is as exact as on any other."""

import subprocess
import sys

import numpy as np
import pytest

from dalex_cli.selection import DALex
from dalex_cli.selection.exact.comparison import ExactComparison
from tests.selection.exact.test_methods import hard_matrices
from tests.selection.reference import dalex_winners


def matrices(rng):
    for errors in hard_matrices(rng, cases=6):
        yield errors.astype(float).clip(-9e289, 9e289)


@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
@pytest.mark.parametrize("pressure", [0, 1e-18, 0.5, 20, 200])
def test_winners_are_those_of_arbitrary_precision(pressure, relaxed, monkeypatch):
    monkeypatch.setitem(sys.modules, "dalex_cli.selection.exact.choice", None)
    rng = np.random.default_rng([int(pressure), relaxed])
    selector = DALex(pressure=pressure, relaxed=relaxed)
    for errors in matrices(rng):
        scores = selector.draw_scores(4, 6, rng=rng)
        scores[0] = scores[0].round()  # cases of equal weight
        expected = dalex_winners(errors, scores, pressure, relaxed=relaxed)
        found = selector.decide(errors, scores, rng=0)
        assert all(map(set.__contains__, expected, found)), (errors, found, expected)


@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
def test_at_infinity_floats_alone_find_the_first_in_dictionary_order(relaxed, monkeypatch):
    monkeypatch.delattr(ExactComparison, "decide")
    rng = np.random.default_rng(0)
    errors, scores = rng.integers(2, size=(16, 4)), rng.normal(size=(50, 4))
    found = DALex(pressure=np.inf, relaxed=relaxed).decide(errors, scores, rng=0)
    for winner, order in zip(found, np.argsort(-scores), strict=True):
        assert errors[winner, order].tolist() == min(errors[:, order].tolist())


def test_the_readmes_example_loads_no_compiler():
    program = (
        "import sys; from dalex_cli.selection import DALex\n"
        "parents = DALex(pressure=20).select([[0, 5, 1], [1, 1, 1], [2, 6, 3]], n=1000, rng=0)\n"
        "print(set(parents.tolist()), 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "{0, 1} False\n"
