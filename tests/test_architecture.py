"""Imports point one way, as docs/architecture.md draws them."""

import ast
import re
from pathlib import Path

import pytest

import dalex_cli
from dalex_cli.domains import domain_names

PACKAGE = Path(dalex_cli.__file__).parent
MAY_IMPORT = {
    "selection": ("selection",),
    "data": ("data", "errors"),
    "domains": ("domains", "data", "selection", "errors"),
    "runner": ("runner", "domains", "data", "selection", "errors"),
    "report": ("report", "runner", "domains.contract", "data", "errors"),
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if found := re.fullmatch(r"dalex_cli\.(.+)", prefix + alias.name):
                    yield found[1]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it_and_no_other_domain(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        others = tuple(
            f"domains.{name}"
            for name in domain_names()
            if name != path.relative_to(PACKAGE).parts[1]
        )
        for name in imports_of(path):
            assert name.startswith(MAY_IMPORT[layer]), (path, name)
            assert not name.startswith(others), (path, name)
