"""Comparing models that need not be nested."""

from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from sklearn_circular._bayes._estimator import BayesianMixture
from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._mixture._wrapper import MixtureWrapper
from sklearn_circular._sphere_mixture._estimator import VonMisesFisherMixture
from sklearn_circular._typing import FloatArray, IntArray
from sklearn_circular.inference._problem import Problem, require_comparable
from sklearn_circular.inference._results import ModelComparison


def compare_models(
    estimators: Mapping[Hashable, object],
    X: ArrayLike,
    sample_weight: ArrayLike | None = None,
) -> ModelComparison:
    """Tabulate the likelihoods, criteria and evidence of fitted models.

    Parameters
    ----------
    estimators : dict
        Fitted mixtures by name. They must all be of unit vectors, or else have one
        period and group rows alike. A ``BayesianMixture`` needs proper priors; its
        likelihood, AIC and BIC are those of its ``estimator_``.
    X : array-like of shape (n_samples, n_features) or (n_samples,)
        Angles or unit vectors: as a rule, and for a ``BayesianMixture`` always, those
        that they were fitted to.
    sample_weight : array-like of shape (n_samples,), default=None
        Frequencies.

    Returns
    -------
    ModelComparison
        A dict of columns that prints as a table, with the models in the order given.

    Examples
    --------
    >>> from sklearn_circular import VonMisesMixture
    >>> from sklearn_circular.datasets import load_turtles
    >>> from sklearn_circular.inference import compare_models
    >>> X = load_turtles().data
    >>> fits = {k: VonMisesMixture(k, period=360).fit(X) for k in (1, 2)}
    >>> compare_models(fits, X)["bic"].round(1)
    array([863.1, 847.8])
    """
    if not isinstance(estimators, Mapping) or not estimators:
        raise InvalidTypeError(
            "estimators must be a dict of one or more fitted mixtures, such as "
            f"{{'one': first, 'two': second}}; got {estimators!r}."
        )
    named = {f"estimators[{name!r}]": model for name, model in estimators.items()}
    is_sphere = any(map(_as_sphere_mixture, named.values()))
    measure = _measure_on_sphere if is_sphere else _measure_on_circle
    totals, sizes, n_rows = measure(named, X, sample_weight)
    aic, bic = (-2 * totals + cost * sizes for cost in (2, np.log(n_rows)))
    posterior = _posterior_columns(estimators, X, sample_weight)
    evidences = posterior.get("log_evidence", np.full(1, np.nan))
    return ModelComparison(
        model=np.fromiter(estimators, dtype=object),
        log_likelihood=totals,
        n_parameters=sizes,
        aic=aic,
        bic=bic,
        aic_weight=softmax(-aic / 2),
        **posterior,
        probability=softmax(-bic / 2 if np.isnan(evidences).any() else evidences),
    )


def _measure_on_circle(
    named: Mapping[str, object], X: ArrayLike, sample_weight: ArrayLike | None
) -> tuple[FloatArray, IntArray, float]:
    """Return the log-likelihoods, the numbers of parameters, and that of the rows."""
    problems = [Problem(model, X, sample_weight, name) for name, model in named.items()]
    for problem in problems[1:]:
        require_comparable(problems[0], problem)
    totals = np.array([problem.total_of(problem.value) for problem in problems])
    if np.isinf(totals).all():
        raise ValueError(
            "Every model gives some row a density of zero. Fit with resolution or a "
            "background."
        )
    sizes = np.array([problem.model.n_parameters for problem in problems])
    return totals, sizes, problems[0].total


def _as_sphere_mixture(model: object) -> VonMisesFisherMixture | None:
    model = model._fitted() if isinstance(model, MixtureWrapper) else model
    return model if isinstance(model, VonMisesFisherMixture) else None


def _measure_on_sphere(
    named: Mapping[str, object], X: ArrayLike, sample_weight: ArrayLike | None
) -> tuple[FloatArray, IntArray, float]:
    """Return the same for models of unit vectors."""
    totals, sizes = [], []
    for name, model in named.items():
        if (fitted := _as_sphere_mixture(model)) is None:
            raise InvalidTypeError(
                f"{name} must be a model of unit vectors, as another one is; got "
                f"{model!r}. Compare models of angles on their own."
            )
        mean, n_rows = fitted._mean_log_density(X, sample_weight)
        totals.append(mean * n_rows)
        sizes.append(fitted.n_parameters_)
    return np.array(totals), np.array(sizes), n_rows


def _posterior_columns(
    estimators: Mapping[Hashable, object], X: ArrayLike, sample_weight: ArrayLike | None
) -> dict[str, FloatArray]:
    values = np.full((len(estimators), 4), np.nan)
    for row, (name, estimator) in zip(values, estimators.items(), strict=True):
        if not isinstance(estimator, BayesianMixture):
            continue
        if not estimator._was_fitted_to(X, sample_weight):
            raise ValueError(
                f"estimators[{name!r}] was fitted to other data, and its evidence is "
                "for those. Pass the X and sample_weight of fit, or compare the "
                "models' score on new rows."
            )
        row[:] = *estimator.log_evidence(), *estimator._waic_and_dic3()
    if np.isnan(values).all():
        return {}
    evidences, errors, waic, dic3 = values.T
    return {
        "waic": waic,
        "dic3": dic3,
        "log_evidence": evidences,
        "log_evidence_error": errors,
        "log_bayes_factor": evidences - np.nanmax(evidences),
    }
