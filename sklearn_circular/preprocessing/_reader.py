"""The kind and the amount of each value of a column.

A value is read by itself and the arguments, never by its neighbours. So no choice of
rows, such as a fold of a cross-validation, can change its meaning.
"""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._typing import FloatArray, IntArray
from sklearn_circular.preprocessing._calendar import (
    seconds_at,
    seconds_on_clock,
    to_seconds,
)
from sklearn_circular.preprocessing._clock import read_clock
from sklearn_circular.preprocessing._columns import Column
from sklearn_circular.preprocessing._compass import read_compass
from sklearn_circular.preprocessing._dates import DateReader, read_iso
from sklearn_circular.preprocessing._kinds import (
    CLOCK,
    CORRECT_OR_DECLARE,
    DATE,
    DATETIME,
    DEGREES,
    NOTHING,
    NUMBER,
    RADIANS,
    Reading,
    UnreadableError,
)
from sklearn_circular.preprocessing._missing import (
    as_list,
    is_missing_text,
    is_null,
    with_single_precision,
)
from sklearn_circular.preprocessing._numbers import read_angle, read_hours, read_number
from sklearn_circular.preprocessing._text import decode, normalise

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_HHMM = re.compile(r"\d{1,4}(?:[.,]0)?")
_LONGEST = 100  # characters; patterns are not tried on a stray paragraph
_EXAMPLES = {
    "auto": "a compass point, an angle, a clock time or a date, such as 'NNE', '45°', "
    "'7:30 PM' or '2020-04-03 19:30'",
    "degrees": "an angle such as '45.5', '45,5°' or 'NNE'",
    "radians": "a number such as '1.57' or '1,57'",
    "hours": "a time such as '19.5' or '19:30'",
    "hhmm": "a time such as '1930' or '1930 UTC'",
    "clock": "a clock time such as '19:30' or '7:30 PM'",
    "compass": "a compass point such as 'NNE' or 'north-east'",
    "datetime": "a date such as '2020-04-03', '03/04/2020 19:30' or '3 April 2020'",
}


