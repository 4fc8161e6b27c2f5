"""The evaluator against the plain interpreter, and both against values worked out by hand."""

import tracemalloc
from itertools import islice

import numpy as np
import pytest

from dalex_cli.domains.synthesis.evolution import Evolution
from dalex_cli.domains.synthesis.interpreter import calls, scopes
from dalex_cli.domains.synthesis.interpreter.evaluation import Evaluator
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.genomes import Genomes, random_genomes
from dalex_cli.domains.synthesis.problems.measures import PENALTY
from dalex_cli.domains.synthesis.problems.psb1 import BENCHMARKS
from dalex_cli.domains.synthesis.scoring import Scorer
from dalex_cli.domains.synthesis.warming import warm_up
from tests.domains.synthesis import oracle
from tests.domains.synthesis.programs import (
    MIXED_INPUTS,
    MIXED_TYPES,
    Program,
    assert_same_errors,
    dense_genomes,
    outputs,
    printing_task,
)


@pytest.fixture(params=["objects", "packed"])
def _each_form(request, monkeypatch):
    monkeypatch.setattr(calls, "MANY_ROWS", 2 if request.param == "packed" else 10**9)


@pytest.mark.parametrize(
    ("text", "value", "printed"),
    [
        ("0 7 mod", 0.0, ""),
        ("2 -7 floordiv", -4, ""),
        ("True pos", 1, ""),
        ("True 1 min", 1, ""),
        ("'a1' isalpha", False, ""),
        ("'a' 'banana' rfind", 5, ""),
        (r"'\ta\x20b' split-ws", ["a", "b"], ""),
        ("'x' 'xax' rstrip", "xa", ""),
        (r"'\x20a\n' strip-ws", "a", ""),
        ("'abc' '-' join", "a-b-c", ""),
        ("1 'o' 'a' 'banana' replace", "bonana", ""),
        ("2 print-tap 1 println-tap False if", 2, "1\n2"),
        ("1 2 print-do", 1, "2"),
        ("1 2 do-print", 2, "1"),
        ("',' 'a,b' split ( item print-tap 'a' eq ) filter", ["a"], "ab"),
    ],
)
def test_functions_do_what_their_names_say(text, value, printed):
    assert repr(Program(text).run()) == repr((value, printed))


@pytest.mark.parametrize(
    "text",
    [
        "5 'a' string-index",
        "'' 'a' split",
        "5 'a' string-index 'b' True if",  # even in the branch not taken
        "-1000000000 7 round",
        "1000000000000 'ab' string-repeat",
        "100 100 100 'ab' string-repeat string-repeat string-repeat",
        "999 'a' string-repeat '' 999 'b' string-repeat replace-all",
        "1e60 1e60 mul",
        "1e-300 1e60 div",
        "600 'a' string-repeat print-tap print-tap",
        "1000 'a' string-repeat wrap",
    ],
)
def test_a_failure_or_a_passed_limit_fails_the_case(text):
    assert Program(text).run() is None


def test_only_the_failing_case_gets_the_penalty():
    program = Program("2 input1 string-index print-tap", "str")
    errors = program.scorer([("abc", "c"), ("a", "c"), ("abd", "c")]).errors(program.id)
    assert errors.tolist() == [[0], [PENALTY], [1]]


def test_steps_are_limited_to_5000():
    squared = Program("input1 ( input1 ( item ) map length ) map length", "list[int]")
    assert squared.run([0] * 70) == (70, "")  # 70 + 70 * 70 steps
    assert squared.run([0] * 71) is None


def test_deeply_nested_loops_are_refused_in_little_memory():
    text = "item"
    for _ in range(5):
        text = f"input1 item wrap list-concat ( {text} ) map length"
    program = Program(f"input1 ( {text} ) map", "list[int]")
    scorer = program.scorer([(list(range(n, n + 50)), "") for n in range(6)])
    warm_up()
    tracemalloc.start()
    errors = scorer.errors(program.id)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (errors == PENALTY).all()
    assert peak < 100_000_000  # all the steps would need terabytes


def test_a_wide_loop_is_scored_a_few_cases_at_a_time(monkeypatch):
    monkeypatch.setattr(scopes, "ROWS_AT_ONCE", 5)
    program = Program("input1 ( item print-tap ) map", "list[int]")
    rows = [([1, 2, 3], "123"), ([4, 5, 6], "457"), ([], "77"), ([8, 9, 0], "890")]
    assert program.scorer(rows).errors(program.id).ravel().tolist() == [0, 1, 2, 0]


@pytest.mark.usefixtures("_each_form")
@pytest.mark.parametrize(
    ("cache_bytes", "inputs"),
    [
        (10**9, MIXED_INPUTS),
        (20_000, [*MIXED_INPUTS, ("Straße\0", 2**40, 7.25, [-(2**70)], ["é"], [])]),
    ],
)
def test_values_and_output_match_the_oracle_on_genomes_full_of_loops(cache_bytes, inputs):
    task = printing_task(*MIXED_TYPES, constants=(" ", ""))
    pool = task.gene_pool()
    genomes = dense_genomes(pool, 700, np.random.default_rng(cache_bytes))
    expressions = Expressions(pool, task.output_type)
    evaluator = Evaluator(expressions, inputs, keeps_printed=True, cache_bytes=cache_bytes)
    loops = 0
    for index, program in enumerate(expressions.compile(genomes).tolist()):
        plain = oracle.compile_genome(genomes[index], pool, task)
        expected = [oracle.run(plain, row) for row in inputs]
        assert repr(outputs(evaluator.run(program), len(inputs))) == repr(expected)
        assert evaluator.cache.weight <= cache_bytes
        loops += "'map'" in repr(plain)
    assert loops > 80


@pytest.mark.usefixtures("_each_form")
@pytest.mark.parametrize("name", BENCHMARKS)
def test_errors_match_the_oracle_on_random_genomes(name, load):
    data, rng = load(name, train_cases=4, test_cases=1).data, np.random.default_rng(0)
    genomes = random_genomes(data.task.gene_pool(), 250, shortest=10, longest=60, rng=rng)
    assert_same_errors(genomes, data.task, data.edge[:2] + data.draw(rng)[0][-4:])


@pytest.mark.parametrize("name", BENCHMARKS)
def test_errors_match_the_oracle_on_evolved_genomes(name, load, trial):
    problem = load(name, train_cases=20, test_cases=calls.MANY_ROWS)
    evolution = Evolution(trial(problem, population=150))
    assert len(list(islice(evolution.generations(), 15))) > 1
    evolved = [evolution.genomes[index] for index in range(150)]
    assert_same_errors(Genomes.from_lists(evolved), problem.data.task, evolution.train[-8:])
    assert_same_errors(Genomes.from_lists(evolved[:12]), problem.data.task, evolution.test)


def test_results_do_not_outlive_the_ids_that_they_belong_to(load):
    data, rng = load("median", train_cases=5, test_cases=1).data, np.random.default_rng(0)
    pool, cases = data.task.gene_pool(), data.draw(rng)[0]
    expressions = Expressions(pool, data.task.output_type, capacity=256)
    scorer = Scorer(expressions, data.task, cases)
    for _ in range(30):
        genomes = dense_genomes(pool, 5, rng)
        for index, program in enumerate(expressions.compile(genomes).tolist()):
            plain = oracle.compile_genome(genomes[index], pool, data.task)
            assert np.array_equal(scorer.errors(program), oracle.errors(plain, data.task, cases))
    assert expressions.epoch > 3
