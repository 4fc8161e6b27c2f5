"""Laying a scale, and then `--set`, over a spec as it is written."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dalex_cli.files.document import Fields, Node, Place, from_python, match_name, parse
from dalex_cli.files.names import find_name, from_file_system
from dalex_cli.files.values import fields_of, pairs_of

KEYS = (
    "name",
    "domain",
    "problems",
    "selectors",
    "replicates",
    "seed",
    "settings",
    "sweep",
    "fidelity",
    "time_limit",
)
AS_WRITTEN = "paper"
MAX_SCALES = 20

Layer = dict[str, Node]
Overrides = Sequence[str] | Mapping[str, object]


@dataclass(frozen=True)
class Assignment:
    """One `--set KEY=VALUE`."""

    path: tuple[str, ...]
    value: Node


def read_assignments(overrides: Overrides) -> list[Assignment]:
    """From `KEY=VALUE` texts, or from a dict."""
    if not isinstance(overrides, Mapping):
        return [
            _parsed(text) for text in ([overrides] if isinstance(overrides, str) else overrides)
        ]
    return [
        Assignment(tuple(key.split(".")), from_python(value, Place(f"the override {key}", Path())))
        for key, value in overrides.items()
    ]


def _parsed(text: str) -> Assignment:
    """Split `KEY=VALUE`; the value is YAML, and a path in it is relative to the shell's folder."""
    key, equals, value = from_file_system(text).partition("=")
    place = Place(f"--set {key.strip()}", Path())
    if not equals or not key.strip():
        raise place.error("expected KEY=VALUE, such as replicates=2")
    return Assignment(tuple(key.strip().split(".")), parse(value, place))


def split_scales(root: Node, setting_names: Collection[str]) -> tuple[Layer, dict[str, Layer]]:
    """A spec's own keys, and those of each of its scales."""
    base = _layer(root, (*KEYS, "scales"), setting_names)
    scales = pairs_of(base.pop("scales", None))
    if len(scales) > MAX_SCALES:
        raise root.place.error(f"over the limit of {MAX_SCALES} scales")
    keys = [key for key in KEYS if key != "domain"]
    layers = {name: _layer(node, keys, setting_names) for name, node in scales.items()}
    return base, layers if find_name(AS_WRITTEN, layers) else layers | {AS_WRITTEN: {}}


def overlay(base: Layer, top: Layer, setting_names: Collection[str]) -> Layer:
    """`base` with the keys of `top`: settings merge, and a setting given there is not swept."""
    result = base | top
    if "settings" in top:
        fixed = fields_of(top["settings"], setting_names, "setting")
        earlier = fields_of(base.get("settings"), setting_names, "setting")
        result["settings"] = Fields(top["settings"].place, earlier | fixed)
        if "sweep" in base and "sweep" not in top:
            swept = fields_of(base["sweep"], setting_names, "setting")
            kept = {name: values for name, values in swept.items() if name not in fixed}
            result["sweep"] = Fields(base["sweep"].place, kept)
    return result


def assign(base: Layer, assignments: Sequence[Assignment], setting_names: Collection[str]) -> Layer:
    """`base` after each assignment in turn."""
    for assignment in assignments:
        value, place = assignment.value, assignment.value.place
        head, *rest = assignment.path
        key = find_name(head, KEYS) or match_name(head, [*KEYS, *setting_names], place, "key")
        if key not in KEYS:
            key, rest = "settings", [key, *rest]
        if len(rest) > 1 or (rest and key not in ("settings", "sweep")):
            raise place.error("only settings.NAME and sweep.NAME take a dot; give the whole value")
        if rest:
            name = match_name(rest[0], setting_names, place, "setting")
            others = fields_of(base.get(key), setting_names, "setting") if key == "sweep" else {}
            value = Fields(place, others | {name: value})
        base = overlay(base, {key: value}, setting_names)
    return base


def find_domain(root: Node, assignments: Sequence[Assignment]) -> Node:
    """The value of `domain`, which must be known before any other key can be judged."""
    if not isinstance(root, Fields):
        raise root.place.error(
            "a spec is `key: value` lines for domain, problems and selectors; "
            "`dalex-run init DOMAIN` prints one"
        )
    pairs = [*root.fields.items(), *((".".join(one.path), one.value) for one in assignments)]
    if found := [value for key, value in pairs if find_name(key, ["domain"])]:
        return found[-1]
    fields_of(root, (*KEYS, "scales"), "key")  # a misspelling is the likelier mistake
    raise replace(root.place, key="").error("the key 'domain' is missing")


def _layer(node: Node, keys: Collection[str], setting_names: Collection[str]) -> Layer:
    for key, value in pairs_of(node).items():
        if not find_name(key, keys) and find_name(key, setting_names):
            raise value.place.error("this is a setting; put it under `settings:`")
    return fields_of(node, keys, "key")
