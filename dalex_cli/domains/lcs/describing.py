"""Rules as a table in the data's own words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.lcs.cases import Attribute
from dalex_cli.domains.lcs.rules import RuleSet

_STATISTICS = ("numerosity", "fitness", "accuracy", "experience", "birth")
_MIN_DIGITS = 4  # of an attribute's range


def describe_rules(
    rule_set: RuleSet,
    *,
    feature_names: Sequence[str],
    categories: Mapping[int, Sequence[str]],
    target_name: str,
    classes: Sequence[Any],
) -> tuple[list[str], list[dict[str, Any]]]:
    """Column names, and a row a rule with the strongest vote first. None is "any value"."""
    columns = list(feature_names)
    for name in (target_name, *_STATISTICS):
        while name in columns:
            name = f"rule_{name}"
        columns.append(name)

    rules = rule_set.rules
    rows = []
    for index in np.argsort(-rules["fitness"] * rules["numerosity"], kind="stable"):
        rule = dict(zip(rules.dtype.names or (), rules[index].item(), strict=True))
        rule["accuracy"] = rule["correct"] / rule["experience"] if rule["experience"] else None
        tests = [
            _describe_test(low, high, rule_set.attributes[column], categories.get(column))
            for column, (low, high) in enumerate(rule_set.conditions[index].tolist())
        ]
        cells = [*tests, classes[rule["label"]], *(rule[name] for name in _STATISTICS)]
        rows.append(dict(zip(columns, cells, strict=True)))
    return columns, rows


def _describe_test(
    low: float, high: float, attribute: Attribute, category_names: Sequence[str] | None
) -> str | None:
    if math.isinf(low):
        return None
    if attribute.discrete:
        value = float(attribute.values[int(high)])
        return category_names[int(value)] if category_names else _number(value)
    decimals = _MIN_DIGITS - 1 - math.floor(math.log10(attribute.span))
    low = _shortened(low, attribute.values, decimals, side="right")
    high = _shortened(high, attribute.values, decimals, side="left")
    return f"({_number(low)}, {_number(high)})"


def _shortened(
    end: float, values: NDArray[np.float64], decimals: int, *, side: Literal["left", "right"]
) -> float:
    """`end`, rounded only so far that none of `values` changes sides."""
    position = values.searchsorted(end, side)
    while values.searchsorted(rounded := round(end, decimals), side) != position:
        decimals += 1
    return rounded


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")  # adding 0 turns -0.0 into 0.0
