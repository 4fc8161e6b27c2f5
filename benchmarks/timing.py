"""What all benchmarks share: how a call is timed, and how a ratio is set against its target."""

import time
from collections.abc import Callable

from threadpoolctl import threadpool_limits


def fastest(call: Callable[[], object], *, repeats: int = 5, budget: float = 2.0) -> float:
    """The least seconds that `call` took on one thread, in up to `repeats` tries.

    Stops early after `budget` seconds. Compile first: a slow call may be tried only once.
    """
    times: list[float] = []
    with threadpool_limits(1):
        while len(times) < repeats and sum(times) < budget:
            start = time.perf_counter()
            call()
            times.append(time.perf_counter() - start)
    return min(times)


def print_ratio(what: str, ratio: float, target: float | None = None) -> None:
    """Print how many times as fast ours was, and whether that meets the target."""
    verdict = (
        "" if target is None else f" (target {target}x: {'met' if ratio >= target else 'MISSED'})"
    )
    print(f"{what}: {ratio:.2f}x{verdict}", flush=True)
