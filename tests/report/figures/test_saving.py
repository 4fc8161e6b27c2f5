import io
import os

import pytest
from matplotlib.image import imread

from dalex_cli.report.figures import canvas, saving

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def saved():
    with canvas.house_style():
        figures = [canvas.panels([title], "x", "y")[0] for title in "abc"]
        return saving.save_all(figures)


@pytest.fixture
def alone(monkeypatch):
    """The files from one process. After this, figures are shared among two."""
    monkeypatch.setattr(saving, "cpu_count", lambda: 1)
    files = saved()
    monkeypatch.setattr(saving, "cpu_count", lambda: 2)
    monkeypatch.setattr(saving, "_may_fork", lambda: True)
    return files


def test_sharing_the_figures_changes_no_byte(alone):
    assert saved() == alone
    assert len(set(alone)) == 3
    assert imread(io.BytesIO(alone[0].png)).shape == (620, 900, 3)


def test_figures_are_saved_though_a_process_dies(alone, monkeypatch):
    monkeypatch.setattr(saving, "_inherit", lambda figures: os._exit(1))
    assert saved() == alone
