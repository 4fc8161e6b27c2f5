"""Words in cells: gaps, truth values and the labels of categories."""

import unicodedata

MISSING = frozenset({"", "?", "na", "n/a", "#n/a", "<na>", "nan"})
# Among words these are ordinary categories.
MISSING_NUMBER = MISSING | {"null", "none", ".", "-", "--", "\u2013", "\u2014"}
TRUTH = {"false": 0.0, "true": 1.0}
PADDING = " \t\n\x00\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


def trimmed(cell: str) -> str:
    """`cell` without the spaces around it, and with composed accents."""
    bare = unicodedata.normalize("NFC", cell.strip(PADDING))
    return cell if bare == cell else bare


def number_label(number: float) -> str:
    """One spelling for a number, so that 1 and 1.0 are one category."""
    return repr(number + 0.0).removesuffix(".0")


def label_key(label: str) -> str:
    """What spellings of one label share. In short codes, such as Aa and aa, case has meaning."""
    plain = " ".join(unicodedata.normalize("NFKC", label).split())
    word = plain.casefold().removesuffix(".")
    return word if len(word) > 2 or word == "no" else plain
