"""DALex and other parent selectors, and a runner for experiments that compare them."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dalex_cli.experiments import load_results, run_experiment

__all__ = ["load_results", "run_experiment"]


def __getattr__(name: str) -> Any:
    from dalex_cli.exports import lazily  # late, so that `selection` loads nothing else of ours

    return lazily(__name__, load_results="experiments", run_experiment="experiments")(name)
