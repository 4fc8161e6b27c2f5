import numpy as np
import pytest

from dalex_cli.data.classification import led24, multiplexer


@pytest.mark.parametrize("inputs", [6, 11])
def test_multiplexers_equal_the_published_truth_tables(real_data, inputs):
    table = np.loadtxt(real_data(f"lcs/{inputs}Multiplexer_Data_Complete.txt"), skiprows=1)
    data = multiplexer(inputs, 10_000, np.random.default_rng(0))
    assert sorted(np.column_stack([data.features, data.target]).tolist()) == sorted(table.tolist())


@pytest.mark.parametrize(("inputs", "address_bits"), [(20, 4), (37, 5)])
def test_a_large_multiplexer_is_a_sample_of_distinct_rows(inputs, address_bits):
    data = multiplexer(inputs, 3000, np.random.default_rng(0))
    rows = ["".join(map(str, row)) for row in data.features.astype(int)]
    assert len(set(rows)) == 3000
    assert data.features.mean(axis=0) == pytest.approx([0.5] * inputs, abs=0.04)
    outputs = [int(row[address_bits + int(row[:address_bits], 2)]) for row in rows]
    assert data.target.tolist() == outputs


def test_led24_has_the_known_bayes_accuracy():
    data = led24(200_000, np.random.default_rng(0))
    counts = np.zeros((128, 10))
    np.add.at(counts, (data.features[:, :7].astype(int) @ 2 ** np.arange(7), data.target), 1)
    assert counts.max(axis=1).sum() / counts.sum() == pytest.approx(0.74, abs=0.004)


def test_led24_lights_each_bit_as_often_as_the_real_file(real_data):
    real = np.loadtxt(real_data("lcs/led24.tsv"), skiprows=1)
    data = led24(50_000, np.random.default_rng(0))
    for digit in range(10):
        expected = real[real[:, -1] == digit, :-1].mean(axis=0)
        assert data.features[data.target == digit].mean(axis=0) == pytest.approx(expected, abs=0.11)
