"""Dates as text, with or without a time of day."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from sklearn_circular._typing import FloatArray
from sklearn_circular.preprocessing._calendar import seconds_at, to_seconds
from sklearn_circular.preprocessing._clock import read_clock
from sklearn_circular.preprocessing._kinds import (
    CORRECT_OR_DECLARE,
    DATE,
    DATETIME,
    DAY,
    Reading,
    UnreadableError,
)

# English, then German, Dutch, French, Spanish, Portuguese, Italian and Scandinavian.
_MONTH_NAMES = (
    "january januar janner januari janvier enero janeiro gennaio",
    "february februar februari fevrier febrero fevereiro febbraio",
    "march marz maerz mrz maart mrt mars marzo marco marts",
    "april avril abril aprile",
    "may mai mei mayo maio maggio maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august augustus aout agosto augusti",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre desember",
)
_WEEKDAY = re.compile(
    r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?)\.?,? "
)
_WEEKDAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"
_WORD = r"(?!deg)(?P<month>[a-z]{3,})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![:.]\d))(?!\d)"
_GAP = r"(?: de | of |[.,]? |[-/.,])?"
# A word before this is no month, though it may be like one: "mar" is also Tuesday.
_WHOLE_DATE = r"\d\d?-\d\d-\d|\d\d? \d\d \d{4}"
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})(?P<gap>[-/.:_ ]|\. )(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)"
        r"(?!\d)\.?",
        r"(?P<first>\d\d?)(?P<gap>[-/.]|\. | (?=\d\d? \d{4}))(?P<second>\d\d?)(?P=gap)"
        + _YEAR,
        r"(?P<year>(?:18|19|20|21)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?!\d)",
        r"(?P<year>\d{4})年 ?(?P<month>\d\d?)月 ?(?P<day>\d\d?)日",
        rf"(?P<year>\d{{4}}){_GAP}{_WORD}{_GAP}{_DAY}(?!\d)",
        rf"{_DAY}{_GAP}{_WORD}{_GAP}{_YEAR}",
        rf"{_WORD}{_GAP}(?!{_WHOLE_DATE}){_DAY}(?!\d){_GAP}{_YEAR}",
    )
]
# In 2020-04-03-05:00, the end may be the offset of a date with no time.
_BEFORE_TIME = re.compile(r",? (?:at |um |a |- )?|[t_:,]|-(?!\d\d:\d\d$)|(?<=日)")
_YEAR_LAST = re.compile(r"([a-z]{3} \d\d?) (\d\d:.*) (\d{4})")  # as C's ctime writes
_AFTER_TIME = re.compile(r",? (?:on )?")
_ISO = re.compile(
    r"([12]\d{3}-[01]\d-[0-3]\d[T ]"
    r"(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?)"
    r"(?:Z| UTC|[+-](?:0\d|1[0-4])(?::?(?:00|30|45))?)?",
    re.ASCII,
)


def read_iso(values: list[object]) -> FloatArray:
    """Read the usual form of ISO 8601 in bulk, and leave NaN for all else.

    Timestamps seldom repeat, and NumPy reads them several times as fast as the
    general reader does. The result is the same.
    """
    texts = (value for value in values if isinstance(value, str) and value)
    if any(map(_ISO.fullmatch, islice(texts, 100))):
        matches = (isinstance(v, str) and _ISO.fullmatch(v) for v in values)
        local = [match[1] if match else "NaT" for match in matches]
        with suppress(ValueError):  # the general reader finds the row of 30 February
            return to_seconds(np.array(local, dtype="M8[us]"))
    return np.full(len(values), np.nan)


class DateReader:
    """Reads the dates of one column, and each distinct day and time only once.

    The cycle says what has to be certain: no doubt about the date changes the time of
    day, and the century changes only the weekday.
    """

    def __init__(self, cycle: str | None, dayfirst: bool | None) -> None:
        self._cycle = cycle
        self._dayfirst = dayfirst
        self._days: dict[str, float] = {}
        self._times: dict[str, float | None] = {}

    def read(self, text: str) -> Reading | None:
        """Read a date, with a time after it, before it or nowhere."""
        weekday = _WEEKDAY.match(text)
        for arranged in _arrangements(text[weekday.end() :] if weekday else text):
            for pattern in _DATES:
                if (date := pattern.match(arranged)) and (rest := self._rest(date)):
                    start = self._start_of_day(date)
                    if weekday and self._cycle != "day" and len(date["year"]) == 4:
                        _check_weekday(weekday[0], start)
                    return rest[0], start + rest[1]
        return None

    def _rest(self, date: re.Match[str]) -> Reading | None:
        """Read what follows a date, as the kind of the whole and the time of day."""
        text = date.string
        if date.end() == len(text):
            return DATE, 0
        gap = _BEFORE_TIME.match(text, date.end())
        if gap and (time := self._time_of_day(text[gap.end() :])) is not None:
            return DATETIME, time
        return None

    def _time_of_day(self, text: str) -> float | None:
        if text not in self._times:
            self._times[text] = read_clock(text, after_date=True)
        return self._times[text]

    def _start_of_day(self, date: re.Match[str]) -> float:
        if date[0] not in self._days:
            self._days[date[0]] = seconds_at(self._choose_date(date))
        return self._days[date[0]]

    def _choose_date(self, date: re.Match[str]) -> datetime.date:
        year = self._read_year(date)
        if "month" in date.groupdict():
            orders, advice = [(_read_month(date["month"]), int(date["day"]))], ""
        else:
            first, second = int(date["first"]), int(date["second"])
            by_choice = {False: (first, second), True: (second, first)}
            if self._dayfirst is None:
                orders, advice = list(by_choice.values()), ""
            else:
                orders = [by_choice[self._dayfirst]]
                advice = f" with dayfirst={self._dayfirst}"
        days = {day for order in orders if (day := _existing_date(year, *order))}
        if not days:
            raise UnreadableError(
                f"There is no such date{advice}. {CORRECT_OR_DECLARE}"
            )
        if len(days) > 1 and self._cycle != "day":
            raise UnreadableError(
                "The day or the month could come first. Pass dayfirst=True for "
                "day/month/year, or dayfirst=False for month/day/year."
            )
        return min(days)

    def _read_year(self, date: re.Match[str]) -> int:
        if len(date["year"]) == 4:
            return int(date["year"])
        if self._cycle == "week":
            raise UnreadableError(
                "The weekday depends on the century, which a year of two digits does "
                "not give. Convert the column first, as with pandas.to_datetime and "
                "its format argument."
            )
        if self._cycle != "day" and not self._is_year_last(date):
            raise UnreadableError(
                "With a year of two digits, the day, the month or the year could come "
                "first. Pass dayfirst=True if the day does, or dayfirst=False if the "
                "month does. If the year does, write it with four digits."
            )
        return 2000 + int(date["year"])

    def _is_year_last(self, date: re.Match[str]) -> bool:
        if "first" in date.groupdict():
            return self._dayfirst is not None
        return bool(self._dayfirst) or date.start("month") == 0


def _arrangements(text: str) -> Iterator[str]:
    """Yield the text, and then each way in which its date could be put first."""
    yield text
    if match := _YEAR_LAST.fullmatch(text):
        yield match.expand(r"\1 \3 \2")
    for gap in _AFTER_TIME.finditer(text):
        if ":" in (time := text[: gap.start()]):
            yield f"{text[gap.end() :]} {time}"


def _check_weekday(written: str, start: float) -> None:
    name = _WEEKDAY_NAMES.split()[(int(start // DAY) + 3) % 7]  # 1970 began on Thursday
    if written[:3] != name[:3].lower():
        raise UnreadableError(
            f"That date was a {name}. Check dayfirst, or else correct the value."
        )


def _existing_date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def _read_month(text: str) -> int:
    if text.isdigit():
        return int(text)
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(text) for name in names.split())
    ]
    if len(months) != 1:
        raise UnreadableError(
            f"{text!r} is not known as the name of one month. Replace it by the "
            "English name, or list the value in missing_values."
        )
    return months[0]
