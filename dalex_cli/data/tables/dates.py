"""Dates as numbers of days, read only where their order of day and month is certain."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta

# The day that spreadsheets count from, so a date saved as its serial number reads the same.
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_TIME = r"(?:(?:T|,? )(?P<time>\d\d?:\d\d[\d:.]*) ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[-+][\d:]+)?)?"
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
        rf"(?P<day>\d\d?)[- ]{_MONTH_NAME}[- ](?P<year>\d{{4}})",
        rf"{_MONTH_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_YEAR = r"(?P<year>1[5-9]\d\d|2[01]\d\d)"
# Where no day stands beside it, only the month's own ending will do: "Market 2021" is no date.
_ENGLISH_MONTH = _MONTH_NAME.replace("[a-z]*", "(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?")
_MONTH_FORMS = [
    re.compile(form + "(?P<day>)(?P<time>)(?P<half>)(?P<zone>)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/M](?P<month>0?[1-9]|1[0-2])",
        rf"(?P<month>0?[1-9]|1[0-2])[-/]{_YEAR}",
        rf"{_YEAR}[- ]{_ENGLISH_MONTH}",
        rf"{_ENGLISH_MONTH},?[- ]{_YEAR}",
    )
]
_EITHER_ORDER = re.compile(
    r"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})" + _TIME, re.IGNORECASE
)
_READABLE = (*_FORMS, _EITHER_ORDER, *_MONTH_FORMS)
_SHORT_YEAR = re.compile(rf"\d\d?[-/. ](\d\d?|{_MONTH_NAME})[-/. ]\d\d{_TIME}", re.IGNORECASE)


def looks_like_date(cell: str) -> bool:
    """Whether `cell` is laid out as a date, readable or not."""
    return any(form.fullmatch(cell) for form in (*_READABLE, _SHORT_YEAR))


def are_seasons(cells: Iterable[str]) -> bool:
    """Whether all are spans such as 2009-10, which is then not October."""
    spans = (re.fullmatch(r"(\d{4})[-/](\d\d)", cell) for cell in cells)
    return all(span and (int(span[1]) + 1) % 100 == int(span[2]) for span in spans)


def find_day_first(cells: Iterable[str]) -> bool | None:
    """Whether dates such as 03/04/2024 start with the day, if one of `cells` shows it."""
    for match in filter(None, map(_EITHER_ORDER.fullmatch, cells)):
        if max(int(match["day"]), int(match["month"])) > 12:
            return int(match["day"]) > 12
    return None


def parse_date(cell: str, *, day_first: bool | None) -> float | None:
    """Days since 30 December 1899 in UTC, or None if `cell` is no certain date."""
    match = next(filter(None, (form.fullmatch(cell) for form in _READABLE)), None)
    if match is None:
        return None
    named = match["month"].lower()
    day = int(match["day"] or 1)
    month = _MONTHS.index(named) + 1 if named in _MONTHS else int(named)
    if match.re is _EITHER_ORDER and not day_first:
        if day_first is None:
            return None
        day, month = month, day
    try:
        moment = datetime.combine(datetime(int(match["year"]), month, day), _time_of_day(match))
    except ValueError:
        return None
    return (moment - _DAY_ZERO) / timedelta(days=1)


def _time_of_day(match: re.Match[str]) -> time:
    hour, rest = (match["time"] or "0:00").split(":", 1)
    hours = int(hour)
    if half := match["half"]:
        hours = hours % 12 + 12 * (half.upper() == "PM")
    zone = (match["zone"] or "Z").upper().replace("UTC", "Z")
    return time.fromisoformat(f"{hours:02}:{rest}{zone}")
