import datetime
from math import nan
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from openpyxl.utils.datetime import to_excel

from dalex_cli.data.tables.columns import read_categories, read_column
from dalex_cli.data.tables.table import Cells, Table
from dalex_cli.errors import InputError


def table_of(*cells, decimal_comma=False):
    lines = list(range(2, len(cells) + 2))
    column = Cells()
    column.extend(cells, "," if decimal_comma else ".")
    return Table(Path("t.csv"), ["x"], [column], lines, decimal_comma)


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_float_is_read_exactly_in_any_convention(number, marks):
    cell = f"{number:,}".translate(str.maketrans(",.", marks))
    for cells in ([cell], [cell, ""]):
        assert read_column(table_of(*cells, decimal_comma=marks[1] == ","), 0).values[0] == number


@given(
    st.dates(datetime.date(1901, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%B %d, %Y"]),
)
def test_dates_are_the_serial_numbers_of_a_spreadsheet(date, layout):
    dates = [date, datetime.date(2024, 1, 31)]
    column = read_column(table_of(*(date.strftime(layout) for date in dates)), 0)
    assert column.values.tolist() == list(map(to_excel, dates))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["\u22121.5", "\uff11\uff12", "1\u202f000", "1E3", "+.5"], [-1.5, 12, 1000, 1000, 0.5]),
        (["1", "", "NA", "n/a", "NaN", "?", "-", "NULL"], [1, *[nan] * 7]),
        (["1.5401D+03", "-2.d-1", ".5D1"], [1540.1, -0.2, 5]),
        (["1900-03", "1900/3", "03/1900", "Mar 1900", "1900-March", "1900M03"], [61] * 6),
        (["TRUE", "false", ""], [1, 0, nan]),
        (["1900-01-01T06:00Z", "1900-01-01 08:00+02:00", "1 Jan 1900 6:00 PM"], [2.25, 2.25, 2.75]),
        (["1900-01-01 12:00 AM", "1900-01-01 12:00:00.0 pm"], [2, 2.5]),
    ],
)
def test_values(cells, values):
    assert_array_equal(read_column(table_of(*cells), 0).values, values)


@pytest.mark.parametrize(
    ("cells", "line"),
    [
        (["1", "about 2", "3"], 3),
        (["1", "inf"], 3),
        (["1", "1e999"], 3),
        (["1", "1_0"], 3),
        (["1", "2²"], 3),
        (["1.5", "2,5"], 3),
        (["#DIV/0!", "#DIV/0!", "1"], 2),
        (["12 kg", "13 kg"], 2),
        (["$5", "$6"], 2),
        (["5%", "6%"], 2),
        (["01/02/2024", "03/04/2024"], 2),
        (["31/01/2024", "01/31/2024"], 3),
        (["31/01/24", "30/01/24"], 2),
        (["2024-02-28", "2024-02-30"], 3),
    ],
)
def test_a_doubtful_cell_is_named_with_line_and_column(cells, line):
    with pytest.raises(InputError) as raised:
        read_column(table_of(*cells), 0)
    assert f"t.csv, line {line}, column 'x': {cells[line - 2]!r} is not" in str(raised.value)


@pytest.mark.parametrize(
    "labels",
    [
        ("+", "-"),
        ("1st", "2nd"),
        ("10-19", "20-29"),
        ("1_1", "1_2"),
        ("few", "none"),
        ("Aa", "aa"),
        ("1D4", "2D6"),
        ("2009-10", "2010-11"),
        ("Market 2020", "Market 2021"),
    ],
)
def test_labels_that_resemble_numbers_gaps_or_each_other_stay_labels(labels):
    column = read_column(table_of(labels[1], "", labels[0]), 0)
    assert column.labels == labels
    assert_array_equal(column.values, [1, nan, 0])


@pytest.mark.parametrize("cells", [["08:30", "09:15"], ["08.05.00", "08.30.00"], ["18.00.00"]])
def test_clock_times_are_called_so(cells):
    with pytest.raises(InputError, match="is a clock time"):
        read_column(table_of(*cells), 0)


def test_numbered_categories_sort_by_value_however_they_are_written():
    column = read_categories(table_of("10", "2.0", "2", "-0", str(2**60), str(2**60 + 1)), 0)
    assert column.labels == ("0", "2", "10", str(2**60), str(2**60 + 1))
    assert column.values.tolist() == [2, 1, 1, 0, 3, 4]


def test_spellings_of_a_word_are_one_category_unless_exact():
    table = table_of("MALE", "male", "male", "Male.", "No", "no")
    assert read_categories(table, 0).labels == ("male", "No")
    assert read_categories(table, 0).values.tolist() == [0, 0, 0, 0, 1, 1]
    assert read_categories(table, 0, exact=True).labels == ("MALE", "Male.", "No", "male", "no")
