"""What one tiny run finds in each domain, with each built-in selector.

`python -m tests.golden.outcomes` records them anew. It refuses an outcome that has changed under
the same run id, since users' stored runs would be pooled with runs of other code. Either raise the
`revision` of the domain or selector, or, if the change only reshuffles random numbers, say so with
`--reshuffled`.
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from dalex_cli.domains import domain_names, load_domain
from dalex_cli.selection.registry import selector_classes

SPECS = yaml.safe_load(Path(__file__).with_name("specs.yaml").read_text())
# Processors round differently, and a network's float32 training magnifies that.
TOLERANCES = {"vision": 1e-2}


def recorded_path(domain):
    return Path(__file__).with_name(f"{domain}.json")


def run(domain, folder):
    """Each selector's run id, metrics and history, without timings."""
    selectors = [*selector_classes(), *load_domain(domain).own_selectors]
    spec = {"domain": domain, "selectors": selectors, **SPECS[domain]}
    (folder / "golden.yaml").write_text(yaml.safe_dump(spec))
    options = ["--data-dir", ".", "--jobs", "1", "--shard", "1/1"]  # a shard writes no report
    command = [sys.executable, "-m", "dalex_cli", "golden.yaml", *options]
    subprocess.run(command, cwd=folder, check=True)
    outcomes = {}
    for path in sorted((folder / "results/golden/runs").glob("*.json")):
        record = json.loads(path.read_text())
        rows = list(csv.DictReader(path.with_suffix(".csv").read_text().splitlines()))
        curves = [name for name in rows[0] if "seconds" not in name]
        where = f" on {record['problem']}" * (record["problem"] != spec["problems"][0])
        outcomes[record["selector"]["name"] + where] = {
            "run_id": record["run_id"],
            **record["metrics"],
            **{f"history.{name}": " ".join(row[name] for row in rows) for name in curves},
        }
    return outcomes


def changes(domain, then, now):
    """The recorded values that differ now. A new metric or column is no change."""

    def same(old, new):
        try:
            tolerance = TOLERANCES.get(domain, 1e-7)
            return math.isclose(float(old), float(new), rel_tol=tolerance, abs_tol=1e-12)
        except ValueError:
            return old == new

    def words(value):
        return str(value).split(" ")

    return {
        name: (value, now.get(name))
        for name, value in then.items()
        if len(words(value)) != len(words(now.get(name)))
        or not all(map(same, words(value), words(now.get(name))))
    }


def record(domain, *, reshuffled):
    with tempfile.TemporaryDirectory() as folder:
        outcomes = run(domain, Path(folder))
    path = recorded_path(domain)
    for selector, then in (json.loads(path.read_text()) if path.exists() else {}).items():
        changed = changes(domain, then, outcomes[selector])
        if changed and "run_id" not in changed and not reshuffled:
            sys.exit(f"{domain} with {selector} has changed: {changed}\n\n{__doc__}")
    path.write_text(json.dumps(outcomes, indent=1) + "\n")


if __name__ == "__main__":
    for name in domain_names():
        record(name, reshuffled="--reshuffled" in sys.argv)