class Reader:
    """Reads columns under one set of the encoder's arguments."""

    def __init__(
        self,
        unit: str,
        cycle: str | None,
        missing_values: object,
        dayfirst: bool | None,
    ) -> None:
        self._unit = unit
        self._dates = DateReader(cycle, dayfirst)
        declared = as_list(missing_values)
        self._words = {normalise(word) for word in declared if isinstance(word, str)}
        # Reading the declared values too lets "1900-01-01" match a datetime.
        self._declared: list[Reading] = []
        self._numbers: set[float] = set()
        for value in declared:
            with suppress(UnreadableError):
                kind, amount = self._read_declared(value)
                if kind in (NUMBER, DEGREES, RADIANS):
                    self._numbers |= with_single_precision(amount)
                else:
                    self._declared.append((kind, amount))

    @property
    def is_zero_missing(self) -> bool:
        """Whether north and midnight have to be written as a full turn."""
        return 0 in self._numbers

    def read(self, column: Column) -> tuple[IntArray, FloatArray]:
        """Return the kinds and the amounts, or raise for an unreadable row."""
        if column.values.dtype.kind in "iufmM":
            kind, amounts = _read_array(column.values)
            kinds = np.full(len(amounts), kind)
        else:
            kinds, amounts = self._read_mixed(column)
        is_missing = np.isnan(amounts)
        if self._numbers:
            is_number = np.isin(kinds, (NUMBER, DEGREES, RADIANS))
            is_missing |= is_number & np.isin(amounts, list(self._numbers))
        for kind, amount in self._declared:
            alike = (DATE, DATETIME) if kind in (DATE, DATETIME) else kind
            is_missing |= np.isin(kinds, alike) & (amounts == amount)
        kinds[is_missing], amounts[is_missing] = NOTHING
        return kinds, amounts

    def _read_mixed(self, column: Column) -> tuple[IntArray, FloatArray]:
        values = column.values.tolist()
        types = set(map(type, values))
        if types <= {float, int, type(None)}:
            with suppress(OverflowError):
                return np.full(len(values), NUMBER), np.array(values, dtype=np.float64)
        amounts = read_iso(values)
        kinds = np.full(len(values), DATETIME)
        if len(rows := np.flatnonzero(np.isnan(amounts))):
            kinds[rows], amounts[rows] = self._read_rows(column, values, rows.tolist())
        return kinds, amounts

    def _read_rows(
        self, column: Column, values: list[object], rows: list[int]
    ) -> tuple[list[int], list[float]]:
        # Only text is read once for all its rows. Other objects can be equal and yet
        # differ, as 1 and True do, or the same instant in two zones.
        known: dict[str, Reading] = {}
        kinds, amounts = [], []
        try:
            for row in rows:
                if not isinstance(value := values[row], str):
                    reading = self._read_object(value)
                elif value in known:
                    reading = known[value]
                else:
                    reading = known[value] = self._read_text(normalise(value))
                kinds.append(reading[0])
                amounts.append(reading[1])
        except UnreadableError as error:
            column.fail(row, str(error))
        except InvalidTypeError as error:
            column.fail(row, str(error), InvalidTypeError)
        return kinds, amounts

    def _read_declared(self, value: object) -> Reading:
        if not isinstance(value, str):
            return self._read_object(value)
        text = normalise(value)
        number = read_number(text)
        return self._read_notation(text) if number is None else (NUMBER, number)

    def _read_object(self, value: Any) -> Reading:
        if isinstance(value, float):
            return NUMBER, value
        if is_null(value):
            return NOTHING
        if isinstance(value, datetime.datetime):
            return DATETIME, seconds_at(value) + seconds_on_clock(value)
        if isinstance(value, datetime.date):
            return DATE, seconds_at(value)
        if isinstance(value, datetime.time):
            return CLOCK, seconds_on_clock(value)
        if isinstance(value, datetime.timedelta):
            return CLOCK, value.total_seconds()
        if isinstance(value, np.datetime64 | np.timedelta64):
            kind, amounts = _read_array(np.array([value]))
            return kind, amounts[0]
        if isinstance(value, bytes):
            return self._read_text(normalise(decode(value)))
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            return NUMBER, _to_float(value)
        raise InvalidTypeError(
            f"Its type is {type(value).__name__}, but each value of the argument must "
            "be a string, a number, a date or a time. Convert the column first."
        )

    def _read_text(self, text: str) -> Reading:
        if text in self._words or is_missing_text(text):
            return NOTHING
        if (number := read_number(text)) is None:
            return self._read_notation(text)
        if number in self._numbers:
            return NOTHING
        if "," in text and _THOUSANDS.fullmatch(text):
            # No angle is in the thousands, but a code for a missing value may be.
            if float(text.replace(",", "")) in self._numbers:
                return NOTHING
            if not text.strip("+-,9"):
                raise UnreadableError(
                    "The comma could mark decimals, or the thousands of a code for no "
                    "value. List the code in missing_values, or read the file with "
                    "decimal=','."
                )
        if (
            self._unit == "clock"
            and (time := read_clock(text, is_time=True)) is not None
        ):
            return CLOCK, time
        if self._unit == "hhmm" and not _HHMM.fullmatch(text):
            raise UnreadableError(
                "With unit='hhmm', a number is nothing but up to four digits. Pass "
                "unit='clock' if 7.30 or 073000 is half past seven, or unit='hours' if "
                "7.5 is. Otherwise correct it, or list it in missing_values."
            )
        return NUMBER, number

    def _read_notation(self, text: str) -> Reading:
        """Read text that is more than a number."""
        if len(text) <= _LONGEST:
            if self._unit in ("clock", "hhmm", "hours"):
                readers = self._read_time, self._dates.read, self._read_direction
            elif self._unit in ("degrees", "radians", "compass"):
                readers = self._read_direction, self._dates.read, self._read_time
            else:
                readers = self._dates.read, self._read_time, self._read_direction
            for read in readers:
                if reading := read(text):
                    return reading
        raise UnreadableError(
            f"It is not {_EXAMPLES[self._unit]}. {CORRECT_OR_DECLARE}"
        )

    def _read_time(self, text: str) -> Reading | None:
        if self._unit == "hours" and (hours := read_hours(text)) is not None:
            return NUMBER, hours
        seconds = read_clock(text, is_time=self._unit == "clock")
        return None if seconds is None else (CLOCK, seconds)

    def _read_direction(self, text: str) -> Reading | None:
        in_degrees = self._unit == "degrees"
        return read_angle(text, in_degrees=in_degrees) or read_compass(text)


def _to_float(number: Real | Decimal) -> float:
    if isinstance(number, Decimal) and number.is_nan():
        return np.nan  # float() refuses the signalling kind
    try:
        return float(number)
    except OverflowError:
        return np.inf


def _read_array(values: NDArray) -> tuple[int, FloatArray]:
    if values.dtype.kind == "m":
        return CLOCK, to_seconds(values)
    if values.dtype.kind == "M":
        has_time = np.datetime_data(values.dtype)[0] not in ("Y", "M", "W", "D")
        return DATETIME if has_time else DATE, to_seconds(values)
    return NUMBER, values.astype(np.float64)
