"""Finding a PMLB data set in the data directory, and fetching it if it is absent.

The pmlb package gives only its list of names: `fetch_data` has no time-out, cannot resume, and
refuses every set that is newer than the list.
"""

import csv
import difflib
import importlib.util
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from dalex_cli.data.downloads import DownloadError, download, is_offline
from dalex_cli.data.tables.reading import read_table
from dalex_cli.errors import InputError, MissingDataError

OFFICIAL_URL = "https://github.com/EpistasisLab/pmlb/raw/master/datasets"

_NAME = re.compile(r"\w[\w.+=-]{0,199}", re.ASCII)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".gz")
_RETIRED = "_deprecated_"
"""PMLB keeps a set that it has retired, with this before its name."""
_NOT_FOUND = 404
_QUOTA = (
    "PMLB keeps its files in Git LFS, and serves none while its quota is spent: "
    "try again later, or set DALEX_PMLB_URL to a mirror."
)
# How alike two names must be, for difflib: to offer one, and to take the other for a slip.
_NEAR, _VERY_NEAR = 0.6, 0.85


def locate(name: str, data_dir: Path, *, fetch: bool, other_names: Iterable[str] = ()) -> Path:
    """The file of a PMLB set. `other_names` are also offered in place of a misspelt name."""
    folder = data_dir / "pmlb"
    known = [*_listed_names(), *other_names]
    present = sorted(path.parent.name for path in folder.glob("*/*.tsv.gz"))
    if not _NAME.fullmatch(name) or name.lower().endswith(_TABLE_SUFFIXES):
        raise InputError(
            f"{name!r} is not the name of a PMLB data set.{_offer(name, known + present, _NEAR)} "
            "For a table of your own, write {name: ..., file: ..., target: ...}"
        )
    published = [name] if name.startswith(_RETIRED) else [name, _RETIRED + name]
    for each in published:
        if os.path.lexists(found := folder / _relative_path(each)):
            return found

    path = folder / _relative_path(name)
    reason, status = "it has not been downloaded.", None
    if fetch:
        try:
            _fetch(published, path)
        except DownloadError as error:
            reason, status = f"downloading it failed ({error}).", error.status
        else:
            return path

    sources = " or, if PMLB has retired it, ".join(
        f"datasets/{_relative_path(n)}" for n in published
    )
    remedy = f"save {sources} from the PMLB repository as {path}"
    # PMLB gains sets, so a name that is not listed is wrong only if the server says so, or if
    # the server may not be asked and the name is all but a known one.
    offer = ""
    if name.removeprefix(_RETIRED) not in _listed_names():
        if status == _NOT_FOUND:
            raise InputError(
                f"{name!r} is not a known problem, and PMLB's server does not have it."
                f"{_offer(name, known + present, _NEAR)} If it is a new PMLB set: {_QUOTA}"
            )
        offer = _offer(name, known, _VERY_NEAR)
        if offer and is_offline():
            raise InputError(
                f"{name!r} is not a known problem.{offer} If it is a new PMLB set, {remedy}"
            )
    quota = f" {_QUOTA}" if status else ""
    raise MissingDataError(
        f"PMLB's {name} is absent: {reason}{offer}{quota} To work offline, {remedy}"
    )


def _relative_path(name: str) -> str:
    return f"{name}/{name}.tsv.gz"


def _fetch(names: list[str], path: Path) -> None:
    """Save the first of `names` that the server has. gzip's checksum vouches for the file."""
    base = os.environ.get("DALEX_PMLB_URL", "").strip().rstrip("/") or OFFICIAL_URL
    for name in names:
        try:
            url = f"{base}/{_relative_path(name)}"
            return download(url, path, check=lambda file: read_table(file).find_column("target"))
        except DownloadError as error:
            if error.status != _NOT_FOUND or name == names[-1]:
                raise
    return None


@cache
def _listed_names() -> tuple[str, ...]:
    """Read from the package's file, since importing pmlb would import pandas."""
    spec = importlib.util.find_spec("pmlb")
    if spec is None or spec.origin is None:
        return ()
    with Path(spec.origin).with_name("all_summary_stats.tsv").open(encoding="utf-8") as file:
        return tuple(row["dataset"] for row in csv.DictReader(file, delimiter="\t"))


def _offer(name: str, names: list[str], likeness: float) -> str:
    """A question that offers the nearest of `names`, or nothing."""
    typed = name.casefold()
    # People leave out the number in 192_vineyard.
    by_folded = {re.sub(r"^\d+_", "", each.casefold()): each for each in reversed(names)}
    by_folded |= {each.casefold(): each for each in names}
    # One more word makes another set, as in solar_flare and solar_flare_1.
    rivals = [
        each
        for each in by_folded
        if likeness == _NEAR or not (each.startswith(f"{typed}_") or typed.startswith(f"{each}_"))
    ]
    nearest = difflib.get_close_matches(typed, rivals, n=1, cutoff=likeness)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
