"""One colour and one marker a selector, and the same ones from report to report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle

# From Okabe and Ito's palette and Paul Tol's muted one. The pairs most often compared differ most.
_USUAL = {
    "dalex": ("#D55E00", "o"),
    "lexicase": ("#0072B2", "s"),
    "plexicase": ("#009E73", "^"),
    "epsilon-lexicase": ("#56B4E9", "D"),
    "batch-lexicase": ("#CC79A7", "v"),
    "tournament": ("#332288", "P"),
    "textbook-dalex": ("#000000", "X"),
    "roulette": ("#999933", "p"),
    "random": ("#777777", "x"),
}
_SPARE_COLOURS = ("#882255", "#44AA99", "#E69F00", "#AA4499", "#117733", "#CC6677")
_SPARE_MARKERS = ("*", "<", ">", "d", "h", "1", "+")
_SHADES = (-0.4, 0.35, -0.65, 0.55, -0.2, 0.18, -0.52, 0.45, -0.8)
"""How far towards black, or if positive towards white."""


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str


def assign_styles(names: Mapping[str, str]) -> dict[str, Style]:
    """A style for each label, given its selector's name.

    Further variants of a selector are shades of its colour, with markers that no built-in one has.
    """
    colours, markers = cycle(_SPARE_COLOURS), cycle(_SPARE_MARKERS)
    families: dict[str, tuple[str, Iterator[float]]] = {}
    styles = {}
    for label, name in names.items():
        if name in families:
            colour, shades = families[name]
            styles[label] = Style(_shaded(colour, next(shades)), next(markers))
        else:
            styles[label] = Style(*_USUAL.get(name) or (next(colours), next(markers)))
            families[name] = styles[label].colour, cycle(_SHADES)
    return styles


def _shaded(colour: str, shade: float) -> str:
    channels = bytes.fromhex(colour[1:])
    towards = 255 if shade > 0 or not any(channels) else 0
    return "#" + bytes(round(c + abs(shade) * (towards - c)) for c in channels).hex().upper()
