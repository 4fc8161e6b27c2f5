"""Compiled string operations on packed ASCII columns.

A column is `codes`, in which a zero ends each string, and `starts`. A column of one row stands
for every row.
Nothing here allocates, so `_nrt=False` spares the counting of references.
"""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.interpreter.columns import SMALL_INTEGER
from dalex_cli.domains.synthesis.language.limits import MAX_SIZE
from dalex_cli.domains.synthesis.language.static_types import BOOL
from dalex_cli.selection.compiling import compiled

Codes = NDArray[np.uint8]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

FIND, RFIND, COUNT, STARTS_WITH, ENDS_WITH, COMPARE, LEADING, TRAILING = range(8)
TOO_LONG = -1
MAX_WHOLE_LENGTH = len(f"{-SMALL_INTEGER}\0")

_SINGLE, _DOUBLE, _BACKSLASH = b"'\"\\"
_ESCAPES = np.array([repr(chr(code))[1:-1] for code in range(128)], "S4").view("(4,)u1")
_BOOLEANS = np.array(["False", "True"], "S5").view("(5,)u1")
_ESCAPE_LENGTHS = np.count_nonzero(_ESCAPES, axis=1)


@compiled(_nrt=False, inline="always")
def _row(codes: Codes, starts: Ints, row: int) -> Codes:
    row = min(row, len(starts) - 2)
    return codes[starts[row] : starts[row + 1] - 1]


@compiled(_nrt=False)
def _occurs_at(text: Codes, part: Codes, position: int) -> bool:
    if position < 0 or position + len(part) > len(text):
        return False
    matched = 0
    while matched < len(part) and text[position + matched] == part[matched]:
        matched += 1
    return matched == len(part)


@compiled(_nrt=False)
def _find(text: Codes, part: Codes, first: int, step: int) -> int:
    position = first
    while 0 <= position <= len(text) - len(part):
        if _occurs_at(text, part, position):
            return position
        position += step
    return -1


@compiled(_nrt=False)
def _count(text: Codes, part: Codes) -> int:
    count = position = 0
    while position <= len(text) - len(part):
        found = _occurs_at(text, part, position)
        count += found
        position += max(len(part), 1) if found else 1
    return count


@compiled(_nrt=False)
def _compare(a: Codes, b: Codes) -> int:
    for position in range(min(len(a), len(b))):
        if a[position] != b[position]:
            return -1 if a[position] < b[position] else 1
    return len(a) - len(b)


@compiled(_nrt=False)
def _run_length(text: Codes, characters: Codes, first: int, step: int) -> int:
    """How many of the text's characters, from `first` on, are among `characters`."""
    for length in range(len(text)):
        among = False
        for character in characters:
            among |= character == text[first + step * length]
        if not among:
            return length
    return len(text)


@compiled(_nrt=False)
def relate(relation: int, a: Codes, a_starts: Ints, b: Codes, b_starts: Ints, out: Ints) -> None:
    """Put in `out` the number that relates each row's two strings."""
    for row in range(len(out)):
        text, other = _row(a, a_starts, row), _row(b, b_starts, row)
        spare = len(text) - len(other)
        if relation <= RFIND:
            forward = relation == FIND
            out[row] = _find(text, other, 0 if forward else spare, 1 if forward else -1)
        elif relation == COUNT:
            out[row] = _count(text, other)
        elif relation <= ENDS_WITH:
            out[row] = _occurs_at(text, other, 0 if relation == STARTS_WITH else spare)
        elif relation == COMPARE:
            out[row] = _compare(text, other)
        else:
            forward = relation == LEADING
            out[row] = _run_length(text, other, 0 if forward else len(text) - 1, 2 * forward - 1)


@compiled(_nrt=False, inline="always")
def _copy(source: Codes, out: Codes, at: int) -> int:
    target = out[at:]
    for index in range(len(source)):
        target[index] = source[index]
    return at + len(source)


