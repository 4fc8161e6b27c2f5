"""Runs that raise, hang or die, and drivers that are stopped."""

import os
import signal
import sys

import psutil
import pytest

from dalex_cli.runner.execution.sweep import RunCounts, execute
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.results import read_results
from tests.runner.execution.driver import (
    expected_findings,
    findings,
    is_running,
    signed,
    wait_for,
)
from tests.runner.execution.toy import one_after_another, selector, toy_plan

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def errors(out):
    records = read_results(out / "sweep").records
    return {record.selector.label: record.error for record in records if record.status == "failed"}


def test_each_failure_is_shown_and_recorded_while_the_others_go_on(start_driver, tmp_path, gate):
    selectors = selector("Raising"), selector("Exiting"), selector("Gated", folder=str(gate))
    driver = start_driver(toy_plan(*selectors), tmp_path, jobs=1)
    wait_for(lambda: signed(gate))
    assert (
        "near raising r0 failed: ZeroDivisionError: no [bold]parents[/] in \\udcff (" in driver.log
    )
    assert "near exiting r0 failed: SystemExit: 3 (runs/near-exiting-0-g3.json)\n" in driver.log
    assert "in misbehave" in errors(tmp_path)["raising"]
    (gate / "open").touch()
    assert driver.status() == 1
    assert errors(tmp_path).keys() == {"raising", "exiting"}

    mended = toy_plan(*(selector("Steady", each.label) for each in selectors))
    assert execute(mended, tmp_path, jobs=1) == RunCounts(ran=2, reused=1, failed=0)
    assert findings(tmp_path) == expected_findings(mended)


def test_a_selector_that_cannot_be_built_fails_only_its_runs(tmp_path):
    tally = execute(
        toy_plan(selector("Steady", "absent", Absent=1), selector("Steady")), tmp_path, jobs=1
    )
    assert tally == RunCounts(ran=2, reused=0, failed=1)
    assert "Absent" in errors(tmp_path)["absent"]


def test_a_time_limit_stops_compiled_code_and_child_processes(tmp_path, gate):
    stuck = [selector(kind, folder=str(gate)) for kind in ("Stuck", "StuckOnAChild")]
    plan = toy_plan(*stuck, selector("Steady"), time_limit=3)
    assert execute(plan, tmp_path, jobs=2) == RunCounts(ran=3, reused=0, failed=2)
    assert list(errors(tmp_path).values()) == ["passed the time limit of 3 s"] * 2
    assert len(signed(gate)) == 2  # neither was tried again
    wait_for(lambda: not any(map(is_running, signed(gate))))


def test_a_run_that_kills_its_worker_disturbs_no_other(start_driver, tmp_path, gate):
    deaths = tmp_path / "deaths"
    deaths.mkdir()
    plan = toy_plan(selector("Gated", folder=str(gate)), selector("Dying", folder=str(deaths)))
    driver = start_driver(plan, tmp_path, jobs=2)
    wait_for(lambda: signed(gate) and "dying r0 stopped: its worker was killed" in driver.log)
    assert len(signed(deaths)) == 1  # the second try waits until it can run alone
    (gate / "open").touch()
    assert driver.status() == 1
    assert (len(signed(gate)), len(signed(deaths))) == (1, 2)
    assert errors(tmp_path).keys() == {"dying"}
    assert "killed by SIGKILL" in errors(tmp_path)["dying"]


def test_runs_killed_from_outside_are_tried_again_one_by_one(start_driver, tmp_path, gate):
    plan = toy_plan(selector("Gated", folder=str(gate)), replicates=2)
    driver = start_driver(plan, tmp_path, jobs=2)
    wait_for(lambda: len(signed(gate)) == 2)
    for pid in signed(gate):
        os.kill(pid, signal.SIGKILL)
    wait_for(lambda: len(signed(gate)) == 3)
    (gate / "open").touch()
    assert driver.status() == 0
    assert len(signed(gate)) == 3  # one process served for both
    assert findings(tmp_path) == expected_findings(plan)


@pytest.mark.parametrize(
    ("send", "number", "status", "jobs"),
    [
        pytest.param(os.killpg, signal.SIGINT, 130, 2, id="ctrl-c"),
        pytest.param(os.kill, signal.SIGTERM, 130, 1, id="term"),
        pytest.param(os.kill, signal.SIGKILL, -signal.SIGKILL, 2, id="kill", marks=linux_only),
    ],
)
def test_a_stopped_driver_loses_nothing(start_driver, tmp_path, gate, send, number, status, jobs):
    first = selector("Steady", "first")
    plan = one_after_another(first, selector("Stuck", "second", folder=str(gate)), replicates=3)
    driver = start_driver(plan, tmp_path, jobs=jobs)
    wait_for(lambda: len(signed(gate)) == jobs and len(findings(tmp_path)) == 3)
    family = [child.pid for child in psutil.Process(driver.pid).children(recursive=True)]
    send(driver.pid, number)
    assert driver.status() == status
    wait_for(lambda: not any(map(is_running, family)))
    assert signed(gate) == set(family)  # no worker went on to its next run
    assert "Traceback" not in driver.log
    assert "Warning" not in driver.log
    assert not errors(tmp_path)
    assert not list(tmp_path.rglob("*.partial"))
    if status == 130:
        assert (tmp_path / "sweep/runs.csv").read_text().count(",ok,") == 3

    mended = one_after_another(first, selector("Steady", "second"), replicates=3)
    assert execute(mended, tmp_path, jobs=1) == RunCounts(ran=3, reused=3, failed=0)
    assert findings(tmp_path) == expected_findings(mended)
    assert sum(row["resumed"] for row in read_results(tmp_path / "sweep").table()) == jobs
    assert not list(tmp_path.rglob("*.checkpoint"))


@linux_only
def test_a_full_disk_loses_nothing(start_driver, tmp_path, gate):
    selectors = selector("Steady"), selector("Gated", folder=str(gate))
    plan = one_after_another(*selectors, replicates=2, artifact_bytes=50_000)
    driver = start_driver(plan, tmp_path, jobs=1)
    wait_for(lambda: signed(gate))
    # Like a full disk, this limit fails a write part of the way through, and needs no privileges.
    psutil.Process(driver.pid).rlimit(psutil.RLIMIT_FSIZE, (20_000, 20_000))
    (gate / "open").touch()
    assert driver.status() == 2
    assert "File too large. Finished runs are kept" in driver.log
    assert len(findings(tmp_path)) == 2
    assert not list(tmp_path.rglob("*.partial"))
    assert not any(map(is_running, signed(gate)))
    assert ResultStore(tmp_path / "sweep").path("far-gated-0-g3", "checkpoint").exists()

    assert execute(plan, tmp_path, jobs=1) == RunCounts(ran=2, reused=2, failed=0)
    assert findings(tmp_path) == expected_findings(plan)
