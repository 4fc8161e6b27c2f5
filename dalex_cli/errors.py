"""Mistakes that a user can mend. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class InputError(ValueError):
    """A spec, an option or a data file is wrong; the message says where and why."""


class MissingDataError(InputError):
    """A public data set is absent and could not be fetched; the message says where it goes."""


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name nearest to `name`, or else lists the valid names."""
    by_folded = {option.casefold(): option for option in valid}
    if nearest := difflib.get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {', '.join(by_folded.values())}."


def first_fault(
    error: "ValidationError", keys: Iterable[str] = ()
) -> tuple[tuple[int | str, ...], str]:
    """The path to the value that pydantic objects to, and why. `keys` are offered for a typo."""
    # A misspelt key is both unknown and missing, and the first is the more useful to hear.
    fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    path, message = fault["loc"], fault["msg"].removeprefix("Value error, ")
    match fault["type"]:
        case "extra_forbidden":
            message = (
                f"unknown key. {suggestion(str(path[-1]), (k for k in keys if k != path[-1]))}"
            )
        case "missing":
            message = f"the key {path[-1]!r} is missing"
        case "model_type":
            message = "expected `key: value` lines"
        case "tuple_type":
            message = "expected a list, in [brackets]"
        case _ if message.startswith("Input should"):
            message = f"{message.removeprefix('Input ')}, got {shorten(repr(fault['input']))}"
    return path, message


def shorten(text: str) -> str:
    """As much of a user's text as belongs in a message."""
    return text if len(text) <= 60 else f"{text[:57]}..."
