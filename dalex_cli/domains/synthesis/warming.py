"""Calling each kernel once, so that no run is charged for compiling it."""

from dalex_cli.domains.synthesis import evolution  # noqa: F401
from dalex_cli.domains.synthesis.columns import Column
from dalex_cli.domains.synthesis.expressions import Expressions
from dalex_cli.domains.synthesis.genes import GenePool
from dalex_cli.domains.synthesis.genomes import Genomes
from dalex_cli.domains.synthesis.static_types import ANY
from dalex_cli.domains.synthesis.twins import call_twin


def warm_up() -> None:
    """Compile, or load from numba's cache."""
    Expressions(GenePool([], []), ANY, capacity=1).compile(Genomes.from_lists([[]]))
    text = Column(["a"])
    call_twin("neg", [Column([1])])
    call_twin("to-string", [Column([1])])
    call_twin("isalpha", [text])
    call_twin("strip", [text, text])
    call_twin("split", [text, text])
    call_twin("to-string", [Column([["a"]])])
