"""Calls on whole packed columns, which pay off when there are many rows.

A vectorised version gives just what its function would give on each row, types included. Where
it cannot be sure of that it gives None, and the function is called row by row instead.
"""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from dalex_cli.domains.synthesis.interpreter.bits import to_bits
from dalex_cli.domains.synthesis.interpreter.columns import Column, Lists, Numbers, Packed, Texts
from dalex_cli.domains.synthesis.interpreter.vectorised import lists, numbers, texts
from dalex_cli.domains.synthesis.language.functions import FUNCTIONS

_UNLIKE = list(permutations((Numbers, Texts, Lists), 2))


def _all_of(form: type, versions: dict[str, Any]) -> dict[tuple[Any, ...], Any]:
    return {(name, *[form] * len(FUNCTIONS[name].parameters)): versions[name] for name in versions}


VECTORISED: dict[tuple[Any, ...], Callable[..., Any]] = {
    **_all_of(Numbers, numbers.VECTORISED),
    **_all_of(Texts, texts.VECTORISED),
    **texts.VECTORISED_WITH_NUMBERS,
    **lists.VECTORISED,
    **{("eq", *forms): lambda a, b: np.array([False]) for forms in _UNLIKE},
    **{("ne", *forms): lambda a, b: np.array([True]) for forms in _UNLIKE},
}
"""By name and forms. Each gives a column, an array of numbers, or a column and its failed rows."""


def call_vectorised(name: str, arguments: Sequence[Column]) -> tuple[Packed, int] | None:
    """The results of the function `name` and the rows that failed, if it is vectorised."""
    packed = [argument.packed for argument in arguments]
    version = VECTORISED.get((name, *map(type, packed)))
    result = version(*packed) if version else None
    if isinstance(result, np.ndarray):
        return Numbers.whole(result), 0
    if isinstance(result, tuple):
        return result[0], to_bits(result[1])
    return None if result is None else (result, 0)
