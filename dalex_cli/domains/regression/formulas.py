"""A program as a simplified SymPy expression in the data's own names and units.

SymPy's `simplify` can take hours on a large program, and knows nothing of rounding. So like terms
are collected here, in one pass from the leaves up, and SymPy only multiplies and prints them.
"""

import math
from collections.abc import Sequence

import numpy as np
import sympy
from gplearn.functions import _Function
from sympy import Expr, S
from sympy.utilities.lambdify import implemented_function

from dalex_cli.domains.regression.functions import built_in_name
from dalex_cli.domains.regression.printing import refusing_great_depth
from dalex_cli.domains.regression.programs import Node
from dalex_cli.domains.regression.protected import pdiv, pinv, plog
from dalex_cli.domains.regression.splitting import Scaling

Sum = dict[Expr, float]
"""Each term's coefficient. The constant is that of `S.One`, and an empty sum is 0."""

_ROUNDING = 1e-11
"""A relative difference that is taken for the work of rounding."""
_MAX_EXPANDED_SIZE = 60
_MAX_EXPANDED_LENGTH = 200
_MAX_EXPANDED_MEAN = 30
"""In deviations. Multiplying out features that lie further from 0 would cancel many digits."""
_PROTECTED = {"div": pdiv, "inv": pinv, "log": plog}
_OPAQUE = {"sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan, "exp": sympy.exp}


@refusing_great_depth()
def to_sympy(
    program: list[Node],
    names: Sequence[str],
    *,
    features: Scaling | None = None,
    target: Scaling | None = None,
    protected: bool = True,
) -> Expr:
    """The formula of `program`, which works on standardised values if scalings are given.

    Unless `protected`, div, inv and log are written as plain operators.
    """
    features = features or Scaling(np.zeros(len(names)), np.ones(len(names)))
    slope, intercept = (float(target.deviation), float(target.mean)) if target else (1.0, 0.0)
    leaves: dict[int, Sum] = {}
    may_expand = len(program) <= _MAX_EXPANDED_LENGTH
    for index in {node for node in program if isinstance(node, int)}:
        mean, deviation = float(features.mean[index]), float(features.deviation[index])
        leaves[index] = _add(
            {sympy.Symbol(names[index]): 1 / deviation}, _constant(-mean / deviation)
        )
        may_expand &= abs(mean) < _MAX_EXPANDED_MEAN * deviation

    def formula(algebra: _Algebra) -> Expr:
        return _expression(algebra.evaluate(program, leaves, slope, intercept))

    factored = formula(_Algebra(protected, expands=False))
    if not may_expand:
        return factored
    return min(factored, formula(_Algebra(protected, expands=True)), key=_size)


class _Algebra:
    """The built-in functions, on sums."""

    def __init__(self, protected: bool, *, expands: bool):
        self._protected, self._expands = protected, expands

    def evaluate(
        self, program: list[Node], leaves: dict[int, Sum], slope: float, intercept: float
    ) -> Sum:
        """`slope` x `program` + `intercept`. Outer bounds stay outermost, so in the same units."""
        match program:
            case [_Function() as bound, float(limit), *rest] if built_in_name(bound) in (
                "min",
                "max",
            ):
                inner = self.evaluate(rest, leaves, slope, intercept)
                return self._apply(bound, _constant(slope * limit + intercept), inner)
        stack: list[Sum] = []
        for node in reversed(program):
            if isinstance(node, _Function):
                stack.append(self._apply(node, *(stack.pop() for _ in range(node.arity))))
            else:
                stack.append(leaves[node] if isinstance(node, int) else _constant(node))
        return _add(_times(stack[0], slope), _constant(intercept))

    def _apply(self, function: _Function, *sums: Sum) -> Sum:
        name, a, b = built_in_name(function), sums[0], sums[-1]
        if name is None:
            users = implemented_function(function.name, function.function)
            return {users(*map(_expression, sums), evaluate=False): 1.0}
        if all(map(_is_constant, sums)):
            with np.errstate(all="ignore"):
                return _constant(float(function(*(np.float64(_level(each)) for each in sums))))
        match name:
            case "add":
                return _add(a, b)
            case "sub":
                return _add(a, _times(b, -1))
            case "neg":
                return _times(a, -1)
            case "mul" | "square":
                return self._multiply(a, b)
            case "aq":
                root = sympy.sqrt(_expression(_add(_constant(1), self._multiply(b, b))))
                return self._multiply(a, _term(1 / root))
            case "abs" | "sqrt":
                factor, rest = _factor(a)
                power = S.Half if name == "sqrt" else S.One
                return _term(_magnitude(rest) ** power, abs(factor) ** float(power))
            case "max" | "min":
                extreme = sympy.Max if name == "max" else sympy.Min
                return a if a == b else {extreme(*map(_expression, sums), evaluate=False): 1.0}
            case "div" if a == b:
                return _constant(1)
            case "div" if _is_constant(b):
                at_0, at_1 = function(np.array([0.0, 1.0]), _level(b)).tolist()
                return _add(_times(a, at_1 - at_0), _constant(at_0))
            case "div" | "inv" | "log" if self._protected:
                return {_PROTECTED[name](*map(_expression, sums)): 1.0}
            case "div" | "inv":
                factor, rest = _factor(b)
                reciprocal = _term(1 / rest, 1 / factor)
                return self._multiply(a, reciprocal) if name == "div" else reciprocal
            case "log":
                factor, rest = _factor(a)
                logarithm = sympy.log(_magnitude(rest), evaluate=False)
                return _add({logarithm: 1.0}, _constant(math.log(abs(factor))))
        return {_OPAQUE[name](_expression(a), evaluate=False): 1.0}

    def _multiply(self, a: Sum, b: Sum) -> Sum:
        if _is_constant(a) or _is_constant(b):
            return _times(b, _level(a)) if _is_constant(a) else _times(a, _level(b))
        # Multiplying out copies terms, so large ones would double at each level of nesting.
        if self._expands and _size(*a) * _size(*b) <= _MAX_EXPANDED_SIZE:
            return _add(*(_term(x * y, a[x] * b[y]) for x in a for y in b))
        (factor_a, rest_a), (factor_b, rest_b) = _factor(a), _factor(b)
        return _term(rest_a * rest_b, factor_a * factor_b)


def _term(expression: Expr, coefficient: float = 1.0) -> Sum:
    number, rest = expression.as_coeff_Mul()
    return _times({rest: float(number)}, coefficient)


def _constant(value: float) -> Sum:
    return _term(S.One, value)


def _is_constant(terms: Sum) -> bool:
    return terms.keys() <= {S.One}


def _level(terms: Sum) -> float:
    return terms.get(S.One, 0.0)


def _times(terms: Sum, factor: float) -> Sum:
    return {term: product for term, each in terms.items() if (product := each * factor)}


def _add(first: Sum, *others: Sum) -> Sum:
    total = dict(first)
    for terms in others:
        for term, coefficient in terms.items():
            total[term] = total.get(term, 0.0) + coefficient
            if abs(total[term]) < _ROUNDING * abs(coefficient):
                del total[term]
    return total


def _factor(terms: Sum) -> tuple[float, Expr]:
    """A sum that is not constant, as a number times an expression that starts with 1."""
    leading = terms[min(terms.keys() - {S.One}, key=sympy.default_sort_key)]
    return leading, _expression({term: each / leading for term, each in terms.items()})


def _expression(terms: Sum) -> Expr:
    return sympy.Add(*(_number(coefficient) * term for term, coefficient in terms.items()))


def _number(value: float) -> Expr:
    """2.5 for 2.5000000000001, and the integer 2 for 2.0."""
    short = float(f"{value:.6g}")
    if not math.isclose(value, short, rel_tol=_ROUNDING):
        return sympy.Float(value)
    return (
        sympy.Integer(int(short)) if short.is_integer() and abs(short) < 1e6 else sympy.Float(short)
    )


def _magnitude(expression: Expr) -> Expr:
    """Symbols carry no assumptions, so that they equal a user's own `Symbol(name)`."""
    return expression if _is_never_negative(expression) else sympy.Abs(expression, evaluate=False)


def _is_never_negative(expression: Expr) -> bool:
    if expression.is_Pow:
        return bool(expression.exp.is_even) or _is_never_negative(expression.base)
    if expression.is_Add or expression.is_Mul:
        return all(map(_is_never_negative, expression.args))
    is_positive = expression.is_Number and expression.is_positive
    return bool(is_positive) or isinstance(expression, sympy.Abs | sympy.exp)


def _size(*expressions: Expr) -> int:
    return sum(1 for each in expressions for _ in sympy.preorder_traversal(each))
