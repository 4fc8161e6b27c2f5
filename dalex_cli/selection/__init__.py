"""Parent selectors: an error matrix in, row indices out."""

from dalex_cli.selection.contract import Selector

__all__ = ["Selector"]
