"""Reading one text as the type that the schema asks for."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from dalex_cli.errors import shorten, suggestion
from dalex_cli.files.checksums import canonical
from dalex_cli.files.document import Scalar
from dalex_cli.files.names import find_name, for_file_system

_TRUTH = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_DIGITS = r"[0-9]+(_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_DECIMAL = re.compile(rf"[-+]?({_DIGITS}(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]{{1,3}})?")
_INFINITY = re.compile(r"[-+]?\.?inf(inity)?")
_MAX_NUMBER_LENGTH = 100

_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
    type(None): "null",
}
UNTYPED = (type(None), bool, int, float, str)
"""What a value can be when nothing declares its type."""


def is_scalar_type(kind: Any) -> bool:
    """Whether `read_scalar` can give this type."""
    return get_origin(kind) is Literal or (isinstance(kind, type) and kind in _NAMES)


def read_scalar(node: Scalar, kinds: Sequence[Any]) -> Any:
    """The value of `node` as one of `kinds`, preferring the one that it is written as."""
    if node.is_null and type(None) in kinds:
        return None
    text = node.text.strip()
    word = text.lower()
    if str in kinds and node.quoted:
        return node.text
    choices = {str(choice): choice for choice in _choices(kinds)}
    if (choice := find_name(text, choices) if not _is_number(word) else text) in choices:
        return choices[choice]
    if bool in kinds and word in _TRUTH:
        if str in kinds and word not in ("true", "false"):
            meant = str(_TRUTH[word]).lower()
            raise node.place.error(f"{text} is ambiguous here; write {meant}, or '{text}' for text")
        return _TRUTH[word]
    if (number := _number(word, kinds)) is not None:
        return number
    if text and Path in kinds:
        return _path(for_file_system(text), node.place.folder)
    if text and str in kinds:
        return text
    if word == "none" and type(None) in kinds:
        return None
    raise node.place.error(_complaint(text, kinds))


def spelled(value: Any) -> str:
    """`value` as a spec would have it."""
    if isinstance(value, str):
        return value
    return json.dumps(canonical(value), ensure_ascii=False).replace("Infinity", "inf")


def describe(kinds: Sequence[Any]) -> str:
    """The scalar types in words, for a message."""
    words = [*map(repr, _choices(kinds)), *(_NAMES[kind] for kind in _NAMES if kind in kinds)]
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _choices(kinds: Sequence[Any]) -> list[Any]:
    return [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]


def _is_number(word: str) -> bool:
    return len(word) <= _MAX_NUMBER_LENGTH and bool(_DECIMAL.fullmatch(word))


def _number(word: str, kinds: Sequence[Any]) -> int | float | None:
    if float in kinds and _INFINITY.fullmatch(word):
        return float(word.replace(".", ""))
    if not _is_number(word):
        return None
    if float in kinds and not (int in kinds and _INTEGER.fullmatch(word)):
        return float(word)
    exact = Decimal(word)
    return int(exact) if int in kinds and exact == int(exact) else None


def _path(text: str, folder: Path) -> Path:
    path = folder / (Path.home() / text[2:] if text.startswith("~/") else text)
    from_windows = folder / text.replace("\\", "/")
    return from_windows if "\\" in text and not path.exists() else path


def _complaint(text: str, kinds: Sequence[Any]) -> str:
    found = repr(shorten(text)) if text else "nothing"
    complaint = f"expected {describe(kinds)}, got {found}"
    if re.fullmatch(r"[-+]?[0-9]+([,' ][0-9]+)+(\.[0-9]+)?", text):
        return f"{complaint}; write numbers as 0.25 or 1000, and lists in [brackets]"
    advice = suggestion(text, map(str, _choices(kinds)))
    return f"{complaint}. {advice}" if advice.endswith("?") else complaint
