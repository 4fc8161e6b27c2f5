import pytest

from dalex_cli.selection.exact import small


@pytest.fixture(params=["plain", "compiled"])
def plain_or_compiled(request, monkeypatch):
    """DALex as it comes, and then with small matrices sent to the compiled methods too."""
    if request.param == "compiled":
        monkeypatch.setattr(small, "suits", lambda *_: False)
