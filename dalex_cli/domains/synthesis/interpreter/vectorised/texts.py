"""The string functions on whole packed columns."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.interpreter.columns import Ints, Numbers, Texts
from dalex_cli.domains.synthesis.interpreter.vectorised import kernels
from dalex_cli.domains.synthesis.interpreter.vectorised.assembly import Partial, assemble, take
from dalex_cli.domains.synthesis.language.static_types import FLOAT

Flags = NDArray[np.bool_]


def _table(test: Callable[[str], bool]) -> NDArray[np.uint8]:
    return np.array([test(chr(code)) for code in range(256)], dtype=np.uint8)


_WHITESPACE = Texts(bytes(code for code in range(128) if chr(code).isspace()) + b"\0", 1)
_SWAP_CASE = bytes(range(256)).swapcase()
_CASES = (_table(str.islower) | _table(str.isupper) << 1).tobytes()
_LOWER, _UPPER = 1, 2


def _relate(relation: int, a: Texts, b: Texts) -> Ints:
    out = np.empty(max(a.rows, b.rows), dtype=np.int64)
    kernels.relate(relation, a.codes, a.starts, b.codes, b.starts, out)
    return out


def _flags(texts: Texts, table: bytes) -> NDArray[np.uint8]:
    out = np.empty(texts.rows, dtype=np.uint8)
    kernels.combine_flags(np.frombuffer(texts.buffer.translate(table), np.uint8), texts.starts, out)
    return out


def _side_by_side(a: Texts, b: Texts) -> tuple[NDArray[np.uint8], Ints, Ints]:
    """One array of both columns' codes, and where the strings of each begin in it."""
    codes = np.frombuffer(a.buffer + b.buffer, dtype=np.uint8)
    return codes, a.starts[:-1], b.starts[:-1] + len(a.buffer)


def _concat(a: Texts, b: Texts) -> Partial:
    codes, a_firsts, b_firsts = _side_by_side(a, b)
    return assemble(codes, (a_firsts, a.lengths), (b_firsts, b.lengths))


def _choose(condition: Numbers, a: Texts, b: Texts) -> Partial:
    codes, a_firsts, b_firsts = _side_by_side(a, b)
    chosen = partial(np.where, condition.array)
    return assemble(codes, (chosen(a_firsts, b_firsts), chosen(a.lengths, b.lengths)))


def _repeat(texts: Texts, times: Numbers) -> Partial | None:
    if FLOAT in times.kinds:
        return None
    return assemble(texts.codes, (texts.starts[:-1], texts.lengths), times=times.array)


def _index(texts: Texts, indices: Numbers) -> Partial | None:
    if FLOAT in indices.kinds:
        return None
    positions = indices.array.astype(np.int64) + (indices.array < 0) * texts.lengths
    inside = (positions >= 0) & (positions < texts.lengths)
    characters = assemble(texts.codes, (texts.starts[:-1] + positions * inside, inside))
    return Partial(characters.column, ~inside)


def _strip(texts: Texts, characters: Texts = _WHITESPACE, *, left: bool, right: bool) -> Partial:
    leading = _relate(kernels.LEADING, texts, characters) if left else 0
    trailing = _relate(kernels.TRAILING, texts, characters) if right else 0
    lengths = np.maximum(texts.lengths - leading - trailing, 0)
    return assemble(texts.codes, (texts.starts[:-1] + leading, lengths))


def number_texts(numbers: Numbers) -> Texts:
    """Each number as Python writes it."""
    if FLOAT not in numbers.kinds:
        out = np.zeros(kernels.MAX_WHOLE_LENGTH * numbers.rows, dtype=np.uint8)
        starts = np.empty(numbers.rows + 1, dtype=np.int64)
        kernels.write_whole(numbers.array, numbers.kinds, out, starts)
        return Texts(out[: starts[-1]].tobytes(), numbers.rows, starts)
    # Each distinct number is written once. They go by their bits, since -0.0 equals 0.0.
    keys = 3 * np.unique(numbers.array.view(np.uint64), return_inverse=True)[1] + numbers.kinds
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    written = "".join([f"{number}\0" for number in take(numbers, firsts).unpack()])
    return take(Texts(written.encode(), len(firsts)), which)


