"""The 82 functions of the gene pool: their types, their meaning and how Python writes them."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from dalex_cli.domains.synthesis.language.limits import MAX_SIZE, MIN_DIGITS, LimitError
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


@dataclass(frozen=True, eq=False, slots=True)
class Function:
    """A function of one case's values. `parameters` are in the order taken from the stack."""

    name: str
    parameters: tuple[int, ...]
    result: int
    compute: Callable[..., Any]
    source: str
    """Python for a call, with `{}` for each argument."""
    _: KW_ONLY
    grows: bool = False
    """Whether arguments within the limits can give a result beyond them."""
    prints: int | None = None
    """The argument that is printed, followed by `ending`."""
    ending: str = ""


def _mod(a: float, b: float) -> float:
    return a % b if b else 0.0


def _div(a: float, b: float) -> float:
    return a / b if b else 0.0


def _floordiv(a: float, b: float) -> float:
    return a // b if b else 0.0


def _round(number: float, digits: int) -> float:
    if digits < MIN_DIGITS:
        raise LimitError
    return round(number, digits)


def _repeat(text: str, times: int) -> str:
    if len(text) * times > MAX_SIZE:
        raise LimitError
    return text * times


# These two can square a size, so they do not wait for the check of a whole column.
def _replace(text: str, old: str, new: str, count: int = -1) -> str:
    if len(replaced := text.replace(old, new, count)) > MAX_SIZE:
        raise LimitError
    return replaced


def _join(separator: str, parts: Sequence[str]) -> str:
    if len(joined := separator.join(parts)) > MAX_SIZE:
        raise LimitError
    return joined


def _comparison(name: str, symbol: str, parameters: tuple[int, int], prefix: str = "") -> Function:
    return Function(prefix + name, parameters, BOOL, getattr(operator, name), f"{{}} {symbol} {{}}")


def _method(name: str, arguments: int, result: int, *, grows: bool = False) -> Function:
    source = f"{{}}.{name}({'{}' * arguments})"
    return Function(name, (STR,) * (1 + arguments), result, getattr(str, name), source, grows=grows)


_ORDERINGS = {"lt": "<", "le": "<=", "ge": ">=", "gt": ">"}
_EQUALITIES = {"eq": "==", "ne": "!="}
_CASE_CHANGES = ("capitalize", "lower", "upper", "swapcase", "title")
_STRING_TESTS = (
    *("isalnum", "isalpha", "isascii", "isdecimal", "isdigit", "isidentifier"),
    *("islower", "isnumeric", "isprintable", "isspace", "istitle", "isupper"),
)

