import csv
import gzip
import io
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dalex_cli.data.tables import grids
from dalex_cli.data.tables.reading import read_table
from dalex_cli.errors import InputError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@given(
    rows=st.lists(st.lists(st.text(' ,;\t"\n1.é'), min_size=3, max_size=3), min_size=1),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_untrimmed_cells_are_what_the_csv_module_wrote(read, rows, separator, line_end):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows([list("abc"), *rows])
    assert read(text.getvalue(), trim=False, separator=separator).rows == rows


@given(st.text('ab1.,;\t "\n#\x00', max_size=40) | st.binary(max_size=40), st.booleans())
def test_any_content_gives_a_square_table_or_a_message(read, content, trim):
    with suppress(InputError):
        table = read(content, trim=trim)
        assert len(table.rows) == len(table.lines)
        assert all(len(row) == len(set(table.columns)) for row in table.rows)


def test_official_psb_files_read_as_the_csv_module_reads_them(real_data):
    paths = sorted(real_data("psb1").glob("*/*-edge.csv.gz"))
    assert paths
    for path in paths:
        with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        table = read_table(path, trim=False)
        assert (table.columns, table.rows) == (header, rows), path.name


def test_lines_are_those_of_the_file(read):
    table = read('Title\n\na,b\n1,"two\nlines"\n\n,\n3,x\n')
    assert table.rows == [["1", "two\nlines"], ["3", "x"]]
    assert table.lines == [4, 8]
    assert table.place(1, 1).endswith("table.csv, line 8, column 'b'")
    assert table.notes == ("the header is line 3; what is above it is left out",)


def test_a_stray_quote_that_swallows_nothing_is_forgiven(read):
    assert read('a\tb\n"big" one\t5"\nx\t6\n').rows == [["big one", '5"'], ["x", "6"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "line 3: 2 cells where the header has 3"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3: 3 cells where the header has 2.*holds ','"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "line 2.*name every column"),
        ("a,b\n1,2\n3,4\nSource: survey\n", "line 4: 1 cell where"),
        ('a,b\n1,"x\n2,y\n3,z\n', "line 2: a quote"),
        ('a,b\n1,x\n2,"y', "line 3: a quote"),
        ('a,b\n1,"x\n2,"y\n3,z\n', "line 2: a quote"),
        ("a,b,a \n1,2,3\n", "more than one column is named 'a'"),
        ("a,,c,d\n1,2,3,4\n", "column 2 has values but no name"),
        ("a,,c\n1,2,x\n4,5,y\n", "line 2 should name every column"),
        ("1,2\n3,4\n", "line 1 should name every column"),
        ("a,b\nx,y\na,b\nz,w\n", "line 3 repeats the header"),
        ("a;b\n1;2\n1,234;5\n", "line 3, column 'a': '1,234' could be 1.234 or 1234"),
        ("a;b\n1.234;5\n", "'1.234' could be 1.234 or 1234; set `decimal`"),
        ('a,b\n"1,234",5\n', "could be 1.234 or 1234"),
        ("a,b\nшип,1\n".encode("cp1251"), "line 2.*set `encoding`"),
        ("<!DOCTYPE html>\n<p>a, b</p>", "is a web page"),
        ('{"a": 1, "b": 2}\n', "is JSON"),
        ("% note\n@RELATION iris\n", "is ARFF"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "columns", "first_row"),
    [
        ("1,2\n3,4\n", {"header_line": 0}, ["column1", "column2"], ["1", "2"]),
        ("By year\nplace,2023\nx,4\n", {"header_line": 2}, ["place", "2023"], ["x", "4"]),
        ("a:b\n1:2\n", {"separator": ":"}, ["a", "b"], ["1", "2"]),
        ("a;b\n1,234;5\n", {"decimal": "comma"}, ["a", "b"], ["1,234", "5"]),
        ("да,b\n1,2\n".encode("cp1251"), {"encoding": "cp1251"}, ["да", "b"], ["1", "2"]),
        ("  a    b \n  1.5  2 \n", {}, ["a", "b"], ["1.5", "2"]),
        (",,a,b\n,0,5,6\n,1,7,8\n", {}, ["a", "b"], ["5", "6"]),
        ("0,1,target\n5,6,7\n", {}, ["0", "1", "target"], ["5", "6", "7"]),
    ],
)
def test_unusual_layouts(read, content, options, columns, first_row):
    table = read(content, **options)
    assert (table.columns, table.rows[0]) == (columns, first_row)


def test_case_and_spacing_count_only_to_tell_two_columns_apart(read):
    table = read("Sale  Price ,M v,m v\n1,2,3\n")
    assert [table.find_column(name) for name in ("sale_price", "M v", "m v")] == [0, 1, 2]
    with pytest.raises(InputError, match="could be any of 'M v', 'm v'"):
        table.find_column("mv")
    with pytest.raises(InputError, match=r"'Sale Price', 'M v', 'm v'\. Did you mean 'Sale Price'"):
        table.find_column("sale prize")


def test_a_column_named_further_down_points_to_the_header(read):
    with pytest.raises(InputError, match="set `header_line: 2`"):
        read("Exported,today\nx,price\n1,2\n").find_column("price")


def test_too_many_cells_are_refused(read, monkeypatch):
    monkeypatch.setattr(grids, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="limit of 100 cells"):
        read("a,b\n" + "1,2\n" * 50)
