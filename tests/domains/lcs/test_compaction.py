import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.model_selection import train_test_split

from dalex_cli.data.classification import multiplexer
from dalex_cli.domains.lcs import LCSClassifier


def conditions(model):
    rules = model.describe_rules().loc[:, :"class"]
    return {tuple(rule) for rule in rules.fillna("#").to_numpy()}


def test_the_6_multiplexer_comes_down_to_its_eight_rules():
    data = multiplexer(6, 64, np.random.default_rng(0))
    model = LCSClassifier(iterations=4000, population=400, compaction=0.1, random_state=0)
    model.fit(data.features, data.target)
    expected = {
        (*f"{address:02b}", *(str(bit) if at == address else "#" for at in range(4)), str(bit))
        for address in range(4)
        for bit in range(2)
    }
    assert {tuple(map(str, rule)) for rule in conditions(model)} == expected


def test_a_tenth_of_the_rules_predict_unseen_wines_as_all_do():
    train, test, known, _ = train_test_split(*load_wine(return_X_y=True), random_state=0)
    whole, tenth, hundredth = (
        LCSClassifier(iterations=10_000, compaction=share, random_state=0).fit(train, known)
        for share in (None, 0.1, 0.01)
    )
    assert tenth.n_rules_ <= whole.n_rules_ / 10
    assert hundredth.n_rules_ <= whole.n_rules_ / 100
    assert conditions(tenth) | conditions(hundredth) < conditions(whole)
    assert np.mean(tenth.predict(test) == whole.predict(test)) > 0.95


def test_one_class_keeps_rules_that_cover_it():
    rows = np.random.default_rng(0).integers(2, size=(30, 5))
    model = LCSClassifier(iterations=2000, compaction=0.1, random_state=0).fit(rows, np.zeros(30))
    tests = model.describe_rules().iloc[:, :5].astype(float).to_numpy()[:, np.newaxis]
    assert ((tests == rows) | np.isnan(tests)).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize(("rows", "kept"), [([[0], [1]], 1), ([[np.nan], [np.nan]], 0)])
def test_under_ten_rules_leave_one_if_any_votes(rows, kept):
    assert (
        LCSClassifier(iterations=4, compaction=0.1, random_state=0).fit(rows, [0, 1]).n_rules_
        == kept
    )
