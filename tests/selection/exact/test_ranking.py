import numpy as np
import pytest
from scipy import special, stats

from dalex_cli.selection.exact.ranking import NORMAL, Ranking, finish, score_at
from dalex_cli.selection.scores import draw_scores


def test_single_precision_normal_scores_are_independent_draws():
    scores = draw_scores("normal", (100_001, 3), np.random.default_rng(0), np.float32)
    assert stats.kstest(scores.ravel(), stats.norm.cdf).pvalue > 1e-3
    assert np.corrcoef(scores.T) == pytest.approx(np.eye(3), abs=0.02)
    pairs = [
        draw_scores("normal", (1, 2), np.random.default_rng(s), np.float32) for s in range(999)
    ]
    assert stats.kstest(np.square(pairs).sum(axis=(1, 2)), stats.chi2(2).cdf).pvalue > 1e-3


def test_the_table_of_normal_scores_follows_the_true_curve():
    levels = -np.sort(2 ** np.random.default_rng(0).uniform(-90, 5.9, 5000))
    ranking = Ranking(NORMAL, np.arange(len(levels)), levels)
    scores = np.array([score_at(ranking, rank) for rank in ranking.order])
    assert scores == pytest.approx(special.ndtri_exp(levels), abs=2e-6)
    assert (np.diff(scores) < 0).all()


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [("normal", stats.norm()), ("uniform", stats.uniform(-(3**0.5), 2 * 3**0.5))],
)
def test_scores_drawn_from_the_top_down_are_independent_draws(distribution, expected):
    ranking = Ranking.blank(distribution, 5)
    scores = np.array([finish(np.uint64(seed), ranking, 0) for seed in range(4000)])
    assert all(stats.kstest(case, expected.cdf).pvalue > 1e-4 for case in scores.T)
    assert np.corrcoef(scores.T) == pytest.approx(np.eye(5), abs=0.06)
