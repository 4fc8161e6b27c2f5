import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.utils.estimator_checks import parametrize_with_checks

from dalex_cli.domains import Settings
from dalex_cli.domains.lcs import LCSClassifier
from dalex_cli.domains.lcs.settings import LearningSettings
from dalex_cli.selection import Roulette, Tournament

X, y = load_iris(return_X_y=True)


@parametrize_with_checks([LCSClassifier(iterations=5000, population=200)])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_defaults_are_the_domains():
    assert (
        LearningSettings().model_dump(exclude=set(Settings.model_fields)).items()
        <= LCSClassifier().get_params().items()
    )


def test_learns_iris_with_gaps_and_text_labels():
    iris = load_iris(as_frame=True)
    frame = iris.data.mask(np.random.default_rng(0).random(X.shape) < 0.05)
    train, test, known, unknown = train_test_split(frame, iris.target_names[y], random_state=0)
    model = LCSClassifier(iterations=3000, random_state=0).fit(train, known)
    assert model.score(test, unknown) > 0.85
    rules = model.describe_rules()
    assert list(rules.columns[:5]) == [*iris.feature_names, "class"]
    assert set(rules["class"]) == set(iris.target_names)
    assert len(rules) == model.n_rules_


def test_learns_thirty_classes_of_a_categorical_column():
    codes = np.tile(np.arange(30), 4)
    model = LCSClassifier(iterations=500, categorical_features=[0], random_state=0)
    model.fit(codes[:, np.newaxis], codes * 7 % 30)
    assert model.score(codes[:, np.newaxis], codes * 7 % 30) == 1


def test_an_unmatched_row_gets_the_commonest_class():
    model = LCSClassifier(iterations=20, random_state=0).fit([[0], [1], [1], [1]], list("abbb"))
    assert model.predict([[0], [5]]).tolist() == ["a", "b"]
    assert model.predict_proba([[5]]).tolist() == [[0.25, 0.75]]


def test_a_tied_vote_goes_to_the_younger_rule():
    winners = set()
    for seed in range(6):
        model = LCSClassifier(iterations=2, random_state=seed).fit([[0], [1]], ["a", "b"])
        younger = model.describe_rules().sort_values("birth")["class"].iloc[-1]
        assert model.predict([[np.nan]]) == [younger]
        assert model.predict_proba([[np.nan]])[0] == pytest.approx([0.5, 0.5])
        winners.add(younger)
    assert winners == {"a", "b"}


def test_grid_search_over_selectors_and_numpy_integers():
    grid = {"selector": [Tournament(fraction=0.8), Roulette()], "iterations": np.array([1, 1000])}
    search = GridSearchCV(LCSClassifier(random_state=0), grid, cv=2, error_score="raise").fit(X, y)
    assert search.best_params_["iterations"] == 1000


def test_only_the_seed_decides():
    def rules(seed):
        return LCSClassifier(iterations=300, random_state=seed).fit(X, y).describe_rules()

    before = np.random.get_state()[1].copy(), np.random.get_state()[2]  # noqa: NPY002
    pd.testing.assert_frame_equal(rules(0), rules(0))
    assert not rules(0).equals(rules(1))
    rules(None)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": 0}, "population: .* got 0"),
        ({"mutation_probability": float("nan")}, "mutation_probability"),
        ({"specify_probability": 0}, "specify_probability"),
        ({"selector": "dalex"}, "select method, .* got 'dalex'"),
        ({"selector": Tournament}, "select method"),
        ({"categorical_features": [4]}, "positions from 0 to 3"),
        ({"categorical_features": [True, False, False, False]}, "positions from 0 to 3"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        LCSClassifier(**options).fit(X, y)


def test_a_number_too_large_for_an_interval_is_named():
    with pytest.raises(ValueError, match=r"'x1' has -1e\+308 in data row 2"):
        LCSClassifier().fit([[0, 0], [1, -1e308]], [0, 1])
