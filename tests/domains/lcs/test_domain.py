import csv
import io
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from dalex_cli.domains.contract import Seeds, Trial
from dalex_cli.domains.lcs.domain import DOMAIN
from dalex_cli.domains.lcs.problems import LCSEntry, split_rows
from dalex_cli.domains.lcs.settings import LCSSettings
from dalex_cli.errors import InputError, MissingDataError
from dalex_cli.runner.planning.overview import data_notes
from dalex_cli.runner.planning.planner import plan_experiment
from dalex_cli.selection import DALex
from dalex_cli.selection.registry import selector_classes
from tests.histories import untimed

SEEDS = Seeds.derive(0)


def load(name, data_dir=Path("absent"), **options):
    return DOMAIN.load(LCSEntry(name=name, **options), data_dir, fetch=False)


def default(name, coding="paper"):
    options = DOMAIN.selector_defaults_under(LCSSettings(coding=coding))
    return selector_classes()[name](**options.get(name, {}))


def run(problem, selector, **settings):
    settings = LCSSettings(**settings)
    DOMAIN.check(problem, settings, selector)
    return DOMAIN.run(Trial(problem=problem, settings=settings, selector=selector, seeds=SEEDS))


def test_real_led24_gives_the_references_figures(real_data):
    # Its mean and deviation of test accuracy, and its specified attributes, at 10,000 iterations.
    reference = {
        "dalex": (0.713, 0.015, 6.8),
        "batch-lexicase": (0.614, 0.053, 9.8),
        "tournament": (0.459, 0.087, 10.9),
        "lexicase": (0.263, 0.054, 11.7),
    }
    problem, rules = load("led24", real_data("pmlb/led24").parents[1]), {}
    for name, (accuracy, deviation, specified) in reference.items():
        [row] = run(problem, default(name), iterations=10_000, evaluation_interval=10_000).history
        assert row["test_accuracy"] == pytest.approx(accuracy, abs=0.02 + 2 * deviation), name
        assert row["specified"] == pytest.approx(specified, abs=1.5), name
        rules[name] = row["rules"]
    assert min(rules, key=rules.get) == "dalex"


@pytest.mark.parametrize(
    ("selector", "coding"),
    [
        (default("tournament"), "paper"),
        (default("batch-lexicase"), "paper"),
        (DALex(relaxed=False), "paper"),
        (default("dalex", "net"), "net"),
    ],
    ids=repr,
)
def test_the_11_multiplexer_is_learnt(selector, coding):
    length = {"iterations": 12_000, "evaluation_interval": 12_000}
    outcome = run(load("multiplexer-11"), selector, coding=coding, **length)
    assert outcome.metrics["test_accuracy"] > 0.99


def test_the_papers_dalex_overgeneralises_on_the_11_multiplexer():
    last = run(load("multiplexer-11"), default("dalex"), iterations=5000).history[-1]
    assert last["specified"] < 4  # the fewest with which a rule is always right
    assert last["test_accuracy"] < 0.8


@pytest.mark.parametrize("coding", ["paper", "net"])
@pytest.mark.parametrize("name", sorted(selector_classes()))
def test_every_selector_learns_and_repeats(name, coding):
    brisk = {"iterations": 600, "breeding_interval": 5, "coding": coding}
    first, second = (run(load("multiplexer-6"), default(name, coding), **brisk) for _ in range(2))
    assert first.metrics["train_accuracy"] > 0.65
    assert first.selection_seconds > 0
    assert (untimed(first.history), first.artifacts) == (untimed(second.history), second.artifacts)


def test_history_has_a_row_an_interval_and_one_at_the_end():
    steps = []
    outcome = DOMAIN.run(
        Trial(
            problem=load("led24-generated"),
            settings=LCSSettings(iterations=2500, population=200),
            selector=default("tournament"),
            seeds=SEEDS,
            progress=lambda *step: steps.append(step),
        )
    )
    assert [row["iteration"] for row in outcome.history] == [1000, 2000, 2500]
    assert steps == [*((done, 2500) for done in range(200, 2500, 200)), (2500, 2500)]
    assert outcome.metrics.keys() == {metric.name for metric in DOMAIN.metrics}
    assert outcome.metrics.items() <= outcome.history[-1].items()


def passes(test, cell):
    if not test or cell == "NA":
        return True
    if not test.startswith("("):
        return test == cell
    low, high = map(float, test.strip("()").split(","))
    return low < float(cell) < high


