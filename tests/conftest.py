import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Resolved before any test changes the working directory.
_DATA = Path(os.environ["DALEX_DATA"]).resolve() if os.environ.get("DALEX_DATA") else None

# Set on import, so that fixtures of any scope and child processes inherit it.
os.environ["DALEX_OFFLINE"] = "1"
os.environ.pop("DALEX_PMLB_URL", None)


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time at which they were made, and xdist's workers must agree on ids."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def real_data():
    """Finds a path under DALEX_DATA, and skips the test if it is not there."""

    def find(relative="."):
        if _DATA is None or not (_DATA / relative).exists():
            pytest.skip(f"needs {relative} under DALEX_DATA")
        return _DATA / relative

    return find


@pytest.fixture(autouse=True)
def _no_inherited_data_directory(monkeypatch):
    monkeypatch.delenv("DALEX_DATA", raising=False)
