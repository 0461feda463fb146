"""Columns of NumPy, pandas, polars and Arrow, as plain arrays of local values.

The libraries are optional. One that is not imported cannot have made the input.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils import check_array

from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._typing import BoolArray

_LONGEST_SHOWN = 80


@dataclass(frozen=True)
class Column:
    """The values of a column, and what an error needs to point at one of them."""

    values: NDArray
    name: object = None
    labels: Any = None  # pandas' index

    def describe(self, row: int) -> str:
        """Return a value and its place, in words."""
        value = self.values[row]
        try:
            shown = repr(str(value)) if isinstance(value, str) else str(value)
        except ValueError:  # Python refuses to write thousands of digits
            shown = "the huge number"
        if len(shown) > _LONGEST_SHOWN:
            shown = shown[:_LONGEST_SHOWN] + "..."
        place = f"{shown} in row {row}"
        if self.labels is not None and str(self.labels[row]) != str(row):
            place += f" (index {self.labels[row]})"
        return place if self.name is None else f"{place} of column {self.name!r}"

    def fail(
        self, row: int, why: str, error: Callable[[str], Exception] = ValueError
    ) -> NoReturn:
        """Raise an error about one row."""
        raise error(f"Cannot read {self.describe(row)}. {why}") from None

    def refuse(self, rows: BoolArray, why: str) -> None:
        """Raise an error about the first of these rows, if there are any."""
        if rows.any():
            self.fail(int(rows.argmax()), why)


def series_name(X: Any) -> str | None:
    """Return the name of a series, if it can be the name of a feature."""
    if _is_from(X, "pandas", "Series", "Index") or _is_from(X, "polars", "Series"):
        return X.name if isinstance(X.name, str) and X.name else None
    return None


def is_frame(X: Any) -> bool:
    """Tell whether the input is a table with named columns."""
    return (
        _is_from(X, "pandas", "DataFrame")
        or _is_from(X, "polars", "DataFrame")
        or _is_from(X, "pyarrow", "Table", "RecordBatch")
    )


def split_columns(X: Any) -> list[Column]:
    """Return each column with its own type, which one array for all would lose."""
    if sparse.issparse(X):
        raise InvalidTypeError(
            "X is sparse, which leaves open whether an absent value is 0 or missing. "
            "Pass a dense array."
        )
    columns = _split(X)
    n_rows = len(columns[0].values) if columns else len(X)
    if not (n_rows and columns):
        check_array(np.empty((n_rows, len(columns))))  # raises in the usual words
    if any(column.values.dtype.kind == "c" for column in columns):
        raise ValueError("Complex data not supported. Pass numpy.angle(X) instead.")
    return columns


def _is_from(X: Any, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return any(isinstance(X, getattr(module, name, ())) for name in classes)


def _split(X: Any) -> list[Column]:
    if _is_from(X, "pandas", "DataFrame"):
        return [Column(_from_pandas(s), name, X.index) for name, s in X.items()]
    if _is_from(X, "pandas", "Series"):
        return [Column(_from_pandas(X), X.name, X.index)]
    if _is_from(X, "pandas", "Index") or _is_from(
        X, "pandas.api.extensions", "ExtensionArray"
    ):
        return _split(sys.modules["pandas"].Series(X))
    if _is_from(X, "polars", "DataFrame"):
        return [Column(_from_polars(s), s.name) for s in X.get_columns()]
    if _is_from(X, "polars", "Series"):
        return [Column(_from_polars(X), X.name or None)]
    if _is_from(X, "pyarrow", "Table", "RecordBatch"):
        return list(map(Column, map(_from_arrow, X.columns), X.column_names))
    if _is_from(X, "pyarrow", "Array", "ChunkedArray"):
        return [Column(_from_arrow(X))]
    table = _as_array(X)
    if table.ndim == 1:
        return [Column(table)]
    if table.ndim != 2:
        raise ValueError(
            "X must be a list, an array, a series or a data frame, with one or two "
            f"dimensions; got a {type(X).__name__} with {table.ndim}."
        )
    is_wide = table.shape[1] > 1
    return [Column(values, k if is_wide else None) for k, values in enumerate(table.T)]


def _as_array(X: Any) -> NDArray:
    if np.ma.isMaskedArray(X):
        if X.dtype.kind in "mM":
            return X.filled(X.dtype.type("NaT", np.datetime_data(X.dtype)))
        return np.array(X.tolist(), dtype=object)  # None where it is masked
    # As objects, a list's numbers do not turn into text beside a string.
    return np.asarray(X, dtype=None if hasattr(X, "__array__") else object)


def _from_pandas(series: Any) -> NDArray:
    if isinstance(series.dtype, np.dtype):
        return series.to_numpy()
    if hasattr(series.dtype, "pyarrow_dtype"):
        return _from_arrow(sys.modules["pyarrow"].array(series))
    if getattr(series.dtype, "tz", None) is not None:
        return series.dt.tz_localize(None).to_numpy()
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=np.float64, na_value=np.nan)
    return series.astype(object).to_numpy()


def _from_polars(series: Any) -> NDArray:
    polars = sys.modules["polars"]
    if series.dtype == polars.Datetime:
        series = series.dt.replace_time_zone(None)
    elif series.dtype == polars.Time:
        series = series.cast(polars.Int64).cast(polars.Duration("ns"))
    elif series.dtype.is_nested() or series.dtype == polars.Null:
        return np.fromiter(series.to_list(), dtype=object)
    return series.to_numpy()


def _from_arrow(array: Any) -> NDArray:
    if sys.modules["pyarrow"].types.is_dictionary(array.type):
        array = array.cast(array.type.value_type)
    if getattr(array.type, "tz", None) is not None:
        # Converting to NumPy would give the time in UTC.
        array = import_module("pyarrow.compute").local_timestamp(array)
    return array.to_numpy(zero_copy_only=False)
