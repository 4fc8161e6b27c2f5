"""DALex in exact arithmetic, for the events that floating point cannot settle.

The difference between two individuals is a sum of terms c * exp(pressure * x), with c and x held
as integers. Terms of equal x are merged. By the Lindemann-Weierstrass theorem the sum is then zero
only if every c is, so raising the precision until its sign shows always ends.
"""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.exact.events import Events
from dalex_cli.selection.grouping import Groups
from dalex_cli.selection.population import Population

Indices = NDArray[np.intp]
Series = dict[int, int]
"""A coefficient for each score, both in fixed point."""

_FLOAT_BITS = 1074
"""Every float64 is a whole multiple of 2 to the minus this."""
_ROOT_BITS = 4400
"""Standardising takes a root, which is kept to twice the span of all floats."""
_ROOT_NOISE = 2**64
"""Standardised coefficients below this are what rounding the roots leaves of an exact tie."""


class ExactComparison:
    """Decides the events of one call among the groups of its population."""

    def __init__(self, population: Population, groups: Groups, events: Events, relaxed: bool):
        self.population = population
        self.groups = groups
        self.relaxed = relaxed
        self._events = events
        self._moments: dict[int, tuple[int, int]] = {}

    def for_block(self, block: Events) -> Self:
        """The same comparison, whose ties are broken by `block`'s generator."""
        other = copy.copy(self)
        other._events = block
        return other

    def decide(self, contenders: Indices, scores: NDArray) -> int:
        """The winner of one event with these (cases,) scores."""
        return self.draw(self._tied_best(contenders, scores), 1)[0]

    def decide_unweighted(self, contenders: Indices) -> Indices:
        """The winners at pressure 0, where all events are alike."""
        if len(contenders) > 1 and self.relaxed:
            contenders = self._tied_best(contenders, np.zeros(self.population.cases))
        elif len(contenders) > 1:
            means = np.array([self._mean(row) for row in self.groups.representatives[contenders]])
            contenders = contenders[means == means.min()]
        return self.draw(contenders, self._events.count)

    def decide_all(self) -> Indices:
        """The winners with no help from floating point."""
        events, everyone = self._events, np.arange(len(self.groups.sizes))
        if events.pressure == 0:
            return self.decide_unweighted(everyone)
        winners = np.empty(events.count, dtype=np.intp)
        for event in range(events.count):
            [scores] = events.scores(slice(event, event + 1), self.population.cases)
            winners[event] = self.decide(everyone, scores)
        return winners

    def draw(self, tied: Indices, count: int) -> Indices:
        """`count` winners among groups that tie, whose members all have the same chance."""
        lots = tied.repeat(self.groups.sizes[tied])
        return lots[self._events.rng.integers(len(lots), size=count)]

    def _tied_best(self, contenders: Indices, scores: NDArray) -> Indices:
        exponents = [_fixed(score) for score in scores.tolist()]
        tied = [contenders[0]]
        for group in contenders[1:]:
            rows = self.groups.representatives[group], self.groups.representatives[tied[0]]
            sign = _sign(self._difference(*rows, exponents), self._events.pressure)
            if sign <= 0:
                tied = [group] if sign else [*tied, group]
        return np.array(tied)

    def _difference(self, row: int, other: int, exponents: list[int]) -> Series:
        """A series with the sign of `row`'s weighted error minus `other`'s."""
        support = self.population.support
        differing = np.flatnonzero(self._errors((row,)) != self._errors((other,))).tolist()
        gaps = _merge(
            (exponents[case], self._value(row, case) - self._value(other, case))
            for case in differing
        )
        if support is not None and (support[row] != support[other]).any():
            # a/b - c/d has the sign of (a - c) d + c (d - b).
            values = _merge((x, self._value(other, case)) for case, x in enumerate(exponents))
            weights = _merge(zip(exponents, support[other].tolist(), strict=True))
            surplus = (support[other].astype(int) - support[row]).tolist()
            gaps = _merge(
                (x + y, a * b)
                for left, right in [
                    (gaps, weights),
                    (values, _merge(zip(exponents, surplus, strict=True))),
                ]
                for x, a in left.items()
                for y, b in right.items()
            )
        return {x: c for x, c in gaps.items() if not self.relaxed or abs(c) > _ROOT_NOISE}

    def _mean(self, row: int) -> Fraction:
        """Over the support. Rows that tie tend to have few distinct errors."""
        errors, support = self.population.errors[row], self.population.support
        counts = Counter((errors if support is None else errors[support[row]]).tolist())
        return Fraction(sum(_fixed(error) * n for error, n in counts.items()), counts.total())

    def _errors(self, index: tuple[int | slice, ...]) -> NDArray:
        errors, support = self.population.errors, self.population.support
        return errors[index] if support is None else errors[index] * support[index]

    def _value(self, row: int, case: int) -> int:
        """An error in fixed point, standardised if relaxed."""
        error = _fixed(float(self._errors((row, case))))
        if not self.relaxed:
            return error
        size = self.population.size
        if case not in self._moments:
            column = [_fixed(value) for value in self._errors((slice(None), case)).tolist()]
            total = sum(column)
            spread = size * sum(value * value for value in column) - total * total
            self._moments[case] = total, math.isqrt(spread << 2 * _ROOT_BITS)
        total, root = self._moments[case]
        return ((size * error - total) << 2 * _ROOT_BITS) // root if root else 0


def _fixed(value: float) -> int:
    numerator, denominator = value.as_integer_ratio()
    return (numerator << _FLOAT_BITS) // denominator


def _merge(terms: Iterable[tuple[int, int]]) -> Series:
    merged: Series = defaultdict(int)
    for exponent, coefficient in terms:
        merged[exponent] += coefficient
    return {exponent: coefficient for exponent, coefficient in merged.items() if coefficient}


def _sign(series: Series, pressure: float) -> int:
    if not series:
        return 0
    top = max(series)
    if len(series) == 1 or math.isinf(pressure):
        return 1 if series[top] > 0 else -1
    digits = 40
    while True:
        with localcontext(Context(prec=digits)):
            rate = Decimal(pressure) / 2**_FLOAT_BITS
            terms = [c * (rate * (x - top)).exp() for x, c in series.items()]
            total = sum(terms, Decimal(0))
            if abs(total).scaleb(digits - 20) > sum(map(abs, terms)):
                return 1 if total > 0 else -1
        digits *= 2
