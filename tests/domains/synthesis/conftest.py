import pytest

from dalex_cli.domains.contract import Seeds, Trial
from dalex_cli.domains.synthesis.domain import DOMAIN
from dalex_cli.domains.synthesis.settings import SynthesisSettings, TaskEntry
from dalex_cli.selection import Lexicase


@pytest.fixture
def load(tmp_path):
    """Loads a problem, by default with an empty data directory."""

    def load(name="mine", data_dir=tmp_path, **options):
        return DOMAIN.load(TaskEntry(name=name, **options), data_dir, fetch=False)

    return load


@pytest.fixture
def trial(load):
    """Makes a trial of a problem, or of the built-in one of that name."""

    def make(problem, *, selector=None, seed=0, observed=None, **settings):
        return Trial(
            problem=load(problem) if isinstance(problem, str) else problem,
            settings=SynthesisSettings(**settings),
            selector=selector or Lexicase(),
            seeds=Seeds.derive(seed),
            observed=observed or {},
        )

    return make
