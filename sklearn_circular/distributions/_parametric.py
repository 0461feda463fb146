"""The base of distributions that are one member of one compiled family."""

from typing import ClassVar

import numpy as np

from sklearn_circular import _kernels
from sklearn_circular._angles import TWO_PI, into_range, to_radians, wrap
from sklearn_circular._checks import check_period, check_real
from sklearn_circular._typing import FloatArray
from sklearn_circular.distributions._base import Distribution
from sklearn_circular.distributions._density import Density
from sklearn_circular.distributions._family import LOCATION, Family, Parameter
from sklearn_circular.distributions._peak import Peak


class Parametric(Distribution):
    """A unimodal distribution whose fields are a location, a shape and a period."""

    _family: ClassVar[Family]

    @property
    def _parameters(self) -> tuple[Parameter, ...]:
        return (LOCATION, *self._family.shape)

    def __post_init__(self) -> None:
        for parameter in self._parameters:
            name = parameter.name
            self.__dict__[name] = check_real(
                getattr(self, name), name, parameter.lower, parameter.upper
            )
        self.__dict__["period"] = check_period(self._period)

    def _fastest_family(self) -> Family:
        """Name a cheaper kernel, where one gives the same density."""
        return self._family

    def _antimode(self) -> float:
        """Return the offset in (0, 2 pi) from the mode to the lowest point."""
        return np.pi

    def _build_density(self) -> Density:
        location = float(to_radians(getattr(self, "location", 0), self._period))
        shape = np.array([getattr(self, p.name) for p in self._family.shape])
        row = np.zeros(_kernels.N_COLUMNS)
        row[_kernels.WEIGHT_COLUMN] = 1
        row[_kernels.MODE_COLUMN] = wrap(location + self._family.mode_shifts(shape))
        row[_kernels.SHAPE_COLUMN :][: len(shape)] = shape
        families = np.array([self._fastest_family().number], dtype=np.intc)
        return Density(families, row[None], [self._antimode()])

    def modes(self) -> FloatArray:
        """Return the mode.

        Returns
        -------
        ndarray
            One angle in ``[0, period)``, or none if the density is flat.
        """
        peak = self._density.peaks[0]
        if peak.log_density(np.array([peak.high])) == -peak.log_normaliser:
            return np.empty(0)
        shift = self._family.mode_shifts(peak.shape) * self._period / TWO_PI
        return into_range([getattr(self, "location", 0) + shift], self._period)

    def fisher_information(self) -> FloatArray:
        """Return the expected information in one observation.

        Returns
        -------
        ndarray of shape (n_parameters, n_parameters)
            In the order of the constructor's arguments, without ``period``. The
            location is in the unit of the angles.
        """
        peak = Peak(self._family.number, self._density.peaks[0].shape, self._antimode())
        offsets, masses = peak.nodes()
        by_offset, *by_shape = peak.kernel_gradient(offsets)
        rows = [-by_offset * TWO_PI / self._period] + [
            gradient - parameter.mode_shift * by_offset
            for parameter, gradient in zip(self._family.shape, by_shape, strict=False)
        ]
        scores = np.array(rows)[: len(self._parameters)]
        # Centring accounts for the normaliser.
        scores = (scores - (scores @ masses)[:, None]) * np.sqrt(masses)
        return scores @ scores.T
