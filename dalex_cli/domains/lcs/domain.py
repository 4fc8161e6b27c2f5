"""The `lcs` domain."""

from pathlib import Path

from dalex_cli.data.tables.datasets import Dataset
from dalex_cli.domains.contract import Domain, Metric, Outcome, Problem, Seeds, Trial
from dalex_cli.domains.lcs.problems import BUILT_IN, LCSEntry, load_problem, split_sizes
from dalex_cli.domains.lcs.selecting import (
    PAPER_OPTIONS,
    Options,
    check_takes_coding,
    default_options,
)
from dalex_cli.domains.lcs.settings import LCSSettings, check_size
from dalex_cli.errors import InputError
from dalex_cli.selection import Random, Selector

_EXAMPLE = """\
# Rules that read a noisy seven-segment display. No classifier can average over 74%.
domain: lcs
problems:
  - led24-generated
  # - led24                                             # the paper's file, from PMLB
  # - {name: mine, file: my-data.csv, target: species}  # your own table
selectors: [dalex, batch-lexicase, lexicase, tournament]
replicates: 3
settings:
  coding: net                 # suits most data; the paper's is `paper`
  specify_probability: auto   # these two follow the table's width
  mutation_probability: auto
  iterations: 10000           # the paper's: 50000
  population: 1000
  split: full                 # train on 70% and test on 30%; partial is 40% and 20%
  # compaction: 0.1           # keep at most a tenth of the final rules
"""

_MAX_SPECIFIED = 15  # a rule that tests more attributes seldom matches a second row

_TEST_ACCURACY = Metric(name="test_accuracy", label="Test accuracy", better="higher")
_TRAIN_ACCURACY = Metric(name="train_accuracy", label="Training accuracy", better="higher")
_RULES = Metric(name="rules", label="Distinct rules", better="lower", is_size=True)


class LCSDomain(Domain[LCSEntry, LCSSettings, Dataset]):
    """Classification by a population of rules."""

    name = "lcs"
    summary = "A learning classifier system: if-then rules that vote on a class"
    entry_type = LCSEntry
    settings_type = LCSSettings
    problems = {  # noqa: RUF012
        "led24": "The paper's problem, from PMLB: noisy digits and 17 irrelevant bits",
        **BUILT_IN,
        "<PMLB name>": "Any PMLB classification set",
        "<your table>": "{name: mine, file: my-data.csv, target: species}",
    }
    metrics = (_TEST_ACCURACY, _TRAIN_ACCURACY, _RULES)
    curves = (_TEST_ACCURACY, _RULES)
    step = "iteration"
    example = _EXAMPLE
    selector_defaults = PAPER_OPTIONS

    def load(self, entry: LCSEntry, data_dir: Path, *, fetch: bool) -> Problem[Dataset]:
        return load_problem(entry, data_dir, fetch=fetch)

    def selector_defaults_under(self, settings: LCSSettings) -> Options:
        return default_options(settings)

    def notes(self, problem: Problem[Dataset], settings: LCSSettings) -> tuple[str, ...]:
        notes, width = list(problem.notes), problem.data.features.shape[1]
        if settings.coding == "paper" and problem.name not in ("led24", "led24-generated"):
            notes.append(
                "the paper's coding has DALex put coverage above accuracy; try `coding: net`"
            )
        if settings.coding == "paper" and "mistake_cost" in settings.deciding():
            notes.append("`mistake_cost` has no effect without `coding: net`")
        chance = settings.specify_probability
        if chance != "auto" and chance * width > _MAX_SPECIFIED:
            notes.append(
                f"a new rule tests about {chance * width:.0f} attributes, so many rows may be "
                "undecided; set `specify_probability` and `mutation_probability` to `auto`"
            )
        return tuple(notes)

    def check(self, problem: Problem[Dataset], settings: LCSSettings, selector: Selector) -> None:
        rows, attributes = problem.data.features.shape
        train, test = split_sizes(rows, settings.split)
        if not train or not test:
            raise InputError(
                f"{problem.name} has {rows} rows, too few for the {settings.split} split, "
                f"which would train on {train} and test on {test}"
            )
        check_size(settings, rows=train, attributes=attributes, classes=len(problem.data.classes))
        check_takes_coding(selector, settings)

    def warm_up(self, settings: LCSSettings) -> None:
        problem = self.load(LCSEntry(name="multiplexer-6"), Path(), fetch=False)
        brief = LCSSettings(iterations=200, population=50, compaction=settings.compaction)
        self.run(Trial(problem=problem, settings=brief, selector=Random(), seeds=Seeds.derive(0)))

    def warm_up_selector(self, selector: Selector, settings: LCSSettings) -> None:
        from dalex_cli.domains.lcs.warming import warm_up_selector

        warm_up_selector(selector, settings)

    def run(self, trial: Trial[LCSSettings, Dataset]) -> Outcome:
        from dalex_cli.domains.lcs.experiment import run_trial

        return run_trial(trial)


DOMAIN = LCSDomain()
