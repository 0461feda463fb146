"""Validation of what estimators are given: a column of angles, or unit vectors."""

import datetime
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import check_array
from sklearn.utils.validation import validate_data

from sklearn_circular._angles import TWO_PI
from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._directions import Points, advice_for_angles, unit_rows
from sklearn_circular._typing import FloatArray
from sklearn_circular._warnings import FILTERS_LOCK, warn

_NOT_ANGLES: list[tuple[tuple[type, ...], str]] = [
    ((str, bytes), "strings"),
    ((datetime.date, datetime.time, np.datetime64), "datetimes"),
    ((datetime.timedelta, np.timedelta64), "durations"),
    ((bool, np.bool_), "booleans"),
]


def check_column(estimator: BaseEstimator, X: Any, *, reset: bool) -> FloatArray:
    """Return one column of numbers, perhaps not finite, as a 1-D array."""
    # scikit-learn's checks take as long as a small fit, and these need none.
    is_plain = (
        type(X) is np.ndarray and X.dtype == np.float64 and X.size and X.ndim in (1, 2)
    )
    with FILTERS_LOCK:
        if is_plain:
            X = np.ascontiguousarray(X).reshape(len(X), -1)
        elif not sparse.issparse(X):
            has_name = not reset and hasattr(estimator, "feature_names_in_")
            X = _as_table(_as_numbers(X), keep_name=has_name)
        table = validate_data(
            estimator,
            X,
            reset=reset,
            skip_check_array=bool(is_plain),
            dtype=np.float64,
            order="C",
            ensure_all_finite=False,
        )
    if table.shape[1] != 1:
        raise ValueError(
            f"X must be one column of angles, but it has {table.shape[1]} columns. "
            "Select the column of angles, or pass a 1-D array with one angle a row."
        )
    return table[:, 0]


def check_angles(X: Any) -> FloatArray:
    """Return one column of finite numbers as a 1-D array, for a plain function."""
    angles = check_column(BaseEstimator(), X, reset=True)
    if not np.isfinite(angles).all():
        raise ValueError(
            f"X holds NaN or infinity, first in row {np.isfinite(angles).argmin()}. "
            "Remove those rows."
        )
    return angles


def _as_numbers(X: Any) -> Any:
    """Make missing values NaN, and refuse what would quietly become other numbers."""
    values = np.asarray(X)
    types = (
        set(map(type, values.flat)) if values.dtype == object else {values.dtype.type}
    )
    for kinds, name in _NOT_ANGLES:
        if any(issubclass(found, kinds) for found in types):
            raise InvalidTypeError(
                f"X must hold angles as numbers, but it holds {name}. AngleEncoder "
                "converts compass points, clock times and datetimes, as in "
                "make_pipeline(AngleEncoder(period=24), VonMisesMixture(period=24))."
            )
    if values.dtype.kind == "c":
        raise ValueError("Complex data not supported. Pass numpy.angle(X) instead.")
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X.astype(np.float64), np.nan)
    if any(found.__name__ == "NAType" for found in types):  # pandas is optional
        if hasattr(X, "notna"):
            return X.astype("Float64")
        is_missing = [type(value).__name__ == "NAType" for value in values.flat]
        return np.where(np.reshape(is_missing, values.shape), np.nan, values)
    return X


def _as_table(X: Any, *, keep_name: bool) -> Any:
    if np.asarray(X).ndim != 1:
        return X
    if keep_name and isinstance(getattr(X, "name", None), str) and X.name:
        return X.to_frame()
    return check_array(
        X, dtype=np.float64, ensure_2d=False, ensure_all_finite=False, input_name="X"
    ).reshape(-1, 1)


def check_finite(angles: FloatArray, *, allow_nan: bool) -> None:
    """Raise for infinite angles, and for missing ones unless they are allowed."""
    if np.isfinite(angles).all():
        return
    if len(rows := np.flatnonzero(np.isinf(angles))):
        raise ValueError(
            f"X holds infinity, first in row {rows[0]}. Remove those rows, or set "
            "them to NaN and pass nan_policy='omit'."
        )
    if not allow_nan:
        raise ValueError(
            f"X holds NaN, first in row {np.isnan(angles).argmax()}. Remove the "
            "missing rows, or pass nan_policy='omit' to leave them out."
        )


def _are_converted(angles: FloatArray, period: float) -> bool:
    """Tell if angles, read as radians, are whole seconds of a week's turn.

    So are all compass points, tenths of degrees and clock times; others hardly ever.
    """
    seconds = np.append(angles, period) * (7 * 86400 / TWO_PI)
    is_whole = np.abs(seconds - seconds.round()) < 1e-7
    return bool(is_whole[:-1].all() and seconds[:-1].round().any() and not is_whole[-1])


def warn_if_not_radians(angles: FloatArray, period: float) -> None:
    """Warn about data that seem to be in another unit than the period's."""
    largest = max(angles.max(), -angles.min())
    if period >= 7 and 0 < largest < TWO_PI and _are_converted(angles[:1000], period):
        warn(
            "X seems to hold round degrees or times that were turned into radians, "
            f"but period is {period:g}. Give AngleEncoder the same period as the "
            "estimator, or leave both at the default for radians."
        )
    if period != TWO_PI or not TWO_PI < largest < 10_000:
        return
    # Radians that were rotated and not wrapped reach two turns, but are not whole.
    if largest > 2 * TWO_PI or (angles == np.round(angles)).all():
        warn(
            f"X reaches {largest:g}, which looks like degrees or hours, but the "
            "default period of 2 pi means radians. Pass period=360 for degrees or "
            "period=24 for hours. If X is in radians, wrap it to one turn to silence "
            "this."
        )


def check_directions(
    estimator: BaseEstimator,
    X: Any,
    *,
    reset: bool,
    accept_sparse: bool,
    allow_nan: bool = False,
) -> Points:
    """Return a float64 copy of rows of about unit length, scaled to exactly that.

    Sparse input becomes a ``csr_array``. A dense row with any NaN becomes all NaN.
    """
    if not sparse.issparse(X):
        if np.ma.isMaskedArray(X):
            X = np.ma.filled(X.astype(np.float64), np.nan)
        shape = X.shape if hasattr(X, "shape") else np.asarray(X).shape
        if len(shape) == 1:
            raise ValueError(
                "X must be a 2-D array with one unit vector a row, but it is 1-D. "
                "Reshape your data with X.reshape(1, -1) if it is one vector. "
                + advice_for_angles("X")
            )
    with FILTERS_LOCK:
        table = validate_data(
            estimator,
            X,
            accept_sparse="csr" if accept_sparse else False,
            dtype=np.float64,
            order="C",
            ensure_all_finite=False,
            reset=reset,
        )
    return unit_rows(table, "X", allow_nan)
