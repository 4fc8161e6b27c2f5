"""PSB1's error measures that read a part of a printed answer, such as its last number."""

import math
import re
from itertools import zip_longest

from dalex_cli.domains.synthesis.functions.errors import as_error
from dalex_cli.domains.synthesis.functions.function import measures
from dalex_cli.domains.synthesis.functions.searching import ABSENT, search
from dalex_cli.domains.synthesis.functions.texts import DIGIT, SPACE, classes, skip
from dalex_cli.domains.synthesis.functions.words import Heap, Word, at, length, part, whole
from dalex_cli.domains.synthesis.native import helper

_UNREADABLE = 1_000.0
"""The error where the part that is measured is absent."""
_MAX_DIGITS = 15
_INTEGER = rf"-?[0-9]{{1,{_MAX_DIGITS}}}"
_LETTER_AT = len("Student has a ")


@helper
def _code(heap: Heap, text: Word, index: int) -> int:
    return whole(at(heap, text, index)) if 0 <= index < length(text) else ABSENT


@helper
def _line(heap: Heap, text: Word, begin: int) -> Word:
    """The line that starts at `begin`, which is empty if that is past the end."""
    end = begin
    while end < length(text) and _code(heap, text, end) != ord("\n"):
        end += 1
    return part(heap, text, begin, end)


@helper
def _digits(heap: Heap, text: Word, begin: int, end: int) -> float:
    number = 0.0
    for index in range(begin, end):
        number = 10 * number + _code(heap, text, index) - ord("0")
    return number


@helper
def _integer(heap: Heap, text: Word) -> float:
    """NaN unless the whole text is an integer."""
    begin = int(_code(heap, text, 0) == ord("-"))
    end = skip(heap, text, begin, DIGIT, True)
    if end < length(text) or not 0 < end - begin <= _MAX_DIGITS:
        return math.nan
    return _digits(heap, text, begin, end) * (1 - 2 * begin)


@helper
def _or_unreadable(difference: float) -> Word:
    return as_error(_UNREADABLE if math.isnan(difference) else difference)


def _lines(text: str) -> list[str]:
    return text.split("\n") if text else []


def last_character_distance(actual: str, expected: str) -> float:
    """How far apart the codes of the last characters are."""
    return abs(ord(actual[-1]) - ord(expected[-1])) if actual else _UNREADABLE


@measures(last_character_distance)
def _last_character_distance(heap: Heap, actual: Word, expected: Word) -> Word:
    apart = _code(heap, actual, length(actual) - 1) - _code(heap, expected, length(expected) - 1)
    return as_error(float(apart) if length(actual) else _UNREADABLE)


def grade_distance(actual: str, expected: str) -> float:
    """How far apart the grades are, if the rest of the sentence is right."""
    letter = _LETTER_AT
    rests = [(text[:letter], text[letter + 1 :]) for text in (actual, expected)]
    return abs(ord(actual[letter]) - ord(expected[letter])) if rests[0] == rests[1] else _UNREADABLE


@measures(grade_distance)
def _grade_distance(heap: Heap, actual: Word, expected: Word) -> Word:
    for index in range(max(length(actual), length(expected))):
        if index != _LETTER_AT and _code(heap, actual, index) != _code(heap, expected, index):
            return as_error(_UNREADABLE)
    return as_error(float(_code(heap, actual, _LETTER_AT) - _code(heap, expected, _LETTER_AT)))


def last_number_difference(actual: str, expected: str) -> float:
    """The difference between the integers that follow the last spaces."""
    ours, theirs = (text.rpartition(" ")[2] for text in (actual, expected))
    return abs(int(ours) - int(theirs)) if re.fullmatch(_INTEGER, ours) else _UNREADABLE


@measures(last_number_difference)
def _last_number_difference(heap: Heap, actual: Word, expected: Word) -> Word:
    return _or_unreadable(_last_number(heap, actual) - _last_number(heap, expected))


@helper
def _last_number(heap: Heap, text: Word) -> float:
    begin = length(text)
    while begin and _code(heap, text, begin - 1) != ord(" "):
        begin -= 1
    return _integer(heap, part(heap, text, begin, length(text)))


def _labelled_difference(actual: str, expected: str, label: str) -> float:
    numbers = []
    for text in (actual, expected):
        _, found, rest = text.partition(label)
        numeral = re.match(rf"[0-9]{{1,{_MAX_DIGITS}}}(\.[0-9]{{1,4}})?", rest)
        if not (found and numeral):
            return _UNREADABLE
        numbers.append(float(numeral[0]))
    return abs(numbers[0] - numbers[1])


def sentence_count_difference(actual: str, expected: str) -> float:
    """The difference between the numbers after this label."""
    return _labelled_difference(actual, expected, "number of sentences: ")


def sentence_length_difference(actual: str, expected: str) -> float:
    """Likewise, to four decimals."""
    return _labelled_difference(actual, expected, "average sentence length: ")


