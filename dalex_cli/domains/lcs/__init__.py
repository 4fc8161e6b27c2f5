"""A supervised Michigan-style learning classifier system whose parents any selector can choose."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dalex_cli.domains.lcs.classifier import LCSClassifier

__all__ = ["LCSClassifier"]


def __getattr__(name: str) -> Any:
    if name == "LCSClassifier":
        from dalex_cli.domains.lcs.classifier import LCSClassifier

        return LCSClassifier
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
