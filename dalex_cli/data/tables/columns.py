"""One column of a table as numbers: plain ones, truth values, dates or codes of categories."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dalex_cli.data.tables.dates import find_day_first, looks_like_date, parse_date
from dalex_cli.data.tables.numerals import is_number, parse_number
from dalex_cli.data.tables.reading import Table
from dalex_cli.errors import InputError

_MISSING = frozenset({"", "?", "na", "n/a", "#n/a", "<na>", "nan"})
# Among words these are ordinary categories.
_MISSING_NUMBER = _MISSING | {"null", "none", ".", "-", "--", "\u2013", "\u2014"}
_TRUTH = {"false": 0.0, "true": 1.0}
# Units, currencies, brackets and clock times: meant as quantities, so not taken for categories.
_QUANTITY = re.compile(
    r"(?!\d+(st|nd|rd|th)$)[-+\u2212(<>~]?([$€£¥]\s?|[A-Z]{3}\s)?[-\u2212]?"
    r"\d[\d.,:'\s]*+(\D{0,8}|[a-z/]+\d)"
)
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


class CellError(InputError):
    """A cell does not fit the rest of its column."""


def read_column(table: Table, index: int) -> Column:
    """A column read as the kind that at least half of its cells are; the rest must fit."""
    cells = [row[index] for row in table.rows]
    column = partial(Column, index=index, name=table.columns[index])
    if (values := _plain_numbers(cells, table.decimal_comma)) is not None:
        return column(kind="numbers", values=values)
    counts = Counter(cell for cell in cells if cell.casefold() not in _MISSING_NUMBER)

    def mostly(fits: Callable[[str], object]) -> bool:
        return 2 * sum(count for cell, count in counts.items() if fits(cell)) >= counts.total() > 0

    def parsed(parse: Callable[[str], float | None], expected: str) -> NDArray[np.float64]:
        known = {}
        for cell in counts:
            value = parse(cell)
            if value is None or math.isinf(value):
                place = table.place(cells.index(cell), index)
                raise CellError(f"{place}: {cell[:60]!r} is not {expected}")
            known[cell] = value
        return _looked_up(cells, known)

    if counts and all(cell.casefold() in _TRUTH for cell in counts):
        return column(kind="truth values", values=parsed(lambda c: _TRUTH[c.casefold()], ""))
    if mostly(looks_like_date):
        as_date = partial(parse_date, day_first=find_day_first(counts))
        expected = "a date whose day, month and year are certain; write it as YYYY-MM-DD"
        return column(kind="dates", values=parsed(as_date, expected))
    if mostly(_is_meant_as_number):
        as_number = partial(parse_number, decimal_comma=table.decimal_comma)
        mark = "comma" if table.decimal_comma else "point"
        expected = f"a plain, finite number (the decimal mark here is the {mark})"
        return column(kind="numbers", values=parsed(as_number, expected))
    return read_categories(table, index)


def read_categories(table: Table, index: int, *, exact: bool = False) -> Column:
    """A column coded by its sorted labels. Numbers sort by value, and 1.0 is the label 1.

    Unless `exact`, spellings of one word are one category, named by the commonest.
    """
    cells = [row[index] for row in table.rows]
    counts = Counter(cell for cell in cells if cell.casefold() not in _MISSING)
    ranks: dict[str, tuple[float, str]] = {}
    labels: dict[tuple[float, str], str] = {}
    merged = []
    for cell in sorted(counts, key=lambda cell: (-counts[cell], len(cell), cell)):
        number = parse_number(cell, decimal_comma=table.decimal_comma)
        # Beyond 2**53 distinct identifiers would round to one number.
        if number is not None and abs(number) < 2**53:
            rank, label = (number, ""), repr(number + 0.0).removesuffix(".0")
        else:
            label = cell.casefold() if cell.casefold() in _TRUTH else cell
            rank = math.inf, label if exact else label_key(label)
        if labels.setdefault(rank, label) != label:
            merged.append(cell)
        ranks[cell] = rank
    codes = {rank: float(code) for code, rank in enumerate(sorted(labels))}
    return Column(
        index=index,
        name=table.columns[index],
        kind="categories",
        values=_looked_up(cells, {cell: codes[rank] for cell, rank in ranks.items()}),
        labels=tuple(labels[rank] for rank in codes),
        merged=tuple(merged),
    )


def label_key(label: str) -> str:
    """What spellings of one label share. In short codes, such as Aa and aa, case has meaning."""
    plain = " ".join(unicodedata.normalize("NFKC", label).split())
    word = plain.casefold().removesuffix(".")
    return word if len(word) > 2 or word == "no" else plain


def _is_meant_as_number(cell: str) -> bool:
    return bool(is_number(cell) or _QUANTITY.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell))


def _plain_numbers(cells: list[str], decimal_comma: bool) -> NDArray[np.float64] | None:
    """The usual case at the speed of `float`, or None if any cell needs a closer look."""
    joined = "".join(cells)
    if "_" in joined or (decimal_comma and "." in joined):
        return None
    if decimal_comma:
        cells = [cell.replace(",", ".") for cell in cells]
    with suppress(ValueError):
        values = np.fromiter(map(float, cells), np.float64, len(cells))
        if np.isfinite(values).all():
            return values + 0.0  # spreadsheets drop the sign of -0.0
    return None


def _looked_up(cells: list[str], values: Mapping[str, float]) -> NDArray[np.float64]:
    return np.array([values.get(cell, math.nan) for cell in cells], dtype=np.float64) + 0.0
