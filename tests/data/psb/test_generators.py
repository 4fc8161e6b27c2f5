import gzip
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from dalex_cli.data.psb.generators import DEFINITIONS
from dalex_cli.data.psb.generators.draws import ANY_CHARACTER, VISIBLE, one_text
from dalex_cli.data.psb.values import common_type, type_of

SIGNIFICANCE = 1e-4  # of each of several hundred comparisons
LISTED = {
    "collatz-numbers": 10_000,
    "even-squares": 9999,
    "small-or-large": 20_001,
    "sum-of-squares": 100,
    "wallis-pi": 200,
}
# Our weights are those of the official files, which these samples do not follow.
OTHER_MIX = {
    "vector-average": {"input1 length"},
    "negative-to-zero": {"input1 items"},
}


def mismatches(first, second):
    return sum(a != b for a, b in zip(first, second, strict=False))


# What each input alone does not show.
FEATURES = {
    "compare-string-lengths": [lambda a, b, c: len(c) - len(a), lambda a, b, c: a == b],
    "count-odds": [lambda vector: sum(item % 2 for item in vector) / len(vector)],
    "digits": [abs, lambda number: int(str(abs(number))[0])],
    "for-loop-index": [lambda *loop: len(range(*loop)), lambda start, end, _: start < 0 < end],
    "grade": [lambda a, b, c, d, _: min(a - b, b - c, c - d), lambda *marks: marks[4] - marks[1]],
    "last-index-of-zero": [lambda vector: vector.count(0), lambda vector: vector[::-1].index(0)],
    "median": [lambda *numbers: len(set(numbers))],
    "mirror-image": [lambda a, b: mismatches(a, b[::-1]), lambda a, b: a == b],
    "pig-latin": [lambda text: len(text.split()), lambda text: text.count(" ") - len(text.split())],
    "smallest": [lambda *numbers: len(set(numbers)), min],
    "string-differences": [mismatches, lambda a, b: len(a) - len(b)],
    "super-anagrams": [
        lambda a, b: len(a) - len(b),
        lambda a, b: (Counter(a) - Counter(b)).total(),
        mismatches,
    ],
    "vectors-summed": [mismatches, lambda a, b: len(a) - len(b)],
    "word-stats": [lambda text: sum(map(text.count, ".!?")), lambda text: len(text.split())],
    "x-word-lines": [lambda text, per_line: len(text.split()) / per_line],
}


def generated(name, count=1000):
    return cases_of(DEFINITIONS[name], count)


def cases_of(definition, count):
    if definition.every_input:
        return definition.other_cases(map(definition.case, definition.edge_inputs))
    return definition.random_cases(count, np.random.default_rng(0))


def inputs_in(path):
    cases = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
    return [tuple(case[key] for key in sorted(case) if "input" in key) for case in cases]


def statistics_of(label, values):
    """Samples of numbers, or counts of characters, by name."""
    if isinstance(values[0], str):
        yield f"{label} characters", Counter("".join(values))
    if isinstance(values[0], str | list):
        yield f"{label} length", [len(value) for value in values]
    else:
        yield label, values
    if isinstance(values[0], list):
        # Items of one list may share a bias, so only one of each is an independent draw.
        yield from statistics_of(f"{label} first", [value[0] for value in values if value])
        yield from statistics_of(f"{label} items", [item for value in values for item in value])


def all_statistics(name, inputs):
    for number, column in enumerate(zip(*inputs, strict=True), start=1):
        yield from statistics_of(f"input{number}", column)
    for number, feature in enumerate(FEATURES.get(name, ())):
        yield f"feature {number}", [float(feature(*row)) for row in inputs]


def p_value(first, second):
    """The least of several tests that two samples have one distribution."""
    if isinstance(first, Counter):
        if first.keys() != second.keys():
            return 0
        counts = np.array([[first[c], second[c]] for c in first])
        overall = stats.chi2_contingency(counts)
        # One character that is too frequent would be lost among the others.
        worst = ((counts - overall.expected_freq) ** 2 / overall.expected_freq).sum(axis=1).max()
        return min(overall.pvalue, len(counts) * stats.chi2.sf(worst, 1))
    first, second = np.array(first), np.array(second)
    found = [stats.ks_2samp(first, second, method="asymp").pvalue]
    # A range that is slightly off shows as a run of extreme values that all come from one sample.
    for one, other in ((first, second), (second, first)):
        beyond = max(np.sum(one < other.min()), np.sum(one > other.max()))
        found.append((len(one) / (len(one) + len(other))) ** beyond)
    return min(found)


def unlike_the_sample(name, definition, real_data):
    """The statistics in which generated inputs differ from the real sample."""
    folder = real_data(f"psb1/{name}")
    sample = next(path for path in folder.glob("*sample*") if "train" not in path.name)
    ours = [case.inputs for case in cases_of(definition, 2000)]
    edge = inputs_in(folder / f"{name}-edge.json.gz")  # most samples have had these taken out
    expected, found = (
        dict(all_statistics(name, [inputs for inputs in rows if inputs not in edge]))
        for rows in (inputs_in(sample), ours)
    )
    return {label for label in expected if p_value(expected[label], found[label]) < SIGNIFICANCE}


@pytest.mark.parametrize("name", sorted(DEFINITIONS.keys() - LISTED.keys()))
def test_generated_inputs_are_distributed_like_the_real_ones(name, real_data):
    assert unlike_the_sample(name, DEFINITIONS[name], real_data) <= OTHER_MIX.get(name, set())


@pytest.mark.parametrize(
    ("name", "kinds", "statistic"),
    [
        ("checksum", [(1, one_text(ANY_CHARACTER, 2, 51))], "input1 length"),
        ("checksum", [(1, one_text(VISIBLE, 2, 50))], "input1 characters"),
        ("double-letters", [(1, one_text(ANY_CHARACTER + "!", 1, 20))], "input1 characters"),
        ("mirror-image", DEFINITIONS["mirror-image"].kinds[:3], "feature 0"),
    ],
)
def test_a_wrong_range_alphabet_or_mixture_would_be_caught(name, kinds, statistic, real_data):
    wrong = replace(DEFINITIONS[name], kinds=kinds)
    assert statistic in unlike_the_sample(name, wrong, real_data)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_cases_are_seeded_and_of_the_declared_types(name):
    definition = DEFINITIONS[name]
    cases = generated(name, 50)
    assert cases == generated(name, 50)
    types = definition.input_types + definition.output_types
    for inputs, outputs in [*cases, *map(definition.case, definition.edge_inputs)]:
        for value, type_ in zip(inputs + outputs, types, strict=True):
            assert common_type(type_of(value), type_) == type_
    assert len(set(map(repr, definition.edge_inputs))) == len(definition.edge_inputs)
    assert bool(definition.every_input) == (name in LISTED)


@pytest.mark.parametrize(("name", "total"), LISTED.items())
def test_listed_inputs_come_once_each_and_are_no_edge_cases(name, total):
    definition = DEFINITIONS[name]
    cases = definition.other_cases(map(definition.case, definition.edge_inputs))
    inputs = [*definition.edge_inputs, *(case.inputs for case in cases)]
    assert len(inputs) == len(set(inputs)) == total


@pytest.mark.parametrize("name", LISTED)
def test_listed_inputs_are_the_official_ones(name, real_data):
    paths = real_data(f"psb1/{name}").glob("*.json.gz")
    official = {inputs for path in paths for inputs in inputs_in(path)}
    if name == "sum-of-squares":
        official.add((6,))  # in neither file, though the suite's 50 + 50 cases need it
    assert set(DEFINITIONS[name].every_input) == official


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
