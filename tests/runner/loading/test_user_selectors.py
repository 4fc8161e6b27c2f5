import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from dalex_cli.runner.loading.selectors import build_selector
from dalex_cli.runner.planning.planner import plan_experiments

SOURCE = """
    class Fixed:
        def __init__(self, row=0, shuffle=False, weights=(), note: str = "", extra=None):
            self.row = row

        def select(self, errors, n=None, *, rng=None, support=None):
            return [self.row + OFFSET] * n
"""
FIXED = "selectors: ['mine:Fixed']"


def save(name, source="", *, start="OFFSET = 0"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(f"{start}\n{dedent(source)}")


def choice(planned):
    return build_selector(planned.runs[0].selector, planned.domain).select([[0]], 1)[0]


def test_a_module_beside_the_spec_comes_before_the_working_directory(plan):
    save("mine.py", SOURCE, start="OFFSET = 1")
    assert choice(plan(FIXED, "specs/e.yaml")) == 1
    save("specs/mine.py", SOURCE, start="OFFSET = 2")
    assert choice(plan(FIXED, "specs/e.yaml")) == 2
    assert not list(Path().rglob("__pycache__"))


def test_two_specs_may_each_have_a_module_of_one_name(write, refusal):
    for offset, folder in enumerate("ab"):
        save(f"{folder}/mine.py", SOURCE, start="from helper import OFFSET")
        save(f"{folder}/helper.py", start=f"OFFSET = {offset}")
    plans = plan_experiments([write(FIXED, "a/a.yaml"), write(FIXED, "b/b.yaml")])
    assert [choice(planned) for planned in plans] == [0, 1]
    assert "cannot import mine" in refusal(FIXED, "c/c.yaml")


def test_an_installed_selector_can_be_named(plan, toy):
    (run,) = plan("selectors: [{name: 'dalex_cli.selection:Tournament', size: 3}]").runs
    assert build_selector(run.selector, toy).size == 3


def test_a_worker_needs_none_of_the_files(plan):
    save("specs/lab/mine.py", SOURCE, start="from .parts.numbers import OFFSET")
    save("specs/lab/parts/numbers.py", start="OFFSET = 40")
    (run,) = plan("selectors: [{name: 'lab.mine:Fixed', row: 2}]", "specs/e.yaml").runs
    shutil.rmtree("specs")
    worker = (
        "import pickle, sys; from dalex_cli.runner.loading.selectors import build_selector;"
        "print(build_selector(pickle.load(sys.stdin.buffer), None).select([[0]], 1))"
    )
    sent = pickle.dumps(run.selector)
    assert subprocess.check_output([sys.executable, "-c", worker], input=sent).strip() == b"[42]"


def test_the_source_and_what_it_imports_are_part_of_the_id(ids):
    save("mine.py", SOURCE, start="from helper import OFFSET")
    save("helper.py")
    first = ids(FIXED)
    save("unrelated.py")
    Path("mine.py").write_bytes(Path("mine.py").read_bytes().replace(b"\n", b"\r\n"))
    assert ids(FIXED) == ids("selectors: [{name: 'mine:Fixed', row: 0}]") == first
    save("helper.py", start="OFFSET = 1")
    second = ids(FIXED)
    save("mine.py", SOURCE, start="OFFSET = 1")
    assert len({*first, *second, *ids(FIXED)}) == 3


@pytest.mark.parametrize(
    ("option", "text", "values"),
    [
        ("row", "2.5", [2.5]),
        ("row", "[1, 2]", [1, 2]),
        ("shuffle", "no", [False]),
        ("note", "010", ["010"]),
        ("weights", "[1, 2]", [[1, 2]]),
        ("weights", "[[1, 2], [3]]", [[1, 2], [3]]),
        ("extra", "[[1, 2]]", [[1, 2]]),
        ("extra", "{Some Key: 1e-3}", [{"Some Key": 0.001}]),
    ],
)
def test_options_are_read_by_the_signature(plan, option, text, values):
    save("mine.py", SOURCE)
    runs = plan(f"selectors: [{{name: 'mine:Fixed', {option}: {text}}}]").runs
    assert [run.selector.options[option] for run in runs] == values


@pytest.mark.parametrize(
    ("entry", "source", "message"),
    [
        ("absent:Fixed", SOURCE, "cannot import absent: ModuleNotFoundError"),
        ("mine:Fixd", SOURCE, "Did you mean 'Fixed'?"),
        ("'mine:Fixed', rwo: 1", SOURCE, "Did you mean 'row'?"),
        ("mine:Fixed", "def broken(:", "(mine.py, line 2)"),
        ("mine:Fixed", "1 / 0", "cannot import mine: ZeroDivisionError"),
        ("mine:Fixed", "raise SystemExit", "cannot import mine: SystemExit"),
        ("mine:Fixed", SOURCE.replace("row=0", "row"), "required positional argument: 'row'"),
        ("mine:Fixed", SOURCE.replace("= row", "= {}[row]"), "mine:Fixed raised KeyError(0)"),
        ("../mine:Fixed", SOURCE, "is not an import path"),
    ],
)
def test_trouble_with_a_selector_is_told_at_its_line(refusal, entry, source, message):
    save("mine.py", source)
    found = refusal(f"selectors:\n  - dalex\n  - {{name: {entry}}}")
    assert found.startswith("e.yaml:3: selectors")
    assert message in found


def test_only_a_class_with_select_is_ever_called(refusal):
    assert "not a class with a `select`" in refusal("selectors: [{name: 'os:mkdir', path: made}]")
    assert not Path("made").exists()


def test_a_module_cannot_hide_one_of_pythons(refusal):
    save("selectors.py", SOURCE)
    assert "rename yours" in refusal("selectors: ['selectors:Fixed']")
