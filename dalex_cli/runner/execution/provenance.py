"""Which code and which machine carry out a run."""

import hashlib
import importlib.metadata
import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import dalex_cli

_PACKAGES = ("dalex-cli", "gplearn", "numba", "numpy", "scikit-learn", "scipy", "torch")


@cache
def provenance() -> dict[str, Any]:
    """The fields of a run's record that describe this process."""
    return {"versions": _versions(), "code_checksum": _code_checksum(), "processor": _processor()}


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[package] = importlib.metadata.version(package)
    return versions


def _code_checksum() -> str:
    sources = sorted(Path(dalex_cli.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def _processor() -> str:
    with suppress(OSError):  # on Linux, `platform` knows only the architecture
        if model := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return model[1]
    return platform.processor() or platform.machine()
