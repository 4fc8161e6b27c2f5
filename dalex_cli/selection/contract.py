"""The one contract that every selector keeps."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Seed = int | np.random.Generator | None


class Selector(Protocol):
    """Anything that chooses parents from an error matrix."""

    def select(
        self,
        errors: ArrayLike,
        n: int | None = None,
        *,
        rng: Seed = None,
        support: ArrayLike | None = None,
    ) -> NDArray[np.intp]:
        """Choose `n` rows of `errors` (individuals x cases, lower is better)."""


def can_select(candidate: object) -> bool:
    """Whether `candidate`, a class or an object, has a selector's method."""
    return callable(getattr(candidate, "select", None))


def check_selector(selector: object) -> None:
    """Refuse anything but an object that can select; its class is the usual slip."""
    if isinstance(selector, type) or not can_select(selector):
        raise ValueError(
            f"selector must be an object with a select method, such as DALex(), got {selector!r}"
        )
