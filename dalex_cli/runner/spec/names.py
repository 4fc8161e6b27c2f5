"""Names that are safe to show and to make folders of, on any system."""

import re
import unicodedata
from collections.abc import Iterable

from dalex_cli.errors import shorten
from dalex_cli.files.document import Place

MAX_NAME_LENGTH = 120

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def checked_label(text: str, place: Place) -> str:
    """`text` with its spaces tidied, if it is one short, printable line."""
    label = unicodedata.normalize("NFC", " ".join(text.split()))
    if not label or _UNPRINTABLE.search(label) or len(label.encode()) > MAX_NAME_LENGTH:
        raise place.error(
            f"a name or label is 1 to {MAX_NAME_LENGTH} printable characters, got {shorten(text)!r}"
        )
    return label


def checked_problem_name(text: str, place: Place) -> str:
    """A label that cannot be taken for a path."""
    name = checked_label(text, place)
    if re.search(r"[/\\]|^\.+$", name):
        raise place.error(
            f"the name {name!r} looks like a path; a file goes in {{name: ..., file: ...}}"
        )
    return name


def checked_folder_name(text: str, place: Place) -> str:
    """A label that names one folder directly inside another."""
    name = checked_label(text, place)
    if re.search(r'[/\\:*?"<>|]|^\.|\.$', name) or _RESERVED_ON_WINDOWS.fullmatch(name):
        raise place.error(
            f"{name!r} cannot name the result folder; give a `name` of letters, digits and "
            "hyphens, and choose its place with --out"
        )
    return name


def refuse_repeats(named: Iterable[tuple[str, Place]], kind: str, advice: str) -> None:
    """Refuse two names that differ at most in letter case."""
    seen: dict[str, Place] = {}
    for name, place in named:
        if name.casefold() in seen:
            first = seen[name.casefold()].position
            raise place.error(f"the {kind} {name!r} is used twice, first at {first}; {advice}")
        seen[name.casefold()] = place
