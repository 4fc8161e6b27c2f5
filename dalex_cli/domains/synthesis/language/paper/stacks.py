"""The stack of expressions on which the compiler works: its height, and then its nodes.

A gene first marks the nodes that it would take. If it finds all that it needs they are replaced by
its result, and otherwise they stay.
"""

from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.limits import MAX_DEPTH, MAX_GENES
from dalex_cli.domains.synthesis.language.nodes import NONE, Table, fits
from dalex_cli.domains.synthesis.native import helper, inlined

Stack = NDArray


@helper
def push(stack: Stack, node: int) -> None:
    if node != NONE:
        stack[0] += 1
        stack[stack[0]] = node


@inlined
def mark_topmost(table: Table, stack: Stack, required: int) -> int:
    """The topmost node that is not marked, is small enough to build on and fits, or NONE."""
    for position in range(stack[0], 0, -1):
        node = stack[position]
        if node < 0 or table.nodes[node].depth > MAX_DEPTH or table.nodes[node].size > MAX_GENES:
            continue
        if fits(table, table.nodes[node].type, required):
            stack[position] = ~node
            return node
    return NONE


@inlined
def settle(stack: Stack, result: int) -> None:
    """Replace the marked nodes by `result`, or if that is NONE leave them."""
    height = 0
    for position in range(1, stack[0] + 1):
        entry = stack[position]
        stack[height + 1] = max(entry, ~entry)
        height += entry >= 0 or result == NONE
    stack[0] = height
    push(stack, result)
