import pytest

from dalex_cli.selection.exact import small


@pytest.fixture(autouse=True)
def _compiled_methods(monkeypatch):
    """The matrices that an oracle can check are small, and would not reach these methods."""
    monkeypatch.setattr(small, "suits", lambda *_: False)
