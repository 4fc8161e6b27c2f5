import datetime
import zipfile

import openpyxl
import pytest

from dalex_cli.data.tables import grids
from dalex_cli.data.tables.columns import read_column
from dalex_cli.data.tables.reading import read_table
from dalex_cli.errors import InputError
from dalex_cli.files import text
from tests.data.tables.cells import rows_of

SHEET = "xl/worksheets/sheet1.xml"


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def edit_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[SHEET]
    members[SHEET] = members[SHEET].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.fixture
def path(tmp_path):
    return save(tmp_path / "book.xlsx", Data=[["a", "b"], [1, 2], [3, 4]])


def test_cells_become_text_at_the_rows_that_the_user_sees(path):
    noon = datetime.datetime(2024, 1, 2, 12)
    rows = [
        ["Title"],
        [],
        [None, "a", "b", "c"],
        [None, 0.1, True, noon.date()],
        [None, 2, "", noon],
    ]
    table = read_table(save(path, Data=rows))
    assert table.columns == ["a", "b", "c"]
    assert rows_of(table) == [["0.1", "true", "2024-01-02"], ["2", "", "2024-01-02 12:00:00"]]
    assert table.place(1, 0).endswith("row 5, column 'a'")


def test_stored_numbers_keep_their_value_beside_text_with_decimal_commas(path):
    table = read_table(save(path, Data=[["a", "b"], [1.234, "x y"], ["2,5", "z"], ["3,5", "z"]]))
    assert read_column(table, 0).values.tolist() == [1.234, 2.5, 3.5]


def test_the_first_visible_table_is_read_unless_a_sheet_is_named(path):
    save(
        path,
        Cover=[["Survey"], ["2024"]],
        Hidden=[["h", "i"], [0, 0]],
        Train=[["a", "b"], [1, 2]],
        Test=[["a", "b"], [3, 4]],
    )
    assert rows_of(read_table(path)) == [["1", "2"]]
    assert "sheet 'Train'" in read_table(path).notes[0]
    assert rows_of(read_table(path, sheet="test")) == [["3", "4"]]
    with pytest.raises(InputError, match=r"no sheet 'Trian'\. Did you mean 'Train'"):
        read_table(path, sheet="Trian")


def test_a_wrong_declared_range_loses_no_rows(path):
    edit_sheet(path, b'ref="A1:B3"', b'ref="A1:A1"')
    assert rows_of(read_table(path)) == [["1", "2"], ["3", "4"]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</sheetData>", b" " * 2**21 + b"</sheetData>", "limit of 1 MiB"),
        (b'r="B3"', b'r="XFD3"', "limit of 10,000 cells"),
        (b'<row r="3"', b'<row r="99999999999"', "more rows than"),
        (b"</sheetData>", b"", "damaged workbook"),
    ],
    ids=["zip bomb", "far column", "far row", "broken XML"],
)
def test_an_outsize_or_broken_sheet_is_refused(path, monkeypatch, old, new, cause):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    monkeypatch.setattr(grids, "MAX_CELLS", 10_000)
    edit_sheet(path, old, new)
    with pytest.raises(InputError, match=cause):
        read_table(path)


def test_a_cut_workbook_is_named(path):
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut or damaged workbook"):
        read_table(path)


def test_another_zip_archive_is_named(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("data.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match=r"no \.xlsx workbook"):
        read_table(path)
