"""Which rows a rule matches, and how the matching rules vote."""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.lcs.cases import Cases
from dalex_cli.selection.compiling import compiled

LOW, HIGH = 0, 1
"""A condition is attributes x 2: the ends of each open interval."""
STRENGTH, COPIES, BIRTHS = 0, 1, 2
"""The sums by which classes are ranked, each breaking the ties of the one before."""


@compiled()
def is_specified(condition: NDArray[np.float64], attribute: int) -> bool:
    """Whether `condition` tests `attribute` at all."""
    return condition[attribute, LOW] > -np.inf


@compiled()
def match(condition: NDArray[np.float64], cases: Cases, bits: NDArray[np.uint8]) -> None:
    """Make `bits` the set of rows that pass every test of `condition`."""
    for byte in range(len(bits)):
        bits[byte] = cases.value_bits[0, byte]
    for attribute in range(len(condition)):
        if not is_specified(condition, attribute):
            continue
        low, high = condition[attribute, LOW], condition[attribute, HIGH]
        if cases.first_value[attribute]:
            passing = cases.value_bits[cases.first_value[attribute] + int(high)]
            for byte in range(len(bits)):
                bits[byte] &= passing[byte]
        else:
            _drop_outside(cases.columns[attribute], low, high, bits)


@compiled()
def _drop_outside(
    column: NDArray[np.float64], low: float, high: float, bits: NDArray[np.uint8]
) -> None:
    for byte in range(len(bits)):
        if bits[byte]:  # after a few tests most bytes are empty
            outside = 0
            for bit in range(min(8, len(column) - 8 * byte)):
                value = column[8 * byte + bit]
                outside |= ((value <= low) | (value >= high)) << bit
            bits[byte] &= ~outside


@compiled()
def add_votes(
    rules: NDArray[np.void],
    conditions: NDArray[np.float64],
    cases: Cases,
    bits: NDArray[np.uint8],
    votes: NDArray[np.float64],
) -> None:
    """Add each rule to `votes` (3 x classes x rows) where it matches; `bits` is scratch space."""
    for index in range(len(rules)):
        rule = rules[index]
        match(conditions[index], cases, bits)
        for byte in range(len(bits)):
            row, remaining = 8 * byte, int(bits[byte])
            while remaining:
                if remaining & 1:
                    votes[STRENGTH, rule["label"], row] += rule["fitness"] * rule["numerosity"]
                    votes[COPIES, rule["label"], row] += rule["numerosity"]
                    votes[BIRTHS, rule["label"], row] += rule["birth"]
                row, remaining = row + 1, remaining >> 1
