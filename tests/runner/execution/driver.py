"""A driver in a process of its own, for tests to watch, signal and kill."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psutil

from dalex_cli.domains.contract import Seeds, Trial
from dalex_cli.errors import InputError
from dalex_cli.runner.execution.sweep import execute
from dalex_cli.store.results import read_results
from tests.runner.execution.selectors import Steady

ROOT = Path(__file__).parents[3]


class Driver(subprocess.Popen):
    """Calls `execute`, and exits as the command line does."""

    def __init__(self, plan, out, *, stderr=None, **options):
        out.mkdir(exist_ok=True)
        arguments = out / f"{uuid.uuid4().hex}.pickle"
        arguments.write_bytes(pickle.dumps((plan, out, options)))
        self._log = arguments.with_suffix(".log")
        with self._log.open("w") as log:
            super().__init__(
                [sys.executable, "-m", __name__, arguments],
                cwd=ROOT,
                env={**plain_environment(), "TERM": "xterm", "COLUMNS": "100"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=stderr or log,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log.read_text()

    def status(self):
        return self.wait(timeout=180)


def plain_environment():
    """Without the variables that make rich take a file for a terminal."""
    forcing = ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE")
    return {name: value for name, value in os.environ.items() if name not in forcing}


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def signed(folder):
    """The processes in which a `Signing` selector has run."""
    return {int(path.stem) for path in Path(folder).glob("*.pid")}


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def findings(out):
    """All that must not depend on how a sweep was carried out."""
    results = read_results(out / "sweep")
    assert not results.damaged
    return {
        record.run_id: (
            record.metrics["error"],
            results.history(record.run_id),
            results.artifact(record.run_id, "best.bin"),
        )
        for record in results.records
        if record.status == "ok"
    }


def expected_findings(plan):
    """The same from plain calls of the domain, with no runner in between."""
    expected = {}
    with tempfile.TemporaryDirectory() as folder:
        for run in plan.runs:
            trial = Trial(
                problem=run.problem,
                settings=run.settings,
                selector=Steady(),
                seeds=Seeds.derive(run.key.seed),
                checkpoint=Path(folder, "checkpoint"),
            )
            outcome = plan.domain.run(trial)
            best = outcome.artifacts["best.bin"]
            expected[run.key.run_id] = (outcome.metrics["error"], outcome.history, best)
    return expected


if __name__ == "__main__":
    plan, out, options = pickle.loads(Path(sys.argv[1]).read_bytes())
    try:
        sys.exit(1 if execute(plan, out, **options).failed else 0)
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
