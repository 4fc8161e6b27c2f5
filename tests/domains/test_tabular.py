import datetime
import gzip
import io
import re
import subprocess
import sys
import unicodedata
from math import nan

import numpy as np
import openpyxl
import pytest
import yaml
from numpy.testing import assert_array_equal
from pydantic import ValidationError

from dalex_cli.domains.tabular import TableEntry, load_tabular
from dalex_cli.errors import InputError

CLEAN = """\
sold,town,floor area,garden,price
2024-01-02,Zürich,120.5,true,3
2024-03-15,Genève,1085.25,false,1
2023-11-30,Bern,-60,true,3
2024-07-04,Zürich,0,false,2
"""
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
GAPS = "a,b,target\n1,x,5\n,y,6\n4,,7\n10,z,8\n"


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["House sales"])
    book.active.append(HEADER.split(","))
    for sold, town, area, garden, price in (line.split(",") for line in BODY.splitlines()):
        date = datetime.date.fromisoformat(sold)
        book.active.append([date, town, float(area), garden == "true", int(price)])
    book.save(content)
    return content.getvalue()


DIRTY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1085", "1.085"),
    "thousands commas": CLEAN.replace("1085.25", '"1,085.25"'),
    "separator hint": "sep=;\n" + GERMAN,
    "title": "House sales\n\n" + CLEAN,
    "title with commas": "Sales, houses, all towns, this year\n" + CLEAN,
    "padded title": "Sales;;;;\nExported;2024-08-01;;;\n;;;;\n" + GERMAN,
    "comments": "# sales\n# in millions\n" + CLEAN,
    "group names": "When,Where,,,How much\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "spaces": CLEAN.replace(",", " , "),
    "other names": "SOLD,Town ,Floor_Area,Garden, PRICE\n" + BODY,
    "other spellings": CLEAN.replace("true", "TRUE").replace(",3\n", ",3.0\n").replace(",0", ",-0"),
    "label case": CLEAN.replace("Zürich", "ZÜRICH", 1),
    "serial date": HEADER + "\n45293,Zürich,120.5,1,3\n45366,Genève,1085.25,0,1\n"
    "45260,Bern,-60,1,3\n45477,Zürich,0,0,2",
    "pandas index": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "workbook": workbook(),
    "all at once": gzip.compress(f"Verkäufe\n\n{GERMAN}".replace("\n", ";\r\n").encode("cp1252")),
}


