"""Times of day as text."""

import re

import numpy as np

from sklearn_circular._typing import FloatArray
from sklearn_circular.preprocessing._kinds import (
    CORRECT_OR_DECLARE,
    DAY,
    UnreadableError,
)

# A list, and no pattern: an unknown word after a time may well mean "afternoon".
_ZONE_NAMES = """z ut utc gmt lt lst ldt local [ecmp][sd]?t a[sd]t ak[sd]t h[sd]t n[sd]t
    [wcem]es?t mes?z bst ist msk a[ecw][sd]t nz[sd]t jst kst hkt sgt pht pkt ict myt npt
    wib wita? sast [wce]at brs?t art cls?t"""
_OFFSET = r"[+-](?:0?\d|1[0-4])(?::?(?:00|30|45))?"
_REGION = (
    r"(?:africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific|us|etc)"
    r"/[a-z_/-]+"
)
_ZONE_NAME = "|".join([*_ZONE_NAMES.split(), _REGION])
# Any words will do after an offset, as JavaScript writes. Alone, they may be "night".
_ZONE_WORDS = (
    r"(?:(?<=[+-]\d{4} .)[a-z ]+|(?:[a-z]+ )*"
    r"(?:standard|summer|daylight|mean|universal|local|eastern|central|mountain|pacific))"
)
_ZONE = re.compile(
    rf"(?<![a-z])(?:(?:{_ZONE_NAME}) ?{_OFFSET}|(?P<offset>{_OFFSET})|{_ZONE_NAME})$"
    rf"|[(\[](?:{_ZONE_NAME}|{_ZONE_WORDS} time|(?:utc|gmt){_OFFSET})[)\]]$"
)
_HALF_DAY = re.compile(
    r"(?<![a-z])(?:(?P<am>a\.? ?m|a|vorm)|(?P<pm>p\.? ?m|p|nachm)"
    r"|(?P<noon>noon|midday)|(?P<midnight>midnight))\.?$"
)
_SUFFIX = re.compile(r"(?<![a-z])(?:(?P<clock>uhr|uur)|h|hs|hrs?|hours?)\.?$")

_SECONDS = r"(\d\d?(?:[.,]\d+)?)"
_COLONS = re.compile(rf"(\d\d?) ?: ?(\d\d?(?=:)|\d\d)(?: ?: ?{_SECONDS})?")
_LETTERS = re.compile(
    rf"(\d\d?) ?[hu] ?(\d\d|\d(?= ?m))(?: ?(?:m|min|mn)(?: ?{_SECONDS} ?s?)?)?"
)
_DOTS = re.compile(r"(\d\d?)\.(\d\d)(?:\.(\d\d))?")
_SPACES = re.compile(r"(\d\d?) (\d\d?)(?: (\d\d?))?")
_HOUR = re.compile(r"(\d\d?)()()")
_HHMM = re.compile(r"(\d\d?)(\d\d)()")
_FOUR_DIGITS = re.compile(r"(\d\d)(\d\d)()")
_HHMMSS = re.compile(r"(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)")


def read_clock(
    text: str, *, is_time: bool = False, after_date: bool = False
) -> float | None:
    """Return the seconds since midnight on the clock as written, whatever its zone.

    Forms that could also be a number or a date, such as ``7.30`` and ``0730``, are
    read only if the text is known to be a time.
    """
    if match := _COLONS.fullmatch(text):  # the usual form, spared the searches below
        return _count_seconds(*match.groups(), half_day=None)
    text = text.removeprefix("0 days ")  # a duration, as pandas writes it
    text, zone = _remove_zone(text, after_date)
    text, half = _remove_ending(_HALF_DAY, text)
    text, suffix = _remove_ending(_SUFFIX, text)
    half_day = half.lastgroup if half else None
    if not text and half_day in ("noon", "midnight"):
        text = "12"

    forms = [_COLONS, _LETTERS]
    if is_time or after_date or half or (suffix and suffix["clock"]):
        forms += [_DOTS, _SPACES, _FOUR_DIGITS]
    if half or zone:
        forms.append(_HHMM)
    if half or suffix or after_date or zone in ("z", "ut", "utc", "gmt"):
        forms += [_HOUR, _FOUR_DIGITS]
    # A weather report's 121651Z is a day, an hour and a minute.
    if after_date or (is_time and not zone):
        forms.append(_HHMMSS)
    for form in forms:
        if match := form.fullmatch(text):
            return _count_seconds(*match.groups(), half_day=half_day)
    return None


def _remove_ending(
    ending: re.Pattern[str], text: str
) -> tuple[str, re.Match[str] | None]:
    match = ending.search(text)
    return (text[: match.start()].rstrip() if match else text), match


def _remove_zone(text: str, after_date: bool) -> tuple[str, str]:
    rest, zone = _remove_ending(_ZONE, text)
    if zone is None:
        return text, ""
    if not zone["offset"]:
        return _remove_zone(rest, after_date)[0], zone[0]  # as in +0100 (CET)
    # 10:00-11:00 and 10-11 may be spans of time, but 10:00:00-11:00 is not.
    is_minus = zone["offset"].startswith("-")
    if after_date:
        # File names write ten past six as 18-10.
        is_offset = not (is_minus and len(rest) <= 2)
    else:
        is_offset = rest.count(":") > is_minus
    return (rest, zone[0]) if is_offset else (text, "")


def _count_seconds(hh: str, mm: str, ss: str | None, *, half_day: str | None) -> float:
    hour, minute = int(hh), int(mm or 0)
    second = float(ss.replace(",", ".")) if ss else 0
    within_hour = 60 * minute + second
    if half_day is not None:
        hour = _hour_of_day(hour, within_hour, half_day)
    seconds = 3600 * hour + within_hour
    has_leap_second = minute == 59
    if minute >= 60 or second >= 60 + has_leap_second or seconds > DAY:
        raise UnreadableError(
            "A clock runs from 00:00 to 24:00, with minutes and seconds below 60. "
            + CORRECT_OR_DECLARE
        )
    return seconds


def _hour_of_day(hour: int, within_hour: float, half_day: str) -> int:
    if half_day == "am" and hour <= 12:
        return hour % 12
    if half_day == "pm" and 0 < hour < 24:
        return hour % 12 + 12
    if half_day == "noon" and hour == 12 and not within_hour:
        return 12
    if half_day == "midnight" and hour in (0, 12, 24) and not within_hour:
        return 24 if hour == 24 else 0
    raise UnreadableError(
        f"The hour does not go with {half_day!r}. {CORRECT_OR_DECLARE}"
    )


def write_clock(seconds: FloatArray) -> list[str]:
    """Write times to the nearest second, and leave out seconds that are zero."""
    whole = np.rint(seconds).astype(np.intp) % DAY
    return [
        f"{s // 3600:02}:{s // 60 % 60:02}" + (f":{s % 60:02}" if s % 60 else "")
        for s in whole.tolist()
    ]
