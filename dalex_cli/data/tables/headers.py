"""Telling a table's header from the titles and export details above it."""

from collections import Counter
from collections.abc import Sequence

from dalex_cli.data.tables.grids import Grid
from dalex_cli.data.tables.numerals import is_number
from dalex_cli.errors import InputError


def used_columns(grid: Grid) -> list[bool]:
    """For each column of the commonest row length, whether anything is in it."""
    lengths = Counter(map(len, grid.rows[:200]))
    width = max(lengths, key=lambda length: (length > 1, lengths[length], length))
    rows = [row for row in grid.rows if len(row) >= width]
    return [any(row[column] for row in rows) for column in range(width)]


def find_header(grid: Grid) -> int:
    """Titles, `key, value` lines and group names fill few of the columns; the header fills most."""
    used = used_columns(grid)
    width = sum(used)
    # The first column in use may hold row labels, and then has no name.
    first = used.index(True) if width else 0

    def fills_most(row: list[str]) -> bool:
        filled = sum(map(bool, row))
        labels_rows = width > 2 and filled == width - 1 and not any(row[: first + 1])
        return filled >= max(width // 2 + 1, min(width, 3)) or labels_rows

    def names_all(row: list[str]) -> bool:
        unnamed = [i for i, cell in enumerate(row[: len(used)]) if used[i] and not cell]
        return extent(row) == extent(used) and unnamed in ([], [first])

    candidates = [at for at, row in enumerate(grid.rows[:200]) if fills_most(row)] or [0]
    # Group names and titles with commas can fill most columns too; a fuller row of words wins.
    fullest = next((at for at in candidates if names_all(grid.rows[at])), None)
    if fullest is None or any(map(is_number, grid.rows[fullest])):
        return candidates[0]
    return fullest


def extent(row: Sequence[object]) -> int:
    """The length of a row without its trailing empty cells."""
    return max((i for i, cell in enumerate(row, start=1) if cell), default=0)


def check_is_header(place: str, row: list[str], *, is_first: bool) -> None:
    """Refuse a row of data that would otherwise be lost as the header."""
    numeric = [is_number(cell) for cell in row if cell]
    if all(numeric) or (any(numeric) and not is_first):
        raise InputError(
            f"{place} should name every column, but holds numbers; add the names, or set "
            "`header_line` to the line that has them, or to 0 if none has"
        )
