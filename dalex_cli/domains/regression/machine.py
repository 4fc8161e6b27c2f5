"""A register machine whose registers hold a block of rows, and whose loops compile to SIMD.

The C library's sine, cosine, logarithm and exponential take one number at a time, so these are
written out as series without branches. They agree with NumPy's to within a few units in the last
place.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled

NAMES = "add sub mul div aq max min sqrt log abs neg inv sin cos tan exp square".split()  # noqa: SIM905
ADD, SUB, MUL, DIV, AQ, MAX, MIN, SQRT, LOG, ABS, NEG, INV, SIN, COS, TAN, EXP, SQUARE = range(
    len(NAMES)
)
FEATURE, CONSTANT, OUTPUT = -1, -2, -3

PROTECTED = 0.001
"""gplearn's div, inv and log give a fixed answer for an argument this near to 0."""

# Counting references to a register costs more than adding two, and nothing here allocates.
# Fused multiply-adds are the only liberty taken: the rest of fastmath would undo the range
# reduction and lose infinities.
OPTIONS = {"_nrt": False, "fastmath": {"contract"}}

# Taylor coefficients after the leading term, highest power first. What they leave out is below
# 1e-17 on the ranges to which the arguments are reduced.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))
_ARTANH = tuple(1 / (2 * k + 1) for k in range(10, 0, -1))
_EXPONENTIAL = tuple(1 / math.factorial(k) for k in range(13, 0, -1))

# Pi / 2 in three parts. The first two have at most 33 bits, so their products with a count of
# quarter turns below 2**20 are exact.
_HALF_PI = Fraction("1.57079632679489661923132169163975144209858469968755")
_HIGH = math.floor(_HALF_PI * 2**32) / 2**32
_MIDDLE = math.floor((_HALF_PI - Fraction(_HIGH)) * 2**65) / 2**65
_LOW = float(_HALF_PI - Fraction(_HIGH) - Fraction(_MIDDLE))
_MAX_ANGLE = 1e6
# Log 2 in two parts, likewise.
_LOG_2 = Fraction("0.69314718055994530941723212145817656807550013436026")
_LOG_2_HIGH = math.floor(_LOG_2 * 2**32) / 2**32
_LOG_2_LOW = float(_LOG_2 - Fraction(_LOG_2_HIGH))
_MAX_EXPONENT = 750.0
"""Beyond this, an exponential is 0 or infinite."""
_ROUNDER = 1.5 * 2.0**52
"""Adding this rounds to a whole number, which then stands in the sum's lowest bits."""
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


def empty_registers(count: int, rows: int) -> NDArray[np.float64]:
    """(count, rows), starting on a cache line: a SIMD load across two lines is slower."""
    space = np.empty(count * rows + 8)
    start = -space.ctypes.data % 64 // 8
    return space[start : start + count * rows].reshape(count, rows)


@compiled(forceinline=True, **OPTIONS)
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@compiled(forceinline=True, **OPTIONS)
def _sine(angle: float, quarter_turns: int) -> float:
    """sin(angle + quarter_turns * pi / 2), for an angle up to `_MAX_ANGLE`."""
    rounded = angle * (2 / math.pi) + _ROUNDER
    turns = rounded - _ROUNDER
    rest = angle - turns * _HIGH - turns * _MIDDLE - turns * _LOW
    square = rest * rest
    sine = rest + rest * square * _polynomial(_SINE, square)
    cosine = 1.0 + square * _polynomial(_COSINE, square)
    quadrant = np.float64(rounded).view(np.int64) + quarter_turns
    value = cosine if quadrant & 1 else sine
    return -value if quadrant & 2 else value


