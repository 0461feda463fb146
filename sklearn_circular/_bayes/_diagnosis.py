"""Errors for models that cannot be sampled, and warnings about their posteriors."""

import warnings
from collections.abc import Mapping

import numpy as np
from sklearn.base import clone

from sklearn_circular._angles import TWO_PI
from sklearn_circular._bayes._priors import read_priors
from sklearn_circular._kernels import WEIGHT_COLUMN, least_widths
from sklearn_circular._mixture._base import BaseMixture
from sklearn_circular._mixture._layout import Layout
from sklearn_circular._typing import FloatArray

# A narrow component matters if it stands for so many rows, in this share of the draws.
_LEAST_ROWS, _TOO_OFTEN = 3, 0.25
_NEAR_LIMIT = 1.2
_MOST_ROWS = 1e13


def check_components_are_alike(estimator: BaseMixture, priors: object) -> Layout:
    """Return the layout of two components, if the model is defined for any number."""
    pair = clone(estimator).set_params(n_components=2)
    for name, given in [("fixed", pair._get_fixed()), ("priors", priors)]:
        for key, entry in given.items() if isinstance(given, Mapping) else ():
            if isinstance(entry, list | tuple) or np.ndim(entry):
                raise ValueError(
                    "With n_components_prior all components must be alike, but "
                    f"{name}[{key!r}] gives each its own. Give one value for all, or "
                    "fit each number of components and use compare_models."
                )
    layout = pair._make_layout()
    if WEIGHT_COLUMN in layout.tied or not np.isnan(layout.fixed[0, WEIGHT_COLUMN]):
        raise ValueError(
            "With n_components_prior the weights must be free. Remove them from fixed "
            "and tied."
        )
    for column, (curve, _) in read_priors(priors, layout).curves.items():
        if np.isnan(layout.fixed[0, column]) and not curve.is_proper:
            raise ValueError(
                f"The prior for {layout.family.parameters[column].key!r} is improper, "
                "so numbers of components cannot be compared. Use the default prior, "
                "or a scipy.stats distribution."
            )
    return layout


def check_has_room(layout: Layout) -> None:
    """Raise if fixed values leave the free shapes of a component just one point."""
    model = layout.model
    is_free = np.isnan(model.fixed[: model.n_components, model.shape_columns])
    is_pinched = (model.greatest_slacks() < 1e-6) & is_free.any(axis=1)
    if is_pinched.any():
        raise ValueError(
            f"The values in fixed leave component {is_pinched.argmax()} only one valid "
            "shape, so there is nothing to sample. Fix its other shape parameters too."
        )


def check_total(total: float) -> None:
    """Raise if the log-likelihood is too large for doubles to show its differences."""
    if total > _MOST_ROWS:
        raise ValueError(
            f"sample_weight sums to {total:g}, but a posterior can be resolved only up "
            f"to {_MOST_ROWS:g}. Weights are frequencies, so scale them to the number "
            "of observations."
        )


def warn_of_spikes(
    fitted: BaseMixture, tables: FloatArray, total: float, min_width: float
) -> None:
    """Warn if components are often as narrow as the width limit, or narrower."""
    layout, components = fitted._make_layout(), tables[:, 1:]
    models = np.minimum(np.arange(components.shape[1]), layout.n_components - 1)
    is_narrow = layout.model.can_narrow[models] & (
        total * components[:, :, WEIGHT_COLUMN] > _LEAST_ROWS
    )
    if not is_narrow.any():
        return
    rows, family = components[is_narrow], layout.family
    forms = np.tile(family.form, (len(rows), 1))
    widths = least_widths(forms, rows, not family.has_jumps)
    is_narrow[is_narrow] = widths < _NEAR_LIMIT * min_width
    if (share := is_narrow.any(axis=1).mean()) < _TOO_OFTEN:
        return
    step = min_width * layout.period / TWO_PI
    remedy = f"If the data are rounded to that step, pass resolution={step:.6g}"
    warnings.warn(
        f"In {share:.0%} of the draws a component is near or below the width limit of "
        f"{step:.4g}, which the spacing of the data sets. It is then a spike on single "
        "values, and its shape is no estimate. "
        f"{'Use finer bins' if fitted._is_grouped else remedy}. Otherwise use fewer "
        "components, or a prior with a shorter tail.",
        UserWarning,
        stacklevel=4,
    )
