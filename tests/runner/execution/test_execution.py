"""Sweeps in which nothing goes wrong but the files."""

import csv
import json
import os
import re
import shutil
from dataclasses import replace

import pytest

from dalex_cli.domains.contract import Seeds
from dalex_cli.errors import InputError
from dalex_cli.runner.execution.sweep import RunCounts, execute
from dalex_cli.store.results import read_results
from tests.runner.execution.driver import expected_findings, findings, is_running, wait_for
from tests.runner.execution.toy import selector, toy_plan

SELECTORS = (selector("Steady", "a"), selector("Steady", "b"))
PLAN = toy_plan(*SELECTORS, problems=("near", "far"), replicates=3)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("finished")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPENBLAS_NUM_THREADS", "2")
        patch.delenv("DALEX_OFFLINE", raising=False)
        assert execute(PLAN, out, jobs=2) == RunCounts(ran=12, reused=0, failed=0)
    return out


@pytest.fixture
def out(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "out")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def table(out):
    return list(csv.DictReader((out / "sweep/runs.csv").read_text().splitlines()))


def pids(out):
    return {record.metrics["pid"] for record in read_results(out / "sweep").records}


def test_results_equal_plain_calls_of_the_domain(finished):
    assert findings(finished) == expected_findings(PLAN)


def test_results_do_not_depend_on_jobs_or_order(finished, tmp_path):
    execute(replace(PLAN, runs=PLAN.runs[::-1]), tmp_path, jobs=1)
    assert findings(tmp_path) == findings(finished)
    assert len(pids(tmp_path)) == 1
    assert os.getpid() not in pids(tmp_path)


def test_the_folder_holds_the_runs_and_nothing_else(finished):
    suffixes = ("json", "csv", "best.bin")
    expected = {f"{run.key.run_id}.{suffix}" for run in PLAN.runs for suffix in suffixes}
    assert {path.name for path in (finished / "sweep/runs").iterdir()} == expected
    assert [row["run_id"] for row in table(finished)] == [run.key.run_id for run in PLAN.runs]


def test_a_run_records_its_seeds_data_and_versions(finished):
    record = read_results(finished / "sweep").records[0]
    assert (record.seed, record.seeds) == (0, Seeds.derive(0))
    assert record.data_checksum == PLAN.runs[0].problem.checksum
    assert record.settings["generations"] == 3
    assert {"python", "numpy", "numba", "dalex-cli"} <= record.versions.keys()


def test_runs_have_one_thread_and_no_network(finished):
    assert {(row["threads"], row["offline"]) for row in table(finished)} == {("1", "True")}


def test_no_worker_outlasts_the_call(finished):
    assert not any(map(is_running, pids(finished)))


def test_a_second_call_runs_nothing(out):
    before = contents(out)
    assert execute(PLAN, out) == RunCounts(ran=0, reused=12, failed=0)
    assert contents(out) == before


def test_more_replicates_run_only_the_new_ones(out):
    plan = toy_plan(*SELECTORS, problems=("near", "far"), replicates=4)
    assert execute(plan, out, jobs=1) == RunCounts(ran=4, reused=12, failed=0)
    assert findings(out) == expected_findings(plan)


def test_old_runs_stay_on_disk_and_out_of_the_table_after_an_edit(out):
    execute(toy_plan(SELECTORS[0], generations=2), out)
    assert [row["run_id"] for row in table(out)] == ["near-a-0-g2"]
    assert execute(PLAN, out) == RunCounts(ran=0, reused=12, failed=0)


def test_damaged_files_are_named_and_their_runs_repeated(out, capfd):
    runs = out / "sweep/runs"
    (runs / "near-a-0-g3.json").write_text('{"format": 1, "run_')
    (runs / "near-a-1-g3.csv").write_text("generation,error\n")
    (runs / "far-b-2-g3.best.bin").unlink()
    (out / "sweep/manifest.json").write_bytes(b"")
    assert execute(PLAN, out, jobs=1) == RunCounts(ran=3, reused=9, failed=0)
    shown = capfd.readouterr().err
    for name in ("near-a-0-g3.json", "near-a-1-g3.csv", "far-b-2-g3.best.bin"):
        assert name in shown
    assert findings(out) == expected_findings(PLAN)


@pytest.mark.parametrize("name", ["manifest.json", "runs/far-b-2-g3.json"])
def test_a_newer_format_is_refused_and_not_rewritten(out, name):
    (out / "sweep" / name).write_text(json.dumps({"format": 2, "laid out": "otherwise"}))
    before = contents(out)
    with pytest.raises(InputError, match=r"has format 2.*upgrade"):
        execute(PLAN, out)
    assert contents(out) == before


