import os
import shutil
import subprocess
import sys
from pathlib import Path

import dalex_cli

CALLEE = """
from dalex_cli.selection.compiling import compiled

@compiled()
def value():
    return {}
"""
CALLER = """
from callee import value
from dalex_cli.selection.compiling import compiled

@compiled()
def twice():
    return 2 * value()

print(twice(), sum(twice.stats.cache_hits.values()))
"""


def run(folder, **environment):
    command = [sys.executable, "-B", folder / "caller.py"]
    return subprocess.check_output(command, text=True, env=os.environ | environment).split()


def test_a_kernel_is_cached_until_its_callee_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert [run(tmp_path), run(tmp_path)] == [["2", "0"], ["2", "1"]]
    (tmp_path / "callee.py").write_text(CALLEE.format(4))
    assert run(tmp_path) == ["8", "0"]


def test_a_kernel_is_renewed_when_a_constant_changes_two_imports_away(tmp_path):
    package = tmp_path / "dalex_cli"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(dalex_cli.__file__).parent, package, ignore=ignored)
    (package / "data/derived.py").write_text("from ..constants import SIZE\nLIMIT = SIZE + 1")
    (tmp_path / "callee.py").write_text(
        "from dalex_cli.data import derived" + CALLEE.format("derived.LIMIT")
    )
    (tmp_path / "caller.py").write_text(CALLER)
    (package / "constants.py").write_text("SIZE = 1")
    assert [run(tmp_path), run(tmp_path)] == [["4", "0"], ["4", "1"]]
    (package / "constants.py").write_text("SIZE = 2")
    assert run(tmp_path) == ["6", "0"]


def test_kernels_run_with_no_writable_cache_folder(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file where a folder should be stops even root
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    assert run(tmp_path, **nowhere) == ["2", "0"]
