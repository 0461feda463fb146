"""The continuous density of any estimator of angles, and a grid that follows it."""

import dataclasses
from typing import Any

import numpy as np

from sklearn_circular import BayesianMixture
from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._typing import FloatArray
from sklearn_circular.distributions import LogSpline, Mixture, SineSkewed
from sklearn_circular.plotting._estimators import point_fit

_N_EVEN_STEPS = 720
_LEVELS = np.linspace(0, 1, 33)[1:-1]
# Straight lines between the points miss the curve by this share of its height.
_TOLERANCE = 3e-4
# As a share of the period. A jump is drawn this steep.
_FINEST_STEP = 1e-10


@dataclasses.dataclass(frozen=True)
class Curve:
    """A distribution of angles, its weighted components, and where to evaluate them."""

    distribution: Any
    components: list[tuple[float, Any]]
    angles: FloatArray  # ascending from 0 to the period


def curve_of_distribution(distribution: Any) -> Curve:
    """Follow a distribution of angles."""
    components = []
    if isinstance(distribution, Mixture):
        pairs = zip(distribution.weights, distribution.components, strict=True)
        components = list(pairs)
    return Curve(distribution, components, _refine(distribution, _marks(distribution)))


def curve_of_estimator(estimator: Any) -> Curve:
    """Follow a fitted density, even if its scores are the probabilities of bins."""
    if estimator.n_features_in_ != 1:
        raise InvalidTypeError(
            f"This plot is for angles, but the {type(estimator).__name__} was fitted "
            "to unit vectors. For three coordinates, use SphereDisplay. For two, fit "
            "a model of angles to numpy.arctan2(X[:, 1], X[:, 0])."
        )
    if isinstance(estimator, BayesianMixture):
        return _predictive_curve(estimator)
    return curve_of_distribution(point_fit(estimator).distribution_)


def _marks(distribution: Any) -> FloatArray:
    """Return angles on every peak, however narrow or light it is."""
    if isinstance(distribution, Mixture):
        return np.concatenate([_marks(part) for part in distribution.components])
    return np.append(distribution.ppf(_LEVELS), distribution.modes())


def _refine(distribution: Any, marks: FloatArray) -> FloatArray:
    """Add an even grid to some angles, and halve steps until the curve is smooth."""
    period = distribution.period
    even = np.linspace(0, period, _N_EVEN_STEPS + 1)
    angles = np.union1d(even[1:-1], np.mod(marks, period))
    angles = angles[np.diff(angles, prepend=0) > _FINEST_STEP * period]
    angles = np.concatenate(
        [[0], angles[angles < period * (1 - _FINEST_STEP)], [period]]
    )
    # Roots, because polar axes magnify low densities.
    roots = np.sqrt(distribution.pdf(angles))
    steps = np.arange(len(angles) - 1)
    while len(steps := steps[np.diff(angles)[steps] > 2 * _FINEST_STEP * period]):
        middles = (angles[steps] + angles[steps + 1]) / 2
        found = np.sqrt(distribution.pdf(middles))
        errors = np.abs(found - (roots[steps] + roots[steps + 1]) / 2)
        is_bent = errors > _TOLERANCE * (found + roots.mean() / 10)
        steps = steps[is_bent]
        angles = np.insert(angles, steps + 1, middles[is_bent])
        roots = np.insert(roots, steps + 1, found[is_bent])
        firsts = steps + np.arange(len(steps))
        steps = np.column_stack([firsts, firsts + 1]).ravel()
    return angles


def _predictive_curve(posterior: BayesianMixture) -> Curve:
    """Average the draws' densities, which ``score_samples`` hides for grouped rows."""
    fit = posterior.estimator_
    draws = {
        key: values.reshape(-1, *values.shape[2:])
        for key, values in posterior.posterior_.items()
    }
    template = fit.distribution_.components[0]
    columns: list[tuple[float, Any]] = []
    shapes = [key for key in fit.params_ if key != "weights"]
    for k, weights in enumerate(draws["weights"].T):
        if len(rows := np.flatnonzero(weights > 0)):
            parts = [
                _with_values(template, {key: draws[key][row, k] for key in shapes})
                for row in rows
            ]
            columns.append((weights.mean(), Mixture(parts, weights[rows])))
    if "background_weight" in draws:
        uniform = fit.distribution_.components[-1]
        columns.append((draws["background_weight"].mean(), uniform))
    mean = Mixture([part for _, part in columns], [weight for weight, _ in columns])

    places = draws["locations" if "locations" in draws else "origins"]
    marks = np.append(_marks(fit.distribution_), np.nanquantile(places, _LEVELS))
    angles = _refine(mean, marks)
    # Quantiles and arcs of so many components would take minutes; a table's do not.
    logs = mean.logpdf(angles[:-1]).clip(-700)
    table = LogSpline(angles[:-1], logs, order=0, period=mean.period)
    # Draws with different numbers of components share no labels.
    return Curve(table, [] if "n_components" in draws else columns, angles)


def _with_values(component: Any, values: dict[str, float]) -> Any:
    """Return a component of the same family, given values by the keys of params_."""
    if isinstance(component, SineSkewed):
        base = _with_values(component.base, values)
        return dataclasses.replace(component, base=base, skewness=values["skewness"])
    changes = {
        field.name: values[key]
        for field in dataclasses.fields(component)
        for key in (field.name, f"{field.name}s")
        if key in values
    }
    return dataclasses.replace(component, **changes)