@pytest.mark.parametrize("compaction", [None, 0.1])
def test_the_saved_rules_alone_give_the_reported_accuracy(compaction, tmp_path):
    rng = np.random.default_rng(0)
    names = ["Colour", "weight, kg", "legs"]
    rows = []
    for _ in range(300):
        colour, weight = rng.choice(["red", "green", "blå"]), round(rng.uniform(0, 9), 1)
        legs = rng.choice(["2", "4", "6", "NA"])
        kind = "wild" if colour == "red" else "big" if weight > 5 else "small"
        rows.append([colour, str(weight) if rng.random() > 0.03 else "NA", legs, kind])
    with (tmp_path / "pets.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([[*names, "Kind"], *rows])

    problem = load("pets", file=tmp_path / "pets.csv", target="kind")
    outcome = run(problem, default("dalex"), iterations=3000, population=150, compaction=compaction)

    rules = list(csv.DictReader(io.StringIO(outcome.artifacts["rules.csv"].decode())))
    assert len(rules) == outcome.metrics["rules"]
    if compaction:
        assert len(rules) <= outcome.history[-1]["rules"] / 10
    else:
        assert sum(int(rule["numerosity"]) for rule in rules) == 150
    right = []
    for *cells, kind in (rows[index] for index in split_rows(300, "full", SEEDS.data)[0]):
        votes = Counter()
        for rule in rules:
            if all(passes(rule[name], cell) for name, cell in zip(names, cells, strict=True)):
                votes[rule["Kind"]] += float(rule["fitness"]) * int(rule["numerosity"])
        right.append(max(votes, key=votes.get, default=None) == kind)
    assert np.mean(right) == outcome.metrics["train_accuracy"]
    assert outcome.metrics["test_accuracy"] > 0.85


@pytest.mark.parametrize(("split", "sizes"), [("full", (2240, 960)), ("partial", (1280, 640))])
def test_splits_are_the_papers_and_share_no_row(split, sizes):
    train, test = split_rows(3200, split, seed=0)
    assert (len(train), len(test)) == sizes
    assert len({*train, *test}) == sum(sizes)
    assert set(test) != set(split_rows(3200, split, seed=1)[1])


def test_a_wrong_index_from_a_users_selector_is_refused():
    class OffByOne:
        def select(self, errors, n, *, rng, support):
            return [0, len(errors)]

    with pytest.raises(ValueError, match=r"OffByOne\.select must return rows"):
        run(load("multiplexer-6"), OffByOne())


def test_a_selector_without_support_is_refused_unless_the_coding_is_net():
    class Plain:
        def select(self, errors, n, rng):
            return [0] * n

    with pytest.raises(InputError, match=r"Plain\.select.*'support'"):
        DOMAIN.check(load("multiplexer-6"), LCSSettings(), Plain())
    assert run(load("multiplexer-6"), Plain(), coding="net", iterations=300).selection_seconds > 0


@pytest.mark.parametrize(
    ("problem", "settings", "expected"),
    [
        ("led24-generated", {}, []),
        ("multiplexer-6", {}, ["try `coding: net`"]),
        ("multiplexer-6", {"coding": "net", "mistake_cost": 2}, []),
        ("led24-generated", {"mistake_cost": 2}, ["`mistake_cost` has no effect"]),
        ("multiplexer-37", {"coding": "net"}, ["tests about 18 attributes"]),
        ("multiplexer-37", {"coding": "net", "specify_probability": "auto"}, []),
    ],
)
def test_settings_that_do_not_suit_the_data_get_one_note(problem, settings, expected):
    spec = {"problems": [problem], "selectors": ["dalex", "tournament"], "settings": settings}
    _shape, *notes = data_notes([plan_experiment({"domain": "lcs", **spec})])
    assert all(words in note for words, note in zip(expected, notes, strict=True))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("multiplexer11", {}, "Did you mean 'multiplexer-11'"),
        ("multiplexer-6", {"target": "x"}, "`target` is for tables"),
        ("led24", {"rows": 100}, "`rows` is for built-in problems"),
    ],
)
def test_a_mistaken_entry_is_explained(name, options, message):
    with pytest.raises(InputError, match=message):
        load(name, **options)


def test_an_absent_led24_says_where_its_file_goes(tmp_path):
    with pytest.raises(MissingDataError, match=r"led24\.tsv\.gz"):
        load("led24", tmp_path)


def test_too_few_rows_to_split(tmp_path):
    (tmp_path / "two.csv").write_text("x,class\n1,a\n2,b\n")
    problem = load("two", file=tmp_path / "two.csv")
    assert run(problem, default("dalex"), iterations=100).metrics["test_accuracy"] == 0
    with pytest.raises(InputError, match="2 rows, too few for the partial split"):
        DOMAIN.check(problem, LCSSettings(split="partial"), default("dalex"))


def test_too_large_a_population_is_refused():
    with pytest.raises(InputError, match="1,000,000 x 2,240"):
        DOMAIN.check(load("led24-generated"), LCSSettings(population=10**6), default("dalex"))


def test_planning_loads_no_slow_library():
    code = (
        "import sys, dalex_cli.domains.lcs.domain;"
        "print({'numba', 'pandas', 'scipy', 'sklearn'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
