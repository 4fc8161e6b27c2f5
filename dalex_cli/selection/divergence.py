"""How far apart two selectors' choices are."""

import numpy as np
from numpy.typing import ArrayLike

from dalex_cli.selection.grouping import group_labels


def js_divergence(errors: ArrayLike, parents_a: ArrayLike, parents_b: ArrayLike) -> float:
    """The Jensen-Shannon divergence, in nats, between two samples of row indices.

    Parents are counted by group of equal rows: which clone was drawn is only noise.
    """
    labels = group_labels(errors)
    counts = [
        np.bincount(labels[np.asarray(parents)], minlength=len(labels))
        for parents in (parents_a, parents_b)
    ]
    shares = np.array([count / count.sum() for count in counts])
    middle = np.broadcast_to(shares.mean(axis=0), shares.shape)
    seen = shares > 0
    return float(np.sum(shares[seen] * np.log(shares[seen] / middle[seen])) / 2)
