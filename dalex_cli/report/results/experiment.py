"""A result folder, arranged for reporting."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dalex_cli.report.results.measurements import Condition, Group, Measurements, as_number, gather
from dalex_cli.report.results.standings import Standings
from dalex_cli.report.stats.intervals import Floats
from dalex_cli.run_values import Cell, Metric
from dalex_cli.store.records import RunKey, RunRecord, SelectorRecord
from dalex_cli.store.results import Results, read_results

SECONDS = Metric(name="seconds", label="Run time (s)", better="lower")
SELECTION_SECONDS = Metric(name="selection_seconds", label="Selection time (s)", better="lower")
SELECTION_PER_STEP = "selection_seconds_per_step"
RUNNING_TOTALS = ("evaluations", "seconds")


@dataclass(frozen=True)
class Run:
    """A stored run, and where it stands in its experiment."""

    condition: Condition
    selector: str
    record: RunRecord

    @property
    def group(self) -> Group:
        return self.condition, self.selector


class Experiment:
    """The runs that a folder's manifest lists. Histories are read only if something needs them."""

    def __init__(self, source: Path | Results) -> None:
        self.results = source if isinstance(source, Results) else read_results(source)
        self.manifest = self.results.manifest
        groups = {key.run_id: _group(key) for key in self.manifest.runs}
        runs = [Run(*groups[record.run_id], record) for record in self.results.records]
        self.finished = [run for run in runs if run.record.status == "ok"]
        self.failed = [run for run in runs if run.record.status != "ok"]
        self.timed_out = [run for run in self.failed if run.record.timed_out]
        self.planned = Counter(_group(key) for key in self.manifest.runs)
        self.missing = self.planned.total() - len(runs)
        self.conditions = tuple(dict.fromkeys(condition for condition, _ in self.planned))
        self.selectors = tuple(dict.fromkeys(selector for _, selector in self.planned))
        self.selector_records: dict[str, SelectorRecord] = {
            run.selector: run.record.selector for run in runs
        }

    @cached_property
    def finished_by_group(self) -> dict[Group, list[Run]]:
        by_group: dict[Group, list[Run]] = {group: [] for group in self.planned}
        for run in self.finished:
            by_group[run.group].append(run)
        return by_group

    @cached_property
    def failures_by_group(self) -> Counter[Group]:
        return Counter(run.group for run in self.failed)

    @cached_property
    def outcomes(self) -> list[Measurements]:
        """The domain's metrics other than text, the one that ranks runs first."""
        return [self._outcome(metric) for metric in self.manifest.metrics if metric.kind != "text"]

    @cached_property
    def standings(self) -> list[Standings]:
        """For each of `outcomes` by which variants can be ranked."""
        return [each for each in map(Standings, self.outcomes) if each.mean_ranks]

    @cached_property
    def seconds(self) -> Measurements:
        return self._measure(SECONDS, lambda record: record.seconds)

    @cached_property
    def selection_seconds(self) -> Measurements:
        return self._measure(SELECTION_SECONDS, lambda record: record.selection_seconds)

    @cached_property
    def selection_per_step(self) -> Measurements:
        """Unlike the total, this does not favour a selector whose runs end sooner."""
        label = f"Selection time per {self.manifest.step} (s)"
        metric = Metric(name=SELECTION_PER_STEP, label=label, better="lower")
        return self._measure(metric, self._selection_per_step)

    @cached_property
    def timing_caveat(self) -> str:
        """A sentence if the finished runs were not all timed alike; otherwise nothing."""
        records = [run.record for run in self.finished]
        origins = {
            "releases": sorted({record.release for record in records}),
            "processors": sorted({record.processor or "not recorded" for record in records}),
        }
        mixed = " and ".join(
            f"{k} ({'; '.join(each)})" for k, each in origins.items() if len(each) > 1
        )
        return mixed and f"Times come from different {mixed}, and may not be comparable."

    @property
    def times(self) -> list[Measurements]:
        return [self.seconds, self.selection_seconds, self.selection_per_step]

    @cached_property
    def histories(self) -> dict[str, dict[str, Floats]]:
        """For each finished run, its steps, running totals and curves, with NaN for no value."""
        axes = (Metric(name=name, label="") for name in (self.manifest.step, *RUNNING_TOTALS))
        columns = [*axes, *self.manifest.curves]
        histories = {}
        for run in self.finished:
            rows = self.results.history(run.record.run_id)
            histories[run.record.run_id] = {
                metric.name: np.array(
                    [as_number(row.get(metric.name), metric) for row in rows], dtype=float
                )
                for metric in columns
            }
        return histories

    def _selection_per_step(self, record: RunRecord) -> float | None:
        steps = self.histories[record.run_id][self.manifest.step]
        if record.selection_seconds is None or not (len(steps) and steps[-1] > 0):
            return None
        return record.selection_seconds / float(steps[-1])

    def _outcome(self, metric: Metric) -> Measurements:
        return self._measure(metric, lambda record: record.metrics.get(metric.name))

    def _measure(self, metric: Metric, read: Callable[[RunRecord], Cell]) -> Measurements:
        cells = [(run.group, run.record.replicate, read(run.record)) for run in self.finished]
        censored: dict[Group, list[int]] = {}
        for run in self.timed_out:
            if metric.kind == "success":
                cells.append((run.group, run.record.replicate, False))
            else:
                censored.setdefault(run.group, []).append(run.record.replicate)
        return Measurements(
            metric=metric,
            statistic="rate" if metric.kind == "success" else "median",
            conditions=self.conditions,
            selectors=self.selectors,
            values=gather(metric, cells),
            censored=censored,
        )


def setting_text(value: object) -> str:
    """A setting's value as a spec would spell it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _group(key: RunKey) -> Group:
    swept = tuple((name, setting_text(value)) for name, value in key.swept.items())
    return Condition(key.problem, swept), key.selector
