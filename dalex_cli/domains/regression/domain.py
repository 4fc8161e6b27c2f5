"""The regression domain as the runner sees it."""

from pathlib import Path
from types import MappingProxyType

from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, Seeds, Trial
from dalex_cli.domains.limits import check_error_matrix
from dalex_cli.domains.regression.problems import BUILT_IN, BuiltIn
from dalex_cli.domains.regression.settings import RegressionSettings
from dalex_cli.domains.tabular import TableEntry, describe_shape, load_tabular
from dalex_cli.errors import InputError
from dalex_cli.files.checksums import checksum
from dalex_cli.selection import Random, Selector

Data = Dataset | BuiltIn

_TEST_R2 = Metric(name="test_r2", label="Test R²", better="higher")
_TRAIN_R2 = Metric(name="train_r2", label="Training R²", better="higher")

_EXAMPLE = """\
# Symbolic regression with gplearn's algorithm, after SRBench.
domain: regression
problems:
  - friedman1                 # built in, as are friedman2, friedman3 and diabetes
  # - 192_vineyard            # any PMLB regression set
  # - {name: mine, file: my-data.csv, target: price}
selectors:
  - dalex                     # pressure 3 and relaxed, as in the paper
  - epsilon-lexicase
  - tournament
replicates: 3
seed: 0
settings:
  population: 300             # the paper has 1000
  generations: 40             # the paper has 500
  # linear_scaling: true      # not in the paper, but it often helps on real tables
# sweep: {downsample: [1.0, 0.25]}
"""


class Regression(Domain[TableEntry, RegressionSettings, Data]):
    """Section 4.3 of the paper."""

    name = "regression"
    summary = "Symbolic regression with gplearn's algorithm, under SRBench's protocol"
    entry_type = TableEntry
    settings_type = RegressionSettings
    problems = MappingProxyType(
        {name: problem.summary for name, problem in BUILT_IN.items()}
        | {
            "<PMLB name>": "Any PMLB regression set, such as 192_vineyard",
            "<your table>": "{name: mine, file: my-data.csv, target: price}",
        }
    )
    metrics = (
        _TEST_R2,
        _TRAIN_R2,
        Metric(name="model_size", label="Model size", better="lower", is_size=True),
        Metric(name="model", label="Model, over standardised columns", kind="text"),
        Metric(name="formula", label="Formula, in the data's own units", kind="text"),
    )
    curves = (_TEST_R2, _TRAIN_R2, Metric(name="mean_size", label="Mean program size"))
    example = _EXAMPLE
    selector_defaults = MappingProxyType(
        {
            "dalex": {"pressure": 3.0, "relaxed": True},
            "textbook-dalex": {"pressure": 3.0, "relaxed": True},
            "plexicase": {"epsilon": "mad"},
            "tournament": {"size": 20},
        }
    )

    def load(self, entry: TableEntry, data_dir: Path, *, fetch: bool) -> Problem[Data]:
        if entry.file is not None or entry.name not in BUILT_IN:
            table = load_tabular(
                entry, data_dir, task="regression", fetch=fetch, other_names=BUILT_IN
            )
            return Problem(**vars(table))
        if options := entry.model_dump(exclude={"name"}, exclude_defaults=True):
            raise InputError(
                f"{entry.name} is built in, so {', '.join(options)} cannot be set; "
                "to read a table of your own, give `file`"
            )
        problem = BUILT_IN[entry.name]
        return Problem(
            name=entry.name,
            data=problem,
            checksum=checksum(problem.recipe),
            source="built in",
            notes=(describe_shape(problem.rows, problem.features, "target"),),
        )

    def check(
        self, problem: Problem[Data], settings: RegressionSettings, selector: Selector
    ) -> None:
        rows = len(problem.data.target) if isinstance(problem.data, Dataset) else problem.data.rows
        train, test = settings.split_sizes(rows)
        if min(train, test) < 2:
            raise InputError(
                f"{problem.name} has {rows} rows, so test_fraction {settings.test_fraction} leaves "
                f"{train} for training and {test} for testing; each needs at least 2"
            )
        check_error_matrix(settings.population, train)

    def warm_up(self, settings: RegressionSettings) -> None:
        self.run(
            Trial(
                problem=self.load(TableEntry(name="friedman1"), Path(), fetch=False),
                settings=RegressionSettings(population=4, generations=2),
                selector=Random(),
                seeds=Seeds.derive(0),
            )
        )

    def run(self, trial: Trial[RegressionSettings, Data]) -> Outcome:
        from dalex_cli.domains.regression.srbench import run_trial

        return run_trial(trial)


DOMAIN = Regression()
