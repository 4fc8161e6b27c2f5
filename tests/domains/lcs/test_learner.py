import math
import sys

import numpy as np
import pytest

from dalex_cli.data.classification import multiplexer
from dalex_cli.domains import Search, Settings
from dalex_cli.domains.lcs.cases import encode_cases
from dalex_cli.domains.lcs.learner import Learner
from dalex_cli.domains.lcs.rules import UNDECIDED, elect
from dalex_cli.domains.lcs.settings import LearningSettings
from tests.domains.lcs import oracle

STATISTICS = ("label", "numerosity", "experience", "correct", "birth", "last_bred")


class RightMinusWrong:
    """A selector whose choice hangs on every entry that it is given."""

    def select(self, errors, n, *, rng, support):
        scores = -2 * errors.sum(axis=1) - support.sum(axis=1)
        return np.array([scores.argmax(), rng.integers(len(errors))])


def boolean_rows():
    data = multiplexer(6, 64, np.random.default_rng(0))
    order = np.random.default_rng(1).permutation(64)
    return data.features[order], data.target[order], ()


def mixed_rows():
    """Continuous, discrete and many-valued columns with gaps, and a row of nothing but gaps."""
    rng = np.random.default_rng(2)
    rows = 203
    features = np.column_stack(
        [
            rng.normal(size=rows),
            rng.integers(101, size=rows),  # interval ends fall exactly on values
            rng.choice([-2.5, 0, 7], size=rows),
            rng.integers(2, size=rows),
            rng.integers(90, size=rows),
        ]
    )
    labels = np.where(features[:, 2] == 7, 2, features[:, 0] > 0)
    features[rng.random(features.shape) < 0.05] = np.nan
    features[0] = np.nan
    return features, labels, (4,)


def make_learner(features, labels, categorical=(), selector=None, **settings):
    return Learner(
        features,
        labels,
        classes=int(labels.max()) + 1,
        categorical=categorical,
        settings=LearningSettings(**settings),
        search=Search(selector or RightMinusWrong(), Settings(), steps=None),
        rng=np.random.default_rng(3),
        selection_rng=np.random.default_rng(4),
    )


def make_reference(features, labels, categorical, **settings):
    rows, labels = features.tolist(), labels.tolist()
    selection_rng = np.random.default_rng(4)
    scores = {}

    def score(rule):
        if rule not in scores:
            matched = [label for row, label in zip(rows, labels, strict=True) if rule.matches(row)]
            scores[rule] = 2 * matched.count(rule.label) - len(matched)
        return scores[rule]

    def choose(correct_set, t):
        return [max(correct_set, key=score), correct_set[selection_rng.integers(len(correct_set))]]

    distinct = [{value for value in column if not math.isnan(value)} for column in features.T]
    return oracle.PlainSystem(
        rows,
        labels,
        classes=max(labels) + 1,
        spans=[
            None if at in categorical or len(values) <= 10 else max(values) - min(values)
            for at, values in enumerate(distinct)
        ],
        settings=LearningSettings(**settings),
        choose=choose,
        rng=np.random.default_rng(3),
    )


def plain_condition(condition, attributes):
    return {
        at: attributes[at].values[round((low + high) / 2)]
        if attributes[at].discrete
        else [low, high]
        for at, (low, high) in enumerate(condition.tolist())
        if (low, high) != (-np.inf, np.inf)
    }


SUBSUMING = {"subsumption": True, "subsumption_experience": 5, "subsumption_accuracy": 0.85}
ABSORPTIONS = {"absorbed in the correct set", "absorbed by a parent", "absorbed by another"}
UNUSUAL = {
    "specify_probability": 0.2,
    "fitness_exponent": 1.5,
    "crossover_probability": 0.5,
    "mutation_probability": 0.3,
    "breeding_interval": 0,
    "offspring_fitness": 0.7,
    "deletion_experience": 2,
    "low_fitness": 0.6,
    "niche_learning_rate": 0.3,
}


@pytest.mark.parametrize("make_rows", [boolean_rows, mixed_rows])
@pytest.mark.parametrize(
    ("settings", "events"),
    [
        ({"population": 80}, {"copied", "unfit"}),
        ({"population": 80, "breeding_interval": 5, **SUBSUMING}, ABSORPTIONS),
        ({"population": 40, **UNUSUAL}, {"never right"}),
        ({"population": 1, "breeding_interval": 0}, set()),
    ],
    ids=["paper", "subsumption", "unusual", "one rule"],
)
def test_rules_and_predictions_equal_the_reference_versions(make_rows, settings, events):
    features, labels, categorical = make_rows()
    learner = make_learner(features, labels, categorical, **settings)
    reference = make_reference(features, labels, categorical, **settings)
    unseen = np.vstack([features, features[:40] + 1])
    for stop in (30, 400, 1500):
        for t in range(learner.iteration, stop):
            reference.step(t)
        learner.learn_until(stop)
        rule_set = learner.rule_set()

        conditions = [plain_condition(each, rule_set.attributes) for each in rule_set.conditions]
        assert conditions == [rule.condition for rule in reference.rules]
        for name in (*STATISTICS, "fitness", "niche_size"):
            expected = [getattr(rule, name) for rule in reference.rules]
            assert rule_set.rules[name].tolist() == pytest.approx(expected, rel=1e-12), name
        elected = elect(rule_set.votes(encode_cases(unseen, rule_set.attributes)))
        assert [None if label == UNDECIDED else label for label in elected] == [
            oracle.predict(reference.rules, row) for row in unseen.tolist()
        ]
    assert events <= reference.events.keys()


def test_pausing_changes_nothing():
    whole, paused = (make_learner(*mixed_rows(), population=60) for _ in range(2))
    whole.learn_until(2500)
    for stop in range(0, 2501, 125):
        paused.learn_until(stop)
    assert whole.rule_set().rules.tolist() == paused.rule_set().rules.tolist()


@pytest.mark.parametrize(("start", "step"), [(2.0**60, 256.0), (0.0, 5e-324), (-1e290, 1e289)])
def test_a_covering_rule_matches_its_row_at_any_magnitude(start, step):
    features = (start + step * np.arange(3))[:, np.newaxis]
    learner = make_learner(features, np.arange(3), discrete_limit=1)
    learner.learn_until(3)
    assert elect(learner.rule_set().votes(learner.cases)).tolist() == [0, 1, 2]


def test_rows_with_no_values_teach_nothing():
    learner = make_learner(np.full((5, 2), np.nan), np.arange(5) % 2, breeding_interval=0)
    learner.learn_until(20)
    rule_set = learner.rule_set()
    assert rule_set.mean_specified() is None
    assert elect(rule_set.votes(learner.cases)).tolist() == [UNDECIDED] * 5


def test_a_failing_selector_is_heard_and_leaks_nothing():
    class Failing:
        def select(self, errors, n, *, rng, support):
            raise KeyError("broken")

    learner = make_learner(*boolean_rows(), selector=Failing())
    references = sys.getrefcount(learner.cases.columns)
    with pytest.raises(KeyError, match="broken"):
        learner.learn_until(1000)
    remaining = sys.getrefcount(learner.cases.columns)
    assert remaining == references
