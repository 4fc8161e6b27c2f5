import gzip

import pytest

from dalex_cli.data.psb.examples import read_examples
from dalex_cli.errors import InputError

CASES = [
    ((" é,x ", [1.5, -2.0], True), (3,)),
    (("", [], False), (-4,)),
    (('"a"\nb', [7.0], True), (0,)),
]
CSV = (
    'input1,input2,input3,output1\n" é,x ",[1.5 -2],true,3\n,[],false,-4\n"""a""\\nb",[7],true,0\n'
)
JSON_LINES = (
    '{"input1":" é,x ","input2":[1.5,-2],"input3":true,"output1":3}\n'
    '{"input1":"","input2":[],"input3":false,"output1":-4}\n'
    '{"output1":0,"input1":"\\"a\\"\\nb","input2":[7],"input3":true}\n'
)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"file{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_examples(paths, **options)

    return read


def column(examples):
    return [case.inputs[0] for case in examples.cases[0]]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\\n", "\n"),
        CSV.replace("\n", "\r\n").encode("utf-16"),
        CSV.replace("true", "TRUE").replace("input", "Train Input ").encode("cp1252"),
        CSV.replace("[1.5 -2]", '"[1.5, -2]"').replace(",3\n", ", 3 \n") + ",,,\n\n",
        gzip.compress(CSV.encode("utf-8-sig")),
        JSON_LINES,
        JSON_LINES.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        "[\n" + JSON_LINES.strip().replace("\n", ",\n").replace(',"', ',\n  "') + "\n]",
        gzip.compress(JSON_LINES.encode("utf-16")),
        f"```json\n// my cases\n{JSON_LINES}```\n",
    ],
    ids=range(11),
)
def test_every_way_of_saving_gives_the_same_cases(content, read):
    examples = read(content)
    assert list(examples.types.values()) == ["str", "list[float]", "bool", "int"]
    assert repr([tuple(case) for case in examples.cases[0]]) == repr(CASES)


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["6", "a", "", "b"], {}, ["6", "a", "", "b"]),
        (["007", "010"], {}, ["007", "010"]),
        (["6", "7"], {"types": {"input1": "str"}}, ["6", "7"]),
        (["6", "7"], {"types": {"input1": "float"}}, [6.0, 7.0]),
        (["88888888888888888889", "+1"], {}, [88888888888888888889, 1]),
        (["\uff11\uff0e\uff15"], {}, [1.5]),
        (["1", "2.5E-1"], {}, [1.0, 0.25]),
        (['"[""a b"" ""\\n""]"', "[]"], {}, [["a b", "\n"], []]),
        (["[[1 2] []]"], {}, [[[1, 2], []]]),
        (["a\\nb"], {"escaped_newlines": False}, ["a\\nb"]),
        (["a\\nb", '"c\nd"'], {}, ["a\\nb", "c\nd"]),
    ],
)
def test_cells(cells, options, values, read):
    examples = read("input1,output1\n" + "".join(f"{cell},1\n" for cell in cells), **options)
    assert repr(column(examples)) == repr(values)


@pytest.mark.parametrize("content", ["id,input1,output1\n9,1,2\n", '{"id":9,"input":1,"output":2}'])
def test_other_columns_are_left_out_with_a_note(content, read):
    examples = read(content)
    assert examples.cases == [[((1,), (2,))]]
    assert examples.notes == ("file0: left out, as neither input nor output: 'id'",)


def test_decimal_commas(read):
    assert column(read("input1;output1\n1,5;1\n-2;2\n")) == [1.5, -2.0]


def test_a_row_of_empty_strings_is_a_case(read):
    assert column(read("input1,output1\na,b\n,\n")) == ["a", ""]


def test_files_share_their_types(read):
    examples = read("input1,output1\n1,[]\n", '{"input1": 0.5, "output1": ["a"]}', "")
    assert examples.types == {"input1": "float", "output1": "list[str]"}
    assert repr(examples.cases[0][0].inputs) == "(1.0,)"
    assert examples.cases[2] == []


def test_printed_text_may_look_like_numbers(read):
    examples = read("input1,output1\n1,4\n2,5\n3,4\\n16\n", printed=["output1"])
    assert [case.outputs[0] for case in examples.cases[0]] == ["4", "5", "4\n16"]


def test_a_sample_is_the_same_in_either_format(read):
    table = "input1,output1\n" + "".join(f"{n},1\n" for n in range(100))
    lines = "".join(f'{{"input1":{n},"output1":1}}\n' for n in range(100))
    examples = read(table, lines, most=10)
    assert examples.cases[0] == examples.cases[1]
    assert len(set(column(examples))) == 10
    assert all("10 of 100 cases" in note for note in examples.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n", "names must be input1.* but are 'x', 'y'"),
        ("input1,inptu2,output1\n1,2,3\n", "names must be"),
        ("input1,input3,output1\n1,2,3\n", "names must be"),
        ("input1,output1\n1,2\n,3\n4,5\n", "line 3, input1: expected int, got an empty value"),
        ("input1,output1\n1,2\n2,3\nn/a,5\n", "line 4, input1: expected int, got 'n/a'.*types"),
        ("input1,output1\n[1],2\n[2],3\n[3,5\n", "line 4, input1: expected list"),
        ('{"input1":1,"output1":2}\n{"input1":1,"output1":', "line 2, character .*not valid JSON"),
        ('{"input1":1,"output1":2}\n{"input1":1,"input2":1,"output1":2}', "line 2: this case has"),
        ('{"input1":1,"input1":2,"output1":2}', "line 1: the names must be"),
        ('{"input1":1,"output1":2}\n[1,2]', "line 2: a case must be an object"),
        ('{"input1":1,"output1":2}\n{"input1":null,"output1":2}', "line 2, input1: expected int"),
        (
            '{"input1":1.5,"output1":2}\n{"input1":NaN,"output1":2}',
            "line 2, input1: expected float",
        ),
        ('{"input1":[1,"a"],"output1":2}', "line 1, input1: expected"),
        ('{"input1":{"a":1},"output1":2}', "line 1, input1: expected"),
        ('{"input1":' + "[" * 100_000, "too long or too deep"),
    ],
    ids=range(15),
)
def test_a_mistake_is_named_with_its_place(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_files_must_have_the_same_columns(read):
    with pytest.raises(InputError, match=r"file1 has input1, input2, output1, but .*file0"):
        read("input1,output1\n1,2\n", "input1,input2,output1\n1,2,3\n")
