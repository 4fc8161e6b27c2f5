"""The paper's seven problems, with the case counts and error functions of its code."""

from dataclasses import dataclass, replace
from pathlib import Path

from dalex_cli.data.psb.examples import MAX_KEPT, Case, official_file, read_examples
from dalex_cli.data.psb.generators import DEFINITIONS
from dalex_cli.domains.synthesis.problems import measures
from dalex_cli.domains.synthesis.problems.measures import Measure
from dalex_cli.domains.synthesis.problems.tasks import Task, TaskData
from dalex_cli.domains.synthesis.settings import TaskEntry
from dalex_cli.errors import InputError

TEST_CASES = 1000


@dataclass(frozen=True)
class Benchmark:
    """How a PSB1 problem is posed."""

    summary: str
    measures: tuple[Measure, ...]
    train_cases: int = 100
    constants: tuple[str, ...] = ()
    standard_constants: bool = True


BENCHMARKS = {
    "compare-string-lengths": Benchmark(
        "Return whether three strings grow strictly in length",
        (Measure(measures.not_boolean), Measure(measures.wrong_truth)),
        train_cases=1000,
        standard_constants=False,
    ),
    "median": Benchmark(
        "Print the median of three integers", (Measure(measures.unequal, printed=True),)
    ),
    "number-io": Benchmark(
        "Print the sum of a float and an integer",
        (Measure(measures.prefix_distance, printed=True),),
    ),
    "replace-space-with-newline": Benchmark(
        "Print a string with newlines for its spaces, and return the count of other characters",
        (Measure(measures.difference), Measure(measures.escaped_distance, printed=True)),
        constants=(" ", "\n", ""),
    ),
    "smallest": Benchmark(
        "Print the least of four integers", (Measure(measures.unequal, printed=True),)
    ),
    "vector-average": Benchmark(
        "Return the mean of a list of floats", (Measure(measures.rounded_difference),)
    ),
    "negative-to-zero": Benchmark(
        "Return a list of integers with 0 for each negative one",
        (Measure(measures.edit_distance),),
    ),
}


def benchmark_task(name: str) -> Task:
    """Where a problem prints, that is its first output."""
    benchmark, definition = BENCHMARKS[name], DEFINITIONS[name]
    printed = (0,) if any(measure.printed for measure in benchmark.measures) else ()
    returned = tuple(range(len(printed), len(definition.output_types)))
    return Task(
        input_types=definition.input_types,
        return_type=definition.output_types[-1] if returned else None,
        returned=returned,
        printed=printed,
        measures=benchmark.measures,
        constants=benchmark.constants,
        standard_constants=benchmark.standard_constants,
    )


def load_benchmark(entry: TaskEntry, data_dir: Path) -> tuple[TaskData, str, tuple[str, ...]]:
    """A problem with its source and notes. An official file that is absent is generated."""
    name, definition = entry.name, DEFINITIONS[entry.name]
    task = benchmark_task(name)
    data = TaskData(
        task=replace(task, constants=task.constants + entry.constants),
        edge=[definition.case(inputs) for inputs in definition.edge_inputs],
        train_cases=entry.train_cases or BENCHMARKS[name].train_cases,
        test_cases=entry.test_cases or TEST_CASES,
        pool=[],
        generator=name,
        tests_edge=True,
    )
    notes: tuple[str, ...] = ()
    if edge_file := official_file(data_dir, name, "edge"):
        data = replace(data, edge=_read_official(name, edge_file, MAX_KEPT)[0])
    if random_file := official_file(data_dir, name, "random"):
        needed = data.train_cases + data.test_cases
        pool, notes = _read_official(name, random_file, max(MAX_KEPT, needed))
        if len(pool) < needed:
            raise InputError(
                f"{random_file} has {len(pool):,} cases, but train_cases and test_cases "
                f"come to {needed:,}"
            )
        data = replace(data, pool=pool, generator=None)
    edge_source = "official" if edge_file else "built-in"
    random_source = "official" if random_file else "generated"
    return data, f"{edge_source} edge cases, {random_source} random cases", notes


def _read_official(name: str, path: Path, most: int) -> tuple[list[Case], tuple[str, ...]]:
    definition = DEFINITIONS[name]
    types = {f"input{at}": type_ for at, type_ in enumerate(definition.input_types, start=1)}
    types |= {f"output{at}": type_ for at, type_ in enumerate(definition.output_types, start=1)}
    has_newlines = name == "compare-string-lengths"
    examples = read_examples([path], types=types, escaped_newlines=has_newlines, most=most)
    if list(examples.types) != list(types):
        raise InputError(f"{path} has {', '.join(examples.types)}; {name} has {', '.join(types)}")
    cases = examples.cases[0]
    if ".csv" in path.suffixes and "str" in definition.input_types:
        # The CSV spells a newline just like a backslash and an n, so its outputs may not fit.
        cases = [definition.case(case.inputs) for case in cases]
    return cases, examples.notes
