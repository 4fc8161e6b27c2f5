"""The result folder: writing runs so that none is ever half there, and reading them back."""

import hashlib
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from dalex_cli.data.writing import csv_bytes, write_atomically
from dalex_cli.domains.contract import Cell, Row
from dalex_cli.errors import InputError
from dalex_cli.runner.histories import decode_history
from dalex_cli.runner.records import FORMAT, Manifest, RunKey, RunRecord

HISTORY = "csv"
"""The suffix of a run's history."""

_KEY_COLUMNS = ("run_id", "domain", "problem", "selector", "replicate", "seed")
_STATUS_COLUMNS = ("status", "seconds", "selection_seconds")
_ABANDONED_AFTER_SECONDS = 3600


class DamagedFileError(InputError):
    """A file of a result folder is not as it was written."""


class ResultStore:
    """One experiment's folder. Any number of processes may read and write it at once."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)
        self._runs = self.folder / "runs"
        self._manifest = self.folder / "manifest.json"

    def path(self, run_id: str, suffix: str) -> Path:
        """Where one file of a run is kept."""
        name = f"{run_id}.{suffix}"
        if "/" in name or "\\" in name:
            raise InputError(f"{name!r} cannot be the name of a file in {self._runs}")
        return self._runs / name

    def read_manifest(self) -> Manifest:
        """The experiment as last planned."""
        if not self._manifest.is_file():
            raise InputError(f"{self.folder} is not a result folder: it has no manifest.json")
        try:
            return Manifest.model_validate(_read_fields(self._manifest))
        except (DamagedFileError, ValidationError) as error:
            raise DamagedFileError(
                f"{self._manifest} is damaged; run the spec again to restore it"
            ) from error

    def check_writable(self) -> None:
        """Refuse a folder that a newer release, or some other program, has written."""
        with suppress(FileNotFoundError, NotADirectoryError, DamagedFileError):
            if "format" not in _read_fields(self._manifest):
                raise InputError(
                    f"{self._manifest} was not written by dalex-run; choose another name or --out"
                )

    def write_manifest(self, manifest: Manifest) -> None:
        """Make `manifest` the current plan. Runs that it does not list stay on disk."""
        self.check_writable()
        self._runs.mkdir(parents=True, exist_ok=True)
        write_atomically(self._manifest, _json_bytes(manifest))

    def load(self, run_id: str) -> RunRecord | None:
        """A run's record, once all its files are seen to be whole; None if there is none."""
        path = self.path(run_id, "json")
        try:
            record = RunRecord.model_validate(_read_fields(path))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except ValidationError as error:
            raise DamagedFileError(f"{path} is not the record of a run") from error
        if record.run_id != run_id:
            raise DamagedFileError(f"{path} is the record of another run, {record.run_id}")
        for suffix, expected in record.files.items():
            _check_file(self.path(run_id, suffix), expected)
        return record

    def succeeded(self, run_id: str) -> bool:
        """Whether the run is here, whole, and did not fail."""
        try:
            record = self.load(run_id)
        except DamagedFileError:
            return False
        return record is not None and record.status == "ok"

    def save(self, record: RunRecord, files: Mapping[str, bytes]) -> None:
        """Store a run and its files, by suffix, unless another process has finished it already."""
        checksums = {suffix: _sha256(content) for suffix, content in files.items()}
        record = record.model_copy(update={"files": checksums})
        with self.locked():
            if self.succeeded(record.run_id):
                return
            for suffix, content in files.items():
                write_atomically(self.path(record.run_id, suffix), content)
            # Last, because a run exists from the moment its record does.
            write_atomically(self.path(record.run_id, "json"), _json_bytes(record))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other writers out, so that the files of a run all come from one attempt."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            # Some network file systems have no locks. Checksums then expose a mixed run, whereas
            # a soft lock left by a killed shard would stop the others for good.
            with suppress(OSError):
                stack.enter_context(FileLock(self.folder / ".lock", fallback_to_soft=False))
            yield

    def remove_abandoned_files(self) -> None:
        """Delete what killed writers left, sparing anything that a live one may be writing."""
        for path in (*self.folder.glob(".*.partial"), *self._runs.glob(".*.partial")):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    path.unlink()


