"""A task's genomes and programs under each gene pool."""

from abc import abstractmethod

import numpy as np

from dalex_cli.domains.synthesis.language.expressions import CAPACITY, Expressions
from dalex_cli.domains.synthesis.language.general import compiler as general_compiler
from dalex_cli.domains.synthesis.language.general.grammar import grammar_of
from dalex_cli.domains.synthesis.language.general.library import Library
from dalex_cli.domains.synthesis.language.general.mutation import mutate
from dalex_cli.domains.synthesis.language.general.phrases import Parents
from dalex_cli.domains.synthesis.language.genes import Ints
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.language.nodes import NONE, fits
from dalex_cli.domains.synthesis.language.paper import compiler as paper_compiler
from dalex_cli.domains.synthesis.language.paper.effects import find_outputs
from dalex_cli.domains.synthesis.language.paper.pool import PRINTS, paper_pool
from dalex_cli.domains.synthesis.language.paper.umad import random_genomes, umad
from dalex_cli.domains.synthesis.language.static_types import ANY, STR, type_code
from dalex_cli.domains.synthesis.problems.tasks import Task
from dalex_cli.domains.synthesis.settings import SynthesisSettings

_BARREN_ATTEMPTS = 2**14


class Language(Expressions):
    """How genomes are drawn, compiled and varied."""

    favours_small: bool
    """Whether a run tests the smallest of its best programs, and simplifies it first. What the
    training cases do not need is likely to go wrong on others. The paper tests the first as it is.
    """

    @abstractmethod
    def first_genomes(self, settings: SynthesisSettings, rng: np.random.Generator) -> Genomes:
        """A random population."""

    @abstractmethod
    def children(
        self, genomes: Genomes, parents: Ints, settings: SynthesisSettings, rng: np.random.Generator
    ) -> Genomes:
        """A mutant of each parent."""


class PaperLanguage(Language):
    """A program is one expression, which prints as it goes."""

    booleans_are_numbers = True
    favours_small = False

    def __init__(self, task: Task, capacity: int = CAPACITY):
        input_types = [*map(type_code, task.input_types)]
        pool = paper_pool(input_types, task.constants, standard_constants=task.standard_constants)
        super().__init__(pool, capacity)
        self._required = _returned_type(task)
        prints = [
            PRINTS.get(entry.name if task.printed else "", (NONE, "")) for entry in pool.entries
        ]
        self._prints = np.array([(argument, len(ending)) for argument, ending in prints])

    def first_genomes(self, settings: SynthesisSettings, rng: np.random.Generator) -> Genomes:
        """Of uniformly random genes."""
        return random_genomes(self.pool, settings.population, settings.first_lengths, rng)

    def children(
        self, genomes: Genomes, parents: Ints, settings: SynthesisSettings, rng: np.random.Generator
    ) -> Genomes:
        """By UMAD."""
        return umad(genomes, parents, self.pool, addition_rate=settings.addition_rate, rng=rng)

    def _compile(self, genomes: Genomes, programs: Ints) -> None:
        scratch = np.empty((3, 2 * genomes.lengths.max() + _BARREN_ATTEMPTS), dtype=np.int64)
        arguments = (genomes.genes, genomes.bounds, self._required, scratch, programs)
        self._with_room(paper_compiler.compile_genomes, *arguments)

    def outputs(self, programs: Ints) -> Ints:
        """Its prints are gathered into an expression of their own."""
        outputs = np.full((len(programs), 2), NONE)
        self._with_room(find_outputs, self._prints, programs, outputs)
        return outputs

    def _have_right_types(self, nodes: Ints) -> list[bool]:
        types = self.table.nodes["type"][nodes].tolist()
        return [fits(self.table, type_, self._required) for type_ in types]


class GeneralLanguage(Language):
    """A program has an expression for each output, and prints only at the end."""

    favours_small = True

    def __init__(self, task: Task, capacity: int = CAPACITY):
        input_types = [*map(type_code, task.input_types)]
        output_types = [*map(type_code, task.output_types)]
        constants = (*task.constants, *task.suite_constants)
        pool, self._grammar = grammar_of(Library(input_types, output_types, constants))
        super().__init__(pool, capacity)
        self._required = _returned_type(task)
        self._outputs = np.array(
            [(output_types[at], at in task.printed) for at in (*task.returned, *task.printed)]
        )
        self._latest: tuple[Genomes, Ints, Ints] | None = None

    def first_genomes(self, settings: SynthesisSettings, rng: np.random.Generator) -> Genomes:
        """The children of a genome with no program are random ones."""
        nobody = np.zeros(settings.population, dtype=np.int64)
        return self.children(Genomes.from_lists([[]]), nobody, settings, rng)

    def children(
        self, genomes: Genomes, parents: Ints, settings: SynthesisSettings, rng: np.random.Generator
    ) -> Genomes:
        """By typed phrases, which the trace of compiling tells apart."""
        while self._latest is None or self._latest[0] is not genomes:
            self.compile(genomes)
        _, programs, trace = self._latest
        starts, lengths = genomes.bounds[parents], (genomes.lengths * (programs != NONE))[parents]
        spans = np.column_stack([starts, starts + lengths])
        return mutate(
            Parents(self.table, genomes.genes, trace, spans),
            self._grammar,
            self._outputs[:, 0].copy(),
            rate=settings.addition_rate,
            lengths=settings.first_lengths,
            rng=rng,
        )

    def _compile(self, genomes: Genomes, programs: Ints) -> None:
        trace = np.empty((len(genomes.genes), 3), dtype=np.int64)
        arguments = (genomes.genes, genomes.bounds, self._outputs, programs, trace)
        self._with_room(general_compiler.compile_genomes, *arguments)
        self._latest = genomes, programs, trace

    def outputs(self, programs: Ints) -> Ints:
        """They are its two arguments."""
        both = self.table.nodes["arguments"][programs, :2].astype(np.int64)
        return np.where(programs[:, np.newaxis] == NONE, NONE, both)

    def _have_right_types(self, nodes: Ints) -> list[bool]:
        types = self.table.nodes["type"]
        return [
            (returned == NONE or fits(self.table, types[returned], self._required))
            and (printed == NONE or types[printed] == STR)
            for returned, printed in self.outputs(nodes).tolist()
        ]


def _returned_type(task: Task) -> int:
    return ANY if task.return_type is None else type_code(task.return_type)


LANGUAGES: dict[str, type[PaperLanguage | GeneralLanguage]] = {
    "paper": PaperLanguage,
    "general": GeneralLanguage,
}
