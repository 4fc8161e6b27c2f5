"""YAML as a tree of texts that know where they were written.

Nothing is constructed here, so no tag can run code, and `no` or `010` stays text until the
schema says what it is.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml

from dalex_cli.errors import InputError, shorten, suggestion
from dalex_cli.files.names import find_name
from dalex_cli.files.text import read_text

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000
MAX_NESTING = 20

_TEXT_TAG = "tag:yaml.org,2002:str"
# Text copied from a web page has no-break spaces where YAML needs plain ones.
_LAYOUT_SPACES = re.compile(r"(?:^|(?<=[:,-]))[ \xa0]+|\xa0(?=#)", re.MULTILINE)


@dataclass(frozen=True)
class Place:
    """Where a value was written: a file or a command-line option, a line and a dotted key."""

    source: str
    folder: Path
    """What paths written here are relative to."""
    line: int | None = None
    key: str = ""

    @property
    def position(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"

    def __str__(self) -> str:
        return f"{self.position}: {self.key}" if self.key else self.position

    def error(self, message: str) -> InputError:
        """The error to raise for a mistake made here."""
        return InputError(f"{self}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Point any `InputError` raised within to this place."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


@dataclass(frozen=True)
class Scalar:
    place: Place
    text: str
    quoted: bool = False

    @property
    def is_null(self) -> bool:
        return not self.quoted and self.text.lower() in ("", "~", "null")


@dataclass(frozen=True)
class Embedded(Scalar):
    """An object in a spec that was written in Python."""

    value: object = None


@dataclass(frozen=True)
class Items:
    place: Place
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Fields:
    place: Place
    fields: dict[str, "Node"]


Node = Scalar | Items | Fields


def read_document(path: Path) -> Node:
    """The tree of a spec file."""
    place = Place(str(path), path.parent)
    too_large = place.error(f"larger than the limit for a spec, {MAX_BYTES:,} bytes")
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise too_large
    text = read_text(path)
    if len(text) > MAX_BYTES:
        raise too_large
    text = _LAYOUT_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
    return parse(text, replace(place, line=1))


def from_python(value: object, place: Place, depth: int = 0) -> Node:
    """The tree of dicts, lists and plain values, as if they had been written in YAML."""
    if depth > MAX_NESTING:
        raise replace(place, key="").error(f"nested deeper than the limit of {MAX_NESTING}")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        places = {key: replace(place, key=f"{place.key}.{key}".lstrip(".")) for key in value}
        return Fields(
            place, {str(k): from_python(value[k], at, depth + 1) for k, at in places.items()}
        )
    if isinstance(value, list | tuple | range) and not hasattr(value, "select"):
        return Items(place, tuple(from_python(item, place, depth + 1) for item in value))
    if isinstance(value, str | os.PathLike):
        return Scalar(place, os.fspath(value), quoted=True)
    if value is None or isinstance(value, int | float):
        return Scalar(place, "null" if value is None else str(value))
    return Embedded(place, repr(value), value=value)


def parse(text: str, place: Place) -> Node:
    """The tree of one YAML document. Lines are counted only if `place` has one."""
    try:
        return _Parser(text, place).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, place) from None
    except yaml.reader.ReaderError as error:
        line = place.line and text.count("\n", 0, error.position) + 1
        message = f"the control character U+{error.character:04X} cannot be in a spec"
        raise replace(place, line=line).error(message) from None


def match_name(name: str, valid: Iterable[str], place: Place, kind: str) -> str:
    """The valid name that `name` spells, or an error that offers the nearest."""
    names = list(valid)
    if (found := find_name(name, names)) is not None:
        return found
    advice = "A list is written [a, b]." if "," in name else suggestion(name.strip(), names)
    raise place.error(f"unknown {kind} {shorten(name)!r}. {advice}")


def _syntax_error(error: yaml.MarkedYAMLError, place: Place) -> InputError:
    problem, mark = error.problem or "", error.problem_mark
    if "'\\t'" in problem:
        problem = "a tab; use spaces"
    elif "'`'" in problem:
        problem = "a backquote; remove the ``` lines around a copied spec"
    elif "mapping values are not allowed" in problem:
        problem = "an unexpected ':'; check the indentation, and quote text that holds ': '"
    elif "escape" in problem:
        problem += "; put a path with backslashes in single quotes"
    elif error.context and error.context_mark and "block" not in error.context:
        # An unclosed bracket or quote is noticed lines after the place to mend.
        problem, mark = f"{error.context}, {problem}", error.context_mark
    elif "expected <block end>" in problem:
        problem = "this does not fit the lines above; check the indentation and the quotes"
    line = place.line and mark and mark.line + 1
    return replace(place, line=line or None).error(f"not valid YAML: {problem}")


class _Parser:
    """Builds the tree from PyYAML's events, stopping as soon as a limit is passed."""

    def __init__(self, text: str, place: Place) -> None:
        self._events = yaml.parse(text, Loader=yaml.SafeLoader)
        self._place = place
        self._anchors: dict[str, Node] = {}
        self._values = 0

    def document(self) -> Node:
        root: Node = Scalar(self._place, "")
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                start = next(self._events)
                node = self._node(start, self._at(start, self._place.key), depth=0)
                if _is_null(root):
                    root = node
                elif not _is_null(node):
                    raise node.place.error("a second YAML document; give each spec its own file")
        return root

    def _at(self, event: yaml.Event, key: str) -> Place:
        mark = event.start_mark
        line = mark.line + 1 if mark and self._place.line else None
        return Place(self._place.source, self._place.folder, line, key)

    def _node(self, event: yaml.Event, place: Place, depth: int) -> Node:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise place.error(f"the alias *{event.anchor} has no complete anchor before it")
            node = replace(self._anchors[event.anchor], place=place)
            self._count_expansion(node, place, depth)
            return node
        assert isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent)
        self._count(place, depth)
        if event.tag not in (None, _TEXT_TAG):
            raise place.error(f"a spec takes no YAML tags, found {shorten(str(event.tag))!r}")
        if isinstance(event, yaml.ScalarEvent):
            node = Scalar(place, event.value, quoted=bool(event.style or event.tag))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._items(place, depth + 1)
        else:
            node = self._fields(place, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _items(self, place: Place, depth: int) -> Items:
        items = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._node(event, self._at(event, place.key), depth))
        return Items(place, tuple(items))

    def _fields(self, place: Place, depth: int) -> Fields:
        fields: dict[str, Node] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._at(event, place.key).error("a key must be plain text")
            key = event.value
            here = self._at(event, ".".join(filter(None, [place.key, shorten(key)])))
            if key in fields:
                raise repeated_key(here, fields[key].place)
            fields[key] = self._node(next(self._events), here, depth)
        merged = _merged(fields.pop("<<")) if "<<" in fields else {}
        return Fields(place, merged | fields)

    def _count(self, place: Place, depth: int) -> None:
        self._values += 1
        if self._values > MAX_VALUES:
            raise place.error(f"over the limit of {MAX_VALUES:,} values, with aliases expanded")
        if depth > MAX_NESTING:
            raise replace(place, key="").error(f"nested deeper than the limit of {MAX_NESTING}")

    def _count_expansion(self, node: Node, place: Place, depth: int) -> None:
        self._count(place, depth)
        if not isinstance(node, Scalar):
            for child in node.items if isinstance(node, Items) else node.fields.values():
                self._count_expansion(child, place, depth + 1)


def repeated_key(place: Place, first: Place) -> InputError:
    """The error for a key at `place` that was given before."""
    return place.error("repeated key" + (f", first on line {first.line}" if first.line else ""))


def _merged(node: Node) -> dict[str, Node]:
    """What YAML's `<<` key brings in; earlier mappings win."""
    merged: dict[str, Node] = {}
    for source in node.items if isinstance(node, Items) else [node]:
        if not isinstance(source, Fields):
            raise source.place.error("only `key: value` pairs can be merged")
        merged = source.fields | merged
    return merged


def _is_null(node: Node) -> bool:
    return isinstance(node, Scalar) and node.is_null
