"""The functions that make or take lists, on whole packed columns."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dalex_cli.domains.ranges import joined_ranges, running_totals
from dalex_cli.domains.synthesis.interpreter.columns import Ints, Lists, Numbers, Packed, Texts
from dalex_cli.domains.synthesis.interpreter.vectorised import kernels
from dalex_cli.domains.synthesis.interpreter.vectorised.assembly import (
    Partial,
    assemble,
    join,
    stack,
    take,
)
from dalex_cli.domains.synthesis.interpreter.vectorised.texts import number_texts
from dalex_cli.domains.synthesis.language.limits import MAX_SIZE

_COMMA, _NEWLINE = Texts(b", \0", 1), Texts(b"\n\0", 1)
_RARE_LINE_BREAKS = b"\r\v\f\x1c\x1d\x1e"
_IN_A_WORD = bytes(code != 0 and not chr(code).isspace() for code in range(256))


def _sizes(column: Packed) -> Ints:
    if isinstance(column, Lists):
        return column.lengths + np.diff(running_totals(_sizes(column.items))[column.starts])
    return column.lengths if isinstance(column, Texts) else np.zeros(column.rows, dtype=np.int64)


def _lists(items: Packed | None, lengths: Ints) -> Lists | None:
    lists = Lists(items, lengths) if items else None
    return lists if lists and _sizes(lists).max() <= MAX_SIZE else None


def _pieces(texts: Texts, firsts: Ints, lengths: Ints, counts: Ints) -> Lists | None:
    items = assemble(texts.codes, (firsts, lengths)).column if len(firsts) else None
    return _lists(items, counts)


def _cut(texts: Texts, separator: Texts) -> tuple[Ints, Ints, Ints]:
    """The firsts and lengths of the pieces between separators, and how many each row has."""
    counts = np.empty(max(texts.rows, separator.rows), dtype=np.int64)
    operands = (texts.codes, texts.starts, separator.codes, separator.starts)
    kernels.relate(kernels.COUNT, *operands, counts)
    firsts, lengths = np.empty((2, len(counts) + counts.sum()), dtype=np.int64)
    kernels.split(*operands, firsts, lengths)
    return firsts, lengths, counts + 1


def _split(texts: Texts, separator: Texts) -> tuple[Lists, Any] | None:
    lists = _pieces(texts, *_cut(texts, separator))
    return (lists, np.broadcast_to(separator.lengths == 0, lists.rows)) if lists else None


def _split_lines(texts: Texts) -> Lists | None:
    if any(code in texts.buffer for code in _RARE_LINE_BREAKS):
        return None
    firsts, lengths, counts = _cut(texts, _NEWLINE)
    lasts = counts.cumsum() - 1
    blank_end = lengths[lasts] == 0
    dropped = lasts[blank_end]
    return _pieces(
        texts, np.delete(firsts, dropped), np.delete(lengths, dropped), counts - blank_end
    )


def _split_words(texts: Texts) -> Lists | None:
    in_word = np.frombuffer(b"\0" + texts.buffer.translate(_IN_A_WORD), dtype=bool)
    firsts, ends = np.flatnonzero(in_word[1:] != in_word[:-1]).reshape(-1, 2).T
    return _pieces(texts, firsts, ends - firsts, np.diff(np.searchsorted(firsts, texts.starts)))


def _concat(a: Lists, b: Lists) -> Lists | None:
    if (_sizes(a) + _sizes(b)).max() > MAX_SIZE:
        return None
    halves = np.broadcast_arrays(a.starts[:-1], b.starts[:-1] + a.items.rows, a.lengths, b.lengths)
    positions = joined_ranges(
        np.column_stack(halves[:2]).ravel(), np.column_stack(halves[2:]).ravel()
    )
    return _lists(take(stack(a.items, b.items), positions), a.lengths + b.lengths)


def _choose(condition: Numbers, a: Lists, b: Lists) -> Lists | None:
    return take(
        stack(a, b), np.where(condition.array, np.arange(a.rows), a.rows + np.arange(b.rows))
    )


def _written(column: Any) -> Texts | None:
    """Each row as Python writes it within a list, if none is too long."""
    if isinstance(column, Numbers):
        return number_texts(column)
    if isinstance(column, Texts):
        out = np.zeros(4 * len(column.buffer), dtype=np.uint8)
        return Texts(out[: kernels.quote(column.codes, column.starts, out)].tobytes(), column.rows)
    written = _to_string(column)
    return None if written is None or written.failed.any() else written.column


def _to_string(lists: Lists) -> Partial | None:
    items = _written(lists.items)
    if items is None:
        return None
    inside, too_long = join(_COMMA, Lists(items, lists.lengths))
    codes = np.frombuffer(b"[]" + inside.buffer, dtype=np.uint8)
    whole, failed = assemble(codes, (0, 1), (inside.starts[:-1] + 2, inside.lengths), (1, 1))
    return Partial(whole, failed | too_long)


def _join(separator: Texts, lists: Lists) -> tuple[Texts, Any]:
    if isinstance(lists.items, Texts):
        return join(separator, lists)
    rows = max(separator.rows, lists.rows)  # only an empty list of other things can be joined
    return Texts(bytes(rows), rows), np.broadcast_to(lists.lengths > 0, rows)


def _join_characters(separator: Texts, texts: Texts) -> Partial:
    characters = texts.codes[texts.codes != 0].astype("<u2")  # each is followed by a zero byte
    return join(separator, Lists(Texts(characters.tobytes(), len(characters)), texts.lengths))


VECTORISED: dict[tuple[Any, ...], Callable[..., Any]] = {
    **{
        ("wrap", form): lambda column: _lists(column, np.ones(column.rows, dtype=np.int64))
        for form in (Numbers, Texts, Lists)
    },
    ("length", Lists): lambda lists: lists.lengths,
    ("list-concat", Lists, Lists): _concat,
    ("if", Numbers, Lists, Lists): _choose,
    ("to-string", Lists): _to_string,
    ("split", Texts, Texts): _split,
    ("splitlines", Texts): _split_lines,
    ("split-ws", Texts): _split_words,
    ("join", Texts, Lists): _join,
    ("join", Texts, Texts): _join_characters,
}
