"""The problems that split a text into words."""

from collections import Counter
from string import ascii_lowercase

from numpy.random import Generator

from dalex_cli.data.psb.generators.definition import Definition, Inputs, lines, singly
from dalex_cli.data.psb.generators.draws import NO_WHITESPACE, VISIBLE, integer, text

_TERMINATORS = ".!?"

# Repeats give characters the frequencies that they have in the suite's cases.
_PIG_LATIN_ALPHABET = ascii_lowercase * 2 + " " * 13
_FILE_ALPHABET = NO_WHITESPACE + " " * 29 + "\n" * 7 + "\t" * 3 + _TERMINATORS * 5
_LINE_ALPHABET = VISIBLE + " " * 18 + "\n" * 6
_WORDS_PER_LINE = (*range(1, 11), *range(1, 6), *range(1, 4))


def _pig_latin(sentence: str) -> tuple[str]:
    stems = (word if word[0] in "aeiou" else word[1:] + word[0] for word in sentence.split())
    return (" ".join(f"{stem}ay" for stem in stems),)


def _word_stats(content: str) -> tuple[str]:
    counts = Counter(map(len, content.split()))
    sentences = sum(map(content.count, _TERMINATORS))
    report = [f"words of length {n}: {counts[n]}" for n in range(1, max(counts) + 1)]
    report.append(f"number of sentences: {sentences}")
    report.append(f"average sentence length: {round(counts.total() / sentences, 10)}")
    return (lines(report),)


def _word_lines(string: str, per_line: int) -> tuple[str]:
    words = string.split()
    return (lines(" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line)),)


def _sentence(rng: Generator) -> Inputs:
    return (" ".join(text(rng, _PIG_LATIN_ALPHABET, integer(rng, 3, 50)).split()),)


def _file(rng: Generator) -> Inputs:
    content = text(rng, _FILE_ALPHABET, integer(rng, 1, 100))
    if set(content).isdisjoint(_TERMINATORS):  # an average needs at least one sentence
        at = integer(rng, 0, len(content) - 1)
        content = content[:at] + text(rng, _TERMINATORS, 1) + content[at + 1 :]
    return (content,)


def _text_and_words_per_line(rng: Generator) -> Inputs:
    per_line = _WORDS_PER_LINE[rng.integers(len(_WORDS_PER_LINE))]
    return text(rng, _LINE_ALPHABET, integer(rng, 1, 100)), per_line


_PIG_LATIN_EDGES = (
    *("", *"aeiou", *"fnswy", "at", "to", "ay", "yes", "egg", "ice", "oak", "urn", "string"),
    *("a b", "b a", "pig latin", "an owl is up", "the quick brown fox", "you and i say okay"),
    *("antidisestablishmentarianism", "a" * 50, "t" * 50),
    *(" ".join(words) for words in (["o"] * 25, ["k"] * 25, ["go"] * 17, ["is", "my"] * 8)),
)
_FILE_EDGES = (
    *(*_TERMINATORS, " .", "!\t", "?\n", "\t!\n", "I.", "?x", "...", "?!", ". ! ?", "a b c."),
    *("3.14", "?Que?", "Stop! Who goes there?", "One.\nTwo words.\tThen no end", "a bb ccc dddd."),
    *("gap   in  the lengths: extraordinarily!", "Yes. No. So what.", "no.space!between?them"),
    *("w" * 99 + ".", "?" + "-" * 99, " " * 99 + "!", "." + "\n" * 99, "\t" * 50 + "?" + "\t" * 49),
    *(mark * 100 for mark in _TERMINATORS),
    *("a " * 49 + "z.", ". " * 50, "\n!" * 50, "Eh?\t" * 25, "Go on.\n" * 14, "0." * 50),
    "  ?!\n" * 20,
)
_WORD_LINE_EDGES = (
    *((string, n) for string in ("", " ", "\n", "w", "a b", "a\nb") for n in (1, 2, 10)),
    *((string, 1) for string in ("go", " 7", "% ", "\nK", "z\n", " \n ", "\n\n-\n\n", "p  q")),
    *(("one two three four five six", n) for n in (1, 2, 3, 4, 5, 6, 7)),
    *(("  wide   gaps \n\n and\nbreaks, here . \n", n) for n in (2, 3)),
    *((" " * 100, 3), ("\n" * 100, 1), ("m" * 100, 4), ("(*)" * 33, 1)),
    *(("x " * 50, 1), ("x " * 50, 10), ("\n8" * 50, 7), (" ok\n" * 25, 5)),
    *(("To be\n" * 16, 3), ("  ;\n " * 20, 9), ("#1 #22 " * 14, 8)),
)

DEFINITIONS = {
    "pig-latin": Definition(
        input_types=("str",),
        output_types=("str",),
        reference=_pig_latin,
        kinds=((1, _sentence),),
        edge_inputs=singly(_PIG_LATIN_EDGES),
    ),
    "word-stats": Definition(
        input_types=("str",),
        output_types=("str",),
        reference=_word_stats,
        kinds=((1, _file),),
        edge_inputs=singly(_FILE_EDGES),
    ),
    "x-word-lines": Definition(
        input_types=("str", "int"),
        output_types=("str",),
        reference=_word_lines,
        kinds=((1, _text_and_words_per_line),),
        edge_inputs=_WORD_LINE_EDGES,
    ),
}