@pytest.fixture
def load(tmp_path):
    def load(content, task="regression", **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        entry = TableEntry(name="mine", file=path, **options)
        return load_tabular(entry, tmp_path, task=task, fetch=False)

    return load


def test_regression_gets_finite_numbers(load):
    problem = load(CLEAN, target="price")
    towns = ("town=Bern", "town=Genève", "town=Zürich")
    assert problem.data.feature_names == ("sold", *towns, "floor area", "garden")
    assert problem.data.features[:2].tolist() == [
        [45293, 0, 0, 1, 120.5, 1],
        [45366, 0, 1, 0, 1085.25, 0],
    ]
    assert problem.data.target.tolist() == [3, 1, 3, 2]
    assert problem.source == "file table.csv"
    assert problem.notes[0] == "4 rows, 6 features, target 'price'"
    assert ["'sold'" in problem.notes[1], "'town'" in problem.notes[2]] == [True, True]


def test_classification_gets_codes(load):
    data = load(CLEAN, "classification", target="price").data
    assert data.categories == {1: ("Bern", "Genève", "Zürich")}
    assert data.features[:, 1].tolist() == [2, 1, 0, 2]
    assert data.classes == ("1", "2", "3")
    assert data.target.tolist() == [2, 0, 2, 1]
    assert data.target.dtype == np.int64


@pytest.mark.parametrize("task", ["regression", "classification"])
@pytest.mark.parametrize("change", DIRTY)
def test_a_dirty_copy_is_the_same_problem(load, change, task):
    clean, dirty = (load(content, task, target="price") for content in (CLEAN, DIRTY[change]))
    assert_array_equal(dirty.data.features, clean.data.features)
    assert_array_equal(dirty.data.target, clean.data.target)
    assert dirty.checksum == clean.checksum


def test_any_change_of_content_changes_the_checksum(load):
    edits = [("", ""), ("120.5", "120.6"), (",2\n", ",4\n"), ("Bern", "Biel"), ("sold", "built")]
    for task in ("regression", "classification"):
        problems = [load(CLEAN.replace(*edit), task, target="price") for edit in edits]
        assert len({problem.checksum for problem in problems}) == len(edits)


def test_features_make_column_order_and_extra_columns_irrelevant(load):
    plain = load("a,b,target\n1,2,3\n4,5,6\n")
    other = "target,id,b,a\n3,7 kg,2,1\n6,x,5,4\n"
    assert load(other, features=["A", "b"]).checksum == plain.checksum
    assert load(other, ignore="id").data.feature_names == ("b", "a")


def test_two_categories_need_one_column_and_numbers_can_be_categories(load):
    data = load("sex,zone,target\nf,10,1\nm,2,2\nf,3,3\n", categorical=["zone"]).data
    assert data.feature_names == ("sex=m", "zone=2", "zone=3", "zone=10")
    assert data.features.tolist() == [[0, 0, 0, 1], [1, 1, 0, 0], [0, 0, 1, 0]]


@pytest.mark.parametrize(
    ("task", "missing", "features", "note"),
    [
        ("classification", None, [[1, 0], [nan, 1], [4, nan], [10, 2]], "kept as missing"),
        ("classification", "drop", [[1, 0], [10, 1]], "dropped 2 of 4 rows"),
        ("regression", "drop", [[1, 0], [10, 1]], "the first at line 3"),
        (
            "regression",
            "median",
            [[1, 1, 0, 0], [nan, 0, 1, 0], [4, 0, 0, 0], [10, 0, 0, 1]],
            "training rows missing values (1) in 'b' are 0 for every category",
        ),
    ],
)
def test_gaps_are_handled_as_asked_and_never_silently(load, task, missing, features, note):
    problem = load(GAPS, task, missing=missing)
    assert_array_equal(problem.data.features, features)
    assert note in " ".join(problem.notes)


def test_an_empty_column_is_left_out_with_a_note(load):
    problem = load("a,remarks,target\n1,,2\n3,,4\n")
    assert problem.data.feature_names == ("a",)
    assert problem.notes[1:] == ("left out for having no values: 'remarks'",)


def test_a_last_row_that_is_only_called_total_is_data(load):
    assert len(load("firm,target\nEni,5\nBP,7\nTotal,6\n").data.target) == 3


def numbered(row):
    return "a,target\n" + "".join(row.format(i) + "\n" for i in range(101))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (CLEAN, {}, "set `target` to one of 'sold', 'town', 'floor area', 'garden', 'price'"),
        (CLEAN, {"target": "cost"}, "no column 'cost'; its columns are 'sold', 'town', 'floor"),
        (CLEAN, {"target": "town"}, "line 2, column 'town': a regression target must be numbers"),
        (CLEAN, {"target": "price", "ignore": "twon"}, "Did you mean 'town'"),
        (CLEAN, {"target": "price", "features": "price"}, "'price' is in `features`"),
        (CLEAN + "Total,,1145.75,,9\n", {"target": "price"}, "line 6 is a row of totals"),
        (GAPS, {}, "line 3, column 'a': no value.*set `missing`"),
        ("a,target\n", {}, "no rows"),
        ("target\n1\n2\n", {}, "no values to predict the target from"),
        ("a,target\n1,5\n2,5.0\n", {}, "'target' is 5 in every row"),
        ("a,class\n1,x\n2,x\n", {"task": "classification"}, "'class' is x in every row"),
        ("a,target\n1,5\n2,\n3,4\n", {"missing": "median"}, "line 3, column 'target'.*missing"),
        ("a,target\n1,\n,2\n", {"missing": "drop"}, "every row has a missing value"),
        ("a,target\ncm,kg\n1,2\n3,4\n", {}, "line 2, column 'target': 'kg' is not"),
        ("a,target\n1,0\n2,1\n3,l\n", {"task": "classification"}, "line 4.*'l' is the only"),
        (numbered("id{0},{0}"), {}, "column 'a'.*101 different texts"),
        (numbered("{0},{0}.5"), {"task": "classification"}, "101 different values"),
    ],
)
def test_unusable_data_is_refused_with_its_place(load, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(content, **options)


@pytest.mark.parametrize("task", ["regression", "classification"])
@pytest.mark.parametrize("remedy", ["ignore", "categorical"])
def test_one_message_names_every_bad_column_and_its_advice_works(load, task, remedy):
    rows = (f"{i % 4 or '5more'},id{i},8:30,7 kg,{i or ''},{i % 2}\n" for i in range(101))
    content = 'doors,"größe, #",time,mass,age,target\n' + "".join(rows)
    with pytest.raises(InputError) as raised:
        load(content, task, ignore="mass")
    message = str(raised.value)
    named = ["doors", "größe, #", "time", *["age"] * (task == "regression")]
    assert re.findall("column '(.*?)':", message) == named
    advice = yaml.safe_load(re.search(f"`({remedy}: .*?)`", message)[1])
    problem = load(content, task, **{"ignore": "mass", "missing": "median"} | advice)
    assert len(problem.data.target) == 101


def test_ignoring_is_not_advised_if_it_would_leave_no_feature(load):
    with pytest.raises(InputError, match=r'set `categorical: \["a"\]`$'):
        load(numbered("id{0},{0}"))


@pytest.mark.parametrize("task", ["regression", "classification"])
def test_medians_come_from_the_training_rows_and_only_gaps_change_the_checksum(load, task):
    gapped = "a,b,target\n1,,0\n3,,1\n,,0\n50,7,1\n60,7,0\n"
    problem = load(gapped, task, missing="median")
    filled = problem.data.filled_from(np.arange(3)).features
    assert filled.T.tolist() == [[1, 3, 2, 50, 60], [0, 0, 0, 7, 7]]
    by_hand = "a,b,target\n1,7,0\n3,7,1\n26.5,7,0\n50,7,1\n60,7,0\n"
    assert load(by_hand, task, missing="median").checksum == load(by_hand, task).checksum
    assert problem.checksum != load(by_hand, task).checksum
    if task == "classification":
        assert problem.checksum != load(gapped, task).checksum


def test_a_table_that_does_not_fit_in_memory_is_refused_in_one_line(load, monkeypatch):
    monkeypatch.setattr("dalex_cli.data.tables.datasets._side_by_side", lambda _: bytes(2**62))
    with pytest.raises(InputError, match="does not fit in the free memory"):
        load(CLEAN, target="price")


@pytest.mark.parametrize(
    ("name", "options", "shape"),
    [
        ("Misra1a.dat", {"target": "y"}, (14, 1)),
        ("auto-mpg.data", {"target": "mpg", "ignore": "car_name", "missing": "drop"}, (392, 7)),
        ("housing.data", {"target": "column14", "header_line": 0}, (506, 13)),
        ("iris.csv", {"target": "column1", "header_line": 0}, (150, 6)),
        ("iris.parquet", {"target": "sepal_length"}, (150, 6)),
        ("model1d_gauss.dat", {"target": "col2"}, (101, 1)),
        ("monthly-sunspots.csv", {"target": "Sunspots"}, (2820, 1)),
        ("mtcars2.txt", {"target": "mpg"}, (32, 10)),
        ("vote.arff", {"task": "classification"}, (435, 16)),
    ],
)
def test_well_known_files_have_their_known_shapes(load, real_data, name, options, shape):
    assert load(real_data(f"tables/{name}").read_bytes(), **options).data.features.shape == shape


def test_a_separator_is_one_character_or_tab():
    assert TableEntry(name="x", separator="tab").separator == "\t"
    with pytest.raises(ValidationError, match="one character"):
        TableEntry(name="x", separator=";;")


@pytest.mark.parametrize("name", ["192_vineyard", "344_mv", "505_tecator", "519_vinnie", "led24"])
def test_pmlb_sets_are_what_numpy_reads(real_data, name):
    expected = np.loadtxt(real_data(f"pmlb/{name}/{name}.tsv.gz"), skiprows=1)
    task = "classification" if name == "led24" else "regression"
    problem = load_tabular(TableEntry(name=name), real_data(), task=task, fetch=False)
    assert_array_equal(np.column_stack([problem.data.features, problem.data.target]), expected)
    assert problem.notes == (
        f"{len(expected):,} rows, {expected.shape[1] - 1} features, target 'target'",
    )


def test_any_name_in_the_data_directory_loads_without_slow_imports(tmp_path):
    (tmp_path / "pmlb" / "mine").mkdir(parents=True)
    (tmp_path / "pmlb" / "mine" / "mine.tsv.gz").write_bytes(
        gzip.compress(b"a\ttarget\n1\t2\n3\t4")
    )
    script = """
import pathlib, sys
from dalex_cli.domains.tabular import TableEntry, load_tabular
entry, folder = TableEntry(name="mine"), pathlib.Path(sys.argv[1])
print(load_tabular(entry, folder, task="regression", fetch=True).data.target.tolist())
print({"pandas", "pmlb", "openpyxl", "numba"} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True)
    assert printed.splitlines() == ["[2.0, 4.0]", "set()"]
