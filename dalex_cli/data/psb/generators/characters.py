"""The problems that count, compare or replace the characters of strings."""

from collections import Counter
from itertools import permutations
from string import ascii_lowercase, ascii_uppercase, digits, punctuation

from numpy.random import Generator

from dalex_cli.data.psb.generators.definition import Definition, Inputs, lines, singly
from dalex_cli.data.psb.generators.draws import (
    ANY_CHARACTER,
    NO_WHITESPACE,
    VISIBLE,
    integer,
    integers,
    mutated,
    one_text,
    text,
)

_TILES = {1: "aeilnorstu", 2: "dg", 3: "bcmp", 4: "fhvwy", 5: "k", 8: "jx", 10: "qz"}
SCRABBLE_VALUES = tuple(
    sum(value for value, letters in _TILES.items() if chr(code).lower() in letters)
    for code in range(128)
)
"""By ASCII code: the same in either case, and 0 for what is not a letter."""

_VOWELS = "aeiouy"


def _double_letters(string: str) -> tuple[str]:
    return ("".join(c * 2 if c.isalpha() else c for c in string).replace("!", "!!!"),)


def _differences(first: str, second: str) -> tuple[str]:
    pairs = enumerate(zip(first, second, strict=False))
    return (lines(f"{at} {a} {b}" for at, (a, b) in pairs if a != b),)


def _syllables(string: str) -> tuple[str]:
    return (f"The number of syllables is {sum(map(string.count, _VOWELS))}",)


def _strings(rng: Generator, count: int) -> tuple[str, ...]:
    return tuple(text(rng, ANY_CHARACTER, length) for length in integers(rng, count, 0, 49))


def _spaced_string(rng: Generator) -> Inputs:
    return (mutated(rng, text(rng, VISIBLE, integer(rng, 2, 20)), " ", 0.2),)


def _similar_strings(rng: Generator, lengths: list[int]) -> Inputs:
    original = text(rng, NO_WHITESPACE, max(lengths))
    return original[: lengths[0]], mutated(rng, original[: lengths[1]], NO_WHITESPACE, 0.4)


def _close_lengths(rng: Generator) -> list[int]:
    length = integer(rng, 1, 10)
    return [length - (rng.random() < 0.3) for _ in range(2)]


def _part_and_whole(rng: Generator) -> Inputs:
    whole = text(rng, ascii_lowercase, integer(rng, 1, 20))
    kept = rng.permutation(len(whole))[: integer(rng, 1, len(whole))]
    return mutated(rng, "".join(whole[at] for at in kept), ascii_lowercase, 0.1), whole


def _two_alike(twice: str, once: str) -> list[Inputs]:
    return [(once, twice, twice), (twice, once, twice), (twice, twice, once)]


def _both_ways(*pairs: tuple[str, str]) -> list[Inputs]:
    return [order for pair in pairs for order in permutations(pair)]


_STRING_LENGTH_EDGES = (
    ("", "", ""),
    *permutations(("", "x", "yz")),
    *_two_alike("", "?"),
    *_two_alike("", "The third is\tmuch longer."),
    *_two_alike("same", "s"),
    *_two_alike("line\nbreak", "a string that outgrows the other two"),
    *_two_alike("#" * 49, "7 chars"),
)
_SPACE_EDGES = (
    *("", " ", "q", "Z", "4", "~", "  ", "ok", " k", "o ", "   ", "x y", " x ", "xy ", "  y"),
    *("two words", "a  gap  twice", " leading", "trailing ", "1 + 2 = 3", "UPPER lower"),
    *(" " * 20, "w" * 20, "5" * 20, "m " * 10, " m" * 10, "ab  " * 5, "(:-)" * 5),
    *("." + " " * 18 + ".", " " + "." * 18 + " "),
)
_CHECKSUM_EDGES = (
    *("", *ANY_CHARACTER, "  ", "\t\n", "?@"),
    *("~" * 50, "\t" * 50, "@" * 50, "sum\n" * 12, "1 + " * 12 + "1\n"),
)
_DOUBLING_EDGES = (
    *("", "!", "a", "z", "A", "Z", "@", "[", "`", "{", "5", " ", "\n", "\t"),
    *("!!", "oo", "Hi", "!b", "W!", "?!", "\tk", "!-!", "R2d", "no!\n"),
    *("!" * 20, "M" * 20, "0" * 20, " " * 20, "Go! " * 5, "!j" * 10, "<+>\n" * 5, "7!!Up" * 4),
)
_SCRABBLE_EDGES = (
    *("", *ascii_lowercase, " ", "\n", "7", "@[", "`{", "Aa", "J ", "\tk", "?!", "x-Y", "Quiz"),
    *(ascii_uppercase[:20], ascii_uppercase[6:], ascii_lowercase[::-1][:20], "3 big, BAD wolves!"),
    *("z" * 20, "E" * 20, "." * 20, " " * 20, "c4" * 10, " Fv\n" * 5, "Mm, p" * 4, "09" * 10),
)
_DIFFERENCE_EDGES = (
    *(("", ""), ("k", "k"), ("k", "K"), ("0", "1"), ("~", "!"), ("same", "same")),
    *_both_ways(("", "?"), ("", "0123456789"), ("p", "prefix"), ("cart", "car"), ("ox", "boxer")),
    *(("lock", "rock"), ("lock", "lick"), ("lock", "loch"), ("ab", "ba"), ("level", "lever")),
    *(("stressed", "desserts"), ("MiXeD", "mixed"), ("1,000", "10.00"), ("[a]", "(a);")),
    *(("#" * 10, "#" * 10), ("#" * 10, "%" * 10), ("#" * 10, "#" * 9 + "%")),
    *(("xy" * 5, "yx" * 5), ("no" * 5, "n0" * 5)),
)
_ANAGRAM_EDGES = (
    *(("", ""), ("q", "q"), ("q", "p"), ("on", "no"), ("listen", "silent"), ("z" * 20, "z" * 20)),
    *_both_ways(("", "w"), ("", "twentylettersinarowx"), ("e", "ee"), ("s", "words")),
    *_both_ways(("pot", "topic"), ("aab", "abb"), ("z" * 19, "z" * 20), ("later", "letter")),
    *(("k", "abcdefghij"), ("noon", "nobody"), ("tops", "stoat"), ("banana", "bandana")),
    *(("conversation", "conservation"), ("conversation", "conservative")),
    *(("xy" * 10, "y" * 10 + "x" * 10), ("xy" * 10, "y" * 11 + "x" * 9)),
)
_SYLLABLE_EDGES = (
    *("", *_VOWELS, "t", " ", "9", "rhythm", "tsk tsk!", "queue, y'all"),
    *("u" * 20, "n" * 20, "la " * 6 + "la", "yuoiea" * 3 + "ya"),
)

