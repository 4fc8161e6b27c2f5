"""Checks of what callers pass. Each error starts with the argument's name."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dalex_cli.selection.contract import Seed


def check_number(name: str, value: object, *, least: float = 0, infinite: bool = False) -> None:
    """`value` must be a real number of at least `least`, and finite unless `infinite`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if isinstance(value, int) and value.bit_length() > 1023:
        raise ValueError(f"{name} must be small enough for a float")
    if math.isnan(value) or (math.isinf(value) and not infinite):
        raise ValueError(f"{name} must be a {'' if infinite else 'finite '}number, got {value}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {value}")


def check_count(name: str, value: object, *, least: int = 1) -> None:
    """`value` must be an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {value}")


def check_flag(name: str, value: object) -> None:
    """`value` must be a bool: the text "false" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """`value` must be one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, got {value!r}")


def as_generator(rng: Seed) -> np.random.Generator:
    """The generator itself, or a new one from a seed."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a seed of at least 0 or a numpy.random.Generator, got {rng!r}"
        ) from None


def as_matrix(name: str, values: ArrayLike) -> NDArray:
    """`values` as a two-dimensional array of a real or bool dtype, copied only if need be."""
    matrix, masked = split_mask(name, values)
    if masked is not None:
        row, column = np.argwhere(masked)[0]
        raise TypeError(
            f"{name} has masked entries, the first in row {row}, column {column}; "
            "give them values, as with numpy.ma.filled"
        )
    return matrix


def split_mask(name: str, values: ArrayLike) -> tuple[NDArray, NDArray[np.bool_] | None]:
    """Like `as_matrix`, but also which entries are masked, if any: NumPy would just unmask them."""
    if type(values) is np.ndarray and values.ndim == 2 and values.dtype.kind in "biuf":
        return values, None  # a run's own matrix, which may come thousands of times
    try:
        matrix = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged: its rows must have the same length") from None
    if matrix.dtype == object and all(isinstance(value, Real) for value in matrix.flat):
        try:
            matrix = matrix.astype(np.float64)
        except OverflowError:
            raise ValueError(f"{name} holds a number too large for a float") from None
    if matrix.dtype == object and any(np.ndim(value) for value in matrix.flat):
        raise ValueError(f"{name} is ragged or nested: it must be rows of the same length")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be numeric (real or bool), got dtype {matrix.dtype}")
    if matrix.ndim != 2:
        problem = "is empty and must have" if matrix.size == 0 else "must have"
        raise ValueError(f"{name} {problem} 2 dimensions, got shape {matrix.shape}")
    masked = _masked_entries(values, matrix.shape)
    return matrix, masked if masked is not None and masked.any() else None


def _masked_entries(values: object, shape: tuple[int, ...]) -> NDArray[np.bool_] | None:
    """From a masked array, or from sequences that hold masked rows or numbers."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.getmaskarray(values)
    if not isinstance(values, Sequence) or isinstance(values, memoryview):
        return None
    if not any(issubclass(kind, np.ma.MaskedArray | Sequence) for kind in set(map(type, values))):
        return None
    masks = (_masked_entries(item, shape[1:]) for item in values)
    return np.array([np.zeros(shape[1:], bool) if mask is None else mask for mask in masks])
