"""One column of a table as numbers: plain ones, truth values, dates or codes of categories."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dalex_cli.data.tables.dates import are_seasons, find_day_first, looks_like_date, parse_date
from dalex_cli.data.tables.labels import MISSING, MISSING_NUMBER, TRUTH, label_key, number_label
from dalex_cli.data.tables.numerals import is_number, parse_number
from dalex_cli.data.tables.table import MAX_EXACT, Table
from dalex_cli.errors import InputError

# Units, currencies, brackets and clock times: meant as quantities, so not taken for categories.
_QUANTITY = re.compile(
    r"(?!\d+(st|nd|rd|th)$)[-+\u2212(<>~]?([$€£¥]\s?|[A-Z]{3}\s)?[-\u2212]?"
    r"\d[\d.,:'\s]*+(\D{0,8}|[a-z/]+\d)"
)
# With points, only those that cannot be a date with a short year.
_CLOCK_TIME = re.compile(r"\d\d?(:\d\d(:\d\d)?|\.(00|1[3-9]|[2-5]\d)\.[0-5]\d)")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#{3,}")


@dataclass(frozen=True, kw_only=True)
class Column:
    """A column's values, NaN where missing."""

    index: int
    name: str
    kind: Literal["numbers", "truth values", "dates", "categories"]
    values: NDArray[np.float64]
    """Shape (rows,); for categories, positions in `labels`."""
    labels: tuple[str, ...] = ()
    merged: tuple[str, ...] = ()
    """Other spellings that were taken for one of the labels."""
    day_first: bool | None = None
    """The order of dates such as 03/04/2024."""


def read_column(table: Table, index: int) -> Column:
    """A column read as the kind that at least half of its cells are; the rest must fit."""
    cells = table.cells[index]
    column = partial(Column, index=index, name=table.columns[index])
    if not cells.texts:
        return column(kind="numbers", values=cells.numbers)
    counts = Counter(cell for cell in cells.texts if cell.casefold() not in MISSING_NUMBER)
    plain = len(table.lines) - len(cells.texts)

    def mostly(fits: Callable[[str], object], also: int = 0) -> bool:
        fitting = also + sum(count for cell, count in counts.items() if fits(cell))
        return 2 * fitting >= counts.total() + plain > 0

    def refusal(row: int, expected: str) -> InputError:
        fault = "a clock time" if _CLOCK_TIME.fullmatch(cells.text(row)) else f"not {expected}"
        return InputError(f"{table.place(row, index)}: {cells.text(row)[:60]!r} is {fault}")

    def parsed(parse: Callable[[str], float | None], expected: str) -> NDArray[np.float64]:
        known = {}
        for cell in counts:
            value = parse(cell)
            if value is None or math.isinf(value):
                shown = next(filter(_CLOCK_TIME.fullmatch, counts), cell)
                raise refusal(cells.rows_with(shown)[0], expected)
            known[cell] = value
        return cells.looked_up(known)

    if counts and not plain and all(cell.casefold() in TRUTH for cell in counts):
        return column(kind="truth values", values=parsed(lambda c: TRUTH[c.casefold()], ""))
    if mostly(looks_like_date) and not are_seasons(counts):
        day_first = find_day_first(counts)
        expected = "a date whose day, month and year are certain; write it as YYYY-MM-DD"
        if plain:
            raise refusal(int(np.isnan(cells.numbers).argmin()), expected)
        values = parsed(partial(parse_date, day_first=day_first), expected)
        return column(kind="dates", values=values, day_first=day_first)
    if mostly(_is_meant_as_number, also=plain):
        as_number = partial(parse_number, decimal_comma=table.decimal_comma)
        mark = "comma" if table.decimal_comma else "point"
        expected = f"a plain, finite number (the decimal mark here is the {mark})"
        return column(kind="numbers", values=parsed(as_number, expected))
    return read_categories(table, index)


def read_categories(table: Table, index: int, *, exact: bool = False) -> Column:
    """A column coded by its sorted labels. Numbers sort by value, and 1.0 is the label 1.

    Unless `exact`, spellings of one word are one category, named by the commonest.
    """
    cells = table.cells[index]
    is_plain = ~np.isnan(cells.numbers)
    numbers, positions = np.unique(cells.numbers[is_plain], return_inverse=True)
    labels = {(number, ""): number_label(number) for number in numbers.tolist()}
    counts = Counter(cell for cell in cells.texts if cell.casefold() not in MISSING)
    ranks, merged = {}, []
    for cell in sorted(counts, key=lambda cell: (-counts[cell], len(cell), cell)):
        number = parse_number(cell, decimal_comma=table.decimal_comma)
        if number is not None and abs(number) < MAX_EXACT:
            rank, label = (number, ""), number_label(number)
        else:
            label = cell.casefold() if cell.casefold() in TRUTH else cell
            rank = math.inf, label if exact else label_key(label)
        if labels.setdefault(rank, label) != label:
            merged.append(cell)
        ranks[cell] = rank
    codes = {rank: float(code) for code, rank in enumerate(sorted(labels))}
    values = cells.looked_up({cell: codes[rank] for cell, rank in ranks.items()})
    values[is_plain] = np.array([codes[number, ""] for number in numbers.tolist()])[positions]
    return Column(
        index=index,
        name=table.columns[index],
        kind="categories",
        values=values,
        labels=tuple(labels[rank] for rank in codes),
        merged=tuple(merged),
    )


def _is_meant_as_number(cell: str) -> bool:
    return bool(is_number(cell) or _QUANTITY.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell))
