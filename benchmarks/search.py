"""The share of a run that goes to bookkeeping and to the measures that every history has."""

import time
from pathlib import Path
from unittest.mock import patch

from threadpoolctl import threadpool_limits

from dalex_cli.domains import Domain, Search, Trial, load_domain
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


def share(domain: Domain, problem: str, settings: dict) -> float:
    trial = Trial(
        problem=domain.load(domain.entry_type(name=problem), Path(), fetch=False),
        settings=domain.settings_type(**settings),
        selector=Tournament(),
        seeds=Seeds.derive(0),
    )
    domain.run(trial)  # compiles
    watch = Stopwatch()
    methods = {
        name: watch.around(getattr(Search, name)) for name in ("choose", "record", "advance_to")
    }
    with patch.multiple(Search, **methods):
        outcome = domain.run(trial)
    return (watch.seconds - outcome.selection_seconds) / outcome.seconds


if __name__ == "__main__":
    with threadpool_limits(1):
        for domain, problem, settings in RUNS:
            print(f"{domain.name}: {share(domain, problem, settings):.1%} (target {TARGET:.0%})")
