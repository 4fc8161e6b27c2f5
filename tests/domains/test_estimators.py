import pickle

import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from dalex_cli.domains.lcs import LCSClassifier
from dalex_cli.domains.regression import DALexRegressor, SymbolicRegressor
from dalex_cli.selection import DALex, Tournament

X = np.random.default_rng(0).uniform(-1, 1, (40, 2))
RELAXED = DALex(relaxed=True)
SMALL = [
    (SymbolicRegressor(population_size=30, generations=3, random_state=0), X.prod(axis=1) + 1),
    (DALexRegressor(population_size=30, generations=3, random_state=0), np.sin(4 * X[:, 0])),
    (LCSClassifier(iterations=300, population=40, random_state=0), X[:, 0] > 0),
]


class First:
    def __init__(self, skip=0):
        self.skip = skip

    def select(self, errors, n=None, *, rng=None, support=None):
        return np.full(n, self.skip)


@pytest.mark.filterwarnings("ignore:.*coverage above accuracy")
@pytest.mark.parametrize(("estimator", "y"), SMALL)
def test_a_grid_over_pressures_is_one_over_the_selectors_that_have_them(estimator, y):
    estimator = clone(estimator).set_params(selector=RELAXED)
    selectors = [DALex(pressure=pressure, relaxed=True) for pressure in (0, 3)]
    nested, whole = (
        GridSearchCV(estimator, grid, cv=2, error_score="raise").fit(X, y)
        for grid in ({"selector__pressure": [0, 3]}, {"selector": selectors})
    )
    assert nested.best_estimator_.selector == whole.best_estimator_.selector
    assert list(nested.cv_results_["mean_test_score"]) == list(whole.cv_results_["mean_test_score"])
    assert estimator.get_params()["selector__pressure"] == RELAXED.pressure == 20


def test_options_apply_to_a_selector_set_with_them_and_within_a_pipeline():
    pipeline = make_pipeline(SymbolicRegressor(selector=RELAXED))
    pipeline.set_params(
        symbolicregressor__selector__size=3, symbolicregressor__selector=Tournament()
    )
    assert pipeline[0].selector == Tournament(size=3)


def test_an_option_of_the_default_selector_leaves_its_others_as_they_are():
    changed = DALexRegressor().set_params(selector__pressure=7)
    assert changed.selector == DALex(pressure=7, relaxed=True)


def test_a_users_selector_is_made_again_unless_it_sets_its_own_parameters():
    class OwnParameters(First, BaseEstimator):
        pass

    plain, own = First(), OwnParameters()
    assert SymbolicRegressor(selector=plain).set_params(selector__skip=2).selector.skip == 2
    SymbolicRegressor(selector=own).set_params(selector__skip=2)
    assert (plain.skip, own.skip) == (0, 2)


@pytest.mark.parametrize(
    ("selector", "options", "message"),
    [
        (RELAXED, {"selector__presure": 3}, "no option 'presure'.*pressure"),
        (RELAXED, {"selector__pressure": -1}, "pressure must be"),
        (None, {"selector__pressure": 3}, "None has no option 'pressure'. Give a selector"),
    ],
)
def test_a_wrong_option_is_refused_and_changes_nothing(selector, options, message):
    estimator = SymbolicRegressor(selector=selector)
    with pytest.raises(ValueError, match=message):
        estimator.set_params(generations=3, **options)
    assert (estimator.selector, estimator.generations) == (selector, 20)


def test_a_pickle_that_lacks_a_parameter_gets_its_default():
    estimator = SymbolicRegressor(generations=3)
    del estimator.downsample
    assert repr(pickle.loads(pickle.dumps(estimator))) == "SymbolicRegressor(generations=3)"
