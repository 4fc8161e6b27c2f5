"""Calling each kernel once, so that no run is charged for compiling it."""

from dalex_cli.domains.synthesis import evolution  # noqa: F401
from dalex_cli.domains.synthesis.interpreter.columns import Column
from dalex_cli.domains.synthesis.interpreter.vectorised import call_vectorised
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.genes import GenePool
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.language.static_types import ANY


def warm_up() -> None:
    """Compile, or load from numba's cache."""
    Expressions(GenePool([], []), ANY, capacity=1).compile(Genomes.from_lists([[]]))
    text = Column(["a"])
    call_vectorised("neg", [Column([1])])
    call_vectorised("to-string", [Column([1])])
    call_vectorised("isalpha", [text])
    call_vectorised("strip", [text, text])
    call_vectorised("split", [text, text])
    call_vectorised("to-string", [Column([["a"]])])
