"""The numeric functions on whole packed columns, in one compiled loop.

Booleans and small integers are exact as floats, so every number is a float with its kind beside
it. Nothing in the kernels allocates, so `_nrt=False` spares the counting of references.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.interpreter.columns import SMALL_INTEGER, Numbers
from dalex_cli.domains.synthesis.language.limits import MAX_NUMBER
from dalex_cli.domains.synthesis.language.static_types import BOOL, FLOAT, INT
from dalex_cli.selection.compiling import compiled

Floats = NDArray[np.float64]
Kinds = NDArray[np.uint8]

LT, LE, GE, GT, EQ, NE, NOT, TO_BOOL, TO_INT, TO_FLOAT = range(10)
AND, OR, MIN, MAX, IF = range(10, 15)
ABS, NEG, POS, ADD, SUB, MUL, ROUND, DIV, FLOORDIV, MOD = range(15, 25)


@compiled(_nrt=False)
def _holds(operation: int, a: float, b: float) -> bool:
    if operation in (LT, GE):
        return (a < b) == (operation == LT)
    if operation in (GT, LE):
        return (a > b) == (operation == GT)
    if operation in (EQ, NE):
        return (a == b) == (operation == EQ)
    return (a == 0) == (operation == NOT)


@compiled(_nrt=False)
def _takes_second(operation: int, a: float, b: float, condition: float) -> bool:
    if operation in (AND, OR):
        return (a == 0) == (operation == OR)
    if operation == IF:
        return condition == 0
    return b < a if operation == MIN else b > a


@compiled(_nrt=False)
def _arithmetic(operation: int, a: float, b: float, whole: bool) -> float:
    """NaN where only Python knows the answer."""
    if operation <= POS:
        return abs(a) if operation == ABS else -a if operation == NEG else a
    if operation <= MUL:
        return a + b if operation == ADD else a - b if operation == SUB else a * b
    if operation == ROUND:
        return a if whole and b >= 0 else math.nan
    if operation == DIV:
        return a / b
    if operation == FLOORDIV:
        return np.floor(a / b) if whole else a // b
    return a - b * np.floor(a / b) if whole else a % b


@compiled(_nrt=False)
def _compute(
    operation: int,
    conditions: Floats,
    firsts: Floats,
    first_kinds: Kinds,
    seconds: Floats,
    second_kinds: Kinds,
    out: Floats,
    out_kinds: Kinds,
) -> bool:
    """Fill `out` and `out_kinds`, and say whether every result can be packed."""
    fits = True
    for row in range(len(out)):
        i, j = min(row, len(firsts) - 1), min(row, len(seconds) - 1)
        a, b = firsts[i], seconds[j]
        if operation <= TO_BOOL:
            value, kind = 1.0 if _holds(operation, a, b) else 0.0, BOOL
        elif operation <= TO_FLOAT:
            value, kind = (np.trunc(a), INT) if operation == TO_INT else (a, FLOAT)
        elif operation <= IF:
            second = _takes_second(operation, a, b, conditions[min(row, len(conditions) - 1)])
            value, kind = b if second else a, second_kinds[j] if second else first_kinds[i]
        elif operation >= DIV and b == 0:
            value, kind = 0.0, FLOAT
        else:
            whole = first_kinds[i] != FLOAT and second_kinds[j] != FLOAT
            value = _arithmetic(operation, a, b, whole)
            kind = INT if whole and operation != DIV else FLOAT
        fits &= abs(value) < (MAX_NUMBER if kind == FLOAT else SMALL_INTEGER)
        out[row] = value if kind == FLOAT else value + 0.0  # integers have no -0
        out_kinds[row] = kind
    return fits


def _call(
    operation: int, a: Numbers, b: Numbers | None = None, condition: Numbers | None = None
) -> Numbers | None:
    b, condition = b or a, condition or a
    rows = max(a.rows, b.rows, condition.rows)
    out, kinds = np.empty(rows), np.empty(rows, dtype=np.uint8)
    fits = _compute(operation, condition.array, a.array, a.kinds, b.array, b.kinds, out, kinds)
    return Numbers(out, kinds) if fits else None


_OPERATIONS = {
    **{"lt": LT, "le": LE, "ge": GE, "gt": GT, "eq": EQ, "ne": NE, "not": NOT},
    **{"int2bool": TO_BOOL, "float2bool": TO_BOOL, "float2int": TO_INT, "bool2int": TO_INT},
    **{"int2float": TO_FLOAT, "bool2float": TO_FLOAT},
    **{"and": AND, "or": OR, "min": MIN, "max": MAX},
    **{"abs": ABS, "neg": NEG, "pos": POS, "add": ADD, "sub": SUB, "mul": MUL},
    **{"round": ROUND, "div": DIV, "floordiv": FLOORDIV, "mod": MOD},
}

VECTORISED: dict[str, Callable[..., Numbers | None]] = {
    **{name: partial(_call, operation) for name, operation in _OPERATIONS.items()},
    "if": lambda condition, a, b: _call(IF, a, b, condition),
}
