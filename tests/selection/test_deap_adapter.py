import random

import pytest
from deap import algorithms, base, tools

from dalex_cli.selection import DALex, Lexicase, for_deap


def individual_class(case_weights):
    class Fitness(base.Fitness):
        weights = case_weights

    class Individual(list):
        def __init__(self, genes, values=()):
            super().__init__(genes)
            self.fitness = Fitness(values)

    return Individual


@pytest.fixture
def deap_seed():
    """DEAP's own operators draw from the `random` module."""
    state = random.getstate()
    yield random.seed
    random.setstate(state)


@pytest.mark.parametrize(
    ("weights", "winner"), [((1, 1), "d"), ((-1, -1), "a"), ((1, -1), "c"), ((-1, 1), "b")]
)
def test_signs_mean_what_they_do_in_deaps_lexicase(weights, winner, deap_seed):
    deap_seed(0)
    make = individual_class(weights)
    population = [make("a", (0, 0)), make("b", (0, 1)), make("c", (1, 0)), make("d", (1, 1))]
    ours = for_deap(Lexicase(), rng=0)(population, 10)
    assert ours == tools.selLexicase(population, 10) == [[winner]] * 10


def test_a_weights_size_scales_its_case():
    make = individual_class((-1.0, -10.0))
    population = [make("a", (0, 1)), make("b", (5, 0))]
    assert for_deap(DALex(pressure=0), rng=0)(population, k=1)[0] is population[1]


def test_an_unevaluated_individual_is_named():
    make = individual_class((1.0,))
    with pytest.raises(ValueError, match="number 1 is not"):
        for_deap(DALex(), rng=0)([make("a", (1,)), make("b")], 1)


def test_it_drives_a_repeatable_run_to_the_optimum(deap_seed):
    make = individual_class((1.0,) * 20)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", tuple)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.05)
    toolbox.register("select", for_deap(DALex()))

    def run():
        deap_seed(0)
        population = [make([0] * 20) for _ in range(40)]
        return algorithms.eaSimple(population, toolbox, 0.5, 0.3, 25, verbose=False)[0]

    last = run()
    assert [1] * 20 in last
    assert run() == last
