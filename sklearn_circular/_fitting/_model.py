"""Which parameters of a mixture are free, and how they map to the kernels' table."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sklearn_circular._kernels import MODE_COLUMN, SHAPE_COLUMN, WEIGHT_COLUMN
from sklearn_circular._typing import FloatArray
from sklearn_circular.distributions._family import Family, Parameter
from sklearn_circular.distributions._uniform import UNIFORM

# A share of exactly zero would have no gradient, and so could never recover.
_LEAST_SHARE = 1e-12


class _Variable(NamedTuple):
    column: int
    rows: list[int]
    parameter: Parameter


class Model:
    """A mixture of one family, some of whose parameters are fixed or tied.

    The optimiser sees a vector ``x`` of variables. The table is ``base``, plus
    ``coefficients * x[variables]`` at the flat positions ``entries``, where
    logarithmic variables first pass through ``expm1``. Free weights enter as
    shares, which are then scaled to sum to ``free_mass``.

    Parameters
    ----------
    family : Family
        The family of every component but the background.
    fixed : ndarray
        Laid out as the table, but with locations in place of modes, and NaN for
        what is free. A background has the last row.
    tied : collection of int
        The columns whose free values all components share.
    background : bool
        Whether there is a uniform component.
    """

    def __init__(
        self, family: Family, fixed: FloatArray, tied: Collection[int], background: bool
    ) -> None:
        self.family, self.fixed = family, fixed
        self.n_components = len(fixed) - background
        self.tied = tied if self.n_components > 1 else ()
        numbers = [family.number] * self.n_components + [UNIFORM.number] * background
        self.families = np.array(numbers, dtype=np.intc)
        self.shape_columns = slice(SHAPE_COLUMN, len(family.parameters))

        self.base = np.nan_to_num(fixed)
        self.base[:, MODE_COLUMN] += self.mode_shifts(self.base)
        self.free_mass = 1 - float(self.base[:, WEIGHT_COLUMN].sum())
        self._variables = self._share_variables()
        self.free_weight_rows = np.array(
            [row for variable in self._variables for row in variable.rows],
            dtype=np.intp,
        )
        for column in range(MODE_COLUMN, len(family.parameters)):
            self._variables += self._column_variables(column)
        self._describe_variables()
        self._link_variables()

    def _column_variables(self, column: int) -> list[_Variable]:
        rows = np.flatnonzero(
            np.isnan(self.fixed[: self.n_components, column])
        ).tolist()
        groups = [rows] if rows and column in self.tied else [[row] for row in rows]
        return [_Variable(column, g, self.family.parameters[column]) for g in groups]

    def _share_variables(self) -> list[_Variable]:
        shares = self._column_variables(WEIGHT_COLUMN)
        if np.isnan(self.fixed[self.n_components :, WEIGHT_COLUMN]).any():
            weight = self.family.parameters[WEIGHT_COLUMN]
            shares.append(_Variable(WEIGHT_COLUMN, [self.n_components], weight))
        if len(shares) == 1:  # it has no choice but to take what is left
            rows = shares.pop().rows
            self.base[rows, WEIGHT_COLUMN] = self.free_mass / len(rows)
        return shares

    def _describe_variables(self) -> None:
        parameters = [variable.parameter for variable in self._variables]
        self._columns = np.array([v.column for v in self._variables], dtype=np.intp)
        self._rows = np.array([v.rows[0] for v in self._variables], dtype=np.intp)
        self._is_tied = np.array([len(v.rows) > 1 for v in self._variables], dtype=bool)
        self.is_share = self._columns == WEIGHT_COLUMN
        self.is_logarithmic = np.array(
            [p.is_logarithmic for p in parameters], dtype=bool
        )
        self.can_kink = np.array(
            [p.is_angle or p.mode_shift for p in parameters], dtype=bool
        )
        self.strides = np.array([p.stride for p in parameters], dtype=float)
        self.lower = self._rescale(np.array([p.lower for p in parameters], dtype=float))
        self.upper = self._rescale(np.array([p.upper for p in parameters], dtype=float))
        self.lower[self.is_share], self.upper[self.is_share] = _LEAST_SHARE, np.inf

        # A user who fixes what sets the width gets the width they asked for.
        self.can_narrow = np.zeros(len(self.fixed), dtype=bool)
        for variable in self._variables:
            self.can_narrow[variable.rows] |= variable.parameter.is_logarithmic

    def _link_variables(self) -> None:
        # A location of its own is optimised as the mode, so that a change of shape
        # leaves the peak where it is. Any other location must be kept in place.
        is_anchored = ~np.isnan(self.fixed[:, MODE_COLUMN]) | (MODE_COLUMN in self.tied)
        self.base[~is_anchored, MODE_COLUMN] = 0
        links = []
        for index, (column, rows, parameter) in enumerate(self._variables):
            for row in rows:
                links.append((row, column, index, 1.0))
                if parameter.mode_shift and is_anchored[row]:
                    links.append((row, MODE_COLUMN, index, parameter.mode_shift))
        # How fast each variable moves each mode.
        self.mode_rates = np.zeros((len(self.fixed), len(self._variables)))
        for row, column, index, coefficient in links:
            self.mode_rates[row, index] += coefficient * (column == MODE_COLUMN)
        width = self.base.shape[1]
        self.entries = np.array([r * width + c for r, c, _, _ in links], dtype=np.intp)
        self.variables = np.array([link[2] for link in links], dtype=np.intp)
        self.coefficients = np.array([link[3] for link in links], dtype=float)

    def _rescale(self, values: FloatArray) -> FloatArray:
        return np.log1p(values, out=values, where=self.is_logarithmic)

    @property
    def n_parameters(self) -> int:
        """The number of free parameters. Shares have one more than they need."""
        return len(self._variables) - bool(self.is_share.any())

    @property
    def kinds(self) -> np.ndarray:
        """A label for each component. Those with equal labels are exchangeable."""
        seen: dict[bytes, int] = {}
        rows = np.nan_to_num(self.fixed[: self.n_components], nan=np.inf)
        return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])

    def location_variables(self, index: int) -> list[int]:
        """Return the free locations of the components that share a variable."""
        rows = set(self._variables[index].rows)
        return [
            other
            for other, variable in enumerate(self._variables)
            if variable.column == MODE_COLUMN and rows.issuperset(variable.rows)
        ]

    def mode_shifts(self, table: FloatArray) -> FloatArray:
        """Return how far each row's mode lies from its location."""
        return self.family.mode_shifts(table[:, SHAPE_COLUMN:])

    def to_variables(self, table: FloatArray) -> FloatArray:
        """Return variables for a table. The heaviest component decides tied ones."""
        table = table.copy()
        if MODE_COLUMN in self.tied:
            table[:, MODE_COLUMN] -= self.mode_shifts(table)
        if len(self.free_weight_rows):
            shares = np.maximum(
                table[self.free_weight_rows, WEIGHT_COLUMN], _LEAST_SHARE
            )
            table[self.free_weight_rows, WEIGHT_COLUMN] = shares / shares.sum()
        heaviest = table[: self.n_components, WEIGHT_COLUMN].argmax()
        x = table[np.where(self._is_tied, heaviest, self._rows), self._columns]
        return np.minimum(np.maximum(self._rescale(x), self.lower), self.upper)
