"""Data as the engine sees them: sorted distinct angles with weights."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sklearn_circular._angles import TWO_PI
from sklearn_circular._typing import FloatArray


@dataclass(frozen=True)
class Sample:
    """Distinct angles in radians, ascending, whose positive weights sum to one.

    Nothing here depends on the order of the rows, or on whether they were
    repeated or weighted, and so no fit does.
    """

    angles: FloatArray
    weights: FloatArray
    n_rows: float
    blur: FloatArray | None = None  # the variance of the cell that a point stands for

    @classmethod
    def from_rows(cls, radians: FloatArray, weights: FloatArray | None) -> Self:
        """Collapse rows with equal angles."""
        if weights is None:
            return cls.from_counts(*np.unique(radians, return_counts=True))
        angles, places = np.unique(radians, return_inverse=True)
        return cls.from_counts(
            angles, np.bincount(places, weights), np.count_nonzero(weights)
        )

    @classmethod
    def from_counts(
        cls, angles: FloatArray, counts: np.ndarray, n_rows: float = 0
    ) -> Self:
        """Take distinct, ascending angles, and drop those that are never seen."""
        seen = np.flatnonzero(counts > 0)
        total = float(counts.sum())
        # Weights that were scaled down still stand for as many rows as there are.
        return cls(angles[seen], counts[seen] / total, max(total, n_rows, len(seen)))

    def __len__(self) -> int:
        return len(self.angles)

    @cached_property
    def gaps(self) -> FloatArray:
        """The distance from each angle to the next, round the circle."""
        return np.diff(self.angles, append=self.angles[0] + TWO_PI)

    @cached_property
    def origin(self) -> int:
        """The index of an angle that turns with the data: the first after a big gap."""
        gaps = self.gaps
        ends = (np.flatnonzero(gaps > gaps.max() * (1 - 1e-6)) + 1) % len(self)
        return int(ends[np.argmax(self.weights[ends])])

    def smoothed(self, n_cells: int) -> "Sample":
        """Return a stand-in of at most about this size, with a smoother likelihood.

        Each point is blurred over the gap to its nearer neighbour. If there are too
        many, they are pooled into cells, half by mass and half by angle, so that
        both narrow peaks and thin tails keep their shape.
        """
        nearest = np.minimum(self.gaps, np.roll(self.gaps, 1))
        blur = np.minimum(nearest / 2, TWO_PI / 48) ** 2
        if len(self) <= n_cells:
            return Sample(self.angles, self.weights, self.n_rows, blur)

        first = self.origin
        angles = np.concatenate([self.angles[first:], self.angles[:first] + TWO_PI])
        weights, blur = np.roll(self.weights, -first), np.roll(blur, -first)
        progress = np.cumsum(weights) - weights / 2 + (angles - angles[0]) / TWO_PI
        starts = np.unique(np.searchsorted(progress, np.arange(n_cells) * 2 / n_cells))
        starts = starts[starts < len(self)]

        masses = np.add.reduceat(weights, starts)
        means = np.add.reduceat(weights * angles, starts) / masses
        deviations = angles - np.repeat(means, np.diff(starts, append=len(self)))
        variances = np.add.reduceat(weights * (deviations**2 + blur), starts) / masses
        means[means >= np.pi] -= TWO_PI
        order = np.argsort(means)
        return Sample(means[order], masses[order], self.n_rows, variances[order])
