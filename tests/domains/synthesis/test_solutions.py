"""Simplifying a program, and writing it as Python."""

import contextlib
import io
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from dalex_cli.data.psb.examples import read_examples
from dalex_cli.domains.contract import Problem
from dalex_cli.domains.synthesis.domain import DOMAIN
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.problems.tasks import TaskData
from dalex_cli.domains.synthesis.rendering import expression_source, script_source
from dalex_cli.domains.synthesis.simplification import genome_of, simplify
from tests.domains.synthesis import oracle
from tests.domains.synthesis.programs import (
    MIXED_INPUTS,
    MIXED_TYPES,
    Program,
    dense_genomes,
    printing_task,
)


def solver(script):
    """The script's `solve`, made to give its value and what it printed."""
    namespace = {"__name__": "solution"}
    exec(script, namespace)

    def solve(*inputs):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            return namespace["solve"](*inputs), printed.getvalue()

    return solve


def script_of(tree, task, name="test"):
    returning = replace(task, returned=(1,))
    data = TaskData(task=returning, edge=[], train_cases=1, test_cases=1, pool=[])
    problem = Problem(name=name, data=data, checksum="", source="")
    return script_source(tree, task.gene_pool(), problem, 0, 0)


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_the_python_and_the_genome_of_a_program_are_that_program():
    task = printing_task(*MIXED_TYPES, constants=(" ", "'\n"))
    pool = task.gene_pool()
    genomes = dense_genomes(pool, 700, np.random.default_rng(5))
    expressions = Expressions(pool, task.output_type)
    programs = expressions.compile(genomes).tolist()
    compared = 0
    for index in np.flatnonzero(np.array(programs) >= 0):
        tree = expressions.tree(programs[index])
        assert expressions.compile(Genomes.from_lists([genome_of(tree, pool)])) == programs[index]
        solve = solver(script_of(tree, task))
        plain = oracle.compile_genome(genomes[index], pool, task)
        for inputs in MIXED_INPUTS:
            if expected := oracle.run(plain, inputs):
                compared += 1
                assert repr(solve(*inputs)) == repr(expected)
    assert compared > 2000


def test_simplification_drops_what_does_not_matter():
    program = Program("input1 0 add pos 3 neg abs mul 2 do-print 5 add", "int")
    scorer = program.scorer([(number, 3 * number) for number in (-4, 0, 1, 9)])
    tree = simplify(program.id, program.expressions, [scorer])
    assert expression_source(tree, program.pool) == "show(3 * input1)"


def test_simplification_keeps_what_only_the_test_cases_need():
    program = Program("input1 abs print-tap", "int")
    train, test = program.scorer([(1, 1), (2, 2)]), program.scorer([(-3, 3)])
    assert simplify(program.id, program.expressions, [train]).size == 2
    assert simplify(program.id, program.expressions, [train, test]).size == 3


def test_a_script_runs_by_itself_whatever_the_problem_is_called(tmp_path):
    program = Program("input1 input2 sum do-print", "str", "list[float]")
    script = tmp_path / "solution.py"
    tree = program.expressions.tree(program.id)
    script.write_text(script_of(tree, program.task, name='a"""\nraise SystemExit(3)\\'))
    command = [sys.executable, "-I", "-S", script, "007", json.dumps([1, 2])]
    assert subprocess.check_output(command, text=True) == "007\n3.0\n"


@pytest.mark.parametrize("name", ["number-io", "smallest", "vector-average", "negative-to-zero"])
def test_an_evolved_solution_passes_the_real_test_cases(name, trial, real_data):
    cases = read_examples([real_data(f"psb1/{name}/{name}-sample-test.json.gz")]).cases[0]
    outcomes = (DOMAIN.run(trial(name, seed=seed, generations=60)) for seed in range(6))
    outcome = next(outcome for outcome in outcomes if outcome.metrics["solved"])
    solve = solver(outcome.artifacts["solution.py"].decode())
    assert len(cases) >= 1000
    for inputs, (expected,) in cases:
        value, printed = solve(*inputs)
        if name == "number-io":
            assert printed[:10] == str(expected)[:10]
        elif name == "smallest":
            assert printed == str(expected)
        else:
            assert value == pytest.approx(expected, abs=1e-4)
