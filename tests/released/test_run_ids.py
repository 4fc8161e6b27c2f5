"""Users' finished runs are found by their ids, so no release may change these."""

import pytest

from dalex_cli.runner.planning.planner import plan_experiment

SELECTORS = "[dalex, lexicase, epsilon-lexicase, batch-lexicase, plexicase, tournament, roulette]"
RELEASED = [
    ("synthesis", "median", 4218799426, "1146 5db1 4f80 60a7 7559 1a00 19b1"),
    ("regression", "friedman1", 3145415800, "a444 ae0f 1e1f 8fd5 a541 b378 735a"),
    ("lcs", "multiplexer-6", 222607554, "7209 9be8 f8f8 d7ef dc6e f8c4 e36a"),
    ("vision", "digits", 67604831, "1d87 5717 9c91 affc f899 47ce 9f06"),
]


@pytest.mark.parametrize(("domain", "problem", "seed", "endings"), RELEASED)
def test_default_runs_keep_their_seeds_and_ids(domain, problem, seed, endings, tmp_path):
    spec = tmp_path / "spec.yaml"
    spec.write_text(f"{{domain: {domain}, problems: [{problem}], selectors: {SELECTORS}}}")
    runs = plan_experiment(spec, data_dir=tmp_path, fetch=False).manifest.runs
    assert [(run.seed, run.run_id[-4:]) for run in runs] == [(seed, end) for end in endings.split()]
