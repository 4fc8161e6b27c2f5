"""Writing genomes by hand, and running them both ways."""

import ast
from dataclasses import replace

import numpy as np

from dalex_cli.data.psb.examples import Case
from dalex_cli.domains.synthesis.interpreter.bits import from_bits
from dalex_cli.domains.synthesis.interpreter.evaluation import Evaluator
from dalex_cli.domains.synthesis.language import genes
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.functions import FUNCTIONS
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.problems.measures import Measure, edit_distance
from dalex_cli.domains.synthesis.problems.tasks import Task
from dalex_cli.domains.synthesis.scoring import Scorer
from tests.domains.synthesis import oracle

MIXED_TYPES = ("str", "int", "float", "list[int]", "list[str]", "list[float]")
MIXED_INPUTS = [
    ("a b\nC", 3, 0.5, [1, -2, 0], ["x", ""], [1.5]),
    ("", 0, -0.0, [], [], []),
    ("It's", -1, 1e9, [700] * 4, ["a b", "Q'", "7"], [0.0, -2.0]),
    ("12", 200, -2.5, [0], [" "], [1e60, 3.0]),
    ("zz", 1, 1.0, [2, 1], ["b"], [1.0]),
]
STRUCTURE = {
    "(": genes.OPEN,
    ")": genes.CLOSE,
    "map": genes.MAP,
    "filter": genes.FILTER,
    "item": genes.ITEM,
}


def printing_task(*input_types, constants=()):
    """Any program fits it, and everything that is printed counts."""
    return Task(
        input_types=input_types,
        return_type=None,
        returned=(),
        printed=(0,),
        measures=(Measure(edit_distance, printed=True),),
        constants=constants,
    )


class Program:
    """A genome written as words: functions, literals, input1, item, map, filter and brackets."""

    def __init__(self, text, *input_types, returns=None):
        words = text.split()
        literals = [word for word in words if word[0] in "'-0123456789TF"]
        task = printing_task(*input_types, constants=tuple(map(ast.literal_eval, literals)))
        self.task = replace(task, return_type=returns)
        self.pool = self.task.gene_pool()
        gene_of = {
            **{name: self.pool.gene_of_function(name) for name in FUNCTIONS},
            **{word: self.pool.genes_of(kind)[0] for word, kind in STRUCTURE.items()},
            **{f"input{n}": g for n, g in enumerate(self.pool.genes_of(genes.INPUT), start=1)},
            **dict(zip(literals[::-1], self.pool.genes_of(genes.CONSTANT)[::-1], strict=False)),
        }
        self.genome = [gene_of[word] for word in words]
        self.expressions = Expressions(self.pool, self.task.output_type, capacity=64)
        self.id = int(self.expressions.compile(Genomes.from_lists([self.genome]))[0])

    def run(self, *inputs):
        """(value, printed) or None, on which the evaluator and the oracle must agree."""
        evaluator = Evaluator(self.expressions, [inputs], keeps_printed=True)
        (got,) = outputs(evaluator.run(self.id), 1)
        plain = oracle.run(oracle.compile_genome(self.genome, self.pool, self.task), inputs)
        assert repr(got) == repr(plain)
        return got

    def scorer(self, rows):
        return Scorer(self.expressions, self.task, [Case(row[:-1], row[-1:]) for row in rows])


def outputs(result, cases):
    """An evaluator's result in the form that `oracle.run` gives for each case."""
    printed = result.printed.listed(cases) if result.printed else [""] * cases
    both = zip(result.value.listed(cases), printed, strict=True)
    return [
        None if bad else pair
        for pair, bad in zip(both, from_bits(result.failed, cases), strict=True)
    ]


def dense_genomes(pool, count, rng):
    """Random genomes rich in inputs and loops, which uniform ones hardly ever have."""
    word = {name: pool.genes_of(kind)[0] for name, kind in STRUCTURE.items()}
    word["wrap"] = pool.gene_of_function("wrap")
    inputs = pool.genes_of(genes.INPUT)

    def run_of_genes(depth, longest):
        genome = []
        for gene in pool.draw(rng.integers(longest), rng).tolist():
            if rng.random() < 0.5:
                genome.append(word["item"] if depth and rng.random() < 0.7 else rng.choice(inputs))
            genome.append(gene)
        return genome

    def block(depth):
        genome = [word["item"], *run_of_genes(depth, 10 if depth else 30)]
        while depth < 3 and rng.random() < 0.5 - 0.1 * depth:
            genome += [word["item"], word["wrap"]] if rng.random() < 0.5 else [rng.choice(inputs)]
            loop = word["map" if rng.random() < 0.7 else "filter"]
            genome += [word["("], *block(depth + 1), word[")"], loop, *run_of_genes(depth, 3)]
        return genome

    return Genomes.from_lists([block(0) for _ in range(count)])


def assert_same_errors(genomes, task, cases, **options):
    """The compiled path and the oracle give every genome the same size and errors."""
    pool = task.gene_pool()
    expressions = Expressions(pool, task.output_type, capacity=1024)
    scorer = Scorer(expressions, task, cases, **options)
    for index, program in enumerate(expressions.compile(genomes).tolist()):
        plain = oracle.compile_genome(genomes[index], pool, task)
        assert (plain and plain.size()) == (
            expressions.tree(program).size if program >= 0 else None
        )
        np.testing.assert_array_equal(scorer.errors(program), oracle.errors(plain, task, cases))
