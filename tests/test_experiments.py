"""The Python entry point, and what it shares with the command line."""

import contextlib
import os
import subprocess
import sys
import threading
import types
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from dalex_cli import experiments, load_results, run_experiment
from dalex_cli.errors import MissingDataError
from dalex_cli.runner.execution import sweep
from dalex_cli.runner.spec import reading
from tests.runner.toy import Toy

EXAMPLES = Path(__file__).parents[1] / "examples"
TINY = (
    "{{name: {}, domain: 'tests.runner.toy:Toy', problems: one-max, selectors: 'loud:Loud', "
    "replicates: 3}}"
)
LOUD = """
class Loud:
    def select(self, errors, n, *, rng):
        print("choosing")
        return [0] * n
"""


@pytest.fixture(autouse=True)
def _empty_working_directory(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_a_domain_from_a_cell_shows_what_its_diagnostics_are_known_to(monkeypatch):
    module = types.ModuleType("cells")
    monkeypatch.setitem(sys.modules, "cells", module)
    exec((EXAMPLES / "diagnostics.py").read_text(), vars(module))
    changes = {"domain": module.DOMAIN, "replicates": 2, "sweep.genes": [10]}
    results = run_experiment(EXAMPLES / "diagnostics.yaml", overrides=changes, jobs=1, report=False)

    frontier = results.runs.groupby(["problem", "selector"]).frontier.mean()
    assert frontier["contradictory-objectives"].idxmax() == "lexicase"
    exploited = frontier["exploitation-rate"]
    assert exploited["random"] < exploited.drop("random").min() / 2

    stored = load_results("results/diagnostics")
    on_disk = pd.read_csv("results/diagnostics/runs.csv")
    pd.testing.assert_frame_equal(stored.runs, on_disk)
    last = stored.histories.groupby("run_id").last().loc[on_disk.run_id]
    assert last.frontier.tolist() == stored.runs.frontier.tolist()
    assert set(last.evaluations) == {64 * 10 * 200}
    summary = stored.summary.query("metric == 'frontier' and genes == 10")
    assert dict(summary.set_index(["problem", "selector"]).estimate) == pytest.approx(
        dict(frontier)
    )
    assert not Path("results/diagnostics/report.html").exists()


def test_a_dry_run_writes_nothing_and_warns_of_too_few_replicates(capsys):
    results = run_experiment(
        EXAMPLES / "diagnostics.yaml", overrides=["replicates=2"], dry_run=True
    )
    assert "4 could name a winner, and 8 on each problem" in capsys.readouterr().out
    assert (len(results.runs), len(results.histories), list(Path().iterdir())) == (0, 0, [])


@pytest.mark.parametrize(
    "spec", [EXAMPLES / "diagnostics.yaml", EXAMPLES / "../experiments/demo.yaml"]
)
def test_the_shipped_examples_can_reach_significance(spec, capsys):
    run_experiment(spec, dry_run=True)
    assert "Too few" not in capsys.readouterr().out


def test_a_domain_that_would_ignore_a_budget_fails_instead():
    spec = {"domain": "tests.runner.toy:Toy", "problems": "one-max", "selectors": "random"}
    results = run_experiment(spec, overrides={"max_seconds": 1}, report=False)
    assert results.runs.status.tolist() == ["failed"]
    assert "must use a Search" in next(results.folder.glob("runs/*.json")).read_text()


def test_a_domain_that_misspells_a_metric_fails_instead(capfd):
    class Misspelling(Toy):
        def run(self, trial):
            return replace(super().run(trial), metrics={"scroe": 1})

    spec = {"domain": Misspelling(), "problems": "one-max", "selectors": "random"}
    assert run_experiment(spec, report=False).runs.status.tolist() == ["failed"]
    assert "['scroe'], which its domain does not declare" in capfd.readouterr().err


@pytest.mark.parametrize("arrives", [True, False])
def test_a_slow_download_holds_up_only_the_spec_that_needs_it(monkeypatch, arrives):
    ran, others_done = [], threading.Event()

    class Slow(Toy):
        def load(self, entry, data_dir, *, fetch):
            if entry.name == "remote" and fetch and others_done.wait(60) and arrives:
                entry = entry.model_copy(update={"name": "leading-ones"})
            return super().load(entry, data_dir, fetch=fetch)

    def execute(plan, out, **options):
        ran.append(plan.manifest.name)
        others_done.set()
        return sweep.RunCounts(ran=1, reused=0, failed=0)

    monkeypatch.setattr(reading, "domain_names", lambda: ["toy"])
    monkeypatch.setattr(reading, "load_domain", lambda name: Slow())
    monkeypatch.setattr(sweep, "execute", execute)
    monkeypatch.setattr(experiments, "_SECONDS_FOR_QUICK_DOWNLOADS", 0)
    specs = [
        {"name": name, "domain": "toy", "problems": problem, "selectors": "random"}
        for name, problem in (("far", "remote"), ("near", "one-max"), ("nearer", "one-max"))
    ]
    sweeps = experiments.run_specs(
        specs, out=Path(), jobs=1, dry_run=False, shard=None, scheduler=None
    )
    with contextlib.nullcontext() if arrives else pytest.raises(MissingDataError):
        list(sweeps)
    assert ran[0] == "near"
    assert sorted(ran) == ["far"] * arrives + ["near", "nearer"]


def test_neither_a_closed_pipe_nor_an_ascii_locale_stops_a_sweep():
    Path("loud.py").write_text(LOUD)
    Path("e.yaml").write_text(TINY.format("größe"), encoding="utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    path = {"PYTHONPATH": str(EXAMPLES.parent)}
    command = [sys.executable, "-m", "dalex_cli", "e.yaml", "--jobs", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | locale | path, **pipes) as driver:
        driver.stdout.close()
    assert driver.returncode == 0
    assert load_results("results/größe").runs.status.tolist() == ["ok"] * 3
    assert Path("results/größe/report.html").exists()
