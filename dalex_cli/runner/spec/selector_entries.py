"""The items of `selectors` and `fidelity`, each resolved to one or more checked selectors."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dalex_cli.domains.contract import Domain
from dalex_cli.errors import InputError
from dalex_cli.files.document import Fields, Items, Node, Place, match_name
from dalex_cli.files.names import find_name
from dalex_cli.files.scalars import spelled
from dalex_cli.files.values import (
    Given,
    blamed,
    entry_of,
    fields_of,
    items_of,
    read,
    read_fields,
    takes_list,
)
from dalex_cli.runner.loading.selectors import (
    PlannedSelector,
    SelectorType,
    build_selector,
    find_selector,
    named_selectors,
)
from dalex_cli.runner.spec.names import checked_label, refuse_repeats
from dalex_cli.selection import Selector

MAX_SELECTORS = 1_000

_ENTRY_KEYS = ("name", "label", "settings")


@dataclass(frozen=True, kw_only=True)
class SelectorEntry:
    """One selector of a spec."""

    record: PlannedSelector
    selector: Selector
    settings: Mapping[str, Given]
    """What replaces the spec's settings in this selector's runs."""
    place: Place


def read_selectors(node: Node, domain: Domain) -> tuple[SelectorEntry, ...]:
    """The selectors of a list, with one for each combination of list-valued options."""
    entries: list[SelectorEntry] = []
    for item in items_of(node):
        entries += _expand(entry_of(item), domain, room=MAX_SELECTORS - len(entries))
    labels = [(entry.record.label, entry.place) for entry in entries]
    refuse_repeats(labels, "label", "give each selector a `label` of its own")
    return tuple(entries)


def _expand(entry: Fields, domain: Domain, room: int) -> Iterator[SelectorEntry]:
    kind = _selector_type(entry, domain)
    valid = [*kind.annotations, *_ENTRY_KEYS]
    if kind.takes_any_option:
        valid += [key for key in entry.fields if not find_name(key, valid)]
    fields = fields_of(entry, valid, f"{kind.name} option")
    options = {name: node for name, node in fields.items() if name not in _ENTRY_KEYS}
    annotations = {name: kind.annotations.get(name, Any) for name in options}
    varied = [name for name, node in options.items() if _is_grid(node, annotations[name])]
    grid = {
        name: [read(item, annotations[name]) for item in _values(node, name in varied)]
        for name, node in options.items()
    }
    if math.prod(map(len, grid.values())) > room:
        raise entry.place.error(f"over the limit of {MAX_SELECTORS:,} selectors in a spec")

    model = domain.settings_type
    settings = read_fields(fields_of(fields.get("settings"), model.model_fields, "setting"), model)
    stem = read(fields["label"], str) if "label" in fields else kind.name
    for values in itertools.product(*grid.values()):
        chosen = dict(zip(grid, values, strict=True))
        label = _label(stem, kind.defaults | chosen, varied)
        record = kind.record(checked_label(label, fields.get("label", entry).place), chosen)
        selector = _build(record, domain, options, entry.place)
        yield SelectorEntry(record=record, selector=selector, settings=settings, place=entry.place)


def _selector_type(entry: Fields, domain: Domain) -> SelectorType:
    node = next((node for key, node in entry.fields.items() if find_name(key, ["name"])), None)
    if node is None:
        raise entry.place.error("the key 'name' is missing; write {name: dalex, pressure: 3}")
    name = read(node, str).strip()
    if ":" not in name:
        name = match_name(name, named_selectors(domain), node.place, "selector")
    try:
        return find_selector(name, domain, near=node.place.folder)
    except InputError as error:
        raise node.place.error(str(error)) from None


def _is_grid(node: Node, annotation: Any) -> bool:
    if not isinstance(node, Items):
        return False
    return not takes_list(annotation) or any(isinstance(item, Items) for item in node.items)


def _values(node: Node, varied: bool) -> tuple[Node, ...]:
    if varied and not items_of(node):
        raise node.place.error("an empty list gives no selector")
    return items_of(node) if varied else (node,)


def _label(stem: str, options: Mapping[str, Any], varied: list[str]) -> str:
    """`stem` with each `{option}` filled in, and then the varied options that it left out."""
    label = stem + "".join(f" {name}={{{name}}}" for name in varied if f"{{{name}}}" not in stem)
    for name, value in options.items():
        label = label.replace(f"{{{name}}}", spelled(value))
    return label


def _build(
    record: PlannedSelector, domain: Domain, options: Mapping[str, Node], place: Place
) -> Selector:
    try:
        return build_selector(record, domain)
    except Exception as error:  # a user's class may raise anything
        expected = isinstance(error, ValueError | TypeError)
        message = str(error) if expected else f"{record.name} raised {error!r}"
        places = {name: node.place for name, node in options.items()}
        raise blamed(message, places, place).error(message) from None
