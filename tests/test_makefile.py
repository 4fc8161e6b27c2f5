"""How `make` prepares .venv, with shell scripts in the place of Python and pip."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

PYTHON = """#!/bin/sh
case "$1 $2" in
"--version ") echo Python 3.{minor}.0 ;;
"-c "*) exec {real} -ISc "import sys; sys.version_info = sys.version = (3, {minor}); $2" ;;
"-m venv") mkdir -p .venv/bin; touch .venv/pyvenv.cfg
    for name in python pip dalex-run; do cp "$0" .venv/bin/$name; done ;;
"-m pip") case "$*" in *--constraint*) kind=pins ;; *) kind=ranges ;; esac
    echo 3.{minor} $kind >> log; [ ! -e no-$kind ] ;;
*) echo 3.{minor} ran >> log ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    """Runs `make demo` where python3 is 3.9, and gives its status, its words and its steps."""
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(Path(__file__).parents[1] / name, tmp_path)
    for name, minor in {"python3": 9, "python3.12": 12, "python3.15": 15}.items():
        (tmp_path / name).write_text(PYTHON.format(minor=minor, real=sys.executable))
        (tmp_path / name).chmod(0o755)

    def make(*arguments):
        (tmp_path / "log").write_text("")
        done = subprocess.run(
            [shutil.which("make"), "demo", *arguments],
            cwd=tmp_path,
            env={"PATH": f"{tmp_path}:/usr/bin:/bin"},
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stderr, (tmp_path / "log").read_text().splitlines()

    return make


@pytest.mark.parametrize(
    ("arguments", "named"),
    [([], "python3 is Python 3.9.0"), (["PYTHON=absent"], "absent is not a working Python")],
)
def test_an_unsuitable_python_is_named_before_anything_is_made(make, tmp_path, arguments, named):
    status, said, steps = make(*arguments)
    assert (status, steps) == (2, [])
    assert f"{named}, but Python 3.11 or later is needed" in said
    assert not (tmp_path / ".venv").exists()


def test_a_venv_is_kept_until_another_suitable_python_is_named(make):
    assert make("PYTHON=python3.12") == (0, "", ["3.12 pins", "3.12 ran"])
    assert make("PYTHON=python3")[0] == 2
    assert make() == make("PYTHON=python3.12") == (0, "", ["3.12 ran"])
    assert make("PYTHON=python3.15") == (0, "", ["3.15 pins", "3.15 ran"])


@pytest.mark.parametrize(
    "harm", ["cp python3 .venv/bin/python", "rm .venv/bin/python", "rm .venv/bin/pip"]
)
def test_a_bad_venv_is_made_again(make, tmp_path, harm):
    make("PYTHON=python3.12")
    subprocess.run(harm.split(), cwd=tmp_path, check=True)
    shutil.copy(tmp_path / "python3.12", tmp_path / "python3")
    assert make() == (0, "", ["3.12 pins", "3.12 ran"])


def test_pins_that_do_not_install_give_way_to_the_ranges(make, tmp_path):
    (tmp_path / "no-pins").touch()
    (tmp_path / "no-ranges").touch()
    status, said, steps = make("PYTHON=python3.15")
    assert (status, steps) == (2, ["3.15 pins", "3.15 ranges"])
    assert "name another" in said

    (tmp_path / "no-ranges").unlink()
    status, said, steps = make()
    assert (status, steps) == (0, ["3.15 pins", "3.15 ranges", "3.15 ran"])
    assert "constraints.txt do not install on Python 3.15.0" in said