def _capitalize(texts: Texts) -> Texts:
    codes = np.frombuffer(bytearray(texts.buffer.lower()), dtype=np.uint8)
    firsts = texts.starts[:-1]
    codes[firsts] = np.frombuffer(codes[firsts].tobytes().upper(), dtype=np.uint8)
    return Texts(codes.tobytes(), texts.rows, texts.starts)


def _recased(change: Callable[[bytes], bytes]) -> Callable[[Texts], Texts]:
    return lambda texts: Texts(change(texts.buffer), texts.rows, texts.starts)


def _title(buffer: bytes) -> bytes:
    """Faster than `bytes.title`, which branches on every character."""
    codes = np.frombuffer(buffer.lower(), dtype=np.uint8)
    letters = codes - ord("a") < 26
    letters[1:] &= ~letters[:-1]
    return (codes - letters * np.uint8(ord("a") - ord("A"))).tobytes()


def _every_character(test: Callable[[str], bool]) -> Callable[[Texts], Flags]:
    exceptions = (1 - _table(test)).tobytes()
    return lambda texts: (_flags(texts, exceptions) == 0) & ((texts.lengths > 0) | test(""))


def _comparison(name: str) -> Callable[[Texts, Texts], Flags]:
    return lambda a, b: getattr(operator, name)(_relate(kernels.COMPARE, a, b), 0)


def _is_title(texts: Texts) -> Flags:
    titled = _recased(_title)(texts)
    return (_relate(kernels.COMPARE, texts, titled) == 0) & (_flags(texts, _CASES) != 0)


def _is_identifier(texts: Texts) -> Flags:
    return _is_word(texts) & (_CAN_BEGIN_A_NAME[texts.codes[texts.starts[:-1]]] == 1)


_is_word = _every_character(lambda character: f"_{character}".isidentifier())
_CAN_BEGIN_A_NAME = _table(str.isidentifier)
_COMPARISONS = ("lt", "le", "ge", "gt", "eq", "ne")
_CHARACTER_TESTS = (
    *("isalnum", "isalpha", "isascii", "isdecimal"),
    *("isdigit", "isnumeric", "isprintable", "isspace"),
)

VECTORISED: dict[str, Callable[..., Any]] = {
    **{prefix + name: _comparison(name) for name in _COMPARISONS for prefix in ("", "string-")},
    **{name: _every_character(getattr(str, name)) for name in _CHARACTER_TESTS},
    "islower": lambda texts: _flags(texts, _CASES) == _LOWER,
    "isupper": lambda texts: _flags(texts, _CASES) == _UPPER,
    "istitle": _is_title,
    "isidentifier": _is_identifier,
    "lower": _recased(bytes.lower),
    "upper": _recased(bytes.upper),
    "title": _recased(_title),
    "swapcase": _recased(lambda buffer: buffer.translate(_SWAP_CASE)),
    "capitalize": _capitalize,
    "length": lambda texts: texts.lengths,
    "string-length": lambda texts: texts.lengths,
    "find": partial(_relate, kernels.FIND),
    "rfind": partial(_relate, kernels.RFIND),
    "count": partial(_relate, kernels.COUNT),
    "string-contains": lambda key, text: _relate(kernels.FIND, text, key) >= 0,
    "startswith": lambda text, part: _relate(kernels.STARTS_WITH, text, part) == 1,
    "endswith": lambda text, part: _relate(kernels.ENDS_WITH, text, part) == 1,
    "lstrip": partial(_strip, left=True, right=False),
    "rstrip": partial(_strip, left=False, right=True),
    "strip": partial(_strip, left=True, right=True),
    "lstrip-ws": partial(_strip, left=True, right=False),
    "strip-ws": partial(_strip, left=True, right=True),
    "string-concat": _concat,
    "to-string": lambda texts: texts,
}
VECTORISED_WITH_NUMBERS: dict[tuple[Any, ...], Callable[..., Any]] = {
    ("if", Numbers, Texts, Texts): _choose,
    ("string-repeat", Texts, Numbers): _repeat,
    ("string-index", Texts, Numbers): _index,
    ("to-string", Numbers): number_texts,
}
