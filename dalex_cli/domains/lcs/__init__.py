"""A supervised Michigan-style learning classifier system whose parents any selector can choose."""

from typing import TYPE_CHECKING

from dalex_cli.exports import lazily

if TYPE_CHECKING:
    from dalex_cli.domains.lcs.classifier import LCSClassifier

__all__ = ["LCSClassifier"]
__getattr__ = lazily(__name__, LCSClassifier="classifier")
