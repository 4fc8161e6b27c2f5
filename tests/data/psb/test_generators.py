import numpy as np
import pytest
from scipy import stats

from dalex_cli.data.psb.examples import read_examples
from dalex_cli.data.psb.generators import DEFINITIONS
from dalex_cli.data.psb.values import common_type, type_of

FEATURES = {
    "compare-string-lengths": [lambda a, b, c: len(c) - len(a), lambda a, b, c: len(b)],
    "median": [lambda *numbers: len(set(numbers)), lambda *numbers: numbers[2]],
    "number-io": [lambda real, whole: real, lambda real, whole: whole],
    "replace-space-with-newline": [len, lambda text: text.count(" ")],
    "smallest": [lambda *numbers: len(set(numbers)), min],
    "vector-average": [lambda vector: vector[0]],  # the sample has another mix of lengths
    "negative-to-zero": [len, lambda vector: vector[0]],  # and another mix of signs
}


def generated(name, count=1000):
    return DEFINITIONS[name].random_cases(count, np.random.default_rng(0))


@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_reference_agrees_with_every_real_case(name, real_data):
    paths = sorted(real_data(f"psb1/{name}").iterdir())
    examples = read_examples(paths)
    definition = DEFINITIONS[name]
    assert tuple(examples.types.values()) == definition.input_types + definition.output_types
    cases = [case for cases in examples.cases for case in cases]
    assert len(cases) > 2000
    for inputs, outputs in cases:
        expected = pytest.approx(outputs, abs=1e-9) if name == "vector-average" else outputs
        assert definition.reference(*inputs) == expected


@pytest.mark.parametrize("name", DEFINITIONS)
def test_generated_inputs_are_distributed_like_the_real_ones(name, real_data):
    real = read_examples([real_data(f"psb1/{name}/{name}-sample-test.json.gz")]).cases[0]
    both = (real, generated(name))
    for feature in FEATURES[name]:
        samples = ([feature(*case.inputs) for case in cases] for cases in both)
        assert stats.ks_2samp(*samples, method="asymp").pvalue > 0.001


@pytest.mark.parametrize("name", DEFINITIONS)
def test_cases_are_seeded_and_of_the_declared_types(name):
    definition = DEFINITIONS[name]
    cases = generated(name, 50)
    assert cases == generated(name, 50)
    types = definition.input_types + definition.output_types
    for inputs, outputs in [*cases, *map(definition.case, definition.edge_inputs)]:
        for value, type_ in zip(inputs + outputs, types, strict=True):
            assert common_type(type_of(value), type_) == type_


def test_vector_lengths_follow_the_official_mix():
    lengths = np.array([len(case.inputs[0]) for case in generated("vector-average", 4000)])
    assert np.mean(lengths == 1) == pytest.approx((100 + 300 / 50) / 620, abs=0.02)
    assert np.mean(lengths == 50) == pytest.approx((20 + 300 / 50) / 620, abs=0.01)
    assert (lengths.min(), lengths.max()) == (1, 50)


def test_signs_follow_the_official_mix():
    vectors = [case.inputs[0] for case in generated("negative-to-zero", 4000)]
    # With a uniform chance of a negative item, all n are negative once in n + 1 times.
    expected = 0.15 + 0.7 * np.mean(1 / np.arange(2, 52))
    assert np.mean([max(vector) < 0 for vector in vectors]) == pytest.approx(expected, abs=0.02)
    assert np.mean([min(vector) >= 0 for vector in vectors]) == pytest.approx(expected, abs=0.02)
