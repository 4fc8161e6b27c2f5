"""How this domain's compiled code is declared, and the few steps that numba has no name for.

None of it allocates, so references are not counted. It keeps the GIL, since it calls Python.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dalex_cli.selection.compiling import callable_when_compiled, compiled

entry_point = compiled(_nrt=False, nogil=False)
"""For a function that Python calls."""
kernel = compiled(_nrt=False, nogil=False, no_cpython_wrapper=True)
"""For one that is called by its address."""
helper = callable_when_compiled(_nrt=False)
"""For any other. It is compiled along with its callers."""
inlined = callable_when_compiled(_nrt=False, forceinline=True)
"""For a helper that runs on every row, and is too long for LLVM to inline unasked."""

_HEAP = types.CPointer(types.int64)


@helper
def plain_int(constant: int) -> int:
    """For a function's call of itself, in which numba would take a constant for another type."""
    return constant


def address_of(function: Any) -> int:
    """Compile a kernel that takes the heap and some words, or load it from the cache."""
    words = function.py_func.__code__.co_argcount - 1
    signature = types.int64(_HEAP, *[types.int64] * words)
    function.compile(signature)
    result = function.overloads[signature.args]
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


@intrinsic
def call_address(_context: Any, address: Any, heap: Any, words: Any) -> Any:
    """Call a kernel. As in C, one that takes fewer words ignores the others."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kinds, convention = [_HEAP, *words], context.call_conv
        pointer = convention.get_function_type(types.int64, kinds).as_pointer()
        arguments = [values[1], *cgutils.unpack_tuple(builder, values[2])]
        function = builder.inttoptr(values[0], pointer)
        return convention.call_function(builder, function, types.int64, kinds, arguments)[1]

    return types.int64(types.int64, _HEAP, words), generate


@intrinsic
def call_python(_context: Any, identity: Any) -> Any:
    """Call the object that has this `id` with no arguments, and pass on what it raises."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        result = python.call_function_objargs(builder.inttoptr(values[0], python.pyobj), ())
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)
        python.decref(result)
        return context.get_dummy_value()

    return types.none(types.int64), generate


@intrinsic
def fused(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, rounded once."""
    return types.double(*[types.double] * 3), lambda _c, builder, _s, values: builder.fma(*values)


def _cast(instruction: str, source: Any, target: Any) -> Callable[[Any], Any]:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(values[0], context.get_value_type(target))

    return intrinsic(lambda _context, value: (target(source), generate))


bits_of = _cast("bitcast", types.float64, types.int64)
float_of = _cast("bitcast", types.int64, types.float64)
pointer_at = _cast("inttoptr", types.int64, _HEAP)

# What `repr` itself calls: (number, style, precision, flags, unused) -> a C string, to be freed.
_C_STRING = types.CPointer(types.uint8)
format_float = types.ExternalFunction(
    "PyOS_double_to_string",
    _C_STRING(types.float64, types.int8, types.intc, types.intc, types.intp),
)
free_string = types.ExternalFunction("PyMem_Free", types.none(_C_STRING))
