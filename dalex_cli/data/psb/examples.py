"""Input and output examples in the form of the PSB1 and PSB2 suites, with their types."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from dalex_cli.data.psb.files import CaseFile, read_case_file
from dalex_cli.data.psb.values import as_type, common_type, parse_cell, settled, type_of
from dalex_cli.errors import InputError, suggestion

MAX_KEPT = 20_000

_SUFFIXES = (".json.gz", ".json", ".csv.gz", ".csv")  # only JSON is sure about newlines


class Case(NamedTuple):
    """One example."""

    inputs: tuple[Any, ...]
    outputs: tuple[Any, ...]


@dataclass(frozen=True)
class Examples:
    """The cases of several files, which share their columns and types."""

    types: dict[str, str]
    """Of `input1`, ..., `output1`, ..., written as in Python: `int`, `list[float]`."""
    cases: list[list[Case]]
    """Of each file."""
    notes: tuple[str, ...]


def official_file(data_dir: Path, problem: str, part: str) -> Path | None:
    """A PSB1 problem's `edge` or `random` file, if it is in the data directory."""
    paths = (data_dir / "psb1" / problem / f"{problem}-{part}{suffix}" for suffix in _SUFFIXES)
    return next(filter(Path.exists, paths), None)


def read_examples(
    paths: Sequence[Path],
    *,
    types: Mapping[str, str] | None = None,
    printed: Collection[str] = (),
    escaped_newlines: bool | None = None,
    encoding: str | None = None,
    most: int = MAX_KEPT,
) -> Examples:
    r"""Read up to `most` cases of each file, inferring the types that are not given.

    A table's `printed` columns may mix numbers and text. In a table, `\n` stands for a newline
    if `escaped_newlines` says so, and by default unless the table has real ones.
    """
    files = [read_case_file(path, most=most, encoding=encoding) for path in paths]
    declared = types or {}
    names = _shared_columns(files, wanted=[*declared, *printed])
    files = [replace(file, columns=file.columns or {name: [] for name in names}) for file in files]
    found = {
        name: declared.get(name) or _infer_type(files, name, may_mix=name in printed)
        for name in names
    }
    if set(found.values()) != {"str"}:
        files = [_without_blank_rows(file) for file in files]
    files = [_with_newlines(file, found, escaped_newlines) for file in files]
    notes = [f"{file.path.name}: {note}" for file in files for note in _notes(file, found)]
    return Examples(found, [_cases(file, found) for file in files], tuple(notes))


def _shared_columns(files: list[CaseFile], wanted: list[str]) -> list[str]:
    first = next((file for file in files if file.columns), None)
    names = list(first.columns) if first else wanted
    for file in files:
        if first and file.columns and list(file.columns) != names:
            raise InputError(
                f"{file.path} has {', '.join(file.columns)}, "
                f"but {first.path} has {', '.join(names)}"
            )
    for name in wanted:
        if first and name not in names:
            raise InputError(f"{first.path} has no {name!r}. {suggestion(name, names)}")
    return names


def _values(file: CaseFile, name: str) -> list[Any]:
    if not file.is_table:
        return file.columns[name]
    return [parse_cell(cell, decimal_comma=file.decimal_comma) for cell in file.columns[name]]


def _infer_type(files: list[CaseFile], name: str, *, may_mix: bool) -> str:
    """The type of most values, widened to hold as many of the others as it can."""
    counts = Counter(
        type_of(value)
        for file in files
        for value in _values(file, name)
        if not (file.is_table and isinstance(value, str) and not value.strip())
    )
    has_blanks = counts.total() < sum(len(file.lines) for file in files)
    if not counts or 2 * counts["str"] >= counts.total():
        return "str"
    if may_mix and (counts["str"] or has_blanks) and any(file.is_table for file in files):
        return "str"
    found = None
    for other, _ in counts.most_common():
        found = (common_type(found, other) or found) if found else other
    return settled(found or "str")


def _without_blank_rows(file: CaseFile) -> CaseFile:
    """Only where every column is text can a row of empty cells be a case."""
    if not file.is_table:
        return file
    filled = [bool("".join(row).strip()) for row in zip(*file.columns.values(), strict=True)]
    columns = {name: list(compress(cells, filled)) for name, cells in file.columns.items()}
    lines = list(compress(file.lines, filled))
    return replace(file, columns=columns, lines=lines, total=file.total - filled.count(False))


def _with_newlines(file: CaseFile, types: dict[str, str], escaped: bool | None) -> CaseFile:
    texts = {name: cells for name, cells in file.columns.items() if types[name] == "str"}
    if not file.is_table or escaped is False:
        return file
    if escaped is None:
        everything = "\0".join(cell for cells in texts.values() for cell in cells)
        if "\n" in everything or r"\n" not in everything:
            return file
        note = r"\n is read as a newline; `escaped_newlines: false` keeps it as two characters"
        file = replace(file, notes=(*file.notes, note))
    decoded = {name: [cell.replace(r"\n", "\n") for cell in cells] for name, cells in texts.items()}
    return replace(file, columns=file.columns | decoded)


def _notes(file: CaseFile, types: dict[str, str]) -> list[str]:
    notes = list(file.notes)
    if file.total > len(file.lines):
        notes.append(
            f"runs draw from a fixed sample of {len(file.lines):,} of {file.total:,} cases"
        )
    for name, cells in file.columns.items():
        is_text = file.is_table and types[name] == "str" and len(cells) > 1
        if is_text and all(cell != cell.strip() for cell in cells):
            notes.append(f"every {name} starts or ends with a space, which is kept as text")
    return notes


def _cases(file: CaseFile, types: dict[str, str]) -> list[Case]:
    columns = [_typed(file, name, type_) for name, type_ in types.items()]
    inputs = sum(name.startswith("input") for name in types)
    return [Case(row[:inputs], row[inputs:]) for row in zip(*columns, strict=True)]


def _typed(file: CaseFile, name: str, type_: str) -> list[Any]:
    if file.is_table and type_ == "str":
        return [str(cell) for cell in file.columns[name]]
    typed = []
    for row, value in enumerate(_values(file, name)):
        if common_type(type_of(value), type_) != type_:
            raise InputError(_mismatch(file, row, name, type_))
        try:
            typed.append(as_type(value, type_))
        except OverflowError:
            raise InputError(f"{file.place(row, name)}: the number is too large") from None
    return typed


def _mismatch(file: CaseFile, row: int, name: str, type_: str) -> str:
    value = file.columns[name][row]
    shown = "an empty value" if value is None or value == "" else f"{value!r:.60}"
    advice = f", or set `types: {{{name}: str}}` if the column is text" if file.is_table else ""
    return f"{file.place(row, name)}: expected {type_}, got {shown}; correct it{advice}"
