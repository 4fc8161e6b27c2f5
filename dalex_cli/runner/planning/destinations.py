"""Seeing that the result folders about to be written can be."""

import os
from collections.abc import Sequence
from pathlib import Path

from dalex_cli.errors import InputError
from dalex_cli.store.folder import ResultStore, folder_for


def check_destinations(names: Sequence[str], out: Path) -> None:
    """Refuse now a folder that would otherwise be refused after the specs before it had run."""
    for name in names:
        folder = folder_for(out, name)
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write to {folder}: {nearest} is a file")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"cannot write to {folder}: no permission to write in {nearest}")
        ResultStore(folder).check_writable()
