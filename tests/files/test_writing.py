import csv
import io
import os

import numpy as np
import pytest

from dalex_cli.files.checksums import checksum
from dalex_cli.files.writing import csv_bytes, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "runs" / "a.csv"
    write_atomically(path, b"old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_atomically(path, b"new")
    assert {file.name: file.read_bytes() for file in path.parent.iterdir()} == {"a.csv": b"old"}


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=SUM(A1)", "'=SUM(A1)"),
        ("@x", "'@x"),
        ("-1+cmd", "'-1+cmd"),
        ("x\r=1", "x\n=1"),
        ("-1.5", "-1.5"),
        (-2, "-2"),
        (None, ""),
        ('a, "b"', 'a, "b"'),
    ],
)
def test_no_cell_reads_as_a_formula(value, cell):
    text = csv_bytes(["=a", "b"], [{"=a": value, "b": 1}]).decode()
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["'=a", "b"], [cell, "1"]]


def test_a_checksum_follows_content_and_not_layout():
    values = np.arange(6.0).reshape(2, 3)
    assert checksum(values, {"a": 1, "b": 2}) == checksum(
        np.asfortranarray(values), {"b": 2, "a": 1}
    )
    different = [checksum(values), checksum(values.reshape(3, 2)), checksum(1, 23), checksum(12, 3)]
    assert len(set(different)) == 4
