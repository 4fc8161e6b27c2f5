"""Finding CIFAR-10 in the data directory, fetching it if it is absent, and reading it."""

import hashlib
import os
import tarfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dalex_cli.data.cifar.batches import LabelledImages, read_batch
from dalex_cli.data.downloads import DownloadError, download
from dalex_cli.errors import InputError, MissingDataError
from dalex_cli.files.writing import appearing_whole

ARCHIVE = "cifar-10-binary.tar.gz"
OFFICIAL_URL = f"https://www.cs.toronto.edu/~kriz/{ARCHIVE}"
ARCHIVE_MD5 = "c32a1d4ab5d03f1284b67883e8d87530"

_BINARY_FOLDER = "cifar-10-batches-bin"
_PYTHON_FOLDER = "cifar-10-batches-py"
_BATCHES = (*(f"data_batch_{number}" for number in range(1, 6)), "test_batch")
_OFFICIAL_BATCH_SIZE = 10_000


@dataclass(frozen=True, kw_only=True)
class Cifar:
    """The images of all six batches."""

    train: LabelledImages
    test: LabelledImages
    source: str
    notes: tuple[str, ...]


def locate(data_dir: Path, *, fetch: bool) -> Path:
    """A folder that `read_folder` takes, downloaded and unpacked first if need be."""
    folder = data_dir / "cifar10"
    for place in (folder, data_dir):  # the second is where torchvision's `root` has them
        if _batch_files(place):
            return place
    archive = folder / ARCHIVE
    if not archive.exists():
        remedy = f"To work offline, save {_url()} as {archive}"
        if not fetch:
            raise MissingDataError(f"CIFAR-10 has not been downloaded. {remedy}")
        try:
            download(_url(), archive, check=_check_archive)
        except DownloadError as error:
            raise MissingDataError(f"CIFAR-10 could not be downloaded: {error}. {remedy}") from None
    try:
        _check_archive(archive)
        _unpack(archive)
    except InputError as error:
        raise InputError(f"{error}. Delete it, or replace it with a fresh copy.") from None
    except OSError as error:
        raise InputError(f"CIFAR-10 cannot be unpacked in {folder}: {error.strerror}") from None
    return folder


def read_folder(folder: Path) -> Cifar:
    """The batches in `folder`, or in its `cifar-10-batches-bin` or `cifar-10-batches-py`."""
    files = _batch_files(folder)
    if not files:
        raise InputError(
            f"{folder} holds no CIFAR-10 batches: data_batch_1 to data_batch_5 and test_batch, "
            "with or without .bin"
        )
    *training, test = batches = [read_batch(file) for file in files]
    train = LabelledImages(*map(np.concatenate, zip(*training, strict=True)))
    form = "binary" if files[0].suffix else "Python"
    return Cifar(
        train=train,
        test=test,
        source=f"{form} batches of {len(train.labels):,} training and {len(test.labels):,} "
        "test images",
        notes=_size_notes(files, batches),
    )


def _batch_files(folder: Path) -> list[Path]:
    """The six paths of the form that is most complete, or none if no batch is there."""
    forms = [
        [place / f"{batch}{suffix}" for batch in _BATCHES]
        for place in (folder / _BINARY_FOLDER, folder / _PYTHON_FOLDER, folder)
        for suffix in (".bin", "")
    ]
    fullest = max(forms, key=lambda files: sum(map(os.path.exists, files)))
    return fullest if any(map(os.path.exists, fullest)) else []


def _size_notes(files: list[Path], batches: list[LabelledImages]) -> tuple[str, ...]:
    """A file cut between two images looks like a subset, so the user hears of either."""
    unusual = [
        f"{len(batch.labels):,} in {file.name}"
        for file, batch in zip(files, batches, strict=True)
        if len(batch.labels) != _OFFICIAL_BATCH_SIZE
    ]
    note = f"official batches hold {_OFFICIAL_BATCH_SIZE:,} images; found {', '.join(unusual)}"
    return (note,) if unusual else ()


def _url() -> str:
    return os.environ.get("DALEX_CIFAR10_URL", "").strip() or OFFICIAL_URL


def _check_archive(archive: Path) -> None:
    with archive.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    if digest != ARCHIVE_MD5:
        raise InputError(
            f"{archive} is cut short or corrupt: its MD5 checksum is {digest}, not {ARCHIVE_MD5}"
        )


def _unpack(archive: Path) -> None:
    """Make the folder of batches appear beside `archive`, whole or not at all."""
    wanted = {f"{batch}.bin" for batch in _BATCHES}
    try:
        with (
            appearing_whole(archive.with_name(_BINARY_FOLDER)) as partial,
            tarfile.open(archive) as members,
        ):
            partial.mkdir()
            for member in members:
                name = Path(member.name).name
                if name in wanted and (content := members.extractfile(member)):
                    (partial / name).write_bytes(content.read())
    except OSError:
        if not _batch_files(archive.parent):  # otherwise another process came first
            raise
