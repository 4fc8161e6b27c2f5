"""Run ids and seeds. Stored results are found by these, so the formulas must never change."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from dalex_cli.data.checksums import checksum
from dalex_cli.domains.contract import Problem, Settings
from dalex_cli.runner.records import SelectorRecord
from dalex_cli.runner.selectors import ImportedSelectorRecord

_HASH_DIGITS = 12
_LONGEST_SLUG = 32


def canonical(value: Any) -> Any:
    """One spelling for equal values: 20.0 is 20, and a tuple is a list."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    return value


def run_seed(spec_seed: int, problem: str, replicate: int) -> int:
    """A run's seed, below 2**32. Replicates count up from a hash, so no two of them share one."""
    return (int(checksum(spec_seed, problem.casefold())[:8], 16) + replicate) % 2**32


def variant_checksum(selector: SelectorRecord, settings: Settings) -> str:
    """Covers a selector and settings, apart from what cannot change an outcome."""
    deciding = settings.model_dump(mode="json", exclude=set(settings.incidental))
    return checksum(_selector_values(selector), canonical(deciding))


def problem_checksum(domain: str, problem: Problem, observed: Sequence[SelectorRecord]) -> str:
    """Covers what all of a spec's runs on one problem share."""
    # An observed selector's label is written into the run's results, unlike the driving one's.
    watching = {record.label: _selector_values(record) for record in observed}
    return checksum(domain, problem.checksum, watching)


def run_id_stem(problem: str, selector: SelectorRecord) -> str:
    """The readable start of an id. It has no label, so that relabelling reruns nothing."""
    return f"{_slug(problem)}_{_slug(selector.name.rpartition(':')[2])}"


def run_id(stem: str, *, problem: str, variant: str, replicate: int, seed: int) -> str:
    """The id of one run, from the two checksums above."""
    return f"{stem}_r{replicate}_{checksum(problem, variant, replicate, seed)[:_HASH_DIGITS]}"


def _selector_values(record: SelectorRecord) -> list[Any]:
    source = record.source_checksum if isinstance(record, ImportedSelectorRecord) else None
    return [record.name, canonical(record.options), source]


def _slug(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9_]+", "-", plain)[:_LONGEST_SLUG].strip("-_") or "x"
