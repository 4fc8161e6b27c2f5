"""The values in PSB files: their types, and how a CSV cell spells them."""

import math
import re
import unicodedata
from typing import Any

from dalex_cli.data.tables.numerals import parse_number

TYPE_PATTERN = r"^(bool|int|float|str|list\[(bool|int|float|str|list\[(bool|int|float|str)\])\])$"

_UNKNOWN = "?"
_DEEPEST_LIST = 8
_BOOLEANS = {"true": True, "false": False}
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,300}")
_PADDED_DIGITS = re.compile(r"0\d+")
_VECTOR_TOKEN = re.compile(
    r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^\s,\[\]"]+|[^\s,]""", re.DOTALL
)
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|.)")
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r"}


def type_of(value: Any, depth: int = 0) -> str | None:
    """A name such as `list[int]`, with `?` for the items of an empty list; None if no type fits."""
    if isinstance(value, list) and depth < _DEEPEST_LIST:
        item_type: str | None = _UNKNOWN
        for other in {type_of(item, depth + 1) for item in value}:
            item_type = common_type(item_type, other)
        return item_type and f"list[{item_type}]"
    if isinstance(value, float):
        return "float" if math.isfinite(value) else None
    return type(value).__name__ if isinstance(value, int | str) else None


def common_type(a: str | None, b: str | None) -> str | None:
    """The narrowest type that holds values of both, if there is one."""
    if a is None or b is None:
        return None
    if a == b or _UNKNOWN in (a, b):
        return b if a == _UNKNOWN else a
    if a.startswith("list[") and b.startswith("list["):
        item_type = common_type(item_type_of(a), item_type_of(b))
        return item_type and f"list[{item_type}]"
    return "float" if {a, b} == {"int", "float"} else None


def item_type_of(list_type: str) -> str:
    """`int`, for `list[int]`."""
    return list_type[len("list[") : -1]


def settled(type_: str) -> str:
    """Lists that are always empty count as lists of integers."""
    return type_.replace(_UNKNOWN, "int")


def as_type(value: Any, type_: str) -> Any:
    """`value`, with integers made floats where `type_` has floats."""
    if "float" not in type_:
        return value
    if isinstance(value, list):
        return [as_type(item, type_) for item in value]
    return float(value)


def parse_cell(cell: str, *, decimal_comma: bool = False) -> Any:
    """The boolean, number or vector that a cell spells, or else the cell itself."""
    if _PLAIN_INTEGER.fullmatch(cell):
        return int(cell)
    bare = cell.strip()
    value = _parse_vector(bare) if bare.startswith("[") else _parse_scalar(bare, decimal_comma)
    return cell if value is None else value


def _parse_scalar(text: str, decimal_comma: bool) -> bool | int | float | None:
    if _PLAIN_INTEGER.fullmatch(text):
        return int(text)
    number = parse_number(text, decimal_comma=decimal_comma)
    if number is None or not math.isfinite(number) or _PADDED_DIGITS.fullmatch(text):
        return _BOOLEANS.get(text.lower())
    if re.search("[,eE]" if decimal_comma else "[.eE]", unicodedata.normalize("NFKC", text)):
        return number
    return int(math.copysign(1, number)) * int(re.sub(r"\D", "", text))


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1][1:], 16)) if len(match[1]) > 1 else _ESCAPED.get(match[1], match[1])


def _parse_vector(text: str) -> list[Any] | None:
    """Items are separated by spaces, as in the official files, or by commas. Texts are quoted."""
    unfinished: list[list[Any]] = [[]]
    for token in _VECTOR_TOKEN.findall(text):
        item: Any
        if token == "[":
            unfinished.append([])
            continue
        if token == "]":
            item = unfinished.pop() if len(unfinished) > 1 else None
        elif len(token) > 1 and token[0] == token[-1] in "\"'":
            item = _ESCAPE.sub(_unescaped, token[1:-1])
        else:
            item = _parse_scalar(token, decimal_comma=False)
        if item is None:
            return None
        unfinished[-1].append(item)
    return unfinished[0][0] if len(unfinished) == len(unfinished[0]) == 1 else None
