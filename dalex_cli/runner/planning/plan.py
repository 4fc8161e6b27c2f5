"""An experiment, checked and spelled out as runs: what planning hands to execution."""

from dataclasses import dataclass

from dalex_cli.domains.contract import Domain, Problem, Settings
from dalex_cli.runner.loading.parcels import UserCode
from dalex_cli.runner.loading.selectors import PlannedSelector
from dalex_cli.store.records import Manifest, RunKey


@dataclass(frozen=True, kw_only=True)
class PlannedRun:
    """One run. Runs share their problem, selector and settings objects, so a plan stays small."""

    key: RunKey
    problem: Problem
    selector: PlannedSelector
    observed: tuple[PlannedSelector, ...]
    settings: Settings


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Every run of one spec, in the order of `manifest.runs`."""

    domain: Domain
    domain_code: UserCode | None = None
    manifest: Manifest
    runs: tuple[PlannedRun, ...]
    time_limit: float | None = None
    """Seconds after which a run is failed."""