@measures(sentence_count_difference, option=2)
@measures(sentence_length_difference, option=1)
def _statistic_difference(heap: Heap, actual: Word, expected: Word, lines_from_end: int) -> Word:
    """The label is taken from the expected text, which ends with a line for each."""
    begin = length(expected)
    while lines_from_end and begin:
        begin -= 1
        lines_from_end -= _code(heap, expected, begin) == ord("\n")
    begin = end = begin + (lines_from_end == 0)
    while end < length(expected) and not classes(heap, expected, end) & DIGIT:
        end += 1
    label = part(heap, expected, begin, end)
    return _or_unreadable(_number_after(heap, actual, label) - _number_after(heap, expected, label))


@helper
def _number_after(heap: Heap, text: Word, label: Word) -> float:
    found = search(heap, text, label, 0, 1)
    begin = found + length(label)
    point = min(skip(heap, text, begin, DIGIT, True), begin + _MAX_DIGITS)
    if found == ABSENT or point == begin:
        return math.nan
    number, scale = _digits(heap, text, begin, point), 1.0
    if _code(heap, text, point) == ord("."):
        for index in range(point + 1, min(skip(heap, text, point + 1, DIGIT, True), point + 5)):
            number, scale = 10 * number + _digits(heap, text, index, index + 1), 10 * scale
    return number / scale


def integer_line_miscount(actual: str, expected: str) -> float:
    """How many lines too many or too few are integers, plus the number of other lines."""
    integers = sum(bool(re.fullmatch(_INTEGER, line)) for line in _lines(actual))
    return abs(integers - len(_lines(expected))) + len(_lines(actual)) - integers


def integer_line_difference(actual: str, expected: str) -> float:
    """The summed differences of the lines that both have, with 1,000 for one that is no integer."""
    return sum(
        abs(int(ours) - int(theirs)) if re.fullmatch(_INTEGER, ours) else _UNREADABLE
        for ours, theirs in zip(_lines(actual), _lines(expected), strict=False)
    )


@measures(integer_line_miscount, option=0)
@measures(integer_line_difference, option=1)
def _integer_line_error(heap: Heap, actual: Word, expected: Word, by_value: int) -> Word:
    ours = theirs = surplus = others = 0
    apart = 0.0
    while _has_line(actual, ours) or _has_line(expected, theirs):
        line, right_line = _line(heap, actual, ours), _line(heap, expected, theirs)
        number = _integer(heap, line)
        others += _has_line(actual, ours) and math.isnan(number)
        surplus += int(not math.isnan(number)) - int(_has_line(expected, theirs))
        if _has_line(actual, ours) and _has_line(expected, theirs):
            apart += _UNREADABLE if math.isnan(number) else abs(number - _integer(heap, right_line))
        ours, theirs = ours + length(line) + 1, theirs + length(right_line) + 1
    return as_error(apart if by_value else float(abs(surplus) + others))


@helper
def _has_line(text: Word, begin: int) -> bool:
    return length(text) > 0 and begin <= length(text)


def difference_line_miscount(actual: str, expected: str) -> float:
    """How many lines too many or too few have a position and two characters."""
    ours, theirs = (
        sum(bool(re.fullmatch(r"[0-9]+ [^ ] [^ ]", line)) for line in _lines(text))
        for text in (actual, expected)
    )
    return abs(ours - theirs)


@measures(difference_line_miscount)
def _difference_line_miscount(heap: Heap, actual: Word, expected: Word) -> Word:
    return as_error(float(_difference_lines(heap, actual) - _difference_lines(heap, expected)))


@helper
def _difference_lines(heap: Heap, text: Word) -> int:
    found = begin = 0
    while begin < length(text):
        line = _line(heap, text, begin)
        end = skip(heap, line, 0, DIGIT, True)
        fits = 0 < end == length(line) - 4
        for place in range(4):
            fits &= (_code(heap, line, end + place) == ord(" ")) == (place % 2 == 0)
        found, begin = found + fits, begin + length(line) + 1
    return found


def newline_miscount(actual: str, expected: str) -> float:
    """How many newlines there are too many or too few."""
    return abs(actual.count("\n") - expected.count("\n"))


def words_by_line_miscount(actual: str, expected: str) -> float:
    """How many words there are too many or too few, summed over the lines."""
    pairs = zip_longest(_lines(actual), _lines(expected), fillvalue="")
    return sum(abs(len(ours.split()) - len(theirs.split())) for ours, theirs in pairs)


@measures(newline_miscount, option=0)
@measures(words_by_line_miscount, option=1)
def _layout_error(heap: Heap, actual: Word, expected: Word, by_word: int) -> Word:
    ours = theirs = lines = words = 0
    while ours <= length(actual) or theirs <= length(expected):
        line, right_line = _line(heap, actual, ours), _line(heap, expected, theirs)
        lines += (ours <= length(actual)) != (theirs <= length(expected))
        if by_word:
            words += abs(_word_count(heap, line) - _word_count(heap, right_line))
        ours, theirs = ours + length(line) + 1, theirs + length(right_line) + 1
    return as_error(float(words if by_word else lines))


@helper
def _word_count(heap: Heap, line: Word) -> int:
    found, position = 0, skip(heap, line, 0, SPACE, True)
    while position < length(line):
        found += 1
        position = skip(heap, line, skip(heap, line, position, SPACE, False), SPACE, True)
    return found
