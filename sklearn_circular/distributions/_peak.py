"""Integrals and draws for one unimodal kernel, in radians from its mode."""

from functools import cached_property

import numpy as np

from sklearn_circular import _kernels
from sklearn_circular._angles import TWO_PI
from sklearn_circular._typing import FloatArray
from sklearn_circular.distributions import _panels


class Peak:
    """A density that rises from one antimode to offset zero, and falls to the next."""

    def __init__(self, family: int, shape: FloatArray, antimode: float) -> None:
        self.family, self.shape = family, shape
        self.low, self.high = antimode - TWO_PI, antimode
        self.log_normaliser = _kernels.log_normaliser(family, shape)[0]
        # The kernel is one at the mode, so its integral is a width.
        self.width = float(np.exp(self.log_normaliser))

    def log_density(self, offsets: FloatArray) -> FloatArray:
        """Return the log-density per radian."""
        kernel = _kernels.log_kernel(self.family, self.shape, offsets)
        return kernel - self.log_normaliser

    def density(self, offsets: FloatArray) -> FloatArray:
        """Return the density per radian."""
        return np.exp(self.log_density(offsets))

    def kernel_gradient(self, offsets: FloatArray) -> FloatArray:
        """Differentiate the log-kernel: by the offset, then by each shape parameter."""
        return _kernels.log_kernel_gradient(self.family, self.shape, offsets)

    def steps(self, finest: float, ratio: float) -> FloatArray:
        """Return offsets that crowd towards the mode, down to a share of the width."""
        return _panels.graded_edges(self.low, self.high, finest * self.width, ratio)

    @cached_property
    def edges(self) -> FloatArray:
        """Panels on which the density and the squares of its scores are smooth."""
        # A cusp's squared score can grow as offset^(-2/3), hence the depth.
        edges = np.union1d(self.steps(1e-45, 4), self.steps(0.25, 2**0.5))
        return _panels.refine(self.density, edges)

    def nodes(self, harmonic: int = 2) -> tuple[FloatArray, FloatArray]:
        """Return offsets and masses that integrate waves up to a harmonic."""
        edges = np.union1d(self.edges, np.linspace(self.low, self.high, harmonic + 2))
        offsets, weights = (a.ravel() for a in _panels.rule(edges[:-1], edges[1:]))
        masses = weights * self.density(offsets)
        return offsets, masses / masses.sum()

    @cached_property
    def _tails(self) -> tuple[FloatArray, FloatArray]:
        masses = _panels.integrate(self.density, self.edges[:-1], self.edges[1:])
        below = np.concatenate([[0], np.cumsum(masses)])
        above = np.concatenate([np.cumsum(masses[::-1])[::-1], [0]])
        return below, above

    def cumulative(self, offsets: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the mass up to any real offsets, as whole turns and a remainder.

        The remainder is the signed mass of the nearer tail, so that differences
        keep their precision far from the mode.
        """
        turns = np.floor((offsets - self.low) / TWO_PI)
        offsets = np.clip(offsets - TWO_PI * turns, self.low, self.high)
        is_past = offsets > 0
        outer = np.where(
            is_past,
            np.searchsorted(self.edges, offsets, side="left"),
            np.searchsorted(self.edges, offsets, side="right") - 1,
        )
        below, above = self._tails
        part = _panels.integrate(self.density, self.edges[outer], offsets)
        return turns + is_past, np.where(is_past, -above[outer], below[outer]) + part

    @cached_property
    def _envelope(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        edges = self.steps(1 / 64, 2 ** (1 / 8))
        heights = self.density(edges)
        ceilings = np.maximum(heights[:-1], heights[1:])
        areas = np.cumsum(ceilings * np.diff(edges))
        return edges, ceilings, areas / areas[-1]

    def draw(self, size: int, rng: np.random.Generator) -> FloatArray:
        """Draw offsets exactly, by rejection from steps that lie above the density."""
        edges, ceilings, shares = self._envelope
        draws = np.empty(size)
        filled = 0
        while filled < size:
            pick, place, height = rng.random((3, min(size - filled + 16, 2**16)))
            step = np.searchsorted(shares, pick, side="right")
            offsets = edges[step] + place * (edges[step + 1] - edges[step])
            kept = offsets[height * ceilings[step] < self.density(offsets)]
            kept = kept[: size - filled]
            draws[filled : filled + len(kept)] = kept
            filled += len(kept)
        return draws
