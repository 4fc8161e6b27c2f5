"""The 29 problems of PSB1 (Helmuth and Spector, 2015), generated from their definitions.

Each kind of random case has its share of the suite's own cases.
"""

from dalex_cli.data.psb.generators import characters, numbers, vectors, words
from dalex_cli.data.psb.generators.characters import SCRABBLE_VALUES
from dalex_cli.data.psb.generators.definition import Definition

__all__ = ["DEFINITIONS", "SCRABBLE_VALUES", "Definition"]

DEFINITIONS = dict(
    sorted(
        item
        for theme in (characters, numbers, vectors, words)
        for item in theme.DEFINITIONS.items()
    )
)
