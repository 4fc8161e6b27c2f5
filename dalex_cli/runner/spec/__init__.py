"""Experiment specs: YAML in, checked values out, and every mistake traced to its line."""

from dalex_cli.runner.spec.reading import Spec, SpecSource, read_spec

__all__ = ["Spec", "SpecSource", "read_spec"]
