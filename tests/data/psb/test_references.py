from itertools import chain

import pytest

from dalex_cli.data.psb.examples import read_examples
from dalex_cli.data.psb.generators import DEFINITIONS, SCRABBLE_VALUES

WORKED = {
    "checksum": [("", "Check sum is  "), ("A", "Check sum is !"), ("ab\n", "Check sum is -")],
    "collatz-numbers": [(1, 1), (6, 9), (16, 5)],
    "compare-string-lengths": [("", "z", "ab", True), ("a", "b", "cd", False)],
    "count-odds": [([], 0), ([-3, -2, 0, 5, 5], 3)],
    "digits": [(0, "0"), (120, "0\n2\n1"), (-305, "5\n0\n-3")],
    "double-letters": [("Hi 5!", "HHii 5!!!"), ("[@`", "[@`")],
    "even-squares": [(4, ""), (36, "4\n16"), (37, "4\n16\n36")],
    "for-loop-index": [(-2, 4, 3, "-2\n1"), (7, 8, 10, "7")],
    "grade": [
        (9, 7, 5, 3, 9, "Student has a A grade."),
        (9, 7, 5, 3, 6, "Student has a C grade."),
        (9, 7, 5, 3, 2, "Student has a F grade."),
    ],
    "last-index-of-zero": [([0], 0), ([0, 4, 0, 1, 2], 2)],
    "median": [(9, -1, 4, 4), (2, 8, 2, 2)],
    "mirror-image": [([1, 2], [2, 1], True), ([1, 2], [1, 2], False), ([], [], True)],
    "negative-to-zero": [([-4, 0, 6], [0, 0, 6])],
    "number-io": [(-0.25, 3, 2.75)],
    "pig-latin": [("", ""), ("i try yoga", "iay rytay ogayay")],
    "replace-space-with-newline": [(" a bc", "\na\nbc", 3)],
    "scrabble-score": [("Quiz!", 22), ("jack 9", 17)],
    "small-or-large": [(999, "small"), (1000, ""), (1999, ""), (2000, "large")],
    "smallest": [(3, -7, 0, -6, -7)],
    "string-differences": [("cart", "Core!", "0 c C\n1 a o\n3 t e"), ("ab", "a", "")],
    "string-lengths-backwards": [([], ""), (["abc", "", "\n"], "1\n0\n3")],
    "sum-of-squares": [(1, 1), (4, 30)],
    "super-anagrams": [("tea", "later", True), ("later", "tea", False), ("oo", "on", False)],
    "syllables": [("you see?", "The number of syllables is 5")],
    "vector-average": [([1.0, 2.0, -9.0], -2.0)],
    "vectors-summed": [([], [], []), ([1, -5], [10, 2], [11, -3])],
    "wallis-pi": [(1, 0.66667), (2, 0.88889), (3, 0.71111)],
    "word-stats": [
        (
            "I\tam... so",
            "words of length 1: 1\nwords of length 2: 1\nwords of length 3: 0\n"
            "words of length 4: 0\nwords of length 5: 1\n"
            "number of sentences: 3\naverage sentence length: 1.0",
        ),
        (
            "?! .",
            "words of length 1: 1\nwords of length 2: 1\n"
            "number of sentences: 3\naverage sentence length: 0.6666666667",
        ),
    ],
    "x-word-lines": [(" a\nb  c ", 2, "a b\nc"), ("\n", 1, "")],
}


def declared_types(definition):
    inputs = {f"input{at}": type_ for at, type_ in enumerate(definition.input_types, start=1)}
    outputs = {f"output{at}": type_ for at, type_ in enumerate(definition.output_types, start=1)}
    return inputs | outputs


@pytest.mark.parametrize("name", sorted(WORKED.keys() | DEFINITIONS.keys()))
def test_worked_examples(name):
    definition = DEFINITIONS[name]
    inputs = len(definition.input_types)
    for row in WORKED[name]:
        assert definition.reference(*row[:inputs]) == row[inputs:]


def test_scrabble_values_are_indexed_by_ascii_code():
    assert len(SCRABBLE_VALUES) == 128
    assert [SCRABBLE_VALUES[ord(c)] for c in "aDkZ@["] == [1, 2, 5, 10, 0, 0]
    assert sum(SCRABBLE_VALUES) == 2 * 87


@pytest.mark.parametrize("name", DEFINITIONS)
def test_every_real_case_agrees_with_the_reference_in_either_format(name, real_data):
    definition, folder = DEFINITIONS[name], real_data(f"psb1/{name}")
    paths = sorted(folder.glob("*.json.gz"))
    examples = read_examples(paths)
    assert examples.types == declared_types(definition)
    assert not examples.notes  # so no file was cut down to a sample
    assert sum(map(len, examples.cases)) >= 99
    for inputs, outputs in chain(*examples.cases):
        expected = pytest.approx(outputs, abs=1e-9) if name == "vector-average" else outputs
        assert definition.reference(*inputs) == expected

    twins = {path: path.name.replace(".csv", ".json") for path in folder.glob("*.csv.gz")}
    for part in ("train", "test"):
        twins |= dict.fromkeys(folder.glob(f"{part}ing-*.csv"), f"{name}-sample-{part}.json.gz")
    assert twins
    for table, twin in twins.items():
        from_csv = read_examples([table], types=examples.types).cases[0]
        from_json = examples.cases[paths.index(folder / twin)]
        assert list(map(repr, from_csv)) == list(map(repr, from_json)), table.name
