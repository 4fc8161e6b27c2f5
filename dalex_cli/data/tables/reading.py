"""The one reader of tables: CSV, its relatives and .xlsx in; named columns of text out."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Literal

from dalex_cli.data.tables.delimited import split_text
from dalex_cli.data.tables.grids import Grid, StoredNumber
from dalex_cli.data.tables.headers import check_is_header, extent, find_header, used_columns
from dalex_cli.data.tables.numerals import weigh_decimal_marks
from dalex_cli.data.tables.workbooks import is_workbook, read_sheet
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.names import name_key
from dalex_cli.files.text import EncodingError, decode, read_bytes

_PADDING = " \t\n\x00\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_MAX_LISTED = 30


@dataclass(frozen=True)
class Table:
    """Rows that all have one cell for each of the uniquely named columns."""

    path: Path
    columns: list[str]
    rows: list[list[str]]
    lines: list[int]
    """Where each row starts in the file, counted from 1."""
    decimal_comma: bool = False
    notes: tuple[str, ...] = ()
    line_word: str = "line"

    def find_column(self, name: str) -> int:
        """The column of that name; letter case and spacing count only to tell two apart."""
        if name in self.columns:
            return self.columns.index(name)
        key = name_key(name)
        matches = [column for column in self.columns if name_key(column) == key]
        if len(matches) == 1:
            return self.columns.index(matches[0])
        if matches:
            raise InputError(f"{self.path}: {name!r} could be any of {listing(matches)}")
        raise InputError(
            f"{self.path} has no column {name!r}; its columns are {listing(self.columns)}."
            + self._help_to_find(name)
        )

    def _help_to_find(self, name: str) -> str:
        for row, line in zip(self.rows[:50], self.lines, strict=False):
            if name_key(name) in map(name_key, row):
                return f" If the header is {self.line_word} {line}, set `header_line: {line}`."
        if (nearest := suggestion(name, self.columns)).endswith("?"):
            return f" {nearest}"
        return "".join(f" Note: {note}." for note in self.notes)

    def place(self, row: int, column: int | None = None) -> str:
        """Where a user finds `rows[row]`, or one cell of it."""
        place = f"{self.path}, {self.line_word} {self.lines[row]}"
        return place if column is None else f"{place}, column {self.columns[column]!r}"


def listing(names: Sequence[str]) -> str:
    """Quoted names for a message; of very many, the first and the last."""
    quoted = [repr(name[:60]) for name in names]
    if len(quoted) > _MAX_LISTED:
        quoted[_MAX_LISTED - 5 : -5] = [f"({len(quoted) - _MAX_LISTED:,} more)"]
    return ", ".join(quoted)


def read_table(
    path: Path,
    *,
    encoding: str | None = None,
    trim: bool = True,
    separator: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table, finding from its content whatever is not given.

    `header_line` counts from 1; 0 means that there is no header. Without `trim`, cells stay
    verbatim and a row of empty cells is a row.
    """
    grid = _without_blanks(_read_grid(path, encoding, separator, sheet, trim), trim)
    if not grid.rows:
        raise InputError(f"{path} is empty")
    table = _cut_at_header(path, grid, header_line)
    table = _with_named_columns(_squared(table, grid.separator))
    if decimal:
        comma = decimal == "comma"
    else:
        comma = _has_decimal_comma(table, grid.separator, must_know=trim)
    if comma and grid.separator is None:
        table = replace(table, rows=[list(map(_with_comma, row)) for row in table.rows])
    notes = ("numbers have a decimal comma",) if comma and not decimal else ()
    return replace(table, decimal_comma=comma, notes=table.notes + notes)


def _read_grid(
    path: Path, encoding: str | None, separator: str | None, sheet: str | None, trim: bool
) -> Grid:
    content = read_bytes(path)
    if is_workbook(content):
        return read_sheet(path, content, sheet)
    try:
        text, assumed = decode(path, content, encoding)
    except EncodingError as error:
        raise InputError(f"{error}, or set `encoding` (such as cp1251, gbk or cp932)") from None
    grid = split_text(path, text, separator=separator, trim=trim)
    note = "not UTF-8, so read as Windows-1252; set `encoding` if letters look wrong"
    return replace(grid, notes=(note,)) if assumed else grid


def _trimmed(cell: str) -> str:
    if isinstance(cell, StoredNumber):
        return cell
    return unicodedata.normalize("NFC", cell.strip(_PADDING))


def _is_bare(text: str) -> bool:
    """A quick test that spares most rows of numbers from being trimmed cell by cell."""
    return text.isascii() and not any(map(text.__contains__, " \t\n\x00"))


