"""Comparisons, truth values and choices."""

from dalex_cli.domains.synthesis.functions.function import defines
from dalex_cli.domains.synthesis.functions.words import (
    EQUAL,
    FAILED,
    GREATER,
    LESS,
    UNLIKE,
    Heap,
    Word,
    at,
    boolean,
    length,
    order,
    truth,
    whole,
)
from dalex_cli.domains.synthesis.language.limits import MAX_STEPS


@defines("lt", "{} < {}", option=LESS, scans=True)
@defines("le", "{} <= {}", option=LESS | EQUAL, scans=True)
@defines("ge", "{} >= {}", option=GREATER | EQUAL, scans=True)
@defines("gt", "{} > {}", option=GREATER, scans=True)
@defines("eq", "{} == {}", option=EQUAL, scans=True)
@defines("ne", "{} != {}", option=LESS | GREATER | UNLIKE, scans=True)
def _compare(heap: Heap, a: Word, b: Word, accepted: int) -> Word:
    return boolean(order(heap, a, b) & accepted != 0)


@defines("min", "min({}, {})", option=LESS)
@defines("max", "max({}, {})", option=GREATER)
def _extreme(heap: Heap, a: Word, b: Word, better: int) -> Word:
    return b if order(heap, b, a) == better else a


@defines("bool", "bool({})", option=1)
@defines("not", "not {}", option=0)
@defines("is-zero", "{} == 0", option=0)
def _has_truth(heap: Heap, value: Word, wanted: int) -> Word:
    return boolean(truth(value) == wanted)


# In the paper's pool every argument runs. In the general one these are as lazy as Python's.
@defines("strict-and", "{} and {}", option=0)
@defines("strict-or", "{} or {}", option=1)
@defines("and", "{} and {}", option=0, lazy=True)
@defines("or", "{} or {}", option=1, lazy=True)
def _connect(heap: Heap, a: Word, b: Word, decisive: int) -> Word:
    return a if truth(a) == decisive else b


@defines("strict-if", "{1} if {0} else {2}")
@defines("if", "{1} if {0} else {2}", lazy=True)
def _choose(heap: Heap, condition: Word, a: Word, b: Word) -> Word:
    return a if truth(condition) else b


@defines("all", "all({})", option=0, scans=True)
@defines("any", "any({})", option=1, scans=True)
def _connect_all(heap: Heap, items: Word, decisive: int) -> Word:
    index = 0
    while index < length(items) and truth(at(heap, items, index)) != decisive:
        index += 1
    return boolean((index < length(items)) == decisive)


# What these print is worked out apart from their values: see `language/paper/effects.py`.
@defines("print-tap", "show({})", plain=lambda a: a)
@defines("println-tap", "show_line({})", plain=lambda a: a)
@defines("do-print", "show_second({}, {})", plain=lambda a, b: a)
def _first(heap: Heap, a: Word) -> Word:
    return a


@defines("print-do", "show_first({}, {})", plain=lambda a, b: b)
def _second(heap: Heap, a: Word, b: Word) -> Word:
    return b


@defines("within-steps", f"range({MAX_STEPS + 1})[{{}}]")
def _within_steps(heap: Heap, steps: Word) -> Word:
    return steps if whole(steps) <= MAX_STEPS else FAILED
