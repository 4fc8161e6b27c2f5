"""Formulas as text and as LaTeX, with rounded constants."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral

import sympy
from sympy.core.alphabets import greeks
from sympy.printing.latex import LatexPrinter, latex_escape
from sympy.printing.str import StrPrinter


@contextmanager
def refusing_great_depth() -> Iterator[None]:
    """SymPy recurses, and so meets Python's limit at about a hundred levels."""
    try:
        yield
    except RecursionError:
        raise ValueError("the program is nested too deeply for SymPy; lower max_length") from None


@refusing_great_depth()
def to_text(formula: sympy.Expr, digits: int) -> str:
    """As SymPy prints it."""

    class Printer(StrPrinter):
        def _print_Float(self, number: sympy.Float) -> str:
            return f"{float(number):.{digits}g}"

    return Printer().doprint(formula)


@refusing_great_depth()
def to_latex(formula: sympy.Expr, digits: int, extra_digits: int = 0) -> str:
    """A name such as `x1` or `alpha` is set as mathematics, and any other as text."""
    if not isinstance(digits, Integral) or digits < 1:
        raise ValueError(f"digits must be a whole number from 1 up, got {digits!r}")

    class Printer(LatexPrinter):
        def _print_Float(self, number: sympy.Float) -> str:
            mantissa, _, exponent = f"{float(number):.{digits + extra_digits}g}".partition("e")
            return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa

        def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
            if re.fullmatch(r"[A-Za-z](_?\d+)?", symbol.name) or symbol.name in greeks:
                return super()._print_Symbol(symbol, style)
            return rf"\text{{{latex_escape(symbol.name)}}}"

    return Printer({"mul_symbol": r" \, "}).doprint(formula)