_LOGIC = (
    *(_comparison(name, symbol, (COMPARABLE, FIRST)) for name, symbol in _ORDERINGS.items()),
    *(_comparison(name, symbol, (ANY, ANY)) for name, symbol in _EQUALITIES.items()),
    Function("not", (BOOL,), BOOL, operator.not_, "not {}"),
    Function("and", (BOOL, BOOL), BOOL, lambda a, b: a and b, "{} and {}"),
    Function("or", (BOOL, BOOL), BOOL, lambda a, b: a or b, "{} or {}"),
    Function(
        "if", (BOOL, ANY, SECOND), SECOND, lambda c, a, b: a if c else b, "{1} if {0} else {2}"
    ),
)
_ARITHMETIC = (
    Function("abs", (NUM,), FIRST, abs, "abs({})"),
    Function("neg", (NUM,), FIRST, operator.neg, "-{}"),
    Function("pos", (NUM,), FIRST, operator.pos, "+{}"),
    Function("add", (NUM, NUM), WIDEST, operator.add, "{} + {}", grows=True),
    Function("sub", (NUM, NUM), WIDEST, operator.sub, "{} - {}", grows=True),
    Function("mul", (NUM, NUM), WIDEST, operator.mul, "{} * {}", grows=True),
    Function("mod", (NUM, NUM), WIDEST, _mod, "mod({}, {})"),
    Function("div", (NUM, NUM), FLOAT, _div, "div({}, {})", grows=True),
    Function("floordiv", (NUM, NUM), FLOAT, _floordiv, "floordiv({}, {})", grows=True),
    Function("round", (NUM, INT), WIDEST, _round, "round({}, {})", grows=True),
    # Twice as fast as the built-in min and max, and alike on ties.
    Function("min", (NUM, NUM), WIDEST, lambda a, b: b if b < a else a, "min({}, {})"),
    Function("max", (NUM, NUM), WIDEST, lambda a, b: b if b > a else a, "max({}, {})"),
    Function("sum", (LIST + NUM,), ITEM_OF_FIRST, sum, "sum({})", grows=True),
)
_CONVERSIONS = (
    Function("to-string", (ANY,), STR, str, "str({})", grows=True),
    Function("int2float", (INT,), FLOAT, float, "float({})"),
    Function("int2bool", (INT,), BOOL, bool, "bool({})"),
    Function("float2int", (FLOAT,), INT, int, "int({})"),
    Function("float2bool", (FLOAT,), BOOL, bool, "bool({})"),
    Function("bool2int", (BOOL,), INT, int, "int({})"),
    Function("bool2float", (BOOL,), FLOAT, float, "float({})"),
)
_STRINGS = (
    *(
        _comparison(name, symbol, (STR, STR), prefix="string-")
        for name, symbol in (_EQUALITIES | _ORDERINGS).items()
    ),
    Function("string-concat", (STR, STR), STR, operator.add, "{} + {}", grows=True),
    Function("string-contains", (STR, STR), BOOL, lambda key, text: key in text, "{} in {}"),
    Function("string-index", (STR, INT), STR, operator.getitem, "{}[{}]"),
    Function("string-length", (STR,), INT, len, "len({})"),
    Function("string-repeat", (STR, INT), STR, _repeat, "{} * {}"),
    *(_method(name, 0, STR, grows=True) for name in _CASE_CHANGES),  # "ß" becomes "SS"
    *(_method(name, 0, BOOL) for name in _STRING_TESTS),
    *(_method(name, 1, INT) for name in ("count", "find", "rfind")),
    *(_method(name, 1, BOOL) for name in ("startswith", "endswith")),
    *(_method(name, 1, STR) for name in ("lstrip", "rstrip", "strip")),
    Function("lstrip-ws", (STR,), STR, str.lstrip, "{}.lstrip()"),
    Function("strip-ws", (STR,), STR, str.strip, "{}.strip()"),
    Function("join", (STR, SIZED), STR, _join, "{}.join({})"),
    Function("replace", (STR, STR, STR, INT), STR, _replace, "{}.replace({}, {}, {})"),
    Function("replace-all", (STR, STR, STR), STR, _replace, "{}.replace({}, {})"),
    _method("split", 1, LIST + STR, grows=True),
    _method("splitlines", 0, LIST + STR, grows=True),
    Function("split-ws", (STR,), LIST + STR, str.split, "{}.split()", grows=True),
)
_LISTS = (
    Function("length", (SIZED,), INT, len, "len({})"),
    Function("list-contains", (ANY_LIST, ITEM_OF_FIRST), BOOL, operator.contains, "{1} in {0}"),
    Function("list-concat", (ANY_LIST, FIRST), FIRST, operator.add, "{} + {}", grows=True),
    Function("wrap", (ANY,), LIST_OF_FIRST, lambda item: [item], "[{}]", grows=True),
)
_PRINTING = (
    Function("print-tap", (ANY,), FIRST, lambda a: a, "show({})", prints=0),
    Function("println-tap", (ANY,), FIRST, lambda a: a, "show_line({})", prints=0, ending="\n"),
    Function("print-do", (ANY, ANY), SECOND, lambda a, b: b, "show_first({}, {})", prints=0),
    Function("do-print", (ANY, ANY), FIRST, lambda a, b: a, "show_second({}, {})", prints=1),
)

FUNCTIONS = {
    function.name: function
    for function in (*_LOGIC, *_ARITHMETIC, *_CONVERSIONS, *_STRINGS, *_LISTS, *_PRINTING)
}