@compiled(forceinline=True, **OPTIONS)
def _logarithm(x: float) -> float:
    """With x = m * 2**e and m within a factor of root 2 of 1, log m = 2 artanh((m-1) / (m+1))."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    square = ratio * ratio
    artanh = ratio + ratio * square * _polynomial(_ARTANH, square)
    value = np.int32(exponent) * math.log(2.0) + 2.0 * artanh
    return value if x < math.inf else x


@compiled(forceinline=True, **OPTIONS)
def _exponential(x: float) -> float:
    """exp(x) = 2**n exp(x - n log 2). The power comes in halves, each of which a float can hold."""
    x = _MAX_EXPONENT if x > _MAX_EXPONENT else -_MAX_EXPONENT if x < -_MAX_EXPONENT else x
    rounded = x * (1 / math.log(2.0)) + _ROUNDER
    doublings = rounded - _ROUNDER
    rest = x - doublings * _LOG_2_HIGH - doublings * _LOG_2_LOW
    power = np.float64(rounded).view(np.int64) - np.float64(_ROUNDER).view(np.int64)
    half = np.int64((power >> 1) + 1023 << 52).view(np.float64)
    other_half = np.int64(power - (power >> 1) + 1023 << 52).view(np.float64)
    return (1.0 + rest * _polynomial(_EXPONENTIAL, rest)) * half * other_half


@compiled(forceinline=True, **OPTIONS)
def fill_sines(out: NDArray, a: NDArray, quarter_turns: int, rows: int) -> None:
    """sin(a + quarter_turns * pi / 2), for 0, 1 or 2 quarter turns and any angle."""
    large = 0
    for i in range(rows):
        out[i] = _sine(a[i], quarter_turns)
        large += abs(a[i]) > _MAX_ANGLE
    for i in range(rows if large else 0):
        if abs(a[i]) > _MAX_ANGLE:
            out[i] = math.cos(a[i]) if quarter_turns == 1 else (1 - quarter_turns) * math.sin(a[i])


@compiled(forceinline=True, **OPTIONS)
def apply_function(operation: int, out: NDArray, a: NDArray, b: NDArray, rows: int) -> None:
    """One of the functions. The choice stays outside the loops, so that they vectorise."""
    if operation == ADD:
        for i in range(rows):
            out[i] = a[i] + b[i]
    elif operation == SUB:
        for i in range(rows):
            out[i] = a[i] - b[i]
    elif operation == MUL:
        for i in range(rows):
            out[i] = a[i] * b[i]
    elif operation == DIV:
        for i in range(rows):
            quotient = a[i] / b[i]
            out[i] = quotient if abs(b[i]) > PROTECTED else 1.0
    elif operation == SQRT:
        for i in range(rows):
            out[i] = math.sqrt(abs(a[i]))
    elif operation == LOG:
        for i in range(rows):
            logarithm = _logarithm(abs(a[i]))
            out[i] = logarithm if abs(a[i]) > PROTECTED else 0.0
    elif operation == SIN or operation == COS:  # noqa: SIM109
        fill_sines(out, a, int(operation == COS), rows)
    elif operation == SQUARE:
        for i in range(rows):
            out[i] = a[i] * a[i]
    elif operation == AQ:
        for i in range(rows):
            out[i] = a[i] / math.sqrt(1.0 + b[i] * b[i])
    elif operation == EXP:
        for i in range(rows):
            out[i] = _exponential(a[i])
    elif operation == TAN:
        for i in range(rows):
            out[i] = math.tan(a[i])
    elif operation == INV:
        for i in range(rows):
            out[i] = 1.0 / a[i] if abs(a[i]) > PROTECTED else 0.0
    elif operation == ABS:
        for i in range(rows):
            out[i] = abs(a[i])
    elif operation == NEG:
        for i in range(rows):
            out[i] = -a[i]
    else:
        sign = 1.0 if operation == MAX else -1.0
        for i in range(rows):
            out[i] = a[i] if sign * a[i] > sign * b[i] or math.isnan(a[i]) else b[i]


@compiled(**OPTIONS)
def execute(
    code: NDArray[np.int64],
    columns: NDArray[np.float64],
    registers: NDArray[np.float64],
    outputs: NDArray[np.float64],
    blocks: tuple[int, int],
) -> None:
    """Fill `outputs` (programs, rows) from `columns` (features, rows), for some blocks of rows.

    A line of `code` is: operation, target register, two argument registers, and a literal, which
    is a feature's index, a constant's bits or a program's index.
    """
    block = registers.shape[1]
    for first in range(blocks[0] * block, blocks[1] * block, block):
        rows = min(block, columns.shape[1] - first)
        for line in range(len(code)):
            operation, literal = code[line, 0], code[line, 4]
            out, a = registers[code[line, 1]], registers[code[line, 2]]
            if operation >= 0:
                apply_function(operation, out, a, registers[code[line, 3]], rows)
            elif operation == CONSTANT:
                for i in range(rows):
                    out[i] = np.int64(literal).view(np.float64)
            else:
                source = a if operation == OUTPUT else columns[literal, first:]
                target = outputs[literal, first:] if operation == OUTPUT else out
                for i in range(rows):
                    target[i] = source[i]
