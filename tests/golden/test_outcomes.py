import json

import pytest

from dalex_cli.domains import domain_names
from tests.golden import outcomes


@pytest.mark.parametrize("domain", domain_names())
def test_each_selector_finds_what_was_recorded(domain, tmp_path):
    then = json.loads(outcomes.recorded_path(domain).read_text())
    now = outcomes.run(domain, tmp_path)
    assert now.keys() == then.keys(), outcomes.__doc__
    changed = {name: outcomes.changes(domain, then[name], now[name]) for name in then}
    assert not any(changed.values()), f"{changed}\n\n{outcomes.__doc__}"


def test_a_change_shows_but_rounding_and_new_columns_do_not():
    then = {"model": "add(x, y)", "history.error": "0.5 0.25"}
    rounded = then | {"history.error": "0.5 0.25000000001", "history.new": "1 2"}
    assert not outcomes.changes("regression", then, rounded)
    for other in ({"model": "add(x, z)"}, {"history.error": "0.5"}, {"history.error": "0.5 0.26"}):
        assert outcomes.changes("regression", then, then | other).keys() == other.keys()