def test_another_programs_folder_is_refused(out):
    (out / "sweep/manifest.json").write_text('{"short_name": "a web page"}')
    with pytest.raises(InputError, match="not written by dalex-run"):
        execute(PLAN, out)


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "sweep").touch()
    with pytest.raises(InputError, match=r"cannot write to .*sweep: Not a directory"):
        execute(PLAN, tmp_path)


def test_shards_copied_together_make_one_experiment(finished, tmp_path):
    for index in (1, 2, 3):
        shard = tmp_path / f"shard-{index}"
        assert execute(PLAN, shard, jobs=1, shard=(index, 3)) == RunCounts(
            ran=4, reused=0, failed=0
        )
        assert len({(row["problem"], row["selector"]) for row in table(shard)}) == 4
        assert len(read_results(shard / "sweep").missing) == 8
        shutil.copytree(shard, tmp_path / "together", dirs_exist_ok=True)
    assert execute(PLAN, tmp_path / "together") == RunCounts(ran=0, reused=12, failed=0)
    assert findings(tmp_path / "together") == findings(finished)
    assert len(table(tmp_path / "together")) == 12


def test_shards_at_once_in_one_folder_make_one_experiment(start_driver, finished, tmp_path):
    drivers = [start_driver(PLAN, tmp_path, jobs=1, shard=(index, 2)) for index in (1, 2)]
    assert [driver.status() for driver in drivers] == [0, 0]
    assert findings(tmp_path) == findings(finished)
    assert len(table(tmp_path)) == 12


def test_a_shard_may_be_empty(tmp_path):
    assert execute(PLAN, tmp_path, shard=(13, 13)) == RunCounts(ran=0, reused=0, failed=0)


@pytest.mark.parametrize("options", [{"shard": (0, 2)}, {"shard": (3, 2)}, {"jobs": 0}])
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options):
    with pytest.raises(InputError, match=r"got [03]"):
        execute(PLAN, tmp_path, **options)
    assert not list(tmp_path.iterdir())


def test_two_drivers_on_the_same_runs_corrupt_nothing(start_driver, tmp_path, gate):
    plan = toy_plan(selector("Gated", folder=str(gate)), replicates=60)
    drivers = [start_driver(plan, tmp_path, jobs=1) for _ in range(2)]
    wait_for(lambda: len(list(gate.iterdir())) == 2)
    (gate / "open").touch()
    assert [driver.status() for driver in drivers] == [0, 0]
    assert findings(tmp_path) == expected_findings(plan)
    assert len(table(tmp_path)) == 60


def test_selectors_take_turns_within_a_problem(tmp_path, capfd):
    execute(toy_plan(*SELECTORS, problems=("near", "far"), replicates=2), tmp_path, jobs=1)
    assert re.findall(r"\] (.*) ok in", capfd.readouterr().err) == [
        f"{problem} {run}"
        for problem in ("near", "far")
        for run in ("a r0", "b r0", "a r1", "b r1")
    ]


def test_the_domain_caps_jobs(tmp_path):
    execute(toy_plan(*SELECTORS, replicates=50, gpus=1), tmp_path, jobs=4)
    assert len(pids(tmp_path)) == 1


def test_one_worker_warms_up_before_the_others_and_before_any_run(start_driver, tmp_path, gate):
    log = tmp_path / "warm-ups"
    plan = toy_plan(selector("Gated", folder=str(gate)), replicates=2, warm_up_log=str(log))
    driver = start_driver(plan, tmp_path, jobs=8)
    wait_for(lambda: len(list(gate.iterdir())) == 2)
    assert log.read_text().split() == ["begin", "end", "begin", "end"]
    (gate / "open").touch()
    assert driver.status() == 0


def test_workers_share_the_parts_of_a_warm_up_and_then_each_does_all(start_driver, tmp_path, gate):
    (place := tmp_path / "parts").mkdir()
    plan = toy_plan(selector("Gated", folder=str(gate)), replicates=2, meeting_place=str(place))
    driver = start_driver(plan, tmp_path, jobs=2)
    wait_for(lambda: len(list(gate.iterdir())) == 2)
    first, second = ((place / name).read_text().split() for name in "ab")
    assert first == second[::-1]
    assert len(first) == len(set(first)) == 2
    (gate / "open").touch()
    assert driver.status() == 0


def test_what_a_run_prints_goes_to_standard_error(tmp_path, capfd):
    assert execute(toy_plan(selector("Chatty")), tmp_path).failed == 0
    captured = capfd.readouterr()
    assert captured.out == ""
    assert captured.err.count("selecting\nfrom compiled code\n") == 3
