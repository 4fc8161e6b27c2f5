"""A program as Python: one expression, or a script that runs by itself."""

import ast

from dalex_cli.domains.contract import Problem
from dalex_cli.domains.synthesis.language.expressions import Tree
from dalex_cli.domains.synthesis.language.genes import CALL, CONSTANT, INPUT, ITEM, MAP, GenePool
from dalex_cli.domains.synthesis.problems.tasks import TaskData

# Python would skip or reorder the arguments of these, which shows if they print.
_IN_ORDER = {
    "and": "both({}, {})",
    "or": "either({}, {})",
    "if": "choose({}, {}, {})",
    "list-contains": "contains({}, {})",
}
_HELPERS = {
    "mod": "def mod(a, b):\n    return a % b if b else 0.0",
    "div": "def div(a, b):\n    return a / b if b else 0.0",
    "floordiv": "def floordiv(a, b):\n    return a // b if b else 0.0",
    "both": "def both(a, b):\n    return a and b",
    "either": "def either(a, b):\n    return a or b",
    "choose": "def choose(condition, a, b):\n    return a if condition else b",
    "contains": "def contains(items, item):\n    return item in items",
    "show": 'def show(value):\n    print(value, end="")\n    return value',
    "show_line": "def show_line(value):\n    print(value)\n    return value",
    "show_first": 'def show_first(shown, value):\n    print(shown, end="")\n    return value',
    "show_second": 'def show_second(value, shown):\n    print(shown, end="")\n    return value',
}
_SCRIPT = '''\
"""{title}

Its total error is {train_error:g} on the training cases and {test_error:g} on the test cases.
Give it one argument for each input: text as it is, anything else as JSON.
"""

{imports}


{definitions}


if __name__ == "__main__":
    {main}
'''


def expression_source(tree: Tree, pool: GenePool) -> str:
    """The program as one expression, with no more parentheses than it needs."""
    return ast.unparse(ast.parse(_source(tree, pool), mode="eval"))


def script_source(
    tree: Tree, pool: GenePool, problem: Problem[TaskData], train_error: float, test_error: float
) -> str:
    """A module whose `solve` is the program, with a command line."""
    task = problem.data.task
    expression = expression_source(tree, pool)
    names = {node.id for node in ast.walk(ast.parse(expression)) if isinstance(node, ast.Name)}
    inputs = list(enumerate(task.input_types, start=1))
    parameters = ", ".join(f"input{number}: {type_}" for number, type_ in inputs)
    statement = f"return {expression}" if task.returned else expression
    solve = f"def solve({parameters}) -> {task.return_type}:\n    {statement}"
    call = f"solve({', '.join(_argument(number, type_) for number, type_ in inputs)})"
    if task.returned and task.printed:
        main = f'print("\\n" + repr({call}))'
    else:
        main = f"print(repr({call}))" if task.returned else call
    name = "".join(c if c.isprintable() and c not in '"\\' else " " for c in problem.name)
    return _SCRIPT.format(
        title=f"A program evolved for {name}.",
        train_error=train_error,
        test_error=test_error,
        imports="import json\nimport sys" if "json.loads" in call else "import sys",
        definitions="\n\n\n".join(
            [solve, *(text for key, text in _HELPERS.items() if key in names)]
        ),
        main=main,
    )


def _argument(number: int, type_: str) -> str:
    if type_ == "str":
        return f"sys.argv[{number}]"
    return f"json.loads(sys.argv[{number}]{', parse_int=float' if 'float' in type_ else ''})"


def _source(tree: Tree, pool: GenePool) -> str:
    entry = pool.entry(tree.gene)
    arguments = [f"({_source(argument, pool)})" for argument in tree.arguments]
    if entry.kind == CONSTANT:
        return repr(pool.value(tree.gene))
    if entry.kind == INPUT:
        return f"input{entry.meaning + 1}"
    if entry.kind == ITEM:
        return "item"
    if entry.kind != CALL:
        loop = "[{1} for item in {0}]" if entry.kind == MAP else "[item for item in {0} if {1}]"
        return loop.format(*arguments)
    if entry.meaning.name in _IN_ORDER and any(_prints(it, pool) for it in tree.arguments[1:]):
        return _IN_ORDER[entry.meaning.name].format(*arguments)
    return entry.meaning.source.format(*arguments)


def _prints(tree: Tree, pool: GenePool) -> bool:
    entry = pool.entry(tree.gene)
    if entry.kind == CALL and entry.meaning.prints is not None:
        return True
    return any(_prints(argument, pool) for argument in tree.arguments)
