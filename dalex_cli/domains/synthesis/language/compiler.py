"""The compiled kernel that turns genomes into typed expressions.

Expressions are rows of `nodes`, and equal ones are the same row: `slots` is a hash table over
them, whose last element counts the rows in use.
Nothing here allocates, so `_nrt=False` spares the counting of references.
"""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.genes import (
    ARITY,
    CALL,
    CLOSE,
    ENTRY_MASK,
    FILTER,
    ITEM,
    KIND,
    MAP,
    MAX_ARGUMENTS,
    OPEN,
    PARAMETERS,
    RESULT,
)
from dalex_cli.domains.synthesis.language.static_types import (
    ANY,
    ANY_LIST,
    BOOL,
    COMPARABLE,
    FIRST,
    FLOAT,
    INT,
    ITEM_OF_FIRST,
    LIST,
    LIST_OF_FIRST,
    NUM,
    SECOND,
    SIZED,
    STR,
    WIDEST,
)
from dalex_cli.selection.compiling import compiled

Ints = NDArray[np.int64]

GENE, TYPE, DEPTH, SIZE, USES_ITEM, ARGUMENTS = range(6)
"""Columns of `nodes`. The arguments of a map or filter are its list and its body."""
NODE_WIDTH = ARGUMENTS + MAX_ARGUMENTS
NONE = -1
"""No expression, no position, or no type."""
DEEPEST = 49


@compiled(_nrt=False)
def _satisfies(actual: int, required: int) -> bool:
    if required in (ANY, actual):
        return True
    if required == COMPARABLE:
        return actual < LIST
    if required == ANY_LIST:
        return actual >= LIST
    if required == SIZED:
        return actual >= STR
    if required >= LIST:  # invariant, except that float and Num stand for each other
        both_real = FLOAT <= actual % LIST <= NUM and FLOAT <= required % LIST <= NUM
        return both_real and actual // LIST == required // LIST
    if required == FLOAT:
        return INT <= actual <= NUM
    return actual < required <= NUM


@compiled(_nrt=False)
def _resolve(type_: int, first: int, second: int) -> int:
    """A signature's type, given the types of the first two arguments."""
    if type_ == FIRST:
        return first
    if type_ == SECOND:
        return second
    if type_ == ITEM_OF_FIRST:
        return first - LIST
    if type_ == LIST_OF_FIRST:
        return first + LIST
    if type_ == WIDEST:
        return NUM if min(first, second) == BOOL else max(first, second)
    return type_


@compiled(_nrt=False)
def _topmost(nodes: Ints, stack: Ints, height: int, required: int, taken: Ints, count: int) -> int:
    """The highest position on the stack that fits and is not among the first `count` taken."""
    for position in range(height - 1, -1, -1):
        node = stack[position]
        fits = nodes[node, DEPTH] <= DEEPEST and _satisfies(nodes[node, TYPE], required)
        for earlier in range(count):
            fits &= taken[earlier] != position
        if fits:
            return position
    return NONE


@compiled(_nrt=False)
def _intern(nodes: Ints, slots: Ints, kind: int, gene: int, type_: int, arguments: Ints) -> int:
    """The row of this expression, which is added if it is new."""
    code = gene * 31 + type_
    for argument in arguments:
        code = (code ^ code >> 29) * 0x2545F4914F6CDD1D + argument
    mask = len(slots) - 2
    slot = (code ^ code >> 29) * 0x2545F4914F6CDD1D >> 32 & mask
    while slots[slot] != NONE:
        node = slots[slot]
        same = nodes[node, GENE] == gene and nodes[node, TYPE] == type_
        for index in range(MAX_ARGUMENTS):
            same &= nodes[node, ARGUMENTS + index] == arguments[index]
        if same:
            return node
        slot = (slot + 1) & mask

    depth, size, uses_item = 0, 0, np.int64(kind == ITEM)
    node = slots[slot] = slots[-1]
    slots[-1] += 1
    for index, argument in enumerate(arguments):
        nodes[node, ARGUMENTS + index] = argument
        if argument != NONE:
            depth = max(depth, nodes[argument, DEPTH])
            size += nodes[argument, SIZE]
            if kind == CALL or index == 0:  # a body's item is its own
                uses_item |= nodes[argument, USES_ITEM]
    nodes[node, GENE], nodes[node, TYPE], nodes[node, USES_ITEM] = gene, type_, uses_item
    nodes[node, DEPTH], nodes[node, SIZE] = depth + 1, size + 1
    return node


@compiled(_nrt=False)
def _block_end(genes: Ints, signatures: Ints, start: int) -> int:
    """The position of the CLOSE that ends the block whose genes begin at `start`."""
    open_blocks = 1
    for position in range(start, len(genes)):
        kind = signatures[genes[position] & ENTRY_MASK, KIND]
        open_blocks += (kind == OPEN) - (kind == CLOSE)
        if open_blocks == 0:
            return position
    return len(genes)


