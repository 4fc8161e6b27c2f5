"""Names as people type them, with letter case and spacing that vary freely."""

import re
import unicodedata
from collections.abc import Iterable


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
