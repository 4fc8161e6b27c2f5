"""Planning, resuming and collecting, at the size of the paper's Table 1 and at ten times that.

The runs are not carried out: the folder is filled with copies of one outcome of 100 generations.
"""

import contextlib
import io
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

from benchmarks.timing import fastest
from dalex_cli.domains.contract import Outcome
from dalex_cli.runner.execution.requests import Task
from dalex_cli.runner.execution.sweep import execute
from dalex_cli.runner.planning.plan import Plan
from dalex_cli.runner.planning.planner import plan_experiment
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.results import read_results, write_run_table

SIZES = (4_200, 42_000)
RUNS_A_REPLICATE = 28
SPEC = """
name: scaling
domain: regression
problems: [diabetes, friedman1]
selectors: [dalex, lexicase, epsilon-lexicase, batch-lexicase, plexicase, tournament, roulette]
sweep: {downsample: [1.0, 0.25]}
"""
OUTCOME = Outcome(
    metrics={"test_r2": 0.5, "train_r2": 0.6, "model_size": 3, "model": "add(X0, X1)"},
    history=[{"generation": n, "train_r2": n / 173, "test_r2": n / 191} for n in range(100)],
    selection_seconds=0.1,
)


def fill(plan: Plan, store: ResultStore) -> None:
    store.write_manifest(plan.manifest)
    files = Task.of(plan.runs[0], plan, None).succeeded(OUTCOME, 1.0).files
    brief = Outcome(metrics=OUTCOME.metrics, history=[], selection_seconds=0.1)
    with mock.patch("os.fsync", return_value=None):  # filling need not survive a power cut
        for run in plan.runs:
            store.save(Task.of(run, plan, None).succeeded(brief, 1.0).record, files)


def resume(plan: Plan, out: Path) -> None:
    with contextlib.redirect_stderr(io.StringIO()):
        assert execute(plan, out).reused == len(plan.runs)


def collect(folder: Path) -> None:
    write_run_table(read_results(folder))


def measure(runs: int, out: Path) -> dict[str, float]:
    """The seconds of each stage. Resuming includes a collection, as it does in use."""
    spec = out / "scaling.yaml"
    spec.write_text(f"{SPEC}replicates: {runs // RUNS_A_REPLICATE}\n")
    plan = plan_experiment(spec, fetch=False)
    assert len(plan.runs) == runs
    store = ResultStore(out / plan.manifest.name)
    fill(plan, store)
    return {
        "planning": fastest(partial(plan_experiment, spec, fetch=False)),
        "resuming": fastest(partial(resume, plan, out)),
        "collecting": fastest(partial(collect, store.folder)),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        small, large = (measure(runs, Path(out)) for runs in SIZES)
    for stage in small:
        print(
            f"{stage}: {small[stage]:.2f} s for {SIZES[0]:,} runs, "
            f"{large[stage]:.2f} s for {SIZES[1]:,}: {large[stage] / small[stage]:.1f}x "
            f"(linear is {SIZES[1] // SIZES[0]}x)"
        )


if __name__ == "__main__":
    main()