@compiled(_nrt=False)
def _build(
    genes: Ints,
    start: int,
    item_type: int,
    bodies: Ints,
    signatures: Ints,
    nodes: Ints,
    slots: Ints,
    scratch: Ints,
) -> tuple[int, int, int]:
    """Run a block's genes, or with no `item_type` a genome's, leaving a stack in `scratch[0]`.

    `bodies` holds (start, item type, body for a map, body for a filter) of the blocks compiled so
    far. Returns the stack's height, then the start and item type of a body that is needed first.
    """
    stack, blocks = scratch[0], scratch[1]
    taken, arguments = scratch[2, :MAX_ARGUMENTS], scratch[3, :MAX_ARGUMENTS]
    height = block_count = 0
    end = len(genes) if item_type == NONE else _block_end(genes, signatures, start)
    position = start
    while position < end:
        gene = genes[position]
        position += 1
        entry = gene & ENTRY_MASK
        kind, type_ = signatures[entry, KIND], signatures[entry, RESULT]
        count = 0
        for index in range(MAX_ARGUMENTS):
            arguments[index] = NONE

        if kind == CALL:
            first = second = NONE
            while count < signatures[entry, ARITY]:
                required = _resolve(signatures[entry, PARAMETERS + count], first, second)
                taken[count] = _topmost(nodes, stack, height, required, taken, count)
                if taken[count] == NONE:
                    break
                arguments[count] = stack[taken[count]]
                first = nodes[arguments[0], TYPE]
                second = nodes[arguments[min(count, 1)], TYPE]
                count += 1
            type_ = _resolve(type_, first, second) if count == signatures[entry, ARITY] else NONE
        elif kind in (MAP, FILTER):
            type_ = NONE
            taken[0] = _topmost(nodes, stack, height, ANY_LIST, taken, count)
            block = NONE if taken[0] == NONE else block_count - 1
            while block >= 0 and type_ == NONE:
                list_type = nodes[stack[taken[0]], TYPE]
                known, body = _find_body(bodies, blocks[block], list_type - LIST, kind)
                if not known:
                    return height, blocks[block], list_type - LIST
                if body != NONE:
                    arguments[0], arguments[1], count = stack[taken[0]], body, 1
                    type_ = LIST + nodes[body, TYPE] if kind == MAP else list_type
                    blocks[block] = NONE
                    block_count = _close_gaps(blocks, block_count)
                block -= 1
        elif kind == OPEN:
            blocks[block_count] = position
            block_count += 1
            position = _block_end(genes, signatures, position) + 1
            type_ = NONE
        elif kind == CLOSE:
            type_ = NONE
        elif kind == ITEM:
            type_ = item_type

        if type_ != NONE:
            for index in range(count):
                stack[taken[index]] = NONE
            height = _close_gaps(stack, height)
            stack[height] = _intern(nodes, slots, kind, gene, type_, arguments)
            height += 1
    return height, NONE, NONE


@compiled(_nrt=False)
def _find_body(bodies: Ints, start: int, item_type: int, kind: int) -> tuple[bool, int]:
    for body in bodies:
        if body[0] == start and body[1] == item_type:
            return True, body[2] if kind == MAP else body[3]
    return False, NONE


@compiled(_nrt=False)
def _close_gaps(stack: Ints, height: int) -> int:
    kept = 0
    for position in range(height):
        stack[kept] = stack[position]
        kept += stack[position] != NONE
    return kept


@compiled(_nrt=False)
def _result(nodes: Ints, stack: Ints, height: int, required: int) -> int:
    position = _topmost(nodes, stack, height, required, stack, 0)
    return NONE if position == NONE else stack[position]


@compiled(_nrt=False)
def compile_genomes(
    genes: Ints,
    bounds: Ints,
    output_type: int,
    signatures: Ints,
    nodes: Ints,
    slots: Ints,
    scratch: Ints,
    bodies: Ints,
    programs: Ints,
) -> bool:
    """Put each genome's program in `programs`. False if `nodes` or `bodies` had too little room.

    A block is compiled once for each item type, and whatever needed it then starts over. So
    there is no recursion, and nested blocks cannot take exponential time.
    """
    stack, waiting_starts, waiting_types = scratch[0], scratch[4], scratch[5]
    waiting_starts[0], waiting_types[0] = 0, NONE
    for individual in range(len(programs)):
        genome = genes[bounds[individual] : bounds[individual + 1]]
        level = known = 0
        while level >= 0:
            if slots[-1] + len(genome) > len(nodes) or known == len(bodies):
                return False
            start, item_type = waiting_starts[level], waiting_types[level]
            height, needed_start, needed_type = _build(
                genome, start, item_type, bodies[:known], signatures, nodes, slots, scratch
            )
            if needed_start != NONE:
                level += 1
                waiting_starts[level], waiting_types[level] = needed_start, needed_type
                continue
            if level == 0:
                programs[individual] = _result(nodes, stack, height, output_type)
            else:
                bodies[known, 0], bodies[known, 1] = start, item_type
                bodies[known, 2] = _result(nodes, stack, height, np.int64(ANY))
                bodies[known, 3] = _result(nodes, stack, height, np.int64(BOOL))
                known += 1
            level -= 1
    return True
