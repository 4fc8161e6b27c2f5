"""Symbolic regression: gplearn's algorithm, compiled, with any selector."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dalex_cli.domains.regression.estimator import SymbolicRegressor

__all__ = ["SymbolicRegressor"]


def __getattr__(name: str) -> type:
    # Checking a spec imports this package, and should not wait for gplearn and numba.
    if name == "SymbolicRegressor":
        from dalex_cli.domains.regression.estimator import SymbolicRegressor

        return SymbolicRegressor
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
