"""Which route serves a call."""

import math
from statistics import NormalDist

import numpy as np

from dalex_cli.selection.grouping import (
    FEW_EVENTS,
    Groups,
    group_clones,
    groups_worth_making,
    without_dominated,
)
from dalex_cli.selection.kernels.rows import Indices
from dalex_cli.selection.population import Population
from dalex_cli.selection.routes import duels, product, quotient, walk
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.sums import Sums
from dalex_cli.selection.scores import HALF_WIDTH


def find_winners(population: Population, events: Events, *, relaxed: bool) -> Indices:
    """(events,) individuals. The population's errors must be finite."""
    if population.support is None:
        everyone = group_clones(population)
        groups = without_dominated(everyone, population.floats(), events.count)
        winners = _lowest_sums(Referee(population, groups, relaxed), everyone, events)
    else:
        groups = groups_worth_making(population, events.count)
        winners = _lowest_quotients(Referee(population, groups, relaxed), events)
    return groups.draw_members(winners, events.rng)


def _lowest_sums(referee: Referee, everyone: Groups, events: Events) -> Indices:
    groups, cases = len(referee.groups.sizes), referee.population.cases
    if groups == 1:
        return np.zeros(events.count, dtype=np.intp)
    sums = Sums.of(
        referee.population.floats(),
        referee.groups.leaders,
        standardise_over=everyone if referee.relaxed else None,
    )
    if sums is None:
        return referee.decide_all(events)
    if events.pressure == 0:
        return referee.decide_unweighted(product.lowest_means(sums), events)
    route = walk if _walk_is_faster(events, groups, cases) else product
    return route.find_winners(sums, events, referee)


def _lowest_quotients(referee: Referee, events: Events) -> Indices:
    if events.pressure == 0:
        return referee.decide_unweighted(quotient.lowest_means(referee), events)
    route = duels if events.count <= FEW_EVENTS else quotient
    return route.find_winners(events, referee)


def _walk_is_faster(events: Events, groups: int, cases: int) -> bool:
    """Compares rough nanoseconds an event, as fitted to real populations."""
    # The walk ends about where all the cases left weigh less than the first.
    descent = math.log(cases + 1) / events.pressure
    if events.distribution == "normal":
        top = NormalDist().inv_cdf(1 - 1 / (cases + 1))
        share = NormalDist().cdf(descent - top)
    else:
        share = min(1, descent / (2 * HALF_WIDTH))
    return (1 + share * cases) * (60 + 1.5 * groups) < 200 + cases * (10 + groups / 40)
