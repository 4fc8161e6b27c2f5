"""The worker process: it carries out one request at a time, and never outlives its supervisor.

It is sent a problem's `Parcel` to hold, and then messages about that problem. It answers
`ListParts` with names, a `WarmUp` with None, and a `RunRequest` with `Steps`, the first as the run
starts, and then an `Attempt`.
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from queue import SimpleQueue
from typing import IO

from dalex_cli.domains.contract import Domain, Outcome, Problem, Seeds, Trial
from dalex_cli.files.streams import survive_closed_pipes
from dalex_cli.runner.execution import channel
from dalex_cli.runner.execution.requests import Attempt, RunRequest, Steps
from dalex_cli.runner.execution.warming import Warmer
from dalex_cli.runner.loading.parcels import Parcel
from dalex_cli.runner.loading.selectors import build_selector, revision_of

_SECONDS_BETWEEN_REPORTS = 0.1
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class ListParts:
    """Asks for the names of all that must be imported and compiled for `requests`."""

    requests: Sequence[RunRequest]


@dataclass(frozen=True)
class WarmUp:
    """Asks for one of those parts to be done."""

    part: str


def serve() -> None:
    """Answer requests from standard input on standard output."""
    faulthandler.enable()
    incoming, outgoing = _take_standard_streams()
    messages = _follow_supervisor(incoming)
    reply = partial(channel.send, outgoing)
    warmer = Warmer()
    while True:
        match pickle.loads(messages.get()):
            case Parcel() as held:
                problem = cache(held.open)
            case ListParts(requests):
                parts = []
                with suppress(Exception):  # each run will meet the error again, and record it
                    parts = warmer.parts_for_all(requests, problem())
                reply(parts)
            case WarmUp(part):
                with suppress(Exception):
                    warmer.do(part)
                reply(None)
            case RunRequest() as request:
                reply(_attempt(request, problem, warmer, reply))


def _attempt(
    request: RunRequest,
    problem: Callable[[], Problem],
    warmer: Warmer,
    report: Callable[[Steps], None],
) -> Attempt:
    started = None
    try:
        warmer.prepare(request, problem())
        domain, settings = request.parcel.open()
        # Selectors are built anew, so that one with state cannot carry it between runs.
        trial = Trial(
            problem=problem(),
            settings=settings,
            selector=build_selector(request.selector, domain),
            observed={each.label: build_selector(each, domain) for each in request.observed},
            seeds=Seeds.derive(request.key.seed),
            progress=_throttled(report),
            checkpoint=request.checkpoint,
            run_id=request.key.run_id,
        )
        _check_revisions(request, domain, trial)
        report(Steps(0, 0))
        started = time.perf_counter()
        outcome = domain.run(trial)
        _check_outcome(outcome, domain, trial)
        return request.succeeded(outcome, time.perf_counter() - started)
    except BaseException as error:  # a user's selector may even call sys.exit
        seconds = 0.0 if started is None else time.perf_counter() - started
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        return request.failed(f"{cause}\n\n{traceback.format_exc()}", seconds)


def _check_revisions(request: RunRequest, domain: Domain, trial: Trial) -> None:
    """A cluster's worker may have another release than the driver, which chose the run's id."""
    planned = [
        request.domain_revision,
        *(s.revision for s in (request.selector, *request.observed)),
    ]
    selectors = trial.selector, *trial.observed.values()
    here = [domain.revision, *map(revision_of, selectors)]
    if here != planned:
        raise RuntimeError(
            "this worker has another revision of the domain or a selector than the driver; "
            "install the same release of dalex-cli on both"
        )


def _check_outcome(outcome: object, domain: Domain, trial: Trial) -> None:
    """A domain of one's own must not pass over a setting, or misspell a metric, in silence."""
    method = f"{type(domain).__name__}.run"
    if not isinstance(outcome, Outcome):
        raise TypeError(f"{method} must return an Outcome, such as search.outcome(...) gives")
    declared, given = {metric.name for metric in domain.metrics}, set(outcome.metrics)
    if declared - given and given - declared:
        raise ValueError(
            f"{method} gave the metrics {sorted(given - declared)}, which its domain does not "
            f"declare, and none for {sorted(declared - given)}"
        )
    asked = trial.settings.has_budget or trial.settings.save_errors
    if outcome.evaluations is None and (asked or (trial.observed and not outcome.fidelity)):
        raise TypeError(f"{method} must use a Search to have budgets, save_errors or fidelity")


def _throttled(report: Callable[[Steps], None]) -> Callable[[int, int], None]:
    due = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + _SECONDS_BETWEEN_REPORTS
            report(Steps(int(done), int(total)))

    return progress


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the pipes for messages alone: whatever a run prints goes to standard error."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    survive_closed_pipes()
    return pipes


def _follow_supervisor(incoming: IO[bytes]) -> SimpleQueue[bytes]:
    """Queue up requests, and exit at once when the pipe closes, even in the middle of a run."""
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        for request in channel.receive(incoming):
            requests.put(request)
        os._exit(0)

    # Compiled code that holds the GIL would starve the thread; Linux can do without it.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    threading.Thread(target=listen, daemon=True).start()
    return requests
