"""From what was read to angles of a period, and back."""

import numpy as np
from numpy.typing import NDArray

from sklearn_circular._angles import TWO_PI, into_range
from sklearn_circular._typing import BoolArray, FloatArray, IntArray
from sklearn_circular.preprocessing._calendar import (
    CYCLES,
    place_in_cycle,
    read_digits,
    write_datetimes,
)
from sklearn_circular.preprocessing._clock import write_clock
from sklearn_circular.preprocessing._columns import Column
from sklearn_circular.preprocessing._compass import write_compass
from sklearn_circular.preprocessing._kinds import (
    CLOCK,
    COMPASS,
    CORRECT_OR_DECLARE,
    DATE,
    DATETIME,
    DAY,
    DEGREES,
    MISSING,
    NAMES,
    NUMBER,
    RADIANS,
)

# What each unit reads, beside bare numbers.
UNITS = {
    "degrees": (DEGREES, COMPASS),
    "radians": (RADIANS,),
    "hours": (CLOCK,),
    "hhmm": (CLOCK,),
    "clock": (CLOCK,),
    "compass": (DEGREES, COMPASS),
    "datetime": (DATETIME, DATE),
}
_UNIT_OF_KIND = {
    DEGREES: "degrees",
    RADIANS: "radians",
    COMPASS: "compass",
    CLOCK: "clock",
    DATETIME: "datetime",
    DATE: "datetime",
}
_TURNS = {
    "degrees": 360,
    "radians": TWO_PI,
    "hours": 24,
    "hhmm": 1440,  # minutes
    "clock": DAY,
    "compass": 360,
}
# Angles that were rotated and not wrapped reach two turns. A number beyond is more
# often a code or another unit.
_LIMITS = {"degrees": (-720, 720), "radians": (-12.6, 12.6), "hours": (0, 24)}


def settle_unit(column: Column, kinds: IntArray, given: str, learnt: str) -> str:
    """Return the unit of a column, or raise for a row that does not go with it.

    ``learnt`` is the unit at the time of fitting, or "auto" if there was none.
    """
    if given == "clock":
        column.refuse(
            kinds == NUMBER,
            "A number is no clock time. Pass unit='hhmm' for 1930, or unit='hours' for "
            "19.5 and for fractions of a day once multiplied by 24. If 19.30 is half "
            "past, read the column as text. If it stands for no value, list it in "
            "missing_values.",
        )
    if given in ("auto", "compass"):
        column.refuse(
            kinds == NUMBER,
            "A bare number does not show its unit. Pass unit='degrees', 'radians', "
            "'hours' (19.5), 'hhmm' (1930) or 'datetime' (20200403), or list it in "
            "missing_values if it stands for no value. Multiply fractions of a day by "
            "24 to get hours, and numbers of sectors by their width in degrees.",
        )
    has_unit = (kinds != MISSING) & (kinds != NUMBER)
    if given != "auto":
        unit, reason = given, f"unit={given!r}. Pass the unit that the column has"
    elif learnt != "auto":
        unit, reason = learnt, f"the unit {learnt!r} found in fit. Fit another encoder"
    elif has_unit.any():
        first = int(has_unit.argmax())
        unit = _UNIT_OF_KIND[int(kinds[first])]
        if unit == "compass" and (kinds == DEGREES).any():
            unit = "degrees"  # so that the inverse loses nothing
        reason = (
            f"{NAMES[int(kinds[first])]}, which row {first} is. Keep one kind of value "
            "in a column"
        )
    else:
        return "auto"
    if (is_other := has_unit & ~np.isin(kinds, UNITS[unit])).any():
        column.refuse(
            is_other,
            f"It is {NAMES[int(kinds[is_other][0])]}, and does not go with {reason}, "
            "or list the value in missing_values.",
        )
    return unit


def to_angles(
    column: Column,
    kinds: IntArray,
    amounts: FloatArray,
    unit: str,
    cycle: str | None,
    period: float,
) -> FloatArray:
    """Return angles in [0, period), and NaN for missing rows."""
    is_given = kinds != MISSING
    angles = np.full(len(kinds), np.nan)
    if not is_given.any():
        return angles
    column.refuse(np.isinf(amounts), f"It is infinite. {CORRECT_OR_DECLARE}")
    turn: FloatArray | float
    if unit == "datetime":
        parts, turn = _place_moments(column, kinds, amounts, cycle)
    else:
        if CLOCK in UNITS[unit]:
            amounts = _convert_times(column, kinds, amounts, unit, cycle)
        if unit not in ("clock", "hhmm"):
            _check_limits(column, amounts, "degrees" if unit == "compass" else unit)
        parts, turn = amounts[is_given], _TURNS[unit]
    # Wrapping first makes a full turn exactly 0, whatever the period.
    angles[is_given] = into_range(_rescale(parts % turn, turn, period), period)
    return angles


