"""Numbers as people write them: with either decimal mark, and with grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable

_PLAIN_SIGNS = str.maketrans("\u2212\u2013\u2019", "--'")


def _numeral(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?")


_WITH_POINT = _numeral(".", ",")
_WITH_COMMA = _numeral(",", ".")
_FORTRAN_EXPONENT = re.compile(r"^([-+]?\d*[.,]\d*)[dD]")
_INFINITY = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)


def parse_number(cell: str, *, decimal_comma: bool) -> float | None:
    """The number that `cell` spells, or None."""
    if not cell.isascii():
        cell = _with_plain_signs(cell)
    if "D" in cell or "d" in cell:
        cell = _FORTRAN_EXPONENT.sub(r"\1e", cell)
    match = (_WITH_COMMA if decimal_comma else _WITH_POINT).fullmatch(cell)
    if match is None:
        return float(cell) if _INFINITY.fullmatch(cell) else None
    if grouping := match[1]:
        cell = cell.replace(grouping, "")
    return float(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with one decimal mark or the other."""
    return any(parse_number(cell, decimal_comma=comma) is not None for comma in (False, True))


def weigh_decimal_marks(cells: Iterable[str]) -> tuple[int, list[str]]:
    """By how many cells a decimal comma leads a decimal point, and the cells that fit both."""
    lead, ambiguous = 0, []
    for cell in cells:
        if "," not in cell and "." not in cell:
            continue
        with_point = parse_number(cell, decimal_comma=False) is not None
        with_comma = parse_number(cell, decimal_comma=True) is not None
        lead += with_comma - with_point
        if with_point and with_comma:
            ambiguous.append(cell)
        if abs(lead) >= 1000:
            break
    return lead, ambiguous


def _with_plain_signs(cell: str) -> str:
    """Full-width forms and odd spaces become ASCII, but powers and fractions stay as they are."""
    return "".join(
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell
    ).translate(_PLAIN_SIGNS)
