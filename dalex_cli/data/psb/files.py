"""One file in the form of the PSB1 and PSB2 suites, as named columns of values not yet typed."""

import difflib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from dalex_cli.data.tables.reading import read_table
from dalex_cli.data.tables.table import listing
from dalex_cli.data.tables.workbooks import is_workbook
from dalex_cli.errors import InputError
from dalex_cli.files.names import name_key
from dalex_cli.files.text import EncodingError, decode, read_bytes

T = TypeVar("T")

_COLUMN = re.compile(r"(?:train|test)?(input|output)-?0*(\d{0,6})")
_COMMENT = r"(?:#|//|```).*"
_JSON_START = re.compile(rf"(?:\s|{_COMMENT})*+(\[\s*)?\{{")
_BETWEEN_ITEMS = re.compile(rf"(?:[\s,]|{_COMMENT})*+")


@dataclass(frozen=True, kw_only=True)
class CaseFile:
    """Values if the file is JSON, and the text of cells if it is a table."""

    path: Path
    columns: dict[str, list[Any]]
    """`input1`, ..., `output1`, ..., in that order; none if a JSON file has no cases."""
    lines: list[int]
    total: int
    """The cases in the file, of which `columns` may hold only a sample."""
    is_table: bool = False
    decimal_comma: bool = False
    notes: tuple[str, ...] = ()

    def place(self, row: int, column: str) -> str:
        """Where a user finds a value."""
        return f"{self.path}, line {self.lines[row]}, {column}"


def column_name(name: str) -> str | None:
    """`input1` for `input1`, `Input 1` or `train_input_1`; None if it is no such name."""
    match = _COLUMN.fullmatch(name_key(name))
    return None if match is None else f"{match[1]}{match[2] or 1}"


def read_case_file(path: Path, *, most: int, encoding: str | None = None) -> CaseFile:
    """Read JSON or a table, told apart by content. Of more than `most` cases, keep a sample."""
    content = read_bytes(path)
    if not is_workbook(content):
        try:
            text, assumed = decode(path, content, encoding)
        except EncodingError as error:
            raise InputError(f"{error}, or set `encoding` (such as cp1251 or gbk)") from None
        del content
        if _JSON_START.match(text) or not text.strip():
            note = "not UTF-8, so read as Windows-1252; set `encoding` if letters look wrong"
            file = _read_json(path, text, most)
            return replace(file, notes=(note, *file.notes)) if assumed else file
    table = read_table(path, encoding=encoding, trim=False)
    positions = _positions(str(path), table.columns)
    return CaseFile(
        path=path,
        columns={name: _sample(table.cells[at].texts, most) for name, at in positions.items()},
        lines=_sample(table.lines, most),
        total=len(table.lines),
        is_table=True,
        decimal_comma=table.decimal_comma,
        notes=(*table.notes, *_left_out(table.columns)),
    )


def _sample(items: Sequence[T], most: int) -> list[T]:
    """Always the same positions for one length, spread over the file since it is sorted by kind."""
    if len(items) <= most:
        return list(items)
    positions = np.random.default_rng(0).choice(len(items), most, replace=False)
    return [items[position] for position in np.sort(positions).tolist()]


def _positions(place: str, names: Sequence[str]) -> dict[str, int]:
    """Where `input1`, ..., `output1`, ... are among `names`."""
    found = [column_name(name) or "" for name in names]
    # Other names are left out, unless they look like misspellings.
    meant = [name for name, given in zip(found, names, strict=True) if name or _is_near_miss(given)]
    inputs = sum(name.startswith("input") for name in meant)
    expected = [f"input{number + 1}" for number in range(max(inputs, 1))]
    expected += [f"output{number + 1}" for number in range(max(len(meant) - inputs, 1))]
    if sorted(meant) != sorted(expected):
        raise InputError(
            f"{place}: the names must be input1, input2, ... and output1, ..., each once, "
            f"but are {listing(names) or 'absent'}"
        )
    return {name: found.index(name) for name in expected}


def _is_near_miss(name: str) -> bool:
    letters = re.sub(r"[\W\d]", "", name_key(name))
    return bool(difflib.get_close_matches(letters, ("input", "output"), cutoff=0.75))


def _left_out(names: Iterable[str]) -> tuple[str, ...]:
    others = [name for name in dict.fromkeys(names) if column_name(name) is None]
    return (f"left out, as neither input nor output: {listing(others)}",) if others else ()


def _read_json(path: Path, text: str, most: int) -> CaseFile:
    numbered, total = _json_cases(path, text, most)
    columns: dict[str, list[Any]] = {}
    layouts: dict[tuple[str, ...], dict[str, int]] = {}
    for line, pairs in numbered:
        if not isinstance(pairs, tuple):
            raise InputError(f"{path}, line {line}: a case must be an object, in braces")
        keys = tuple(key for key, _ in pairs)
        if keys not in layouts:
            layouts[keys] = _positions(f"{path}, line {line}", keys)
            if columns and list(layouts[keys]) != list(columns):
                raise InputError(
                    f"{path}, line {line}: this case has {listing(keys)}, "
                    f"but those before it have {listing(list(columns))}"
                )
        for name, position in layouts[keys].items():
            columns.setdefault(name, []).append(pairs[position][1])
    lines = [line for line, _ in numbered]
    notes = _left_out(key for keys in layouts for key in keys)
    return CaseFile(path=path, columns=columns, lines=lines, total=total, notes=notes)


_DECODER = json.JSONDecoder(object_pairs_hook=tuple)  # so that a repeated key shows


def _json_cases(path: Path, text: str, most: int) -> tuple[list[tuple[int, Any]], int]:
    """A sample of the cases, each with its line, and the number of all of them."""
    lines = text.split("\n")
    filled = [number for number, line in enumerate(lines, start=1) if line.strip()]
    if len(filled) > most and all(lines[number - 1].startswith('{"') for number in filled):
        chosen = _sample(filled, most)  # a million cases need not all be parsed
        cases = [case for at in chosen for case in _json_values(path, lines[at - 1], at)]
        return cases, len(filled)
    cases = list(_json_values(path, text, 1))
    return _sample(cases, most), len(cases)


def _json_values(path: Path, text: str, first_line: int) -> Iterator[tuple[int, Any]]:
    """Values one after another, or the items of one array, each with its line."""
    start, end = _skip_separators(text, 0), len(text.rstrip())
    if text.startswith("[", start) and text.endswith("]", start, end):
        start, end = start + 1, end - 1
    line, counted = first_line, 0
    while (start := _skip_separators(text, start)) < end:
        line, counted = line + text.count("\n", counted, start), start
        try:
            value, start = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}, line {first_line + error.lineno - 1}, character {error.colno}: "
                f"not valid JSON ({error.msg})"
            ) from None
        except (RecursionError, ValueError):
            raise InputError(f"{path}, line {line}: a value is too long or too deep") from None
        yield line, value


def _skip_separators(text: str, start: int) -> int:
    match = _BETWEEN_ITEMS.match(text, start)
    return match.end() if match else start
