"""Building packed columns out of parts of others."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.ranges import joined_ranges, running_totals
from dalex_cli.domains.synthesis.interpreter.columns import Ints, Lists, Numbers, Texts
from dalex_cli.domains.synthesis.interpreter.vectorised import kernels
from dalex_cli.domains.synthesis.language.limits import MAX_SIZE


class Partial(NamedTuple):
    """A column of which some rows may have failed."""

    column: Texts
    failed: NDArray[np.bool_]


def assemble(codes: NDArray[np.uint8], *pieces: tuple[Any, Any], times: Any = 1) -> Partial:
    """Rows made of pieces of `codes`, each given by firsts and lengths. Too long a row fails."""
    rows = np.broadcast(times, *(array for piece in pieces for array in piece)).size
    firsts, lengths = np.empty((2, len(pieces), rows), dtype=np.int64)
    for index, piece in enumerate(pieces):
        firsts[index], lengths[index] = piece
    repeats = np.empty(rows, dtype=np.int64)
    repeats[:] = times
    starts = np.empty(rows + 1, dtype=np.int64)
    kernels.lay_out(lengths, repeats, starts)
    out = np.zeros(starts[-1], dtype=np.uint8)
    kernels.assemble(codes, firsts, lengths, repeats, out)
    return Partial(Texts(out.tobytes(), rows, starts), repeats == kernels.TOO_LONG)


def take(column: Any, rows: Ints) -> Any:
    """The packed column of some of a packed column's rows, or None if they cannot be packed."""
    if len(rows) == 0:
        return None
    if isinstance(column, Numbers):
        return Numbers(column.array[rows], column.kinds[rows])
    if isinstance(column, Texts):
        return assemble(column.codes, (column.starts[rows], column.lengths[rows])).column
    items = take(column.items, joined_ranges(column.starts[rows], column.lengths[rows]))
    return items and Lists(items, column.lengths[rows])


def stack(a: Any, b: Any) -> Any:
    """The rows of `a`, then those of `b`, which is packed in the same way."""
    if isinstance(a, Numbers):
        return Numbers(np.concatenate([a.array, b.array]), np.concatenate([a.kinds, b.kinds]))
    if isinstance(a, Texts):
        return Texts(a.buffer + b.buffer, a.rows + b.rows)
    return Lists(stack(a.items, b.items), np.concatenate([a.lengths, b.lengths]))


def join(separator: Texts, lists: Lists) -> Partial:
    """Each list of strings joined. Too long a row fails."""
    items: Any = lists.items
    characters = np.diff(items.starts[lists.starts]) - lists.lengths
    totals = characters + np.maximum(lists.lengths - 1, 0) * separator.lengths
    failed = totals > MAX_SIZE
    totals[failed] = 0
    out = np.zeros(len(totals) + totals.sum(), dtype=np.uint8)
    kernels.join(
        separator.codes, separator.starts, items.codes, items.starts, lists.starts, failed, out
    )
    return Partial(Texts(out.tobytes(), len(totals), running_totals(totals + 1)), failed)
