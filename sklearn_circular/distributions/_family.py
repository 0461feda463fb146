"""How a family describes itself to the layers above."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sklearn_circular import _kernels
from sklearn_circular._typing import BoolArray, FloatArray


@dataclass(frozen=True)
class Parameter:
    """One parameter of a family."""

    name: str  # the argument of the distribution
    key: str  # the key of ``params_``, ``fixed`` and ``tied``
    lower: float
    upper: float
    stride: float  # the most that one step of an optimiser should change it
    is_angle: bool = False
    is_logarithmic: bool = False  # best optimised as log(1 + value)
    mode_shift: float = 0.0  # radians by which one unit moves the mode


WEIGHT = Parameter("weight", "weights", 0, 1, stride=0.25)
LOCATION = Parameter("location", "locations", -np.inf, np.inf, 0.5, is_angle=True)
# The bound is far beyond any width that doubles resolve; it only averts overflow.
CONCENTRATION = Parameter(
    "concentration", "concentrations", 0, 1e60, stride=1.5, is_logarithmic=True
)
PEAKEDNESS = Parameter("peakedness", "peakedness", -1, 1, stride=0.5)


def _never(shapes: FloatArray) -> BoolArray:
    return np.zeros(len(shapes), dtype=bool)


@dataclass(frozen=True)
class Family:
    """A compiled kernel, with what is needed to fit it.

    Shapes are arrays with one row a component and one column a shape parameter.
    """

    kernel: str
    shape: tuple[Parameter, ...]
    # Adjust shapes, whose bounded parameters are already chosen, so that their
    # peaks have about the given half-widths in radians.
    start: Callable[[FloatArray, FloatArray], FloatArray]
    # Which shapes have a peak so sharp that the likelihood, as a function of the
    # location, has a kink at each data point.
    is_sharp: Callable[[FloatArray], BoolArray] = _never

    @property
    def number(self) -> int:
        """The number by which the kernels know this family."""
        return _kernels.FAMILY_NUMBERS[self.kernel]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameter behind each column of the kernels' table."""
        return (WEIGHT, LOCATION, *self.shape)

    def mode_shifts(self, shapes: FloatArray) -> FloatArray:
        """Return how far the mode lies from the location, in radians."""
        shifts = np.array([parameter.mode_shift for parameter in self.shape])
        return shapes[..., : len(shifts)] @ shifts
