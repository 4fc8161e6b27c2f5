"""Gradient lexicase: networks trained by SGD, and selected on the images they get right."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dalex_cli.domains.vision.networks import build_network

__all__ = ["build_network"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from dalex_cli.domains.vision import networks  # torch is optional, and slow to import

    return getattr(networks, name)
