"""The image sets: CIFAR-10, and scikit-learn's digits in the same shape."""

import importlib.metadata
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from dalex_cli.data.cifar import loading as cifar
from dalex_cli.data.cifar.batches import LabelledImages
from dalex_cli.domains.contract import Problem, ProblemEntry
from dalex_cli.errors import InputError, suggestion
from dalex_cli.files.checksums import checksum

PROBLEMS = {
    "cifar10": "32 x 32 colour photographs in ten classes; downloaded once (163 MB)",
    "digits": "scikit-learn's 1,797 handwritten digits, enlarged to 32 x 32; built in",
}

_DIGITS_FILE = "sklearn/datasets/data/digits.csv.gz"


class VisionEntry(ProblemEntry):
    """`cifar10`, `digits`, or any name with a folder of batches in CIFAR-10's format."""

    folder: Path | None = Field(None, description="Where the batch files are.")


@dataclass(frozen=True, kw_only=True)
class ImageTask:
    """Images to learn from and to be tested on."""

    train: LabelledImages
    test: LabelledImages
    symmetric: bool
    """Whether an image keeps its class in a mirror."""


def load_problem(entry: VisionEntry, data_dir: Path, *, fetch: bool) -> Problem[ImageTask]:
    """The images that `entry` names."""
    if entry.folder is None and entry.name not in PROBLEMS:
        raise InputError(
            f"{entry.name!r} is not a vision problem and has no `folder`. "
            + suggestion(entry.name, PROBLEMS)
        )
    notes: tuple[str, ...] = ()
    if entry.folder is None and entry.name == "digits":
        task, source = _digits(), "scikit-learn's digits"
    else:
        batches = cifar.read_folder(entry.folder or cifar.locate(data_dir, fetch=fetch))
        task = ImageTask(train=batches.train, test=batches.test, symmetric=True)
        source, notes = batches.source, batches.notes
    return Problem(
        name=entry.name,
        data=task,
        checksum=checksum(*task.train, *task.test, task.symmetric),
        source=source,
        notes=notes,
    )


def _digits() -> ImageTask:
    """Every fifth digit is a test image."""
    # The file is read directly, since importing scikit-learn would slow every dry run.
    sklearn = importlib.metadata.distribution("scikit-learn")
    table = np.loadtxt(str(sklearn.locate_file(_DIGITS_FILE)), delimiter=",")
    grey = (table[:, :-1].reshape(-1, 1, 8, 8) * (255 / 16)).round().astype(np.uint8)
    pixels = grey.repeat(3, axis=1).repeat(4, axis=2).repeat(4, axis=3)
    images = LabelledImages(pixels, table[:, -1].astype(np.uint8))
    held_out = np.arange(len(pixels)) % 5 == 0
    return ImageTask(train=images.take(~held_out), test=images.take(held_out), symmetric=False)
