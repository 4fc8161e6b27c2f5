import codecs
import gzip
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from dalex_cli.errors import InputError
from dalex_cli.files.document import Place, parse
from dalex_cli.files.values import read
from dalex_cli.runner.planning.planner import plan_experiment

CLEAN = """\
name: café
domain: toy
problems: [one-max]
selectors:
  - {name: epsilon-lexicase, mode: semi-dynamic}
settings:
  mutation_rate: 0.25
"""

SAVED_AS = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "no-break spaces": CLEAN.replace(" ", "\xa0").encode(),
    "decomposed accent": CLEAN.replace("é", "e\u0301").encode(),
    "full-width letters": CLEAN.replace("toy", "\uff54\uff4f\uff59").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "document marks": f"---\n{CLEAN}---\n".encode(),
    "other spellings": """
        Name: café
        DOMAIN : Toy
        Problems: One Max
        Selectors:
          - {NAME: Epsilon_Lexicase, Mode: Semi Dynamic}
        Settings:
          Mutation Rate: "0.25"
    """.encode(),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_spec_is_saved_does_not_matter(way, plan):
    Path("saved.yaml").write_bytes(SAVED_AS[way])
    assert plan_experiment(Path("saved.yaml")).manifest == plan(CLEAN).manifest


values = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**20), 10**20) | st.floats(allow_nan=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("ab ,:'"), inner),
    max_leaves=8,
)


@settings(max_examples=60)
@given(values)
def test_untyped_values_read_back_as_pyyaml_wrote_them(value):
    node = parse(yaml.safe_dump(value, sort_keys=False), Place("e.yaml", Path(), 1))
    assert repr(read(node, object)) == repr(value)


@settings(max_examples=150)
@given(st.text("ab1 \n\t:-[]{},&*!|>'\"#%?<\\\x00\x85"))
def test_any_text_is_parsed_or_refused_with_its_place(text):
    try:
        place = str(parse(text, Place("e.yaml", Path(), 1)).place)
    except InputError as error:
        place = str(error)
    assert place.startswith("e.yaml:")


def test_anchors_and_merges_work_as_in_yaml(plan):
    runs = plan("""
        selectors:
          - &base {name: dalex, pressure: 7, distribution: uniform}
          - {<<: *base, pressure: 9, label: other}
    """).runs
    options = [
        (run.selector.options["pressure"], run.selector.options["distribution"]) for run in runs
    ]
    assert options == [(7, "uniform"), (9, "uniform")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2", "e.yaml:2: seed: repeated key, first on line 1"),
        ("seed: 1\nSEED: 2", "e.yaml:2: SEED: repeated key, first on line 1"),
        ("settings:\n  elites: 1\n  elites: 1", "e.yaml:3: settings.elites: repeated key"),
        ("settings:\n\telites: 1", "e.yaml:2: not valid YAML: a tab"),
        ("seed: 1\nproblems: [one-max\nname: x", "e.yaml:2: not valid YAML: while parsing a flow"),
        ("seed: 1\n  name: x", "e.yaml:2: not valid YAML: an unexpected ':'"),
        ('name: "C:\\data"', "e.yaml:1: not valid YAML: found unknown escape character 'd'; put"),
        ("seed: 1\nname: a\x07", "e.yaml:2: the control character U+0007"),
        ("seed: 1\n---\nseed: 2", "e.yaml:3: a second YAML document"),
        ("name: &a [*a]", "e.yaml:1: name: the alias *a has no complete anchor"),
        ("```yaml", "e.yaml:1: not valid YAML: a backquote"),
        ("[a]: 1", "e.yaml:1: a key must be plain text"),
    ],
)
def test_bad_yaml_is_refused_at_its_line(refusal, text, message):
    assert refusal(text).startswith(message)


@pytest.mark.parametrize("content", ["", "# nothing\n", "- a\n- b\n", "a,b\n1,2\n"])
def test_a_file_that_is_no_spec_says_how_to_get_one(content, toy):
    Path("e.yaml").write_text(content)
    with pytest.raises(InputError, match="dalex-run init"):
        plan_experiment(Path("e.yaml"))


def test_tags_run_no_code(refusal):
    assert "no YAML tags" in refusal("name: !!python/object/apply:os.mkdir [made]")
    assert not Path("made").exists()


def test_pyyaml_is_left_as_it_was(plan):
    plan("settings: {restart: no}")
    assert yaml.safe_load("[no, 010, 1e-3]") == [False, 8, "1e-3"]


def _aliases(width, depth):
    lines = [f"k{n}: &a{n} [{', '.join([f'*a{n - 1}'] * width)}]" for n in range(1, depth)]
    return "\n".join(["k0: &a0 [x]", *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 1_000_001, "limit for a spec, 1,000,000 bytes"),
        (_aliases(width=10, depth=12), "limit of 100,000 values"),
        (_aliases(width=1, depth=50), "nested deeper than the limit of 20"),
        ("name: " + "[" * 100_000, "nested deeper than the limit of 20"),
        ("replicates: 1e12", "1,000,000,000,000 runs are over the limit of 500,000"),
        (
            "sweep: {population: &n " + str(list(range(1, 1001))) + ", elites: *n, budget: *n}",
            "sweep: 1,000,000,000 runs are over the limit",
        ),
        (
            "selectors: [{name: plexicase, alpha: &n " + str(list(range(40))) + ", epsilon: *n}]",
            "limit of 1,000 selectors",
        ),
    ],
    ids=["size", "aliases", "alias depth", "depth", "replicates", "sweep", "selectors"],
)
def test_limits(refusal, text, message):
    assert message in refusal(text)
