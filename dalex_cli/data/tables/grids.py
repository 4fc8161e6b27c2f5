"""Cells as a file lays them out, before any row is known to be the header."""

from dataclasses import dataclass
from pathlib import Path

from dalex_cli.errors import InputError

MAX_CELLS = 100_000_000


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Rows of any length, each with the number by which a user finds it in the file."""

    rows: list[list[str]]
    lines: list[int]
    separator: str | None = None
    """None for a workbook."""
    notes: tuple[str, ...] = ()


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""


def check_cells(path: Path, cells: int) -> None:
    """Refuse a table of `cells` cells if that is too many."""
    if cells > MAX_CELLS:
        raise InputError(f"{path} has more than the limit of {MAX_CELLS:,} cells")
