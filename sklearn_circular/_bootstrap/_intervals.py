"""Intervals from replicates, after Efron and Tibshirani (1994).

Replicates have one row a resample and one column a quantity. A circular SD may be
infinite.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr, ndtri

from sklearn_circular._checks import check_flag
from sklearn_circular._directions import angles_between
from sklearn_circular._typing import BoolArray, FloatArray

CONE_CAPTION = "The limits of a location are a cone: angles from it, in radians"


def quantiles(replicates: FloatArray, levels: FloatArray) -> FloatArray:
    """Return quantiles, one row a column of replicates, at its own pair of levels."""
    ranked = np.sort(replicates, axis=0).T
    positions = np.broadcast_to(levels, (len(ranked), 2)) * (len(replicates) - 1)
    below = np.take_along_axis(ranked, np.floor(positions).astype(int), axis=1)
    above = np.take_along_axis(ranked, np.ceil(positions).astype(int), axis=1)
    gaps = np.subtract(above, below, out=np.zeros_like(below), where=above != below)
    return below + gaps * (positions % 1)


def tail_levels(confidence_level: float) -> FloatArray:
    """Return the two probabilities that bound a central interval."""
    return np.array([1 - confidence_level, 1 + confidence_level]) / 2


def cones(centres: FloatArray, vectors: FloatArray, levels: FloatArray) -> FloatArray:
    """Return limits for the angle in radians between each centre and its replicates.

    The lower limit is 0, so the upper is the half-angle of a cone that holds as many
    as lie between the levels.
    """
    angles = angles_between(vectors, centres)
    return quantiles(angles, np.full(2, np.ptp(levels))) * [0, 1]


def log_band(blocks: Iterable[FloatArray], levels: FloatArray) -> FloatArray:
    """Return the logs of quantiles of densities, from logs by replicate and point."""
    parts = []
    for logs in blocks:
        ranked, positions = np.sort(logs, axis=0), levels * (len(logs) - 1)
        below, above = (ranked[f(positions).astype(int)].T for f in (np.floor, np.ceil))
        with np.errstate(divide="ignore", invalid="ignore"):
            lower, upper = np.log1p(-(positions % 1)), np.log(positions % 1)
            parts.append(np.logaddexp(below + lower, above + upper))
    return np.concatenate(parts)


def finish_band(logs: FloatArray, log: object) -> FloatArray:
    """Return a band from its log, unless the user asks for that."""
    if check_flag(log, "log"):
        return logs
    if (logs > np.log(np.finfo(np.float64).max)).any():
        raise ValueError(
            f"The density reaches exp({np.nanmax(logs):.0f}), which overflows, as is "
            "usual in hundreds of dimensions. Pass log=True."
        )
    return np.exp(logs)


def basic(
    estimates: FloatArray, replicates: FloatArray, levels: FloatArray
) -> FloatArray:
    """Reflect the percentiles about the estimate, if it is finite."""
    percentiles = quantiles(replicates, levels)
    is_finite = np.isfinite(estimates)
    percentiles[is_finite] = (
        2 * estimates[is_finite, None] - percentiles[is_finite, ::-1]
    )
    return percentiles


def bca(
    estimates: FloatArray,
    replicates: FloatArray,
    levels: FloatArray,
    acceleration: FloatArray,
) -> FloatArray:
    """Take percentiles at levels that are corrected for bias and skewness."""
    # Ties count half, as many replicates can sit on a bound with the estimate.
    below = (
        np.mean(replicates < estimates, axis=0)
        + np.mean(replicates == estimates, axis=0) / 2
    )
    least = 1 / (2 * len(replicates))
    bias = ndtri(np.clip(below, least, 1 - least))[:, None]
    shifted = bias + ndtri(levels)
    stretch = np.maximum(1 - acceleration[:, None] * shifted, 1e-9)
    return quantiles(replicates, ndtr(bias + shifted / stretch))


def acceleration(
    jackknife: FloatArray,
    estimates: FloatArray,
    part_sizes: FloatArray,
    left_out: FloatArray,
) -> FloatArray:
    """Return a sixth of the skewness of the estimates, from each unit's influence."""
    is_finite = np.isfinite(jackknife).all(axis=0) & np.isfinite(estimates)
    influence = (estimates[is_finite] - jackknife[:, is_finite]) / left_out[:, None]
    influence -= np.average(influence, axis=0, weights=part_sizes)
    influence /= np.maximum(np.abs(influence).max(axis=0), 1e-300)
    spread = np.maximum(part_sizes @ influence**2, 1e-100)
    result = np.zeros(len(estimates))
    result[is_finite] = part_sizes @ influence**3 / (6 * spread**1.5)
    return result


def is_biased(
    estimates: FloatArray,
    replicates: FloatArray,
    lows: FloatArray | float,
    highs: FloatArray | float,
) -> BoolArray:
    """Mark the estimates that 97.5% of many replicates pass, unless on a bound."""
    margins = 1e-6 * np.abs(np.nan_to_num(estimates, posinf=0))
    sides = replicates > estimates + margins, replicates < estimates - margins
    is_passed = np.mean(sides, axis=1).max(axis=0) >= 0.975
    is_inside = (estimates - margins > lows) & (estimates + margins < highs)
    return is_passed & is_inside & (len(replicates) >= 40)


def standard_errors(replicates: FloatArray) -> FloatArray:
    """Return the SD of each column: exactly zero if constant, and never NaN."""
    is_finite = np.isfinite(replicates).all(axis=0)
    errors = np.full(replicates.shape[1], np.inf)
    finite = replicates[:, is_finite]
    errors[is_finite] = np.std(finite - finite[0], axis=0, ddof=1)
    return errors