def _rescale(parts: FloatArray, old: FloatArray | float, new: float) -> FloatArray:
    # In this order, whole numbers stay whole wherever they can.
    return parts if np.all(old == new) else parts * new / old


def _check_limits(column: Column, amounts: FloatArray, unit: str) -> None:
    lowest, highest = _LIMITS[unit]
    column.refuse(
        (amounts < lowest) | (amounts > highest),
        f"It is outside the range of {unit}, {lowest:g} to {highest:g}. If it stands "
        "for no value, list it in missing_values. Otherwise check the unit, or wrap "
        "the column to one turn first.",
    )


def _convert_times(
    column: Column, kinds: IntArray, amounts: FloatArray, unit: str, cycle: str | None
) -> FloatArray:
    """Return times of day in the steps that the unit counts."""
    if cycle not in (None, "day"):
        column.refuse(
            kinds != MISSING,
            f"A time of day has no place in the {cycle}. Join it to its date, or pass "
            "cycle='day'.",
        )
    is_clock = kinds == CLOCK
    column.refuse(
        is_clock & ((amounts < 0) | (amounts > DAY)),
        "A duration is read as the time since midnight, so it must be from 0 to 24 "
        "hours. Wrap the column to one day first.",
    )
    numbers = amounts
    if unit == "hhmm":
        hours, minutes = np.divmod(np.nan_to_num(amounts), 100)
        numbers = 60 * hours + minutes
        is_wrong = (hours < 0) | (amounts > 2400) | (minutes > 59) | (minutes % 1 > 0)
        column.refuse(
            is_wrong & ~is_clock,
            "With unit='hhmm', a time is a whole number from 0 to 2400 whose last two "
            f"digits are below 60. {CORRECT_OR_DECLARE}",
        )
    return np.where(is_clock, _rescale(amounts, DAY, _TURNS[unit]), numbers)


def _place_moments(
    column: Column, kinds: IntArray, amounts: FloatArray, cycle: str | None
) -> tuple[FloatArray, FloatArray | float]:
    """Return how far the rows that are not missing lie in their cycles."""
    is_given = kinds != MISSING
    has_no_time: BoolArray = kinds == DATE
    if (is_number := kinds == NUMBER).any():
        has_no_time |= is_number & (amounts < 10**8)
        amounts = np.where(is_number, read_digits(amounts), amounts)
        column.refuse(
            is_number & np.isnan(amounts),
            "A number is a date only as YYYYMMDD, alone or with hh, hhmm or hhmmss "
            "after it. Convert counts of days or seconds first, as with "
            "pandas.to_datetime, or list it in missing_values.",
        )
    if cycle is None:
        column.fail(
            int(is_given.argmax()),
            "A date can be placed in more than one cycle. Pass cycle='day' for the "
            "time of day, cycle='week' or cycle='year'.",
        )
    if cycle == "day":
        column.refuse(
            has_no_time,
            "It is a date with no time of day. Add the time, or pass cycle='week' or "
            "cycle='year'.",
        )
    return place_in_cycle(amounts[is_given], cycle)


def from_angles(
    angles: FloatArray, unit: str, cycle: str | None, period: float, *, avoid_zero: bool
) -> NDArray:
    """Write angles in a unit. With ``avoid_zero``, the number 0 is a full turn."""
    is_given = ~np.isnan(angles)
    if not is_given.any() and unit == "auto":
        return angles
    if unit == "auto" or (unit == "datetime" and cycle is None):
        raise ValueError(
            "The column held only missing values in fit, so it is not known how to "
            "write it. Fit on other rows, or pass unit, and cycle for datetimes."
        )
    turn = CYCLES[str(cycle)] if unit == "datetime" else _TURNS[unit]
    parts = into_range(_rescale(angles[is_given], period, turn), turn)
    written: NDArray
    if unit == "datetime":
        written = np.full(len(angles), "NaT", dtype="M8[s]")
        written[is_given] = write_datetimes(parts, str(cycle))
    elif unit in ("clock", "compass"):
        written = np.full(len(angles), None)
        written[is_given] = (write_clock if unit == "clock" else write_compass)(parts)
    else:
        if unit == "hhmm":
            hours, minutes = np.divmod(np.rint(parts) % turn, 60)
            parts, turn = 100 * hours + minutes, 2400
        elif unit != "radians":
            parts = parts.round(12) % turn  # so that whole numbers come back whole
        written = np.full(len(angles), np.nan)
        written[is_given] = np.where(avoid_zero & (parts == 0), turn, parts)
    return written
