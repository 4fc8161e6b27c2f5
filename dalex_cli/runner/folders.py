"""Finding result folders, and seeing that those about to be written can be."""

import os
from collections.abc import Sequence
from pathlib import Path

from dalex_cli.errors import InputError
from dalex_cli.runner.plan import Plan
from dalex_cli.runner.store import ResultStore


def find_result_folders(paths: Sequence[Path]) -> list[Path]:
    """Each path that is a result folder, and the result folders directly inside the others."""
    found: dict[Path, Path] = {}
    for path in paths:
        manifests = [*path.glob("manifest.json")] or sorted(path.glob("*/manifest.json"))
        if not manifests:
            raise InputError(f"{path} holds no results: no manifest.json in it or one folder down")
        found |= {manifest.parent.resolve(): manifest.parent for manifest in manifests}
    return list(found.values())


def check_destinations(plans: Sequence[Plan], out: Path) -> None:
    """Refuse now a folder that would otherwise be refused after the specs before it had run."""
    for plan in plans:
        folder = out / plan.manifest.name
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write to {folder}: {nearest} is a file")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"cannot write to {folder}: no permission to write in {nearest}")
        ResultStore(folder).check_writable()
