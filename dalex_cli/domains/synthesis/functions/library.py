"""All the functions, by name."""

from dalex_cli.domains.synthesis.functions import (  # noqa: F401
    distances,
    errors,
    logic,
    numbers,
    printed_errors,
    searching,
    sequences,
    texts,
    writing,
)
from dalex_cli.domains.synthesis.functions.function import DEFINED

FUNCTIONS = DEFINED
