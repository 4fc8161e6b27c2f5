from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dalex_cli.report.design import design_warning
from dalex_cli.report.findings import caveats, findings, main_standings
from dalex_cli.report.results.comparisons import compare
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.standings import Standings, row_marks
from dalex_cli.store.folder import ResultStore
from tests.report.folders import LOSS, SCORE, SOLVED, TIMED_OUT, run, runs_of, write_folder


@pytest.fixture
def experiment(tmp_path):
    return lambda *arguments: Experiment(write_folder(tmp_path, *arguments))


def said(experiment):
    return findings(experiment, main_standings(experiment))


def test_ranks_and_wins_agree_with_pandas_and_count_each_problem_alike(experiment):
    rng = np.random.default_rng(0)
    values = {
        p: {s: rng.integers(5, size=n).tolist() for s in "abc"} for p, n in (("x", 3), ("y", 12))
    }
    [standings] = experiment(runs_of("loss", values), [LOSS]).standings
    tables = [pd.DataFrame(each) for each in values.values()]
    ranks = pd.DataFrame([table.rank(axis=1).mean() for table in tables]).mean().sort_values()
    assert {v.label: rank for v, rank in standings.mean_ranks.items()} == pytest.approx(dict(ranks))
    assert len(standings.matchups) == 3
    for each in standings.matchups:
        gaps = pd.concat(tables).eval(f"{each.second.label} - {each.first.label}")
        assert (each.wins, each.ties, each.losses) == (
            (gaps > 0).sum(),
            (gaps == 0).sum(),
            (gaps < 0).sum(),
        )


def test_the_answer_uses_all_the_runs_where_no_problem_has_enough(experiment):
    runs = [
        run(problem, label, replicate, {"score": scale * (replicate + lead)}, seconds=seconds)
        for problem, scale in (("x", 1), ("y", 10), ("z", 100))
        for label, lead, seconds in (("a", 0, 2.0), ("b", 5, 6.0))
        for replicate in range(4)
    ]
    stored = experiment(runs)
    assert said(stored) == [
        "b is best on Score: mean rank 1.00 of 2, over 12 seeds in all, on 3 problems.",
        "Against a it wins 12, ties 0 and loses 0 (corrected p <0.001), with a difference of 5 "
        "to 500 by problem. Its chance of the better run is 100% [74%, 100%]. It takes 3.00 times "
        "as long.",
    ]
    assert set(row_marks(stored.outcomes[0]).values()) == {"best", "level"}


def test_a_winner_is_seldom_named_among_equals(experiment):
    stored = experiment(runs_of("score", {p: {s: [0] * 8 for s in "abc"} for p in "xy"}))
    rng, named = np.random.default_rng(0), []
    for _ in range(100):
        values = {group: dict(enumerate(rng.normal(size=8))) for group in stored.planned}
        standings = Standings(replace(stored.outcomes[0], values=values))
        named.append(any(each.is_decided for each in standings.matchups))
    assert np.mean(named) <= 0.08


def test_a_row_marks_its_best_and_those_not_separable_from_it(experiment):
    noise = np.tile([1.0, -1.0], 5)
    values = {
        "p": {
            "worse": np.arange(10) + 5,
            "best": np.arange(10),
            "near": np.arange(10) + noise + 0.1,
        }
    }
    stored = experiment(
        runs_of("loss", {"p": {s: v.tolist() for s, v in values["p"].items()}}), [LOSS]
    )
    assert {s: mark for (_, s), mark in row_marks(stored.outcomes[0]).items()} == {
        "best": "best",
        "near": "level",
    }
    assert said(stored)[0].startswith("No clear winner on Loss: best (mean rank")
    assert said(stored)[0].endswith("cannot be told from near by these runs.")


def test_surviving_the_time_limit_only_when_lucky_wins_nothing(experiment):
    runs = runs_of("score", {"p": {"steady": [1] * 12, "slow": [9]}})
    stored = experiment([*runs, *(run("p", "slow", r, **TIMED_OUT) for r in range(1, 12))])
    assert said(stored)[0].startswith("steady is best")
    assert "with a difference of \u22128 where both finished in time." in said(stored)[1]
    assert said(stored)[1].endswith("times as long where both finished in time.")
    assert {s for (_, s) in row_marks(stored.outcomes[0])} == {"steady"}
    assert caveats(stored)[0].startswith("11 runs passed the time limit")


def test_points_of_a_sweep_are_ranked_and_a_tie_passes_to_the_next_metric(experiment):
    runs = [
        run("p", "a", r, {"solved": True, "score": rate}, swept={"rate": rate})
        for rate in (1, 2)
        for r in range(6)
    ]
    assert said(experiment(runs, [SOLVED, SCORE]))[0] == (
        "a, rate 2 is best on Score: mean rank 1.00 of 2, over 6 seeds in all, on 1 problem. "
        "Solved does not tell them apart."
    )


@pytest.mark.parametrize(("problems", "selectors", "needed"), [(1, 2, 6), (1, 4, 8), (3, 4, 9)])
def test_the_replicates_that_a_warning_names_are_the_fewest_that_can_do(
    tmp_path, problems, selectors, needed
):
    def perfect(replicates):
        values = {
            str(p): {str(s): [s] * replicates for s in range(selectors)} for p in range(problems)
        }
        stored = Experiment(write_folder(tmp_path / str(replicates), runs_of("score", values)))
        arrows = [each.direction for each in compare(stored.outcomes[0]).values()]
        decided = all(arrows) and "level" not in row_marks(stored.outcomes[0]).values()
        return decided, design_warning(stored.manifest)

    decided, warning = perfect(needed - 1)
    assert not decided
    assert f" {needed} could" in warning
    assert perfect(needed) == (True, "")


def test_runs_hidden_by_copying_two_folders_together_are_named(tmp_path):
    folder = write_folder(tmp_path, runs_of("score", {"p": {"a": [1, 2, 3]}}))
    store = ResultStore(folder)
    manifest = store.read_manifest()
    store.write_manifest(manifest.model_copy(update={"runs": manifest.runs[:1]}))
    [remark] = caveats(Experiment(folder))
    assert remark.startswith("The folder holds 2 other runs")
