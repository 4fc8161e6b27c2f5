"""From an entry of a spec's `problems` to a checked problem."""

from pathlib import Path
from typing import Any

from dalex_cli.domains.contract import Problem
from dalex_cli.domains.synthesis.language.limits import MAX_NUMBER, MAX_SIZE, oversized
from dalex_cli.domains.synthesis.problems.psb1 import BENCHMARKS, load_benchmark
from dalex_cli.domains.synthesis.problems.tasks import TaskData
from dalex_cli.domains.synthesis.problems.user_tasks import load_user_task
from dalex_cli.domains.synthesis.settings import TaskEntry
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.checksums import checksum

_FILE_OPTIONS = ("test_file", "edge_file", "printed", "types", "escaped_newlines", "encoding")


def load_problem(entry: TaskEntry, data_dir: Path) -> Problem[TaskData]:
    """The task in the entry's file, or else the built-in problem of its name."""
    if entry.file:
        data, source, notes = load_user_task(entry, entry.file)
    else:
        _check_built_in(entry)
        data, source, notes = load_benchmark(entry, data_dir)
    _check_limits(entry, data)
    return Problem(name=entry.name, data=data, checksum=_checksum(data), source=source, notes=notes)


def _check_built_in(entry: TaskEntry) -> None:
    if entry.name not in BENCHMARKS:
        raise InputError(
            f"{entry.name!r} is not a built-in problem, and has no `file`. "
            + suggestion(entry.name, BENCHMARKS)
        )
    for option in _FILE_OPTIONS:
        if getattr(entry, option) != TaskEntry.model_fields[option].default:
            raise InputError(f"`{option}` goes with `file`, but {entry.name!r} has none")


def _check_limits(entry: TaskEntry, data: TaskData) -> None:
    """No program could take or give a value beyond the limits."""
    task = data.task
    values: list[Any] = list(task.constants)
    for case in (*data.edge, *data.pool, *(data.test_pool or ())):
        values += case.inputs
        values += (task.expected(case, printed=measure.printed) for measure in task.measures)
    for value in values:
        if oversized([value]) or (isinstance(value, list) and _holds_huge_number(value)):
            raise InputError(
                f"{entry.name}: the value {value!r:.60}... is beyond what programs may handle: "
                f"a size of {MAX_SIZE:,}, and numbers up to {MAX_NUMBER:g}"
            )


def _holds_huge_number(items: list[Any]) -> bool:
    if items and isinstance(items[0], list):
        return any(map(_holds_huge_number, items))
    return bool(items and oversized(items))


def _checksum(data: TaskData) -> str:
    task = data.task
    return checksum(
        [task.input_types, task.return_type, task.returned, task.printed],
        [(measure.errors.__name__, measure.printed) for measure in task.measures],
        [task.constants, task.standard_constants],
        [data.train_cases, data.test_cases, data.generator, data.tests_edge],
        *(data.edge, data.pool, data.test_pool),
    )
