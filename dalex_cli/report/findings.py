"""The sentences with which a report opens: who is best, by how much, how surely, at what cost."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dalex_cli.report import formatting
from dalex_cli.report.design import design_warning
from dalex_cli.report.formatting import counted, number, percent
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.fidelity import observations
from dalex_cli.report.results.measurements import Measurements, differences
from dalex_cli.report.results.standings import Matchup, Standings

_MAX_NAMED = 4


def main_standings(experiment: Experiment) -> Standings | None:
    """By the first metric on which the variants differ at all; with one variant, by fidelity."""
    watched = [
        replace(
            each, values={g: own for g, own in each.values.items() if g[1] != each.selectors[0]}
        )
        for each in observations(experiment).measurements[:1]
    ]
    ranked = experiment.standings or [each for each in map(Standings, watched) if each.mean_ranks]
    differing = (s for s in ranked if any(m.wins or m.losses for m in s.leaders_matchups))
    return next(differing, ranked[0] if ranked else None)


def findings(experiment: Experiment, standings: Standings | None) -> list[str]:
    """The answer, and then how the leader fared against each of the next few."""
    if standings is None:
        if len({(condition.swept, selector) for condition, selector in experiment.planned}) < 2:
            return []
        return [
            "No selectors can be ranked: that takes a metric with a better direction, and a seed "
            "on which all have a result."
        ]
    metric = standings.measurements.metric
    (leader, rank), *_ = standings.mean_ranks.items()
    problems = counted(len(standings.problems), "problem")
    scope = f"{counted(standings.seeds, 'seed')} in all, on {problems}"
    matchups = standings.leaders_matchups
    if not any(each.wins or each.losses for each in matchups):
        return [f"All tie on {metric.label}, over {scope}."]
    detail = f"mean rank {rank:.2f} of {len(standings.mean_ranks)}, over {scope}"
    if level := [each.second.label for each in matchups if not each.is_decided]:
        answer = (
            f"No clear winner on {metric.label}: {leader.label} ({detail}) cannot be told from "
            f"{_listed(level)} by these runs."
        )
    else:
        answer = f"{leader.label} is best on {metric.label}: {detail}."
    if standings.measurements in experiment.outcomes[1:]:
        answer += f" {experiment.outcomes[0].metric.label} does not tell them apart."
    return [answer, *(_against(experiment, standings, each) for each in matchups[:_MAX_NAMED])]


def caveats(experiment: Experiment) -> list[str]:
    """Whatever a reader must know before trusting the findings."""
    remarks = [design_warning(experiment.manifest), experiment.timing_caveat]
    if stopped := len(experiment.timed_out):
        remarks.append(
            f"{counted(stopped, 'run')} passed the time limit. Such runs count as unsolved and "
            f"rank last; "
            "other figures marked as censored come from the faster runs alone."
        )
    if (failed := len(experiment.failed) - stopped) or experiment.missing:
        remarks.append(f"Not counted: {failed} failed and {experiment.missing} missing.")
    if timed := sum(not run.record.repeatable for run in experiment.finished):
        remarks.append(f"{counted(timed, 'run')} under max_seconds cannot be repeated exactly.")
    if unlisted := Counter(
        each.rpartition("_r")[0] or each for each in experiment.results.unlisted
    ):
        which = _listed([f"{count} of {stem}" for stem, count in unlisted.items()])
        remarks.append(
            f"The folder holds {counted(unlisted.total(), 'other run')} ({which}), left out since "
            "the spec that was last run here lacks them, or has other options, code or data for "
            "them. To bring them in, run the spec and code that made them."
        )
    return list(filter(None, remarks))


def _against(experiment: Experiment, standings: Standings, matchup: Matchup) -> str:
    chance = matchup.improvement
    p = formatting.p_value(matchup.p_holm)
    stopped = experiment.seconds.censored
    variants = matchup.first, matchup.second
    is_censored = any(each.on(name) in stopped for each in variants for name in standings.problems)
    where = " where both finished in time" * is_censored
    margin = _margin(standings, matchup)
    if margin and standings.measurements.censored:
        margin += where
    sentence = (
        f"Against {matchup.second.label} it wins {matchup.wins}, ties {matchup.ties} and loses "
        f"{matchup.losses} (corrected p "
        f"{p if p[0] == '<' else f'= {p}'}){margin}. "
        f"Its chance of the better run is {percent(chance.value)} "
        f"{formatting.interval(chance, percent)}."
    )
    logs = [
        math.log(a / b)
        for own in _pairs(experiment.seconds, standings, matchup)
        for a, b in own
        if a > 0 and b > 0
    ]
    return (
        f"{sentence} It takes {number(math.exp(statistics.median(logs)))} times as long{where}."
        if logs
        else sentence
    )


def _margin(standings: Standings, matchup: Matchup) -> str:
    """Problems may have different units, so theirs are given as a range and never averaged."""
    measurements = standings.measurements
    gaps = [
        measurements.difference(differences(own))
        for own in _pairs(measurements, standings, matchup)
    ]
    if not gaps:
        return ""
    if len(gaps) == 1:
        return (
            f", with a difference of {number(gaps[0].value)} {formatting.interval(gaps[0])}"
        ).rstrip()
    low, high = (number(extreme(each.value for each in gaps)) for extreme in (min, max))
    return f", with a difference of {low} to {high} by problem"


def _pairs(
    measurements: Measurements, standings: Standings, matchup: Matchup
) -> list[list[tuple[float, float]]]:
    """The two variants' values on their shared seeds, for each problem that has any."""
    by_problem = (
        measurements.paired(matchup.first.on(p), matchup.second.on(p)) for p in standings.problems
    )
    return list(filter(None, by_problem))


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MAX_NAMED:
        names = [*names[: _MAX_NAMED - 1], f"{len(names) - _MAX_NAMED + 1} more"]
    separator = "; " if any("," in name for name in names) else ", "
    return " and ".join(filter(None, [separator.join(names[:-1]), names[-1]]))
