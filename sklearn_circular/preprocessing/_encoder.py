"""The public transformer."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from sklearn_circular._angles import TWO_PI
from sklearn_circular._checks import check_flag, check_option, check_period
from sklearn_circular._estimator_tools import StampedEstimator, all_or_nothing
from sklearn_circular._persistence import exported_from
from sklearn_circular._typing import FloatArray
from sklearn_circular.preprocessing._calendar import CYCLES
from sklearn_circular.preprocessing._columns import (
    Column,
    is_frame,
    series_name,
    split_columns,
)
from sklearn_circular.preprocessing._reader import Reader
from sklearn_circular.preprocessing._units import (
    UNITS,
    from_angles,
    settle_unit,
    to_angles,
)


@exported_from("sklearn_circular")
class AngleEncoder(OneToOneFeatureMixin, TransformerMixin, StampedEstimator):
    """Turn directions, times and dates, as people record them, into angles.

    Each value is read by itself, whatever the other rows hold. One whose meaning is not
    certain gets an error with its row and the remedy. North, midnight, Monday and
    1 January are at 0, and bearings run clockwise.

    Parameters
    ----------
    unit : str, default="auto"
        What the columns hold. "auto" reads whatever shows its own unit, which bare
        numbers do not.

        - "degrees": numbers from -720 to 720, ``12°30'S``, ``N45E`` or compass points.
        - "radians": numbers from -4 pi to 4 pi.
        - "hours": numbers from 0 to 24, or clock times.
        - "hhmm": numbers such as 1930 for 19:30, or clock times.
        - "clock": ``19:30``, ``7:30 PM``, ``1930 UTC``, times, or durations since
          midnight.
        - "compass": up to 32 points, such as ``NNE`` or ``north-east``.
        - "datetime": dates and datetimes, as objects, as text or as numbers such as
          20200403. They count by the local wall clock: zones are not converted.
    period : float, default=2 pi
        What one full turn of the input becomes: 360 for degrees, 24 for hours. Give the
        same to the next estimator. For axes, pass 360 here and 180 there.
    cycle : {"day", "week", "year"}, default=None
        The turn in which to place dates and datetimes, which need it. A year is as long
        as it was, with 365 or 366 days, and a date stands for the start of its day.
    missing_values : number, str, date, time or list of those, default=None
        Codes for no value, such as ``[990, 999]``, which match numbers and text alike.
        Declaring 0 for calm leaves 360 and ``N`` as north. Blanks, nulls and words such
        as ``Calm``, ``Variable``, ``VRB`` and ``N/A`` are always missing.
    dayfirst : bool, default=None
        Whether ``03/04/2020`` is 3 April (True) or 4 March (False). With None, such a
        date is an error, unless only the time of day is asked for.

    Attributes
    ----------
    unit_ : ndarray of str of shape (``n_features_in_``,)
        The unit of each column, given or found; "auto" if it held only missing values.
        Later rows must be of the same sort, and :meth:`inverse_transform` writes it.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (``n_features_in_``,)
        Their names, if ``X`` was a data frame with names that are all strings.

    Examples
    --------
    >>> from sklearn_circular import AngleEncoder
    >>> AngleEncoder(period=360).fit_transform(["NNE", "south-west", "Calm"])
    array([[ 22.5],
           [225. ],
           [  nan]])
    >>> encoder = AngleEncoder(period=24).fit(["0:07", "12:51 AM", "24:00"])
    >>> encoder.transform(["7:30 pm"])
    array([[19.5]])
    >>> encoder.inverse_transform([6.25])
    array([['06:15']], dtype=object)
    """

    unit_: NDArray[np.object_]
    _series_name: str | None

    def __init__(
        self,
        unit: str = "auto",
        period: float = TWO_PI,
        cycle: str | None = None,
        missing_values: object = None,
        dayfirst: bool | None = None,
    ) -> None:
        self.unit = unit
        self.period = period
        self.cycle = cycle
        self.missing_values = missing_values
        self.dayfirst = dayfirst

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Check that every value can be read, and note the unit of each column.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
            The values as recorded.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted encoder.
        """
        self._fit(X)
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> FloatArray:
        """Fit and transform, reading the values once.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
            The values as recorded.
        y : None
            Ignored.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Angles in [0, period), and NaN for missing values.
        """
        return self._fit(X)

    def transform(self, X: ArrayLike) -> FloatArray:
        """Return the angles.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
            The values as recorded.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Angles in [0, period), and NaN for missing values.
        """
        check_is_fitted(self)
        return self._encode(self._check_columns(X, reset=False), list(self.unit_))[0]

    def inverse_transform(self, X: ArrayLike) -> NDArray:
        """Write angles in the unit of each column.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features) or (n_samples,)
            Angles of the encoder's period, or NaN.

        Returns
        -------
        ndarray of shape (n_samples, n_features)
            Numbers from 0 to a full turn for the numeric units. "compass" gives the
            nearest of 16 points (of 32 on an exact hit) and "clock" gives ``HH:MM`` or
            ``HH:MM:SS``, with None for NaN. "datetime" gives moments to the second in
            the first day, week or year of 2001, which began on a Monday. Columns of
            different types come as objects.
        """
        check_is_fitted(self)
        table = check_array(
            X, dtype=np.float64, ensure_2d=False, ensure_all_finite="allow-nan"
        )
        table = table.reshape(len(table), -1)
        if table.shape[1] != self.n_features_in_:
            raise ValueError(
                f"X has {table.shape[1]} features, but AngleEncoder is expecting "
                f"{self.n_features_in_} features as input."
            )
        period, avoid_zero = check_period(self.period), self._reader().is_zero_missing
        columns = [
            from_angles(angles, unit, self.cycle, period, avoid_zero=avoid_zero)
            for angles, unit in zip(table.T, self.unit_, strict=True)
        ]
        if len({column.dtype for column in columns}) > 1:
            columns = [column.astype(object) for column in columns]
        return np.column_stack(columns)

    def get_feature_names_out(
        self, input_features: ArrayLike | None = None
    ) -> NDArray[np.object_]:
        """Return the names of the output columns, which are those of the input.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input. By default those seen in :meth:`fit`, where a series
            counts too, or else ``x0``, ``x1`` and so on.

        Returns
        -------
        ndarray of str of shape (``n_features_in_``,)
            One name a column.
        """
        check_is_fitted(self)
        if input_features is None and self._series_name is not None:
            input_features = [self._series_name]
        return super().get_feature_names_out(input_features)

    def _fit(self, X: ArrayLike) -> FloatArray:
        with all_or_nothing(self):
            columns = self._check_columns(X, reset=True)
            angles, units = self._encode(columns, ["auto"] * len(columns))
            self.unit_ = np.array(units, dtype=object)
            self._series_name = series_name(X)
        return angles

    def _check_columns(self, X: Any, *, reset: bool) -> list[Column]:
        columns = split_columns(X)
        if not reset and len(columns) == 1 < self.n_features_in_ and np.ndim(X) == 1:
            raise ValueError(
                f"X is one column, but fit saw {self.n_features_in_}. Reshape your "
                "data to that many columns."
            )
        if not reset and series_name(X) and hasattr(self, "feature_names_in_"):
            X = X.to_frame()
        elif not is_frame(X):
            # Only its shape counts.
            X = np.empty((len(columns[0].values), len(columns)))
        validate_data(self, X, skip_check_array=True, reset=reset)
        return columns

    def _reader(self) -> Reader:
        check_option(self.unit, "unit", ["auto", *UNITS])
        if self.cycle is not None:
            check_option(self.cycle, "cycle, unless None,", CYCLES)
        dayfirst = self.dayfirst
        if dayfirst is not None:
            dayfirst = check_flag(dayfirst, "dayfirst, unless None,")
        return Reader(self.unit, self.cycle, self.missing_values, dayfirst)

    def _encode(
        self, columns: list[Column], learnt: list[str]
    ) -> tuple[FloatArray, list[str]]:
        period, reader = check_period(self.period), self._reader()
        angles, units = [], []
        for column, learnt_unit in zip(columns, learnt, strict=True):
            kinds, amounts = reader.read(column)
            unit = settle_unit(column, kinds, self.unit, learnt_unit)
            angles.append(to_angles(column, kinds, amounts, unit, self.cycle, period))
            units.append(unit)
        return np.column_stack(angles), units
