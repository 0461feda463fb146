"""Comparing models that need not be nested."""

from collections.abc import Hashable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from sklearn_circular._bayes._estimator import BayesianMixture
from sklearn_circular._checks import InvalidTypeError
from sklearn_circular._typing import FloatArray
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
        Fitted mixtures by name. They must have one period, and group rows alike. A
        ``BayesianMixture`` needs proper priors; its likelihood, AIC and BIC are those
        of its ``estimator_``.
    X : array-like of shape (n_samples, 1) or (n_samples,)
        Angles: as a rule, and for a ``BayesianMixture`` always, those that they were
        fitted to.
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
    problems = [
        Problem(estimator, X, sample_weight, f"estimators[{name!r}]")
        for name, estimator in estimators.items()
    ]
    for problem in problems[1:]:
        require_comparable(problems[0], problem)
    totals = np.array([problem.total_of(problem.value) for problem in problems])
    if np.isinf(totals).all():
        raise ValueError(
            "Every model gives some row a density of zero. Fit with resolution or a "
            "background."
        )
    sizes = np.array([problem.model.n_parameters for problem in problems])
    aic, bic = (-2 * totals + cost * sizes for cost in (2, np.log(problems[0].total)))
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
