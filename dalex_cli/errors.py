"""Mistakes that a user can mend. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable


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
