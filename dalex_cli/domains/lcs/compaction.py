"""A few of the rules that vote as all of them do.

Rules are picked one copy at a time, as in boosting: each is the one that most lowers an exponential
loss. Its targets are the classes that the whole population elects, so noise that the population
has outvoted is not learnt again.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from dalex_cli.domains.lcs.cases import encode_cases
from dalex_cli.domains.lcs.rules import UNDECIDED, RuleSet, elect
from dalex_cli.domains.lcs.settings import compaction_rows

_BORROWED = 0.25
_COPIES_A_RULE = 3  # on average, at most
_SAFE_MARGIN = 0.5  # of a faultless rule's vote


def compact(
    rule_set: RuleSet, features: NDArray[np.float64], share: float, rng: np.random.Generator
) -> RuleSet:
    """At most `share` of the rules, or one, with new numerosities. `features` are shuffled rows."""
    cases = encode_cases(_rows_like(features, rng), rule_set.attributes)
    winners = elect(rule_set.votes(cases))
    decided = winners != UNDECIDED
    if not decided.any():
        return replace(rule_set, rules=rule_set.rules[:0], conditions=rule_set.conditions[:0])
    limit = max(1, int(share * len(rule_set.rules)))
    rules, matches = rule_set.rules.copy(), rule_set.matches(cases)[:, decided]
    votes = np.zeros((rule_set.classes + 1, matches.shape[1]))  # the last is for "undecided"
    _pick(rules, matches, winners[decided], votes, limit)
    _prune(rules, matches, winners[decided], votes)
    kept = rules["numerosity"] > 0
    return replace(rule_set, rules=rules[kept], conditions=rule_set.conditions[kept])


def _rows_like(features: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.float64]:
    """The rows to agree on. A few rules would overfit a short table, so blends of it are added."""
    rows = compaction_rows(len(features))
    own, other = features[rng.integers(len(features), size=(2, max(0, rows - len(features))))]
    return np.vstack([features[:rows], np.where(rng.random(own.shape) < _BORROWED, other, own)])


def _pick(
    rules: NDArray[np.void],
    matches: NDArray[np.bool_],
    targets: NDArray[np.intp],
    votes: NDArray[np.float64],
    limit: int,
) -> None:
    """Give copies to at most `limit` of `rules`, and none to the rest; add them to `votes`."""
    labels, fitness, copies = rules["label"], rules["fitness"], rules["numerosity"]
    agrees = labels[:, np.newaxis] == targets
    helps = csr_array(matches & agrees, dtype=np.float64)
    rule, row = np.nonzero(matches & ~agrees)
    rival = np.ravel_multi_index((labels[rule], row), votes.shape)
    harms = csr_array((np.ones(len(rule)), (rule, rival)), shape=(len(rules), votes.size))

    copies[:] = 0
    for _ in range(_COPIES_A_RULE * limit):
        losses = np.exp(_leads(votes, targets))
        saved = helps @ losses.sum(axis=0) * -np.expm1(-fitness)
        gains = saved - harms @ losses.ravel() * np.expm1(fitness)
        if np.count_nonzero(copies) == limit:
            gains[copies == 0] = 0
        best = gains.argmax()
        if losses.max() < 1 or gains[best] <= 0:
            break
        copies[best] += 1
        votes[labels[best], matches[best]] += fitness[best]


def _prune(
    rules: NDArray[np.void],
    matches: NDArray[np.bool_],
    targets: NDArray[np.intp],
    votes: NDArray[np.float64],
) -> None:
    """Take the copies from each rule whose rows are as safe without it, thanks to later picks."""
    for index in np.flatnonzero(rules["numerosity"]):
        rule, matched = rules[index], matches[index]
        after = votes[:, matched]
        allowed = np.maximum(_leads(after, targets[matched]).max(axis=0), -_SAFE_MARGIN)
        after[rule["label"]] -= rule["fitness"] * rule["numerosity"]
        if (_leads(after, targets[matched]) <= allowed).all():
            votes[:, matched], rule["numerosity"] = after, 0


def _leads(votes: NDArray[np.float64], targets: NDArray[np.intp]) -> NDArray[np.float64]:
    """Classes x rows: how far each is ahead of the row's target, which itself has -inf."""
    rows = np.arange(len(targets))
    leads = votes - votes[targets, rows]
    leads[targets, rows] = -np.inf
    return leads
