"""Making a program smaller without changing any of its errors."""

from collections.abc import Sequence

import numpy as np

from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.genes import CALL, INPUT, LOOP, PROGRAM
from dalex_cli.domains.synthesis.language.nodes import NONE
from dalex_cli.domains.synthesis.language.paper.pool import PRINTS
from dalex_cli.domains.synthesis.scoring import Scorer

MAX_TRIALS = 5_000


def simplify(program: int, expressions: Expressions, scorers: Sequence[Scorer]) -> int:
    """Replace parts by their own parts, or by constants, while the errors stay as they are."""
    pool = expressions.pool
    leaves = [expressions.add(gene) for gene in (*pool.literals(), *pool.genes_of(INPUT))]
    targets = [scorer.score(np.array([program])).vectors for scorer in scorers]
    parts = expressions.parts(program)
    waiting: list[int] = []
    trials, has_changed = 0, True
    while trials < MAX_TRIALS and (waiting or has_changed):
        if not waiting:
            waiting, has_changed = list(parts), False
        part = waiting.pop()  # the outermost first
        if part not in parts:
            continue
        candidates = expressions.substituted(parts, part, _smaller(part, expressions, leaves))
        candidates = candidates[expressions.are_programs(candidates)]
        candidates = candidates[expressions.sizes(candidates) < expressions.node(program).size]
        trials += len(candidates)
        for scorer, target in zip(scorers, targets, strict=True):
            if len(candidates):
                errors = scorer.score(candidates)
                candidates = candidates[
                    (errors.vectors == target).all(axis=(1, 2))[errors.vector_of]
                ]
        if len(candidates):
            program = int(candidates[expressions.sizes(candidates).argmin()])
            parts, has_changed = expressions.parts(program), True
    return program


def _smaller(part: int, expressions: Expressions, leaves: list[int]) -> list[int]:
    """What might stand for a part, in an order that does not depend on ids."""
    node = expressions.node(part)
    if node.size == 1 or node.kind in (LOOP, PROGRAM):
        return []
    within = [part]
    for outer in within:
        arguments = expressions.node(outer).arguments
        within += [it for it in dict.fromkeys(arguments) if it != NONE and it not in within]
    found = [*(it for it in within[1:] if expressions.node(it).kind != LOOP), *leaves]
    name = expressions.pool.entry(node.gene).name
    if name in PRINTS:  # a print of one value that returns another, without that other
        (print_tap,) = expressions.pool.genes_of(CALL, "print-tap")
        found.append(expressions.add(print_tap, node.arguments[PRINTS[name][0]]))
    return found
