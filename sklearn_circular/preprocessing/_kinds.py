"""What a recorded value is read as, before it becomes an angle."""

from typing import Final, TypeAlias

# Plain integers, since an array holds one for each row. Beside each, its amount.
MISSING: Final = 0  # NaN
NUMBER: Final = 1  # as written, in no unit yet
DEGREES: Final = 2
RADIANS: Final = 3
COMPASS: Final = 4  # degrees clockwise from north
CLOCK: Final = 5  # seconds since midnight
DATETIME: Final = 6  # seconds on the wall clock since 1970 began
DATE: Final = 7  # the same, for the start of the day

NAMES: Final = {
    NUMBER: "a bare number",
    DEGREES: "an angle in degrees",
    RADIANS: "an angle in radians",
    COMPASS: "a compass point",
    CLOCK: "a clock time",
    DATETIME: "a datetime",
    DATE: "a date",
}

Reading: TypeAlias = tuple[int, float]  # a kind and an amount
NOTHING: Final[Reading] = MISSING, float("nan")

DAY: Final = 86_400  # seconds

CORRECT_OR_DECLARE: Final = (
    "Correct it, or list it in missing_values if it stands for no value."
)


class UnreadableError(ValueError):
    """A value has no certain meaning. The message gives the cause and the remedy."""
