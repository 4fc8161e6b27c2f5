"""How compiled functions call each other without being optimised again and again.

numba optimises a function and makes machine code of it, and then does both once more for each
caller in which it is inlined. Here a callee stays as LLVM's plain code, and only the function
that Python calls is finished, together with all that it uses. That halves the time to compile.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_LATEST_TESTED = (0, 68)
"""This leans on numba's internals, so a later release compiles in its own way."""


class Kernel(CPUDispatcher):
    """A compiled function. Other compiled code is linked with a copy of its own."""

    @cached_property
    def _callee(self) -> Any:
        return callee(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_


def callee(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """The version of `function` that compiled code calls, and that Python cannot."""
    options = options | {"no_cpython_wrapper": True}
    if numba.version_info.short > _LATEST_TESTED:
        return _Callee(function, targetoptions=options)
    return _UnfinishedCallee(function, targetoptions=options, pipeline_class=_CalleeCompiler)


class _Callee(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """A constant argument would get a version of its own, though LLVM sees to that."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _UnfinishedCallee(_Callee):
    def add_overload(self, result: Any) -> None:
        """With no machine code there is no entry point, so its description is the key."""
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])
        self.overloads[result.signature.args] = result._replace(entry_point=result.fndesc)


class _CalleeCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags.no_compile = True
        self.state.library = _PlainCode(self.state.targetctx.codegen(), "callee")


class _PlainCode(JITCodeLibrary):
    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
