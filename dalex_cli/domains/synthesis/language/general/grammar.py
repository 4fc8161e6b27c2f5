"""How likely each kind of gene is, at each type, in the general pool."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dalex_cli.domains.synthesis.language import genes
from dalex_cli.domains.synthesis.language.general.library import Library
from dalex_cli.domains.synthesis.language.genes import Entry, GenePool
from dalex_cli.domains.synthesis.language.nodes import NONE, item_type
from dalex_cli.domains.synthesis.language.static_types import BOOL, LIST, STR

# Among the genes of a type. A kind that has none at that type drops out.
LEAF_WEIGHTS = {"inputs": 5, "own_constants": 4, "common_constants": 2}
CALL_WEIGHTS = {"functions": 60, "choices": 12}
LOOP_WEIGHTS = {"map": 30, "chain": 6, "filter": 6, "pairs": 5, "where": 3, "fold": 2, "scan": 1}
LOTS = 2048

Rule = tuple[int, int, int, int]
"""A gene and the types that it needs. Those of a loop are its sequence, its body and a third."""


class Grammar(NamedTuple):
    """The first two tables have a row of equally likely lots for each type."""

    leaves: Any
    """Inputs and constants, or NONE."""
    rules: Any
    """Calls and loops."""
    choices: Any
    """The number of each entry's values."""


def grammar_of(library: Library) -> tuple[GenePool, Grammar]:
    """The pool of a library's genes, and the tables to draw them by type."""
    kinds: dict[str, list[Entry]] = {
        kind: getattr(library, kind) for kind in LEAF_WEIGHTS | CALL_WEIGHTS
    }
    distinct = dict.fromkeys(entry for entries in kinds.values() for entry in entries)
    pool = GenePool([(entry, 1) for entry in distinct])
    gene_of = {entry: gene for gene, entry in enumerate(pool.entries)}
    leaves = np.full((max(library.types) + 1, LOTS), NONE)
    rules = np.full((*leaves.shape, 4), NONE)
    for type_ in library.types:
        options: dict[str, list[Any]] = _loops(type_, library)
        for kind, entries in kinds.items():
            found = [gene_of[entry] for entry in entries if entry.type == type_]
            options[kind] = found if kind in LEAF_WEIGHTS else [*_calls(found, pool)]
        leaves[type_] = _lots(options, LEAF_WEIGHTS)
        rules[type_] = _lots(options, CALL_WEIGHTS | LOOP_WEIGHTS)
    return pool, Grammar(leaves, rules, np.array([entry.choices for entry in pool.entries]))


def _calls(of_type: list[int], pool: GenePool) -> Iterator[Rule]:
    """A call's gene rotates its arguments, so that any of them can be the lowest on the stack."""
    for gene in of_type:
        needs = pool.entries[gene].parameters
        for turns in [*range(len(needs))] * (6 // len(needs)):  # as many rules for every arity
            a, b, c, *_ = *needs[len(needs) - turns :], *needs[: len(needs) - turns], NONE, NONE
            yield gene | turns << genes.ENTRY_BITS, a, b, c


def _loops(result: int, library: Library) -> dict[str, list[Any]]:
    sequences = (type_ for type_ in library.types if type_ >= STR and type_ != LIST + BOOL)
    sources = [type_ for type_ in sequences for _ in range(library.lots(type_))]
    listed, body = sources if result >= LIST else [], item_type(result)
    return {
        "map": [(genes.MAP, source, body, NONE) for source in listed],
        "where": [(genes.WHERE, source, body, NONE) for source in listed],
        "pairs": [(genes.MAP, source, body, source) for source in listed],
        "scan": [(genes.SCAN, source, body, body) for source in listed],
        "chain": [(genes.CHAIN, source, result, NONE) for source in sources if result >= STR],
        "filter": [(genes.FILTER, result, BOOL, NONE)] if result >= STR else [],
        "fold": [(genes.FOLD, source, result, result) for source in sources],
    }


def _lots(options: dict[str, list[Any]], weights: dict[str, int]) -> Any:
    shares = [weights[kind] / len(options[kind]) for kind in weights for _ in options[kind]]
    if not shares:
        return NONE
    ends = np.cumsum(shares) / sum(shares)
    drawn = np.searchsorted(ends, (np.arange(LOTS) + 0.5) / LOTS)
    return np.array([option for kind in weights for option in options[kind]])[drawn]
