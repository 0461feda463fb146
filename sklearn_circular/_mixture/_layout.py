"""Between dicts of parameters in the user's unit and the engine's tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sklearn_circular import _kernels
from sklearn_circular._angles import TWO_PI, from_radians, into_range, to_radians, wrap
from sklearn_circular._checks import InvalidTypeError, check_real
from sklearn_circular._fitting import Fit, Model
from sklearn_circular._kernels import MODE_COLUMN, N_COLUMNS, WEIGHT_COLUMN
from sklearn_circular._typing import FloatArray, IntArray
from sklearn_circular.distributions._family import Family

BACKGROUND_KEY = "background_weight"
STDS_KEY = "circular_stds"
# Weights copied from a printed table sum to one only roughly.
_SUM_TOLERANCE = 1e-6


class Layout:
    """The parameters of one mixture estimator, checked against its family."""

    def __init__(
        self,
        family: Family,
        n_components: int,
        background: bool,
        period: float,
        fixed: object,
        tied: object,
    ) -> None:
        self.family, self.period = family, period
        self.n_components, self.background = n_components, background
        self.keys = [parameter.key for parameter in family.parameters]
        self._fixed = self._read(fixed, "fixed")
        tied_columns = self._read_tied(tied)
        self._check_fixed_weights()
        self.model = Model(
            family, self._in_radians(self._fixed), tied_columns, background
        )

    def read_init(self, init: object) -> FloatArray | None:
        """Return starting values in the layout of ``Model.fixed``."""
        if init is None:
            return None
        values = self._read(init, "init")
        if not np.nan_to_num(values[:, WEIGHT_COLUMN], nan=1).any():
            raise ValueError("init['weights'] are all zero. Give shares that sum to 1.")
        return self._in_radians(values)

    def gives_order(self, init: object) -> bool:
        """Say whether starting values tell any two components apart."""
        rows = np.nan_to_num(self._read(init, "init")[: self.n_components], nan=np.inf)
        return bool((rows != rows[0]).any())

    def _in_radians(self, values: FloatArray) -> FloatArray:
        converted = values.copy()
        converted[:, MODE_COLUMN] = to_radians(values[:, MODE_COLUMN], self.period)
        return converted

    def _column(self, key: object, argument: str) -> int:
        if key not in self.keys:
            raise ValueError(
                f"Unknown key {key!r} in {argument}. This model's keys are {self.keys}."
            )
        return self.keys.index(key)

    def _read(self, given: object, argument: str) -> FloatArray:
        values = np.full((self.n_components + self.background, N_COLUMNS), np.nan)
        if given is None:
            return values
        if not isinstance(given, Mapping):
            raise InvalidTypeError(
                f"{argument} must be None or a dict with keys from {self.keys}; got "
                f"{given!r}."
            )
        for key, entry in given.items():
            name = f"{argument}[{key!r}]"
            if key == BACKGROUND_KEY and self.background:
                if entry is not None:
                    values[-1, WEIGHT_COLUMN] = check_real(entry, name, 0, 1)
                continue
            column = self._column(key, argument)
            parameter = self.family.parameters[column]
            entries = np.array(entry, dtype=object)
            if entries.shape not in ((), (self.n_components,)):
                raise ValueError(
                    f"{name} must be one number, or a list of n_components="
                    f"{self.n_components} with None for free values; got {entry!r}."
                )
            for row, value in enumerate(np.broadcast_to(entries, self.n_components)):
                if value is not None:
                    values[row, column] = check_real(
                        value, name, parameter.lower, parameter.upper
                    )
        return values

    def _read_tied(self, tied: object) -> list[int]:
        keys = [tied] if isinstance(tied, str) else () if tied is None else tied
        if not isinstance(keys, Iterable):
            raise InvalidTypeError(
                f"tied must be a tuple of keys from {self.keys}; got {tied!r}."
            )
        columns = sorted({self._column(key, "tied") for key in keys})
        for column in columns:
            values = self._fixed[: self.n_components, column]
            given = values[~np.isnan(values)]
            given = np.unique(
                into_range(given, self.period) if column == MODE_COLUMN else given
            )
            if len(given) > 1:
                raise ValueError(
                    f"{self.keys[column]!r} is tied, but fixed gives it different "
                    f"values, {given.tolist()}. Remove it from one of the two."
                )
            values[:] = given[0] if len(given) else np.nan
        return columns

    def _check_fixed_weights(self) -> None:
        weights = self._fixed[:, WEIGHT_COLUMN]
        total = np.nansum(weights)
        if (weights == 0).any():
            raise ValueError(
                "A weight in fixed is zero, so its component could not be estimated. "
                "Remove that component instead."
            )
        if np.isnan(weights).any():
            if total >= 1:
                raise ValueError(
                    f"The weights in fixed sum to {total:g}, which leaves nothing for "
                    "the other components. They must sum to less than 1."
                )
        elif abs(total - 1) > _SUM_TOLERANCE:
            raise ValueError(
                f"The weights in fixed must sum to 1, but sum to {total:.7g}. Rescale "
                "them, or leave one as None."
            )
        elif abs(total - 1) > 1e-15:
            weights /= total

    def to_parameters(
        self, table: FloatArray, range_start: float
    ) -> dict[str, FloatArray]:
        """Return ``params_``, the circular SDs and any background's weight."""
        size = self.n_components
        values, stds = table.copy(), _kernels.circular_stds(self.model.families, table)
        locations = table[:, MODE_COLUMN] - self.model.mode_shifts(table)
        if MODE_COLUMN in self.model.tied:
            locations[:] = locations[0]  # equal, but for the rounding of the shifts
        # Rounding must not turn a location of 0 into a full period.
        locations[np.abs(wrap(locations)) < 1e-8 * np.minimum(stds, 1)] = 0
        values[:, MODE_COLUMN] = from_radians(locations, self.period, range_start)
        values = np.where(np.isnan(self._fixed), values, self._fixed)
        values[:, MODE_COLUMN] = into_range(
            values[:, MODE_COLUMN], self.period, range_start
        )

        parameters = {key: values[:size, i].copy() for i, key in enumerate(self.keys)}
        parameters[STDS_KEY] = stds[:size] * self.period / TWO_PI
        if self.background:
            parameters[BACKGROUND_KEY] = values[size:, WEIGHT_COLUMN].copy()
        return parameters

    def keep_on_data(
        self,
        parameters: Mapping[str, FloatArray],
        fit: Fit,
        angles: FloatArray,
        range_start: float,
    ) -> None:
        """Undo, in place, the rounding that moved a pinned cusp off its data point."""
        if not fit.is_pinned.any() or self.model.mode_shifts(fit.table).any():
            return
        radians = to_radians(angles, self.period)
        for k in np.flatnonzero(fit.is_pinned):
            on_point = angles[radians == fit.table[k, MODE_COLUMN]]
            if len(on_point):
                exact = into_range(on_point, self.period, range_start).min()
                parameters[self.keys[MODE_COLUMN]][k] = exact

    def order(self, parameters: Mapping[str, Any]) -> IntArray:
        """Return the rows that sort exchangeable components by location, then width."""
        rows = np.arange(self.n_components + self.background)
        locations, kinds = parameters[self.keys[MODE_COLUMN]], self.model.kinds
        ranked = np.lexsort((parameters[STDS_KEY], locations, kinds))
        rows[np.argsort(kinds, kind="stable")] = ranked
        return rows
