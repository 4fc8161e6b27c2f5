"""Compiling a selector for correct sets, which can go on while the learning loop is compiled."""

import numpy as np

from dalex_cli.domains.lcs.cases import encode_cases, find_attributes, pack
from dalex_cli.domains.lcs.population import empty_population
from dalex_cli.domains.lcs.selecting import ParentChooser
from dalex_cli.domains.lcs.settings import LearningSettings
from dalex_cli.domains.search import Search
from dalex_cli.selection import Selector

_ROWS, _RULES = 200, 12


def warm_up_selector(selector: Selector, settings: LearningSettings) -> None:
    """Choose among rules that match rows at random."""
    rng = np.random.default_rng(0)
    labels, features = rng.integers(2, size=_ROWS), np.zeros((_ROWS, 1))
    cases = encode_cases(features, find_attributes(features, discrete_limit=2))
    population = empty_population(_RULES, cases)
    population.rules["fitness"] = 0.5
    population.matches[:] = pack(rng.random((len(population.matches), _ROWS)) < 0.3)
    search = Search(selector, settings, steps=None)
    search.advance_to(_ROWS)
    chooser = ParentChooser(search, labels, settings, rng)
    for size in range(2, _RULES):
        chooser.choose(population.order[:size], population)
