"""The cells of one sheet of an .xlsx workbook, as text."""

import io
import warnings
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from dalex_cli.data.tables.grids import Grid, Row, as_text, check_cells
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.text import check_size

_MAX_SHEET_ROWS = 2**20


def is_workbook(content: bytes) -> bool:
    """Whether `content` is a zip archive, as a workbook is."""
    return content.startswith(b"PK\x03\x04")


def read_sheet(path: Path, content: bytes, sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that holds a table."""
    import openpyxl

    try:
        _check_archive(path, content)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it skips.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                return _read_chosen(path, book.worksheets, sheet)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own kinds
        raise InputError(f"{path} is a cut or damaged workbook ({error})") from None


def _check_archive(path: Path, content: bytes) -> None:
    """zipfile unpacks no more than a member's declared size, so their sum is a true bound."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(path, sum(member.file_size for member in archive.infolist()))
        if not any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
            raise InputError(
                f"{path} is a zip archive but no .xlsx workbook; unpack it, "
                "or save it as CSV or .xlsx"
            )


def _read_chosen(path: Path, sheets: list[Any], name: str | None) -> Grid:
    titles = [sheet.title for sheet in sheets]
    if name is None:
        candidates = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        candidates = [s for s in sheets if s.title.strip().casefold() == name.strip().casefold()]
        if not candidates:
            raise InputError(f"{path} has no sheet {name!r}. {suggestion(name, titles)}")
    grids = []
    for sheet in candidates:
        rows = _read_rows(path, sheet)
        note = f"read sheet {sheet.title!r} of {', '.join(titles)}; `sheet` chooses another"
        notes = (note,) if name is None and len(sheets) > 1 else ()
        grids.append(Grid(sample=rows, notes=notes))
        if sum(len(row) - row.count("") > 1 for _, row in rows) > 1:
            return grids[-1]
    return max(grids, key=lambda grid: len(grid.sample), default=Grid(sample=[]))


def _read_rows(path: Path, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs declare a range that leaves out rows
    rows, lines, width, scanned = [], [], 0, 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if line > _MAX_SHEET_ROWS:
            raise InputError(f"{path} has more rows than the {_MAX_SHEET_ROWS:,} of a sheet")
        scanned += len(values)
        if values.count(None) < len(values):
            rows.append(values)
            lines.append(line)
            width = max(width, len(values))
        check_cells(path, max(scanned, len(rows) * width))
    texts = [[*map(as_text, row), *[""] * (width - len(row))] for row in rows]
    check_size(path, sum(sum(map(len, row)) for row in texts))  # cells can share one long text
    return list(zip(lines, texts, strict=True))
