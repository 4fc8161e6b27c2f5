"""One colour and one marker a selector, and the same ones from report to report."""

from collections.abc import Mapping
from dataclasses import dataclass

# Okabe and Ito's palette without its yellow, then four of Paul Tol's muted colours.
_COLOURS = (
    *("#D55E00", "#0072B2", "#009E73", "#56B4E9", "#CC79A7", "#E69F00", "#000000"),
    *("#882255", "#332288", "#999933", "#777777"),
)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">", "p")
_USUAL_PLACES = {
    "dalex": 0,
    "lexicase": 1,
    "plexicase": 2,
    "epsilon-lexicase": 3,
    "batch-lexicase": 4,
    "tournament": 5,
    "textbook-dalex": 6,
    "roulette": 9,
}


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str


def assign_styles(names: Mapping[str, str]) -> dict[str, Style]:
    """A style for each label, given its selector's name. The first of a name has its usual one."""
    places: dict[str, int] = {}
    for label, name in names.items():
        if name in _USUAL_PLACES and _USUAL_PLACES[name] not in places.values():
            places[label] = _USUAL_PLACES[name]
    taken = set(places.values())
    free = (place for place in range(len(names)) if place not in taken)
    return {label: _style(places[label] if label in places else next(free)) for label in names}


def _style(place: int) -> Style:
    return Style(_COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)])
