"""After a warm-up, a run neither compiles a selector nor loads one from numba's cache."""

import subprocess
import sys

import numpy as np
from numba.core import event

from dalex_cli.runner.execution.warming import Warmer
from dalex_cli.runner.loading.selectors import PlannedSelector, build_selector
from dalex_cli.selection.registry import selector_classes
from tests.runner.execution.driver import ROOT
from tests.runner.execution.toy import request_for, toy_plan


def populations(rng):
    yield rng.lognormal(sigma=4, size=(300, 40))
    yield rng.integers(3, size=(60, 200)).astype(float).repeat(5, axis=0)
    yield np.where(rng.random((300, 700)) < 0.01, np.inf, rng.random((300, 700)))


def late_compilations(record):
    plan = toy_plan(record)
    Warmer().prepare(request_for(plan.runs[0], plan), plan.runs[0].problem)
    selector, rng = build_selector(record, plan.domain), np.random.default_rng(1)
    with event.install_recorder("numba:compiler_lock") as recorder:
        for errors in populations(rng):
            selector.select(errors, rng=rng)
    return len(recorder.buffer)


def test_no_built_in_selector_has_anything_left_to_compile():
    # In a new process, where no other test has done the compiling.
    command = [sys.executable, "-m", "tests.runner.execution.test_warming"]
    output = subprocess.check_output(command, cwd=ROOT, text=True)
    assert output.splitlines() == [f"{name} 0" for name in selector_classes()]


if __name__ == "__main__":
    for name in selector_classes():
        print(name, late_compilations(PlannedSelector(name=name, label=name, options={})))
