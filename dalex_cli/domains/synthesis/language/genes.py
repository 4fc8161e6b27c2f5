"""A gene pool. A gene is one integer: an entry of the pool, and which of its values it took."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.static_types import ANY, BOOL, FLOAT, INT, STR, type_code

# Kinds of expression. Up to CALL each kind has one entry, at this position in every pool.
LOOP, ITEM, SECOND_ITEM, INDEX, ACCUMULATOR, MAP, FILTER, CHAIN, FOLD, SCAN, PROGRAM = range(11)
# Kinds of gene that only steer a compiler.
OPEN, CLOSE, PAIRS, NESTED, OUTER_ITEM, WHERE = range(11, 17)
CALL, CONSTANT, INPUT = range(17, 20)

ENTRY_BITS = 10
ENTRY_MASK = (1 << ENTRY_BITS) - 1
MAX_ARGUMENTS = 4
SIGNATURE = np.dtype(
    [
        ("kind", np.int64),
        ("type", np.int64),
        ("arity", np.int64),
        ("needs", np.int64, MAX_ARGUMENTS),
    ]
)

Ints = NDArray[np.int64]
Literal = bool | int | float | str | tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Entry:
    """One kind of gene."""

    kind: int
    type: int = ANY
    name: str = ""
    """Of a call's function."""
    parameters: tuple[int, ...] = ()
    """In the order in which arguments are taken from the stack."""
    value: Callable[[int], Any] = int
    """A constant's value or an input's position, from the choice that was made when drawing."""
    choices: int = 1


def calls(table: str) -> Iterator[Entry]:
    """The entries of lines such as `add sub: num num -> widest`."""
    for line in table.strip().splitlines():
        names, _, signature = line.partition(":")
        *parameters, result = map(type_code, signature.replace("->", "").split())
        yield from (Entry(CALL, result, name, tuple(parameters)) for name in names.split())


def literal(value: Literal) -> Entry:
    """The constant that is always `value`. A tuple stands for a list of integers."""
    if isinstance(value, tuple):
        return Entry(CONSTANT, type_code("list[int]"), value=lambda _: list(value))
    return Entry(CONSTANT, type_code(type(value).__name__), value=lambda _: value)


def inputs(types: Sequence[int]) -> list[Entry]:
    """An entry for each input of a task."""
    return [Entry(INPUT, type_, value=position.__add__) for position, type_ in enumerate(types)]


class Random(NamedTuple):
    """A constant that is drawn with its gene: a number, or a text of so many characters."""

    type: int
    low: int
    high: int

    def entry(self) -> Entry:
        """Its entry in a pool."""
        low, span = self.low, self.high - self.low
        if self.type == FLOAT:
            return Entry(CONSTANT, FLOAT, value=lambda n: low + span * n / 2**53, choices=2**53)
        if self.type == STR:
            return Entry(CONSTANT, STR, value=self._text, choices=2**40)
        convert = bool if self.type == BOOL else int
        return Entry(CONSTANT, self.type, value=lambda n: convert(low + n), choices=span + 1)

    def _text(self, choice: int) -> str:
        characters = "\n\t" + "".join(map(chr, range(32, 127)))
        choice, extra = divmod(choice, self.high - self.low + 1)
        digits = (choice // len(characters) ** place for place in range(self.low + extra))
        return "".join(characters[digit % len(characters)] for digit in digits)


RANDOM_BOOL, RANDOM_CHARACTER, RANDOM_TEXT = (
    Random(BOOL, 0, 1),
    Random(STR, 1, 1),
    Random(STR, 0, 5),
)
RANDOM_FRACTION, RANDOM_INT = Random(FLOAT, 0, 1), Random(INT, -100, 100)

# What the compilers themselves write. These follow the kinds in every pool, and are never drawn.
_BUILT_IN = (
    *calls("""
        concat: sequence a -> a
        str: any -> str
        add: int int -> int
        length: sequence -> int
        sum: list[int] -> int
        wrap: any -> list[a]
        do-print: any any -> a
        within-steps: int -> int
    """),
    *map(literal, ("\n", "")),
)
CONCAT, TO_TEXT, ADD, LENGTH, SUM, WRAP, AFTER, WITHIN_STEPS, NEWLINE, NO_TEXT = range(
    CALL, CALL + len(_BUILT_IN)
)


class GenePool:
    """The genes of one task. An entry is drawn in proportion to its number of `lots`."""

    def __init__(self, lots: Sequence[tuple[Entry, int]]):
        own = [entry for entry, _ in lots if entry.kind >= CALL]
        self.entries = (*map(Entry, range(CALL)), *_BUILT_IN, *own)
        self.signatures = np.array([_signature(entry) for entry in self.entries], dtype=SIGNATURE)
        positions = iter(range(CALL + len(_BUILT_IN), len(self.entries)))
        drawn = [entry.kind if entry.kind < CALL else next(positions) for entry, _ in lots]
        self._lots = np.repeat(drawn, [count for _, count in lots])
        self._choices = np.array([entry.choices for entry in self.entries])

    def __len__(self) -> int:
        return len(self._lots)

    def draw(self, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """`count` random genes."""
        entries = rng.choice(self._lots, count)
        return entries | rng.integers(self._choices[entries]) << ENTRY_BITS

    def genes_of(self, kind: int, name: str | None = None) -> list[int]:
        """A gene for each entry of a kind that can be drawn, or for those with this name."""
        return [
            gene
            for gene in np.unique(self._lots).tolist()
            if self.entries[gene].kind == kind and name in (None, self.entries[gene].name)
        ]

    def literals(self) -> list[int]:
        """A gene for each constant that is not a random number or text."""
        return [
            entry | choice << ENTRY_BITS
            for entry in self.genes_of(CONSTANT)
            if self._choices[entry] <= 2
            for choice in range(self._choices[entry])
        ]

    def entry(self, gene: int) -> Entry:
        """What `gene` was drawn from."""
        return self.entries[gene & ENTRY_MASK]

    def value(self, gene: int) -> Any:
        """A constant's value, or an input's position."""
        return self.entry(gene).value(gene >> ENTRY_BITS)


def _signature(entry: Entry) -> tuple[Any, ...]:
    padding = [ANY] * (MAX_ARGUMENTS - len(entry.parameters))
    return entry.kind, entry.type, len(entry.parameters), [*entry.parameters, *padding]