@dataclass(frozen=True)
class Results:
    """What a folder holds of the runs that its manifest lists."""

    folder: Path
    manifest: Manifest
    records: tuple[RunRecord, ...]
    """Finished and failed runs, in the manifest's order and under its names."""
    missing: tuple[RunKey, ...]
    """Runs with no record. The damaged ones are not among them."""
    damaged: dict[str, str]
    """What is wrong, by run id."""

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The header of `runs.csv`."""
        swept = (name for key in self.manifest.runs for name in key.swept)
        headings = [self.swept_column(name) for name in dict.fromkeys(swept)]
        metrics = [metric.name for metric in self.manifest.metrics]
        return (*_KEY_COLUMNS, *_STATUS_COLUMNS, *headings, *metrics)

    def swept_column(self, setting: str) -> str:
        """A swept setting's column: its name, unless a metric has that, as `generations` may."""
        taken = (*_KEY_COLUMNS, *_STATUS_COLUMNS, *(each.name for each in self.manifest.metrics))
        return f"settings.{setting}" if setting in taken else setting

    def table(self) -> list[Row]:
        """The rows of `runs.csv`, one for each of `records`."""
        keys = [key for key in self.manifest.runs if key.run_id in self._by_id]
        return [self._row(key, record) for key, record in zip(keys, self.records, strict=True)]

    def history(self, run_id: str) -> list[Row]:
        """A run's history, with the types that the domain gave; empty for a failed run."""
        if HISTORY not in self._by_id[run_id].files:
            return []
        return decode_history(self.artifact(run_id, HISTORY))

    def artifact(self, run_id: str, suffix: str) -> bytes:
        """One of the files that a run's record lists."""
        return ResultStore(self.folder).path(run_id, suffix).read_bytes()

    @cached_property
    def _by_id(self) -> dict[str, RunRecord]:
        return {record.run_id: record for record in self.records}

    def _row(self, key: RunKey, record: RunRecord) -> Row:
        cells = {
            **record.metrics,
            **{self.swept_column(name): _cell(value) for name, value in key.swept.items()},
            **{name: getattr(record, name) for name in (*_KEY_COLUMNS, *_STATUS_COLUMNS)},
            "selector": key.selector,
        }
        return {column: cells.get(column) for column in self.columns}


def read_results(folder: Path) -> Results:
    """Whatever is there of a folder's current runs, and what is not."""
    store = ResultStore(folder)
    manifest = store.read_manifest()
    records, missing, damaged = [], [], {}
    for key in manifest.runs:
        try:
            record = store.load(key.run_id)
        except DamagedFileError as error:
            damaged[key.run_id] = str(error)
            continue
        if record is None:
            missing.append(key)
        else:
            records.append(_named_as_planned(record, key))
    return Results(store.folder, manifest, tuple(records), tuple(missing), damaged)


def write_run_table(results: Results) -> Path:
    """Write `runs.csv`, and return its path."""
    path = results.folder / "runs.csv"
    write_atomically(path, csv_bytes(results.columns, results.table()))
    return path


def _named_as_planned(record: RunRecord, key: RunKey) -> RunRecord:
    if (record.problem, record.selector.label) == (key.problem, key.selector):
        return record
    selector = record.selector.model_copy(update={"label": key.selector})
    return record.model_copy(update={"problem": key.problem, "selector": selector})


def _cell(value: object) -> Cell:
    return value if isinstance(value, Cell) else json.dumps(value)


def _read_fields(path: Path) -> dict[str, Any]:
    """The format is checked before anything else, since a newer one may differ in any way."""
    try:
        fields = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise DamagedFileError(f"{path} is cut short or is not JSON") from error
    except PermissionError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if not isinstance(fields, dict):
        raise DamagedFileError(f"{path} is not a JSON object")
    if isinstance(version := fields.get("format"), int) and version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this release knows formats up to {FORMAT}; "
            "upgrade dalex-cli, or choose another name or --out"
        )
    return fields


def _check_file(path: Path, checksum: str) -> None:
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise DamagedFileError(f"{path} cannot be read: {error.strerror}") from error
    if found != checksum:
        raise DamagedFileError(f"{path} has changed since it was written")


def _json_bytes(stored: BaseModel) -> bytes:
    return stored.model_dump_json(indent=1).encode() + b"\n"


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