DEFINITIONS = {
    "checksum": Definition(
        input_types=("str",),
        output_types=("str",),
        reference=lambda string: (f"Check sum is {chr(sum(map(ord, string)) % 64 + 32)}",),
        kinds=((1, one_text(ANY_CHARACTER, 2, 50)),),
        edge_inputs=singly(_CHECKSUM_EDGES),
    ),
    "compare-string-lengths": Definition(
        input_types=("str", "str", "str"),
        output_types=("bool",),
        reference=lambda a, b, c: (len(a) < len(b) < len(c),),
        kinds=(
            (1, lambda rng: _strings(rng, 1) * 3),
            (2, lambda rng: tuple(sorted(_strings(rng, 3), key=len))),
            (7, lambda rng: _strings(rng, 3)),
        ),
        edge_inputs=_STRING_LENGTH_EDGES,
    ),
    "double-letters": Definition(
        input_types=("str",),
        output_types=("str",),
        reference=_double_letters,
        kinds=((1, one_text(ANY_CHARACTER, 1, 20)),),
        edge_inputs=singly(_DOUBLING_EDGES),
    ),
    "replace-space-with-newline": Definition(
        input_types=("str",),
        output_types=("str", "int"),
        reference=lambda string: (string.replace(" ", "\n"), len(string) - string.count(" ")),
        kinds=((1, _spaced_string),),
        edge_inputs=singly(_SPACE_EDGES),
    ),
    "scrabble-score": Definition(
        input_types=("str",),
        output_types=("int",),
        reference=lambda string: (sum(SCRABBLE_VALUES[ord(c)] for c in string),),
        kinds=((1, one_text(ascii_uppercase, 1, 1)), (43, one_text(ANY_CHARACTER, 2, 20))),
        edge_inputs=singly(_SCRABBLE_EDGES),
    ),
    "string-differences": Definition(
        input_types=("str", "str"),
        output_types=("str",),
        reference=_differences,
        kinds=(
            (1, lambda rng: _similar_strings(rng, integers(rng, 2, 0, 10))),
            (6, lambda rng: _similar_strings(rng, _close_lengths(rng))),
        ),
        edge_inputs=_DIFFERENCE_EDGES,
    ),
    "super-anagrams": Definition(
        input_types=("str", "str"),
        output_types=("bool",),
        reference=lambda part, whole: (Counter(part) <= Counter(whole),),
        kinds=((4, _part_and_whole), (1, lambda rng: _part_and_whole(rng)[::-1])),
        edge_inputs=_ANAGRAM_EDGES,
    ),
    "syllables": Definition(
        input_types=("str",),
        output_types=("str",),
        reference=_syllables,
        kinds=((1, one_text(f" {digits}{punctuation}{ascii_lowercase}{_VOWELS * 3}", 1, 20)),),
        edge_inputs=singly(_SYLLABLE_EDGES),
    ),
}
