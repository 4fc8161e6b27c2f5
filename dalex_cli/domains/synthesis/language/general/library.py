"""The general gene pool: one library for all tasks, with each function at the task's types."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dalex_cli.domains.synthesis.language import genes
from dalex_cli.domains.synthesis.language.genes import Entry, Literal, Random, calls, literal
from dalex_cli.domains.synthesis.language.nodes import item_type
from dalex_cli.domains.synthesis.language.static_types import (
    ANY,
    ANY_LIST,
    BOOL,
    FIRST,
    FLOAT,
    INT,
    ITEM_OF_FIRST,
    LIST,
    LIST_OF_FIRST,
    NUM,
    SEQUENCE,
    STR,
)

FUNCTIONS = tuple(
    calls("""
        and or: bool bool -> bool
        not: bool -> bool
        eq eq ne: any a -> bool
        lt lt lt le le le: num a -> bool
        is-zero: int -> bool
        int int: bool -> int
        all all any: list[bool] -> bool
        add add sub sub mul mul min max: num a -> a
        neg abs square: num -> a
        floordiv mod mod power: int int -> int
        increment decrement: int -> int
        sum sum sum sum product: list[int] -> int
        below up-to: int -> list[int]
        range: int int -> list[int]
        range-by: int int int -> list[int]
        length length: sequence -> int
        first last least greatest: sequence -> item
        at at: sequence int -> item
        take drop repeat: sequence int -> a
        slice: sequence int int -> a
        rest but-last reverse: sequence -> a
        contains contains contains: sequence item -> bool
        count count: sequence item -> int
        concat: list a -> a
        sort distinct: list -> a
        append prepend without: list item -> a
        first-index last-index: list item -> int
        wrap: any -> list[a]
        div div: float float -> float
        sqrt: float -> float
        float: int -> float
        int: float -> int
        round: float int -> float
        sum product: list[float] -> float
        str str: num -> str
        parse ord: str -> int
        chr: int -> str
        concat concat concat concat remove: str str -> str
        replace: str str str -> str
        lt: str str -> bool
        find rfind: str str -> int
        isalpha isdigit isspace isupper: str -> bool
        lower upper strip-space sort-text distinct-text: str -> str
        words words: str -> list[str]
        split: str str -> list[str]
        join-str: str list -> str
        lines lines sentence glue: list -> str
    """)
)
"""A name that is repeated is drawn as much more often."""

_COMMON_CONSTANTS: tuple[Literal | Random, ...] = (
    *(0, 1, 1, 2, 10, -1, genes.RANDOM_INT, genes.RANDOM_BOOL),
    *(1.0, "", " ", genes.RANDOM_CHARACTER),
)


class Library:
    """What a task's programs can be made of."""

    def __init__(
        self,
        input_types: Sequence[int],
        output_types: Sequence[int],
        constants: Sequence[Literal | Random],
    ):
        self.own_constants = [*map(_constant, constants)]
        named = {*input_types, *output_types, *(entry.type for entry in self.own_constants)}
        scalars = {BOOL, INT} | {type_ % LIST for type_ in named}
        self.types = sorted(scalars | {LIST + type_ for type_ in scalars} | _with_items(named))
        """Every task has booleans, integers and lists. It has floats or texts if it names any."""
        self._own_types = {INT} | _with_items({*input_types, *output_types})
        self.inputs = genes.inputs(input_types)
        self.common_constants = [
            entry for entry in map(_constant, _COMMON_CONSTANTS) if entry.type in self.types
        ]
        self.functions = [typed for entry in FUNCTIONS for typed in self._at_each_type(entry)]
        self.choices = [Entry(genes.CALL, it, "if", (BOOL, it, it)) for it in self.types]

    def _at_each_type(self, entry: Entry) -> Iterator[Entry]:
        general = next((it for it in entry.parameters if it in _COVERS), None)
        for type_ in filter(_COVERS[general], self.types) if general else [INT]:
            meant = {general: type_, FIRST: type_, LIST_OF_FIRST: LIST + type_}
            meant[ITEM_OF_FIRST] = item_type(type_)
            result, *parameters = (meant.get(it, it) for it in (entry.type, *entry.parameters))
            if {result, *parameters} <= set(self.types):
                typed = replace(entry, type=result, parameters=tuple(parameters))
                yield from [typed] * self.lots(type_)

    def lots(self, type_: int) -> int:
        """What can work on many types is drawn most often for those of the task's own data."""
        return 3 if type_ in self._own_types else 1


_COVERS = {
    ANY: lambda type_: True,
    NUM: lambda type_: type_ in (INT, FLOAT),
    SEQUENCE: lambda type_: type_ >= STR,
    ANY_LIST: lambda type_: type_ >= LIST,
}


def _with_items(types: set[int]) -> set[int]:
    return {inner for type_ in types for inner in range(type_, -1, -LIST)}


def _constant(constant: Literal | Random) -> Entry:
    return constant.entry() if isinstance(constant, Random) else literal(constant)
