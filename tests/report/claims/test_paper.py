"""The shipped specs and claims must agree with each other and with the domains."""

from functools import cache
from pathlib import Path

import pytest

from dalex_cli.report.claims.schema import read_claims
from dalex_cli.report.results.experiment import SECONDS, SELECTION_PER_STEP
from dalex_cli.report.results.fidelity import FIDELITY_METRICS
from dalex_cli.runner.spec import read_spec

EXPERIMENTS = Path(__file__).parents[3] / "experiments"
SECTIONS = read_claims(EXPERIMENTS / "claims.yaml").sections
NAMES = sorted(path.stem for path in EXPERIMENTS.glob("paper/*.yaml"))


@cache
def spec_of(name, scale):
    return read_spec(EXPERIMENTS / f"paper/{name}.yaml", scale=scale)


def problems_of(spec):
    return {request.entry.name: request.replicates for request in spec.problems}


@pytest.mark.parametrize("scale", ["laptop", "decisive"])
@pytest.mark.parametrize("name", NAMES)
def test_a_smaller_scale_is_a_part_of_the_full_one(name, scale):
    full, smaller = spec_of(name, "paper"), spec_of(name, scale)
    assert full.name == smaller.name == name
    for problem, replicates in problems_of(smaller).items():
        assert replicates <= problems_of(full)[problem]


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.title)
def test_the_full_spec_follows_the_protocol_and_measures_what_is_claimed(section):
    spec, protocol = spec_of(section.experiment, "paper"), section.protocol
    assert problems_of(spec) == dict.fromkeys(protocol.problems, protocol.replicates)
    own = [each.name for each in (*spec.domain.metrics, SECONDS)] + [SELECTION_PER_STEP]
    observed = [each.name for each in FIDELITY_METRICS.values()]
    for claim in section.claims:
        wanted = protocol.settings | claim.settings
        labels = {
            variant.selector.record.label
            for variant in spec.variants
            if wanted.items() <= variant.settings.model_dump(mode="json").items()
        }
        assert labels
        if claim.metric in observed:
            labels |= {entry.record.label for entry in spec.observed}
        assert claim.metric in own + observed
        assert {*claim.selectors, *claim.against} <= labels
        assert {*claim.problems, *claim.successes} <= set(protocol.problems)


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.title)
def test_the_protocol_fixes_the_pressure_of_every_dalex_that_is_judged(section):
    spec = spec_of(section.experiment, "paper")
    claimed = {label for claim in section.claims for label in (*claim.selectors, *claim.against)}
    for record in (entry.record for entry in (*spec.selectors, *spec.observed)):
        if record.name == "dalex" and record.label in claimed:
            wanted = section.protocol.options[record.label]
            assert "pressure" in wanted
            assert wanted.items() <= record.options.items()
