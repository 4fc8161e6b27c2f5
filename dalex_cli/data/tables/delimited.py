"""Splitting CSV and its relatives into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from dalex_cli.data.tables.grids import Grid, check_cells
from dalex_cli.errors import InputError

# In order of precedence: commas and spaces also occur within numbers and names.
_SEPARATORS = "\t;|, "
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[^\S\n]*(?=\n)', re.IGNORECASE)
_OTHER_FORMATS = {
    "a web page or XML": re.compile(r"\s*<(!doctype|html|\?xml|table)", re.IGNORECASE),
    "JSON": re.compile(r'\s*(\[\s*)?\{\s*"'),
    "ARFF": re.compile(r"(\s*%.*\n)*+\s*@relation", re.IGNORECASE),
}
_CODE_FENCE = re.compile(r"\A\s*```\w*(?=\n)|(?<=\n)```\s*\Z")


def split_text(path: Path, text: str, *, separator: str | None, trim: bool) -> Grid:
    """The cells of delimited text. The separator is found from the text if not given."""
    for kind, start in _OTHER_FORMATS.items():
        if start.match(text):
            raise InputError(f"{path} is {kind}, not a table; save it as CSV or .xlsx")
    if "```" in text[:100]:
        text = _CODE_FENCE.sub("", text)
    if hint := _EXCEL_HINT.match(text):
        separator, text = separator or hint[1], text[hint.end() :]
    separator = separator or _find_separator(text)
    if separator == " ":
        text, trim = re.sub(r"(?m)(?<! ) +$", "", text), True
    check_cells(path, text.count(separator) + text.count("\n"))
    rows, lines = _split(path, text, separator, trim)
    return Grid(rows=rows, lines=lines, separator=separator)


def _records(
    text: str, separator: str, *, trim: bool, strict: bool
) -> Iterator[tuple[list[str], int]]:
    """Each row with the line on which it ends."""
    # Lines of UTF-8 bytes, since StringIO would take four bytes a character.
    lines = map(bytes.decode, io.BytesIO(text.encode(errors="replace")))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=trim, strict=strict)
    for row in reader:
        yield row, reader.line_num


def _find_separator(text: str) -> str:
    """The separator that splits the most of the first rows into one number of cells."""
    sample = text[: 2**18]

    def rows_that_agree(separator: str) -> float:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for row, _ in islice(_records(sample, separator, trim=True, strict=False), 200):
                widths[len(row)] += len(row) > 1
        return max(widths.values(), default=0) * (0.5 if separator == " " else 1)

    return max(_SEPARATORS, key=rows_that_agree)


def _split(path: Path, text: str, separator: str, trim: bool) -> tuple[list[list[str]], list[int]]:
    """Stray quotes are forgiven as long as they cannot have swallowed a row."""
    for strict in (True, False):
        rows, lines, start = [], [], 1
        with suppress(csv.Error):
            for row, end in _records(text + "\n\n", separator, trim=trim, strict=strict):
                if end > start and not strict:
                    break
                if row:
                    rows.append(row)
                    lines.append(start)
                start = end + 1
            else:
                return rows, lines
    raise InputError(
        f'{path}, line {start}: a quote (") is opened and not properly closed, or a cell '
        f"is longer than {csv.field_size_limit():,} characters"
    )
