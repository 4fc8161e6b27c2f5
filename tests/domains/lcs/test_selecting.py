"""The domain's default selectors, against odds worked out by hand or from their definitions."""

from types import SimpleNamespace

import numpy as np
import pytest

from dalex_cli.domains import Search
from dalex_cli.domains.lcs.cases import pack
from dalex_cli.domains.lcs.domain import DOMAIN
from dalex_cli.domains.lcs.selecting import ParentChooser
from dalex_cli.domains.lcs.settings import LCSSettings
from dalex_cli.selection.registry import selector_classes

RIGHT, WRONG, UNMATCHED = "+", "x", "."


def shares(name, behaviours, *, fitness=None, passes=1, pairs=1500, **settings):
    """How often each rule is chosen. All predict class 0, and so are right on its rows alone."""
    table = np.array([list(behaviour) for behaviour in behaviours])
    labels = (table == WRONG).any(axis=0).astype(np.int64)
    assert not (table[:, labels == 1] == RIGHT).any()
    iteration = round(passes * len(labels))
    assert labels[iteration % len(labels)] == 0
    settings = LCSSettings(**settings)
    selector = selector_classes()[name](**DOMAIN.selector_defaults_under(settings).get(name, {}))
    search = Search(selector, settings, steps=None)
    search.advance_to(iteration)
    chooser = ParentChooser(search, labels, settings, np.random.default_rng(0))
    rules = SimpleNamespace(
        rules={"fitness": np.array(fitness)},
        matches=pack(table != UNMATCHED),
        conditions=np.zeros((len(table), 1, 2)),
    )
    chosen = np.concatenate([chooser.choose(np.arange(len(table)), rules) for _ in range(pairs)])
    return np.bincount(chosen, minlength=len(table)) / len(chosen)


def about(*expected):
    return pytest.approx(expected, abs=0.035)


def test_dalex_takes_the_general_rule_and_lexicase_the_faultless_one():
    rules = ["+...", "++xx"]
    assert shares("dalex", rules).tolist() == [0, 1]
    assert shares("lexicase", rules).tolist() == [1, 0]


def test_dalex_follows_the_formula_on_standardised_correctness():
    rules = ["+.....+.", "++x.....", "++x.....", "+.x+x++.", "++.+.++x"]
    table = np.array([list(rule) for rule in rules])
    correct, support = table == RIGHT, table != UNMATCHED
    spread = correct.std(axis=0)
    standardised = (correct - correct.mean(axis=0)) / np.where(spread, spread, 1)
    weights = np.exp(20 * np.random.default_rng(1).normal(size=(20_000, 8)))
    values = (weights @ standardised.T) / (weights @ support.T)
    winners = values == values.max(axis=1, keepdims=True)
    expected = (winners / winners.sum(axis=1, keepdims=True)).mean(axis=0)
    assert shares("dalex", rules) == about(*expected)


@pytest.mark.parametrize("cost", [0.5, 8, 200])
def test_net_dalex_weighs_right_answers_against_the_cost_of_mistakes(cost):
    rules = ["+.....+.", "++x.....", "++x.....", "+.x+x++.", "++.+.++x"]
    worth = np.array(
        [[{RIGHT: 1, WRONG: -cost, UNMATCHED: 0}[at] for at in rule] for rule in rules]
    )
    values = np.exp(2 * np.random.default_rng(1).normal(size=(20_000, 8))) @ worth.T
    winners = np.isclose(values, values.max(axis=1, keepdims=True), rtol=1e-12)
    expected = (winners / winners.sum(axis=1, keepdims=True)).mean(axis=0)
    assert shares("dalex", rules, coding="net", mistake_cost=cost) == about(*expected)


def test_net_batch_lexicase_passes_rules_that_gain_more_than_their_mistakes_cost():
    rules = [("+" * right).ljust(97, ".") + "xxx" for right in (12, 13, 3)]
    found = shares("batch-lexicase", rules, pairs=20, coding="net", mistake_cost=4)
    assert found.tolist() == [0, 1, 0]


@pytest.mark.parametrize("settings", [{}, {"coding": "net", "mistake_cost": 0.25}])
def test_lexicase_falls_back_on_the_whole_correct_set(settings):
    # All make one mistake, so the third rule comes back even when its other one has removed it.
    assert shares("lexicase", ["+x.", "+x.", "+xx"], **settings) == about(1 / 3, 1 / 3, 1 / 3)
    assert shares("lexicase", ["+..", "++x"], pairs=20, **settings).tolist() == [1, 0]


@pytest.mark.parametrize("name", ["lexicase", "batch-lexicase"])
def test_lexicases_know_only_the_rows_presented_so_far(name):
    rules = ["+" * 61 + "." * 39, "+" * 61 + "x" * 39]
    assert shares(name, rules, passes=0.6) == about(0.5, 0.5)
    assert shares(name, rules, pairs=100).tolist() == [1, 0]


def test_dalex_knows_all_rows_from_the_start():
    assert shares("dalex", ["++..", "++++"], passes=0.25, pairs=100).tolist() == [0, 1]


@pytest.mark.parametrize("wrong", range(1, 11))
def test_batch_lexicase_fails_an_accuracy_of_exactly_nine_tenths(wrong):
    exactly = ("+" * 9 * wrong).ljust(90, ".") + ("x" * wrong).ljust(10, ".")
    above = ("+" * 9 * wrong).ljust(90, ".") + ("x" * (wrong - 1)).ljust(10, ".")
    assert shares("batch-lexicase", [exactly, above], pairs=20).tolist() == [0, 1]


def test_batch_lexicase_passes_all_above_the_threshold_alike():
    rules = ["+" * 91 + "x" * 9, "+" * 91 + "." * 9, "+" * 9 + "." * 82 + "x" * 9]
    assert shares("batch-lexicase", rules) == about(0.5, 0.5, 0)


def test_batch_lexicase_has_no_batch_in_fifty_rows():
    assert shares("batch-lexicase", ["+" + "x" * 49, "+" + "." * 49]) == about(0.5, 0.5)


def test_tournament_draws_four_fifths_and_goes_by_running_fitness():
    fitness = [0.1, 0.9, 0.5, 1e-30, 0.2]
    assert shares("tournament", ["+"] * 5, fitness=fitness) == about(0, 0.8, 0.2, 0, 0)
    assert shares("tournament", ["+"] * 2, fitness=fitness) == about(0.5, 0.5)


def test_roulette_is_in_proportion_to_running_fitness():
    assert shares("roulette", ["+"] * 3, fitness=[0.05, 0.15, 0.3]) == about(0.1, 0.3, 0.6)