@compiled(_nrt=False)
def lay_out(lengths: Ints, times: Ints, starts: Ints) -> None:
    """Find where the rows of `assemble` will start, and mark in `times` those too long."""
    starts[0] = 0
    for row in range(len(times)):
        total = 0
        for piece in range(len(lengths)):
            total += lengths[piece, row] * max(times[row], 0)
        if total == 0 or total > MAX_SIZE:
            times[row], total = TOO_LONG if total else 0, 0
        starts[row + 1] = starts[row] + total + 1


@compiled(_nrt=False)
def assemble(codes: Codes, firsts: Ints, lengths: Ints, times: Ints, out: Codes) -> None:
    """Each row is its pieces of `codes`, (pieces, rows), `times` over. `out` starts as zeros."""
    at = 0
    for row in range(len(times)):
        for _ in range(times[row]):
            for piece in range(len(firsts)):
                first = firsts[piece, row]
                at = _copy(codes[first : first + lengths[piece, row]], out, at)
        at += 1


@compiled(_nrt=False)
def join(
    a: Codes, a_starts: Ints, b: Codes, b_starts: Ints, bounds: Ints, skipped: Flags, out: Codes
) -> None:
    """Each row is `a` between the strings of `b` within its `bounds`. `out` starts as zeros."""
    at = 0
    for row in range(len(skipped)):
        first, end = bounds[min(row, len(bounds) - 2)], bounds[min(row + 1, len(bounds) - 1)]
        for item in range(first, first if skipped[row] else end):
            if item > first:
                at = _copy(_row(a, a_starts, row), out, at)
            at = _copy(_row(b, b_starts, item), out, at)
        at += 1


@compiled(_nrt=False)
def split(a: Codes, a_starts: Ints, b: Codes, b_starts: Ints, firsts: Ints, lengths: Ints) -> None:
    """Locate in `a` the pieces between the occurrences of `b` that `COUNT` counts."""
    piece = 0
    for row in range(max(len(a_starts), len(b_starts)) - 1):
        text, part = _row(a, a_starts, row), _row(b, b_starts, row)
        offset = a_starts[min(row, len(a_starts) - 2)]
        first = position = 0
        while position <= len(text) - len(part):
            if _occurs_at(text, part, position):
                firsts[piece], lengths[piece] = offset + first, position - first
                piece += 1
                first = position + len(part)
            position = max(position + 1, first)
        firsts[piece], lengths[piece] = offset + first, len(text) - first
        piece += 1


@compiled(_nrt=False)
def quote(codes: Codes, starts: Ints, out: Codes) -> int:
    """Put each string's `repr` in `out`, which starts as zeros, and return the bytes used."""
    at = 0
    for row in range(len(starts) - 1):
        text = _row(codes, starts, row)
        has_single = has_double = False
        for code in text:
            has_single |= code == _SINGLE
            has_double |= code == _DOUBLE
        mark = out[at] = _DOUBLE if has_single and not has_double else _SINGLE
        at += 1
        for code in text:
            if code == mark:
                out[at] = _BACKSLASH
                at += 1
            at = _copy(_ESCAPES[code, : _ESCAPE_LENGTHS[code]], out, at)
        out[at] = mark
        at += 2
    return at


@compiled(_nrt=False)
def write_whole(array: NDArray[np.float64], kinds: Codes, out: Codes, starts: Ints) -> None:
    """Write booleans and integers as Python does. `out` starts as zeros."""
    at = starts[0] = 0
    for row in range(len(array)):
        number = int(abs(array[row]))
        if kinds[row] == BOOL:
            at = _copy(_BOOLEANS[number, : len("False") - number], out, at)
        else:
            if array[row] < 0:
                out[at] = ord("-")
                at += 1
            power = 1
            while power * 10 <= number:
                power *= 10
            while power:
                out[at] = ord("0") + number // power % 10
                at, power = at + 1, power // 10
        at = starts[row + 1] = at + 1


@compiled(_nrt=False)
def combine_flags(flags: Codes, starts: Ints, out: Codes) -> None:
    """Put in `out` the union of the flags of each string's characters."""
    for row in range(len(out)):
        union = 0
        for flag in _row(flags, starts, row):
            union |= flag
        out[row] = union
