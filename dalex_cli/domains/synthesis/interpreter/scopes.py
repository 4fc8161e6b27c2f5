"""The rows on which expressions are evaluated: the cases, or the items of a list in each."""

from dataclasses import dataclass
from itertools import chain, compress, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.interpreter.bits import EVERY_ROW, from_bits, to_bits
from dalex_cli.domains.synthesis.interpreter.columns import NOTHING, Column
from dalex_cli.domains.synthesis.language.limits import MAX_STEPS

ROWS_AT_ONCE = 2 * MAX_STEPS
"""Each row may hold a value of the largest size, so this bounds the memory of a column."""


class TooManyRowsError(Exception):
    """A loop has more items than should be held at once; fewer cases at a time will do."""


@dataclass(slots=True, eq=False)
class Result:
    """What an expression does on the rows of a scope."""

    value: Column
    printed: Column | None = None
    failed: int = 0
    """A bit for each case, since a failure on any of its rows is that of the whole case."""
    steps: Any = None
    """(cases,) passes through bodies, if there are any."""


class Scope:
    """A row for each case, or for each pass through a body, in the order of execution."""

    def __init__(self, case_of_row: NDArray[np.intp], cases: int):
        self.case_of_row = case_of_row
        self.rows = len(case_of_row)
        self.rows_a_case = np.bincount(case_of_row, minlength=cases).astype(float)
        self.present = to_bits(self.rows_a_case > 0)
        self.lost = Result(NOTHING, failed=self.present)
        self.results: dict[int, Result] = {}
        self.loops: dict[Column, LoopScope] = {}

    @classmethod
    def of_cases(cls, cases: int) -> Self:
        """The outermost scope."""
        return cls(np.arange(cases), cases)

    def cases_of(self, rows: int) -> int:
        """The cases to which a set of rows belongs."""
        return rows & self.present


class LoopScope(Scope):
    """A row for each item of each of the lists that an outer scope has."""

    def __init__(self, outer: Scope, lists: Column):
        cases = len(outer.rows_a_case)
        listed = lists.listed(outer.rows)
        lengths = np.fromiter(map(len, listed), dtype=np.intp, count=outer.rows)
        self.steps = np.bincount(outer.case_of_row, weights=lengths, minlength=cases)
        affordable = (self.steps <= MAX_STEPS)[outer.case_of_row]
        lengths *= affordable
        if lengths.sum() > ROWS_AT_ONCE:
            raise TooManyRowsError
        super().__init__(np.repeat(outer.case_of_row, lengths), cases)
        self.items = list(chain.from_iterable(compress(listed, affordable.tolist())))
        self.spans = [slice(*ends) for ends in pairwise([0, *np.cumsum(lengths).tolist()])]
        """The rows that belong to each row of the outer scope."""
        self.spread: dict[Column, Column] = {}
        self.gathered: dict[tuple[int, Column], tuple[Column, int]] = {}

    def cases_of(self, rows: int) -> int:
        """The cases to which a set of rows belongs."""
        if rows in (0, EVERY_ROW):
            return rows & self.present
        chosen = np.zeros(len(self.rows_a_case), dtype=bool)
        chosen[self.case_of_row[from_bits(rows, self.rows)]] = True
        return to_bits(chosen)
