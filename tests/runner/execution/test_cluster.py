"""Sweeps on a real `dask scheduler` and `dask worker` processes, all on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pytest

from dalex_cli.errors import InputError
from dalex_cli.runner.execution.progress import Progress
from dalex_cli.runner.execution.sweep import RunCounts, execute
from dalex_cli.runner.planning.planner import plan_experiment
from dalex_cli.store.results import read_results
from tests.runner.execution.driver import (
    ROOT,
    expected_findings,
    findings,
    is_running,
    signed,
    wait_for,
)
from tests.runner.execution.toy import CountedProblem, selector, toy_plan

dask = pytest.importorskip("dask")

LOOPBACK_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, **configuration):
        self.folder = folder
        self.processes = []
        self._environment = {
            **os.environ,
            **configuration,
            "PYTHONPATH": str(ROOT),
            "XDG_CACHE_HOME": str(folder / "cache"),
            "DASK_TEMPORARY_DIRECTORY": str(folder),
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
        }
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK_ONLY]
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                command, cwd=self.folder, env=self._environment, stdout=log, stderr=log
            )
        self.processes.append(process)
        return process


@pytest.fixture
def start_cluster(tmp_path):
    clusters = []

    def start(**configuration):
        (tmp_path / "cluster").mkdir()
        clusters.append(Cluster(tmp_path / "cluster", **configuration))
        return clusters[-1]

    yield start
    for cluster in clusters:
        cluster.close()


def host_of(pid):
    return psutil.Process(pid).ppid()


def test_results_equal_local_ones_though_a_worker_is_killed(
    start_cluster, start_driver, tmp_path, gate
):
    cluster = start_cluster()
    workers = [cluster.add_worker()]
    selectors = selector("Gated", folder=str(gate)), selector("Steady")
    plan = toy_plan(*selectors, problems=("near", "far"), replicates=6)
    driver = start_driver(plan, tmp_path, scheduler=cluster.address)
    wait_for(lambda: signed(gate))
    workers.append(cluster.add_worker())  # late, as from a batch queue, yet it must get work
    wait_for(lambda: len(signed(gate)) == 2)
    hosts = {host_of(pid): pid for pid in signed(gate)}
    assert hosts.keys() == {worker.pid for worker in workers}
    assert not list(tmp_path.glob("sweep/runs/*.checkpoint"))
    if sys.platform == "linux":
        assert len(list(cluster.folder.rglob("*.checkpoint"))) == 2

    workers[0].kill()
    wait_for(lambda: not is_running(hosts[workers[0].pid]))
    (gate / "open").touch()
    assert driver.status() == 0, driver.log
    assert findings(tmp_path) == expected_findings(plan)
    assert not list(tmp_path.rglob("*.checkpoint"))
    assert "Traceback" not in driver.log
    wait_for(lambda: not any(map(is_running, signed(gate))))


def test_a_real_spec_needs_none_of_its_files_on_the_workers(start_cluster, tmp_path):
    cluster = start_cluster()
    cluster.add_worker()
    files = tmp_path / "files"
    files.mkdir()
    rows = "".join(f"{x},{x % 7},{x * x + x % 7}\n" for x in range(40))
    (files / "table.csv").write_text(f"a,b,y\n{rows}")
    (files / "blind.py").write_text(
        "class Blind:\n"
        "    def select(self, errors, n, rng):\n"
        "        return rng.integers(len(errors), size=n)\n"
    )
    (files / "real.yaml").write_text(
        "domain: regression\n"
        "problems: [{name: mine, file: table.csv, target: y}]\n"
        "selectors: [dalex, 'blind:Blind']\n"
        "replicates: 2\n"
        "settings: {population: 50, generations: 5}\n"
    )
    plan = plan_experiment(files / "real.yaml")
    shutil.rmtree(files)

    def metrics(out, **options):
        assert execute(plan, out, **options) == RunCounts(ran=4, reused=0, failed=0)
        return [record.metrics for record in read_results(out / "real").records]

    assert metrics(tmp_path / "here", jobs=1) == metrics(
        tmp_path / "there", scheduler=cluster.address
    )


def test_failing_runs_cost_the_cluster_no_worker(start_cluster, tmp_path, gate):
    cluster = start_cluster()
    worker = cluster.add_worker()
    troublemakers = [selector(kind, folder=str(gate)) for kind in ("Dying", "Stuck")]
    plan = toy_plan(*troublemakers, selector("Raising"), selector("Steady"), time_limit=3)
    assert execute(plan, tmp_path, scheduler=cluster.address) == RunCounts(
        ran=4, reused=0, failed=3
    )
    causes = [record.error for record in read_results(tmp_path / "sweep").records]
    for cause, expected in zip(causes, ("SIGKILL", "time limit", "ZeroDivision"), strict=False):
        assert expected in cause
    assert worker.poll() is None


def test_data_goes_out_once_and_progress_comes_back(start_cluster, tmp_path, monkeypatch):
    heard = []
    monkeypatch.setattr(Progress, "advance", lambda _, *news: heard.append(news))
    cluster = start_cluster()
    cluster.add_worker()
    plan = toy_plan(selector("Steady"), replicates=20)
    problem = CountedProblem(**vars(plan.runs[0].problem))
    plan = replace(plan, runs=tuple(replace(run, problem=problem) for run in plan.runs))
    assert execute(plan, tmp_path, scheduler=cluster.address).failed == 0
    assert CountedProblem.pickled == 1
    assert (plan.runs[0].key.run_id, (0, 3)) in heard


def test_runs_stop_when_the_driver_or_the_scheduler_goes(
    start_cluster, start_driver, tmp_path, gate
):
    cluster = start_cluster()
    plan = toy_plan(selector("Stuck", folder=str(gate)), replicates=3)
    for count, (number, status) in enumerate([(signal.SIGINT, 130), (signal.SIGKILL, -9)], 1):
        driver = start_driver(plan, tmp_path, scheduler=cluster.address)
        if count == 1:
            wait_for(lambda driver=driver: "Waiting for workers" in driver.log)
            worker = cluster.add_worker()
        wait_for(lambda count=count: len(signed(gate)) == count)
        driver.send_signal(number)
        assert driver.status() == status
        assert "Traceback" not in driver.log
        wait_for(lambda worker=worker: not psutil.Process(worker.pid).children())
        assert len(signed(gate)) == count

    driver = start_driver(plan, tmp_path, scheduler=cluster.address)
    wait_for(lambda: len(signed(gate)) == 3)
    cluster.scheduler.kill()
    assert driver.status() == 2
    assert f"the cluster at {cluster.address} failed" in driver.log
    assert "Traceback" not in driver.log
    wait_for(lambda: not any(map(is_running, signed(gate))))


def test_a_run_that_dask_gives_up_on_is_tried_again(start_cluster, start_driver, tmp_path, gate):
    cluster = start_cluster(DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    worker = cluster.add_worker()
    plan = toy_plan(selector("Gated", folder=str(gate)), replicates=2)
    driver = start_driver(plan, tmp_path, scheduler=cluster.address)
    wait_for(lambda: signed(gate))
    worker.kill()
    wait_for(lambda: "every Dask worker that took it died" in driver.log)
    wait_for(lambda: "Waiting for workers" in driver.log.rpartition("Workers have joined")[2])
    (gate / "open").touch()
    cluster.add_worker()
    assert driver.status() == 0, driver.log
    assert findings(tmp_path) == expected_findings(plan)


def test_a_lack_of_workers_is_told_at_once_and_then_every_five_minutes():
    from dalex_cli.runner.execution.cluster import _watch_workers

    counts, said = [0, 0, 2, 1, None, *[0] * 301, 1], []  # two seconds apart
    over = SimpleNamespace(is_set=lambda: not counts, wait=lambda seconds: None)
    _watch_workers(lambda: counts.pop(0), "here", said.append, over)
    waiting, joined = "Waiting for workers to join here, which has", "Workers have joined here"
    assert [line.partition(".")[0] for line in said] == [
        f"{waiting} none",
        joined,
        f"{waiting} none",
        f"{waiting} had none for 5 minutes",
        f"{waiting} had none for 10 minutes",
        joined,
    ]


def test_an_absent_scheduler_is_named(tmp_path):
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            execute(toy_plan(selector("Steady")), tmp_path, scheduler=address)


def test_without_dask_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "dalex_cli.runner.execution.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dalex-cli\[cluster\]"):
        execute(toy_plan(selector("Steady")), tmp_path, scheduler="tcp://127.0.0.1:0")


def test_a_domain_of_ones_own_needs_none_of_its_files_on_the_workers(start_cluster, tmp_path):
    cluster = start_cluster()
    cluster.add_worker()
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    changes = {"replicates": 1, "generations": 5, "problems": "exploitation-rate"}
    plan = plan_experiment(examples / "diagnostics.yaml", overrides=changes)
    shutil.rmtree(examples)
    assert execute(plan, tmp_path, scheduler=cluster.address) == RunCounts(
        ran=4, reused=0, failed=0
    )
