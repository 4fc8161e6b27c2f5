"""Calls on whole packed columns, which pay off when there are many rows.

A twin gives just what its function would give on each row, types included. Where it cannot be
sure of that it gives None, and the function is called row by row instead.
"""

from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from dalex_cli.domains.synthesis.bits import to_bits
from dalex_cli.domains.synthesis.columns import Column, Lists, Numbers, Packed, Texts
from dalex_cli.domains.synthesis.functions import FUNCTIONS
from dalex_cli.domains.synthesis.twins import lists, numbers, texts

_UNLIKE = list(permutations((Numbers, Texts, Lists), 2))


def _all_of(form: type, twins: dict[str, Any]) -> dict[tuple[Any, ...], Any]:
    return {(name, *[form] * len(FUNCTIONS[name].parameters)): twins[name] for name in twins}


TWINS: dict[tuple[Any, ...], Callable[..., Any]] = {
    **_all_of(Numbers, numbers.TWINS),
    **_all_of(Texts, texts.TWINS),
    **texts.TWINS_WITH_NUMBERS,
    **lists.TWINS,
    **{("eq", *forms): lambda a, b: np.array([False]) for forms in _UNLIKE},
    **{("ne", *forms): lambda a, b: np.array([True]) for forms in _UNLIKE},
}
"""By name and forms. Each gives a column, an array of numbers, or a column and its failed rows."""


def call_twin(name: str, arguments: Sequence[Column]) -> tuple[Packed, int] | None:
    """The results of the function `name` and the rows that failed, if a twin can give them."""
    packed = [argument.packed for argument in arguments]
    twin = TWINS.get((name, *map(type, packed)))
    result = twin(*packed) if twin else None
    if isinstance(result, np.ndarray):
        return Numbers.whole(result), 0
    if isinstance(result, tuple):
        return result[0], to_bits(result[1])
    return None if result is None else (result, 0)
