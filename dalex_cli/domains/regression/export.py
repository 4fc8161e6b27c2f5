"""A model as a Python module that needs only NumPy, and works in the data's own units."""

import pprint

from gplearn.functions import _Function

from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.regression.programs import Node
from dalex_cli.domains.regression.splitting import Split

MAX_EXPRESSION_LENGTH = 44

_FORMS = {
    "add": "({} + {})",
    "sub": "({} - {})",
    "mul": "({} * {})",
    "div": "div({}, {})",
    "max": "np.maximum({}, {})",
    "min": "np.minimum({}, {})",
    "sqrt": "np.sqrt(abs({}))",
    "log": "log({})",
    "abs": "abs({})",
    "neg": "(-{})",
    "inv": "div(1.0, {}, otherwise=0.0)",
    "sin": "np.sin({})",
    "cos": "np.cos({})",
    "tan": "np.tan({})",
}

_MODULE = '''\
"""A model found by symbolic regression. `predict` takes rows with the columns of FEATURES."""

import numpy as np

TARGET = {target!r}
FEATURES = {features}
MEANS = {means}
DEVIATIONS = {deviations}


def div(a, b, otherwise=1.0):
    return np.where(abs(b) > 0.001, np.divide(a, b), otherwise)


def log(a):
    return np.where(abs(a) > 0.001, np.log(abs(a)), 0.0)


@np.errstate(all="ignore")
def predict(rows):
    x = ((np.atleast_2d(rows) - np.array(MEANS)) / DEVIATIONS).T
    {steps}
    return np.full(x.shape[1], y) * {deviation!r} + {mean!r}
'''


def python_module(program: list[Node], dataset: Dataset, split: Split) -> str:
    """The source of a module whose `predict` computes `program`, with constants in full."""
    return _MODULE.format(
        target=dataset.target_name,
        features=pprint.pformat(list(dataset.feature_names), compact=True),
        means=pprint.pformat(split.features.mean.tolist(), compact=True),
        deviations=pprint.pformat(split.features.deviation.tolist(), compact=True),
        steps="\n    ".join(_assignments(program)),
        deviation=float(split.target.deviation),
        mean=float(split.target.mean),
    )


def _assignments(program: list[Node]) -> list[str]:
    """Lines that end by setting `y`. Long parts get names, as Python limits nesting."""
    names: dict[str, str] = {}
    stack: list[str] = []
    for node in reversed(program):
        if isinstance(node, _Function):
            expression = _FORMS[node.name].format(*(stack.pop() for _ in range(node.arity)))
        else:
            expression = f"x[{node}]" if isinstance(node, int) else repr(node)
        if len(expression) > MAX_EXPRESSION_LENGTH:
            expression = names.setdefault(expression, f"t{len(names) + 1}")
        stack.append(expression)
    return [*(f"{name} = {expression}" for expression, name in names.items()), f"y = {stack[0]}"]
