"""What the user sees while a sweep runs."""

import io
import os
import re
import select
from contextlib import suppress

from rich.console import Console

from dalex_cli.runner.execution.progress import Progress
from dalex_cli.runner.execution.requests import Steps
from tests.runner.execution.driver import wait_for
from tests.runner.execution.toy import request_for, selector, toy_plan


def test_plain_lines_give_runs_done_steps_and_time_left():
    plan = toy_plan(selector("Steady"), replicates=5)
    keys = [key.model_copy(update={"swept": {"rate": 0.5}}) for key in plan.manifest.runs]
    failure = request_for(plan.runs[0], plan).failed("OSError: no\n\nTraceback", 20.0).record
    now, screen = 0.0, io.StringIO()
    console = Console(file=screen, force_terminal=False, force_interactive=False, width=20)
    progress = Progress(
        "sweep", keys, step="iteration", reused=5, console=console, clock=lambda: now
    )
    now = 30.0  # compiling, which says nothing about the pace
    progress.advance(failure.run_id, Steps(0, 0))
    now = 50.0
    progress.finish(failure)
    progress.advance(failure.run_id, Steps(1, 3))  # stale news
    progress.advance(keys[1].run_id, Steps(10, 100))
    now = 120.0
    progress.advance(keys[1].run_id, Steps(50, 100))
    assert screen.getvalue().splitlines() == [
        "Starting workers and compiling took 0:00:30.",
        "[6/10 runs, 1 failed, 0:01:20 left] near steady rate=0.5 r0 failed: OSError: no "
        "(runs/near-steady-0-g3.json)",
        "[6/10 runs, 1 failed, 0:03:30 left] running near steady rate=0.5 r1 iteration 50/100",
    ]


def test_a_terminal_shows_the_running_runs_and_gets_its_cursor_back(start_driver, tmp_path, gate):
    plan = toy_plan(selector("Raising"), selector("Gated", folder=str(gate)))
    screen, terminal = os.openpty()
    driver = start_driver(plan, tmp_path, jobs=1, stderr=terminal)
    os.close(terminal)
    written = bytearray()

    def text():
        with suppress(OSError):  # the driver has closed its side
            while select.select([screen], [], [], 0)[0] and (chunk := os.read(screen, 4096)):
                written.extend(chunk)
        return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", written.decode(errors="replace"))

    wait_for(lambda: re.search(r"near gated r0 .* generation 0/3", text()))
    assert re.search(r"sweep .* 1/2 runs, 1 failed, \d:\d\d:\d\d left", text())
    assert "failed: ZeroDivisionError: no [bold]parents[/]" in text()
    (gate / "open").touch()
    wait_for(lambda: text() and driver.poll() is not None)
    text()
    os.close(screen)
    assert written.rfind(b"\x1b[?25h") > written.rfind(b"\x1b[?25l") >= 0
    assert driver.stdout.read() == b""
