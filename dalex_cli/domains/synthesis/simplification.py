"""Making a program smaller without changing any of its errors."""

from collections.abc import Iterator, Sequence

import numpy as np

from dalex_cli.domains.synthesis.language.compiler import NONE
from dalex_cli.domains.synthesis.language.expressions import Expressions, Tree
from dalex_cli.domains.synthesis.language.genes import (
    CALL,
    CLOSE,
    FILTER,
    INPUT,
    MAP,
    OPEN,
    GenePool,
)
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.scoring import Scorer

MAX_TRIALS = 3_000


def simplify(program: int, expressions: Expressions, scorers: Sequence[Scorer]) -> Tree:
    """Replace parts by their own parts, or by constants, while the errors stay as they are.

    Candidates go through the compiler as genomes, so whatever is kept is well typed.
    """
    pool = expressions.pool
    targets = [scorer.errors(program) for scorer in scorers]
    tree = expressions.tree(program)
    position = unchanged = trials = 0
    while unchanged < tree.size and trials < MAX_TRIALS:
        candidates = sorted(_smaller(tree, position % tree.size, pool), key=lambda it: it.size)
        for candidate in candidates:
            program = int(expressions.compile(Genomes.from_lists([genome_of(candidate, pool)]))[0])
            trials += 1
            if program != NONE and all(
                np.array_equal(scorer.errors(program), target)
                for scorer, target in zip(scorers, targets, strict=True)
            ):
                tree, unchanged = expressions.tree(program), 0
                break
        else:
            position, unchanged = position + 1, unchanged + 1
    return tree


def genome_of(tree: Tree, pool: GenePool) -> list[int]:
    """Genes that compile to `tree`."""
    parts = [genome_of(argument, pool) for argument in tree.arguments]
    if pool.entry(tree.gene).kind in (MAP, FILTER):
        parts[1] = [*pool.genes_of(OPEN), *parts[1], *pool.genes_of(CLOSE)]
    return [gene for part in reversed(parts) for gene in part] + [tree.gene]


def _smaller(tree: Tree, position: int, pool: GenePool) -> Iterator[Tree]:
    """Each way to shrink the node at `position`, counted in preorder."""
    if position == 0:
        if tree.arguments:
            yield from dict.fromkeys([*_parts(tree), *_leaves(pool), *_plain_prints(tree, pool)])
        return
    position -= 1
    for index, argument in enumerate(tree.arguments):
        if position < argument.size:
            before, after = tree.arguments[:index], tree.arguments[index + 1 :]
            for smaller in _smaller(argument, position, pool):
                yield Tree(tree.gene, (*before, smaller, *after))
            return
        position -= argument.size


def _parts(tree: Tree) -> Iterator[Tree]:
    for argument in tree.arguments:
        yield argument
        yield from _parts(argument)


def _leaves(pool: GenePool) -> Iterator[Tree]:
    return map(Tree, [*pool.literals(), *pool.genes_of(INPUT)])


def _plain_prints(tree: Tree, pool: GenePool) -> Iterator[Tree]:
    """A print of one value that returns another, without that other."""
    entry = pool.entry(tree.gene)
    if entry.kind == CALL and entry.meaning.prints is not None and len(tree.arguments) > 1:
        yield Tree(pool.gene_of_function("print-tap"), (tree.arguments[entry.meaning.prints],))