def _without_blanks(grid: Grid, trim: bool) -> Grid:
    rows: list[list[str]] = []
    lines = []
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if trim and not _is_bare("".join(row)):
            row = list(map(_trimmed, row))
        if any(row) if trim else len(row) > 1 or row[0].strip():
            rows.append(row)
            lines.append(line)
    return replace(grid, rows=rows, lines=lines)


def _cut_at_header(path: Path, grid: Grid, header_line: int | None) -> Table:
    word = "line" if grid.separator else "row"
    notes = grid.notes
    if header_line == 0:
        names = [f"column{i}" if cell else "" for i, cell in enumerate(used_columns(grid), start=1)]
        return Table(path, names, grid.rows, grid.lines, notes=notes, line_word=word)
    if header_line is None:
        at = find_header(grid)
        check_is_header(f"{path}, {word} {grid.lines[at]}", grid.rows[at], is_first=at == 0)
        if at:
            notes += (f"the header is {word} {grid.lines[at]}; what is above it is left out",)
    elif header_line in grid.lines:
        at = grid.lines.index(header_line)
    else:
        raise InputError(f"{path}: `header_line` is {header_line}, but no row starts there")
    names = [" ".join(_trimmed(name).split()) for name in grid.rows[at]]
    rows, lines = grid.rows[at + 1 :], grid.lines[at + 1 :]
    return Table(path, names, rows, lines, notes=notes, line_word=word)


def _squared(table: Table, separator: str | None) -> Table:
    """Refuse rows that are too short or too long, but for empty cells past the last name."""
    width = extent(table.columns)
    if len(table.columns) == width and set(map(len, table.rows)) <= {width}:
        return table
    for at, row in enumerate(table.rows):
        if len(row) >= width and not any(row[width:]):
            continue
        cells = len(row) if len(row) < width else extent(row)
        advice = "fill or remove the row"
        if cells > width:
            advice = "name every column, or set `header_line` if the header is further down"
            if separator:
                advice = f"quote any cell that holds {separator!r}, {advice}"
        raise InputError(
            f"{table.place(at)}: {cells} {'cell' if cells == 1 else 'cells'} where the header "
            f"has {width} ({listing(table.columns[:width])}); {advice}"
        )
    return replace(table, columns=table.columns[:width], rows=[row[:width] for row in table.rows])


def _with_named_columns(table: Table) -> Table:
    """Drop nameless columns that are empty or label the rows, as pandas and R write them."""
    notes = table.notes
    for column in (i for i, name in enumerate(table.columns) if not name):
        cells = [row[column] for row in table.rows]
        if not any(cells):
            continue
        is_first = not any(any(row[:column]) for row in [table.columns, *table.rows])
        if not is_first or len(set(cells)) < len(cells):
            raise InputError(
                f"{table.path}: column {column + 1} has values but no name in the header "
                f"({listing(table.columns)}); name it, or set `header_line`"
            )
        notes += ("the first column has no name, so it is left out as row labels",)
    named = [i for i, name in enumerate(table.columns) if name]
    names = [table.columns[i] for i in named]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{table.path}: more than one column is named {listing(repeated)}; rename them, "
            "or set `header_line` if the header is further down"
        )
    if table.columns in table.rows:
        raise InputError(f"{table.place(table.rows.index(table.columns))} repeats the header")
    if names == table.columns:
        return table
    rows = [[row[i] for i in named] for row in table.rows]
    return replace(table, columns=names, rows=rows, notes=notes)


def _has_decimal_comma(table: Table, separator: str | None, *, must_know: bool) -> bool:
    if separator == "," and not must_know:
        return False
    cells = chain.from_iterable(table.rows)
    lead, ambiguous = weigh_decimal_marks(c for c in cells if not isinstance(c, StoredNumber))
    # Semicolons hint at a language in which 1.234 is over a thousand.
    doubtful = [cell for cell in ambiguous if "," in cell or separator == ";"]
    if lead == 0 and doubtful and must_know:
        cell = doubtful[0]
        row = next(at for at, cells in enumerate(table.rows) if cell in cells)
        raise InputError(
            f"{table.place(row, table.rows[row].index(cell))}: {cell!r} could be "
            f"{cell.replace(',', '.')} or {re.sub('[.,]', '', cell)}; "
            "set `decimal` to point or comma"
        )
    return lead > 0


def _with_comma(cell: str) -> str:
    return cell.replace(".", ",") if isinstance(cell, StoredNumber) else cell
