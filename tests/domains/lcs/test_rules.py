import numpy as np
import pytest

from dalex_cli.domains.lcs.cases import find_attributes
from dalex_cli.domains.lcs.describing import describe_rules
from dalex_cli.domains.lcs.population import RULE
from dalex_cli.domains.lcs.rules import UNDECIDED, RuleSet, elect


@pytest.mark.parametrize(
    ("strength", "copies", "births", "winner"),
    [
        ([1, 2, 0], [9, 2, 0], [9, 1, 0], 1),
        ([2, 2, 1], [3, 2, 9], [1, 5, 9], 0),
        ([2, 2, 2], [3, 3, 2], [1, 5, 9], 1),
        ([2, 2, 0], [3, 3, 0], [5, 5, 0], UNDECIDED),
        ([0, 0, 0], [0, 4, 0], [0, 7, 0], UNDECIDED),
        ([0, 0, 1], [0, 0, 1], [0, 0, 0], 2),
    ],
)
def test_ties_go_to_copies_and_then_to_youth(strength, copies, births, winner):
    assert elect(np.array([strength, copies, births], dtype=float)[..., np.newaxis]) == [winner]


def describe(interval, name="x", target_name="y"):
    attributes = find_attributes(np.array([[0.0], [4.2], [5.0], [9.0]]), discrete_limit=1)
    rule_set = RuleSet(
        rules=np.ones(1, RULE), conditions=np.array([[interval]]), attributes=attributes, classes=2
    )
    return describe_rules(
        rule_set, feature_names=[name], categories={}, target_name=target_name, classes="ab"
    )


@pytest.mark.parametrize(
    ("interval", "text"),
    [
        ((-1.23456789, 7.00000001), "(-1.235, 7)"),
        ((-0.0000001, 5.00002), "(-1e-07, 5.00002)"),
        ((4.199999999999999, 4.99999999), "(4.199999999999999, 5)"),
        ((-np.inf, np.inf), None),
    ],
)
def test_interval_ends_are_short_but_never_cross_a_training_value(interval, text):
    _, [row] = describe(interval)
    assert row["x"] == text


def test_the_datas_columns_keep_their_names_in_a_clash():
    columns, [row] = describe((1.0, 2.0), name="fitness", target_name="birth")
    assert len(set(columns)) == len(columns)
    assert (row["fitness"], row["rule_fitness"]) == ("(1, 2)", 1.0)
    assert (row["birth"], row["rule_birth"]) == ("b", 1)
