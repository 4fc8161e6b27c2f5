"""The numeric functions on whole packed columns."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.columns import Numbers
from dalex_cli.domains.synthesis.static_types import BOOL, FLOAT, INT

Array = NDArray[Any]
Twin = Callable[..., Numbers | None]


def _counted(numbers: Numbers) -> Array:
    """In Python's arithmetic a boolean is an integer."""
    return numbers.array.astype(np.int64) if numbers.array.dtype == bool else numbers.array


def _widest(*operands: Numbers) -> Any:
    kinds: Any = INT
    for operand in operands:
        kinds = np.maximum(kinds, operand.kinds)
    return kinds


def _arithmetic(operation: Callable[..., Array]) -> Twin:
    return lambda *operands: Numbers.of(operation(*map(_counted, operands)), _widest(*operands))


def _choose(condition: Array, a: Numbers, b: Numbers) -> Numbers | None:
    array = np.where(condition, a.array, b.array)
    if isinstance(a.kinds, int) and isinstance(b.kinds, int) and a.kinds == b.kinds:
        return Numbers(array, a.kinds)
    return Numbers.of(array, np.where(condition, a.kinds, b.kinds))


def _division(operation: Callable[[Array, Array], Array], *, real: bool = False) -> Twin:
    def divide(a: Numbers, b: Numbers) -> Numbers | None:
        with np.errstate(all="ignore"):
            array = np.where(b.array, operation(_counted(a), _counted(b)), 0)
        return Numbers.of(array, FLOAT if real else np.where(b.array, _widest(a, b), FLOAT))

    return divide


def _round(number: Numbers, digits: Numbers) -> Numbers | None:
    """Only the commonest case, in which there is nothing to round."""
    if np.max(_widest(number, digits)) == FLOAT or digits.array.min() < 0:
        return None
    return Numbers.of(number.array, INT)


def _comparison(name: str) -> Twin:
    return lambda a, b: Numbers(getattr(operator, name)(a.array, b.array), BOOL)


TWINS: dict[str, Twin] = {
    **{name: _comparison(name) for name in ("lt", "le", "ge", "gt", "eq", "ne")},
    **{
        name: _arithmetic(getattr(operator, name))
        for name in ("abs", "neg", "pos", "add", "sub", "mul")
    },
    "mod": _division(operator.mod),
    "div": _division(operator.truediv, real=True),
    "floordiv": _division(operator.floordiv),
    "round": _round,
    "not": lambda a: Numbers(np.logical_not(a.array), BOOL),
    "and": lambda a, b: _choose(a.array, b, a),
    "or": lambda a, b: _choose(a.array, a, b),
    "if": lambda condition, a, b: _choose(condition.array, a, b),
    "min": lambda a, b: _choose(b.array < a.array, b, a),
    "max": lambda a, b: _choose(b.array > a.array, b, a),
    **dict.fromkeys(("int2float", "bool2float"), lambda a: Numbers(a.array.astype(float), FLOAT)),
    **dict.fromkeys(("int2bool", "float2bool"), lambda a: Numbers(a.array.astype(bool), BOOL)),
    **dict.fromkeys(("float2int", "bool2int"), lambda a: Numbers.of(a.array, INT)),
}
