"""Replacing a subtree with a shorter one that computes nearly the same.

Tuned constants can make a long detour stand in for a line or a square. Removing it at random
would wreck the program, so here the replacement is first fitted to the detour's own outputs.
"""

import numpy as np

from dalex_cli.domains.regression.cases import Cases
from dalex_cli.domains.regression.evaluation import predict
from dalex_cli.domains.regression.pareto.edits import Editor
from dalex_cli.domains.regression.programs import Language, Programs
from dalex_cli.domains.regression.tuning import tune
from dalex_cli.domains.regression.variation import Subtrees

SHORTCUTS = {
    "first": 2,
    "last": 2,
    "inner": 1,
    "c": 1,
    "add(c, inner)": 1,
    "mul(c, inner)": 1,
    "add(c, mul(c, inner))": 2,
    "mul(c, f(inner))": 2,
}
"""Written as `EDITS` are."""
_ROWS = 48
_MAX_MISFIT = 0.3
"""The share of a subtree's variance that its replacement may miss."""
_ROUNDING = 1e-12


class Shortener:
    """Tries one of the `SHORTCUTS` within a random subtree of each parent."""

    def __init__(self, language: Language, rng: np.random.Generator):
        self._language, self._rng = language, rng
        self._editor = Editor(language, rng, SHORTCUTS)

    def breed(self, parents: Programs, cases: Cases) -> Programs:
        """The children of those tries that succeed, which are about one in ten."""
        language, cases = self._language, cases.take(self._rng.permutation(len(cases))[:_ROWS])
        whole = parents.spans
        cut = Subtrees(parents, language, self._rng, function_odds=1000).within(whole)
        old = parents.splice(*cut[:, :, None])
        new = self._editor.breed(old)
        shorter = np.flatnonzero(new.lengths < old.lengths)
        whole, cut = whole[:, shorter], cut[:, shorter]

        targets = predict(old.take(shorter), language, cases.columns)
        new, _ = tune(new.take(shorter), language, cases, targets=targets, tolerance=0.01)
        with np.errstate(all="ignore"):
            misfits = (predict(new, language, cases.columns) - targets).var(axis=1)
            fits = misfits <= _MAX_MISFIT * targets.var(axis=1) + _ROUNDING
        graft = len(parents.symbols) + new.spans
        return (parents + new).splice(
            starts=np.column_stack([whole[0], graft[0], cut[1]])[fits],
            ends=np.column_stack([cut[0], graft[1], whole[1]])[fits],
        )
