"""Machine instructions that numba has no name for. Only kernels can call them."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _comparison(instruction: str) -> Callable[[float, float], float]:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        double = ir.DoubleType()
        signature = ir.FunctionType(double, [double, double])
        function = builder.module.declare_intrinsic(instruction, [double], signature)
        return builder.call(function, values, fastmath=("nnan", "nsz"))

    return intrinsic(lambda _context, a, b: (types.double(types.double, types.double), generate))


# For floats that are not NaN. Unlike min and max, these let a loop over a whole array vectorise.
lesser = _comparison("llvm.minnum")
greater = _comparison("llvm.maxnum")


@intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest 1 in an int64."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@intrinsic
def count_bits(_context: Any, word: Any) -> Any:
    """The number of 1s in an int64."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), generate
