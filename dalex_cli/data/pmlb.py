"""Finding a PMLB data set in the data directory, and fetching it if it is absent."""

import csv
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from dalex_cli.data.downloads import is_offline
from dalex_cli.data.tables.reading import read_table
from dalex_cli.errors import InputError, MissingDataError, suggestion
from dalex_cli.files.writing import write_atomically

TIME_LIMIT = 300.0

_NAME = re.compile(r"\w[\w.+=-]{0,199}", re.ASCII)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".gz")
# Families that joined PMLB after the list in the pmlb package was made.
_NEWER_FAMILIES = ("feynman_", "strogatz_")


def locate(name: str, data_dir: Path, *, fetch: bool, other_names: Iterable[str] = ()) -> Path:
    """The file of a PMLB set. `other_names` are also offered in place of a misspelt name."""
    folder = data_dir / "pmlb"
    if not _NAME.fullmatch(name) or name.lower().endswith(_TABLE_SUFFIXES):
        raise InputError(
            f"{name!r} is not the name of a PMLB data set.{_nearest(name, folder, other_names)} "
            "For a table of your own, write {name: ..., file: ..., target: ...}"
        )
    path = _path(folder, name)
    if os.path.lexists(path):
        return path
    remedy = f"save datasets/{name}/{path.name} from the PMLB repository as {path}"
    if name not in _listed_names() and not name.startswith(_NEWER_FAMILIES):
        raise InputError(
            f"{name!r} is not a known problem.{_nearest(name, folder, other_names)} "
            f"If it is a new PMLB set, {remedy}"
        )
    reason = "it has not been downloaded"
    if fetch:
        try:
            write_atomically(path, _fetch(name))
        except (InputError, OSError) as error:
            reason = f"downloading it failed ({error})"
        else:
            return path
    raise MissingDataError(f"PMLB's {name} is absent: {reason}. To work offline, {remedy}")


def _path(folder: Path, name: str) -> Path:
    return folder / name / f"{name}.tsv.gz"


def _fetch(name: str) -> bytes:
    """pmlb has no time-out and writes in place, so it runs in a child and a scratch folder."""
    if is_offline():
        raise InputError("DALEX_OFFLINE is set")
    print(f"Downloading {name} from PMLB", file=sys.stderr, flush=True)
    mirror = os.environ.get("DALEX_PMLB_URL", "").strip().rstrip("/")
    script = Path(__file__).with_name("pmlb_child.py")
    with tempfile.TemporaryDirectory() as scratch:
        # Without -P this module, the script's neighbour, would hide the pmlb package.
        command = [sys.executable, "-P", str(script), name, scratch, mirror, str(2 * TIME_LIMIT)]
        try:
            child = subprocess.run(
                command, capture_output=True, text=True, errors="replace", timeout=TIME_LIMIT
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"it took longer than the time limit of {TIME_LIMIT:g} s") from None
        if child.returncode:
            last_words = child.stderr.strip().rpartition("\n")[2]
            raise InputError(last_words or f"pmlb ended with status {child.returncode}")
        fetched = _path(Path(scratch), name)
        try:
            read_table(fetched).find_column("target")
        except InputError as error:
            raise InputError(str(error).replace(str(fetched), "what came")) from None
        return fetched.read_bytes()


@cache
def _listed_names() -> tuple[str, ...]:
    """Read from the package's file, since importing pmlb would import pandas."""
    spec = importlib.util.find_spec("pmlb")
    if spec is None or spec.origin is None:
        return ()
    with Path(spec.origin).with_name("all_summary_stats.tsv").open(encoding="utf-8") as file:
        return tuple(row["dataset"] for row in csv.DictReader(file, delimiter="\t"))


def _nearest(name: str, folder: Path, other_names: Iterable[str]) -> str:
    present = sorted(path.parent.name for path in folder.glob("*/*.tsv.gz"))
    names = [*_listed_names(), *present, *other_names]
    # People leave out the number in 192_vineyard.
    numbered = [full for full in names if re.sub(r"^\d+_", "", full.lower()) == name.lower()]
    offer = f"Did you mean {numbered[0]!r}?" if numbered else suggestion(name, names)
    return f" {offer}" if offer.endswith("?") else ""
