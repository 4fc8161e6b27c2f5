"""Gradient lexicase: networks trained by SGD, and selected on the images they get right."""

from typing import TYPE_CHECKING

from dalex_cli.exports import lazily

if TYPE_CHECKING:
    from dalex_cli.domains.vision.networks import build_network

__all__ = ["build_network"]
__getattr__ = lazily(__name__, build_network="networks")
