"""Names as people type them, with letter case and spacing that vary freely."""

import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress


def name_key(name: str, ignoring: str = "_") -> str:
    """`name` without letter case, spaces and `ignoring`. Data checksums depend on this."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(rf"[\s{re.escape(ignoring)}]+", "", plain)


def find_name(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that `name` spells, if any. Here hyphens do not count either."""
    names = list(valid)
    if name in names:
        return name
    return {name_key(known, "_-"): known for known in names}.get(name_key(name, "_-"))


def for_file_system(name: str) -> str:
    """`name` as a path can hold it: in UTF-8's bytes, if the locale lacks its letters."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode(errors="surrogateescape"))
    return name


def from_file_system(name: str) -> str:
    """The letters of a file's name or an argument that the locale could not decode."""
    with suppress(UnicodeError):
        return name.encode(errors="surrogateescape").decode()
    return name
