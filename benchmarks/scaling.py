"""Planning, resuming and collecting, at the size of the paper's Table 1 and at ten times that.

The runs are not carried out: the folder is filled with copies of one outcome of 100 generations.
"""

import contextlib
import io
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

from dalex_cli.domains.contract import Outcome
from dalex_cli.runner.execution.requests import RunRequest
from dalex_cli.runner.execution.sweep import execute
from dalex_cli.runner.planning.plan import Plan
from dalex_cli.runner.planning.planner import plan_experiment
from dalex_cli.store.folder import ResultStore
from dalex_cli.store.run_table import collect

SIZES = (4_200, 42_000)
TURNS = 3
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
    requests = list(RunRequest.for_runs(plan.runs, plan, store))
    files = requests[0].succeeded(OUTCOME, 1.0).files
    brief = Outcome(metrics=OUTCOME.metrics, history=[], selection_seconds=0.1)
    with mock.patch("os.fsync", return_value=None):  # filling need not survive a power cut
        for request in requests:
            store.save(request.succeeded(brief, 1.0).record, files)


def resume(plan: Plan, out: Path) -> None:
    with contextlib.redirect_stderr(io.StringIO()):
        assert execute(plan, out).reused == len(plan.runs)


def stages(runs: int, out: Path) -> dict[str, Callable[[], object]]:
    """Each stage, on a full folder. Resuming includes a collection, as it does in use."""
    out.mkdir()
    spec = out / "scaling.yaml"
    spec.write_text(f"{SPEC}replicates: {runs // RUNS_A_REPLICATE}\n")
    plan = plan_experiment(spec, fetch=False)
    assert len(plan.runs) == runs
    store = ResultStore(out / plan.manifest.name)
    fill(plan, store)
    return {
        "planning": partial(plan_experiment, spec, fetch=False),
        "resuming": partial(resume, plan, out),
        "collecting": partial(collect, store.folder),
    }


def seconds_a_call(call: Callable[[], object], calls: int) -> float:
    """A short call is repeated, since the best of short ones would profit from quiet moments."""
    start = time.perf_counter()
    for _ in range(calls):
        call()
    return (time.perf_counter() - start) / calls


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        few, many = (stages(runs, Path(out, str(runs))) for runs in SIZES)
        growth = SIZES[1] // SIZES[0]
        for stage in few:
            turns = [
                (seconds_a_call(few[stage], growth), seconds_a_call(many[stage], 1))
                for _ in range(TURNS)
            ]
            small, large = map(min, zip(*turns, strict=True))
            print(
                f"{stage}: {small:.2f} s for {SIZES[0]:,} runs, {large:.2f} s for {SIZES[1]:,}: "
                f"{large / small:.1f}x (linear is {growth}x)",
                flush=True,
            )


if __name__ == "__main__":
    main()
