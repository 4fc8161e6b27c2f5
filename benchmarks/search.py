"""The share of a run that goes to bookkeeping and to the measures that every history has."""

import time
from pathlib import Path
from unittest.mock import patch

from threadpoolctl import threadpool_limits

from dalex_cli.domains import Domain, Outcome, Search, Trial, load_domain
from dalex_cli.domains.contract import Seeds
from dalex_cli.selection import Tournament
from examples.diagnostics import DOMAIN as DIAGNOSTICS

TARGET = 0.03
# Tournament is the cheapest selector, and so gives the largest share.
RUNS = [
    (load_domain("synthesis"), "replace-space-with-newline", {"generations": 30}),
    (load_domain("regression"), "friedman1", {"generations": 100}),
    (load_domain("lcs"), "led24-generated", {}),
    (DIAGNOSTICS, "exploitation-rate", {}),
]


class Stopwatch:
    """Adds up the time spent in the methods that it wraps."""

    seconds = 0.0

    def around(self, method):
        def timed(*arguments, **options):
            start = time.perf_counter()
            result = method(*arguments, **options)
            self.seconds += time.perf_counter() - start
            return result

        return timed


def shares(domain: Domain, problem: str, settings: dict) -> tuple[float, float]:
    """Of the run's time: that of the measures, and that of all but the selector within `Search`."""
    trial = Trial(
        problem=domain.load(domain.entry_type(name=problem), Path(), fetch=False),
        settings=domain.settings_type(**settings),
        selector=Tournament(),
        seeds=Seeds.derive(0),
    )
    domain.run(trial)  # compiles

    def timed(*names: str) -> tuple[float, Outcome]:
        watch = Stopwatch()
        with patch.multiple(Search, **{it: watch.around(getattr(Search, it)) for it in names}):
            outcome = domain.run(trial)
        return watch.seconds, outcome

    measuring, first = timed("_context", "_watch", "_count_parents")
    keeping, second = timed("choose", "record", "advance_to")
    return measuring / first.seconds, (keeping - second.selection_seconds) / second.seconds


if __name__ == "__main__":
    with threadpool_limits(1):
        for domain, problem, settings in RUNS:
            measures, everything = shares(domain, problem, settings)
            print(f"{domain.name}: {measures:.1%} (at most {TARGET:.0%}); all, {everything:.1%}")
