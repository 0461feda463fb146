"""Placing sharp peaks.

Under a cusp the likelihood has a local maximum wherever the mode meets a data
point. A gradient cannot see past them, so they are compared one by one.
"""

import numpy as np

from sklearn_circular._angles import wrap
from sklearn_circular._fitting._climber import Objective
from sklearn_circular._fitting._model import Model
from sklearn_circular._fitting._sample import Sample
from sklearn_circular._kernels import MODE_COLUMN
from sklearn_circular._typing import FloatArray

# The share of a gap by which a peak is nudged, to see if it is truly pinned.
_NUDGE = 1e-4


def pin_to_data(
    objective: Objective,
    model: Model,
    sample: Sample,
    x: FloatArray,
    row: int,
    value: float,
    patience: int,
) -> tuple[bool, float]:
    """Move one component's mode, in place, to the best data point nearby.

    The objective must be using the sample, and ``value`` is its mean log-likelihood
    at ``x``. The walk each way ends after ``patience`` points without a gain.
    Return whether the mode is best held there, and the new value.
    """
    index, rate = model.mode_handles[row]
    start, mode = x[index], objective.table(x)[row, MODE_COLUMN]
    # Zero for a plain location, which thus lands on a data point to the last bit.
    rest = mode - rate * start

    def try_mode(angle: float) -> tuple[float, float]:
        offset = float(wrap(angle - rest)) if rest else angle
        x[index] = min(max(offset / rate, model.lower[index]), model.upper[index])
        return objective.log_likelihood(x), x[index]

    size = len(sample)
    above = int(np.searchsorted(sample.angles, wrap(mode)))
    best, setting, point = -np.inf, start, 0
    for place, direction in ((above, 1), (above - 1, -1)):
        record, misses = -np.inf, 0
        for _ in range((size + 1) // 2):
            found, candidate = try_mode(sample.angles[place % size])
            if found > best:
                best, setting, point = found, candidate, place % size
            record, misses = (found, 0) if found > record else (record, misses + 1)
            if misses == patience:
                break
            place += direction

    if best < value - 1e-13 * (1 + abs(value)):
        x[index] = start
        return False, value
    nudge = _NUDGE * min(sample.gaps[point], sample.gaps[point - 1])
    nudged = max(try_mode(sample.angles[point] + step) for step in (-nudge, nudge))
    is_pinned = nudged[0] <= best
    value, x[index] = (best, setting) if is_pinned else nudged
    return is_pinned, value
