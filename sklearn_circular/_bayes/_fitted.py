"""What a fitted posterior answers: predictions, criteria, evidence and reports."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from sklearn_circular._angles import TWO_PI, to_radians
from sklearn_circular._bayes import _evidence
from sklearn_circular._bayes._draws import SIZE_KEY, from_parameters, sizes_of
from sklearn_circular._bayes._predictive import Predictive
from sklearn_circular._bayes._priors import read_priors
from sklearn_circular._bayes._problem import MixtureProblem
from sklearn_circular._bayes._space import Space
from sklearn_circular._fitting import Sample
from sklearn_circular._kernels import WEIGHT_COLUMN, log_density
from sklearn_circular._mcmc._diagnostics import Diagnostics, ess_of_mean, extremes
from sklearn_circular._mcmc._export import to_inference_data
from sklearn_circular._mixture._layout import BACKGROUND_KEY, STDS_KEY
from sklearn_circular._mixture._wrapper import MixtureWrapper
from sklearn_circular._table import Table, format_number
from sklearn_circular._typing import FloatArray, IntArray, Seed
from sklearn_circular.distributions._density import Density

_LARGE_ERROR = 0.3


class FittedPosterior(MixtureWrapper):
    """The methods that need only the fitted attributes, which a subclass sets."""

    random_state: Seed

    posterior_: dict[str, np.ndarray]
    medians_: dict[str, FloatArray]
    intervals_: dict[str, FloatArray]
    diagnostics_: Diagnostics
    converged_: bool
    n_components_: int
    n_components_posterior_: dict[int, float]
    # The training data, as the distinct angles in radians and their frequencies.
    _angles: FloatArray
    _counts: FloatArray
    _priors: Any
    _log_size_prior: FloatArray | None
    _min_width: float
    _levels: FloatArray
    _seed: int

    def _count(
        self, X: ArrayLike, sample_weight: ArrayLike | None
    ) -> tuple[FloatArray, FloatArray]:
        """Return the distinct angles in radians, and their frequencies."""
        fitted = self.estimator_
        rows = fitted._read_rows(X, sample_weight)
        radians = to_radians(rows.angles, fitted.distribution_.period)
        sample = fitted._recording().sample(radians, rows.weights)
        return sample.angles, sample.weights * rows.total

    def _was_fitted_to(self, X: ArrayLike, sample_weight: ArrayLike | None) -> bool:
        angles, counts = self._count(X, sample_weight)
        return (
            len(angles) == len(self._angles)
            and np.allclose(angles, self._angles, rtol=0, atol=1e-12)
            and np.allclose(counts, self._counts, rtol=1e-9, atol=0)
        )

    def _sample(self) -> Sample:
        return self._fitted()._recording().counted(self._angles, self._counts)

    def _problem(self) -> MixtureProblem:
        layout = self.estimator_._make_layout()
        priors = read_priors(self._priors, layout)
        space = Space(layout, priors, self._log_size_prior, self._min_width)
        return MixtureProblem(space, self._sample(), float(self._counts.sum()))

    def _tables(self) -> FloatArray:
        return from_parameters(self._fitted()._make_layout(), self.posterior_)

    def _predictive(self) -> Predictive:
        fitted, tables = self._fitted(), self._tables()
        layout, sizes = fitted._make_layout(), sizes_of(tables)
        flat = {
            key: draws.reshape(len(tables), -1)
            for key, draws in self.posterior_.items()
        }

        def make_density(draw: int) -> Density:
            values = {key: draws[draw, : sizes[draw]] for key, draws in flat.items()}
            return fitted._make_distribution(layout, values)._density

        return Predictive(layout.family, layout.background, tables, make_density)

    def _draws_by_label(self) -> dict[str, FloatArray]:
        """Return the draws that have ``n_components_``, of shape (draws, columns)."""
        size, sizes = self.n_components_, self.posterior_.get(SIZE_KEY)
        is_usual = np.full(self.posterior_[STDS_KEY].shape[:2], True)
        return {
            key: draws[is_usual if sizes is None else sizes == size, :size]
            for key, draws in self.posterior_.items()
            if key != SIZE_KEY
        }

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log of the posterior predictive density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles. Each distinct one is evaluated under every draw.

        Returns
        -------
        ndarray of shape (n_samples,)
            Per unit of the angles or, for grouped rows, the log of the probability of
            the bin. NaN for missing rows.
        """
        return self._fitted()._score_samples(X, self._predictive())

    def score(
        self,
        X: ArrayLike,
        y: None = None,
        sample_weight: ArrayLike | None = None,
        **params: Any,
    ) -> float:
        """Return the weighted mean of :meth:`score_samples`, without missing rows."""
        fitted, density = self._fitted(), self._predictive()
        weights = self._route_weights("score", sample_weight, params)
        return fitted._mean_log_density(X, weights, density)[0]

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return each component's share of the posterior predictive density.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples, ``n_components_``)
            A background adds a last column. NaN for missing rows.
        """
        return self._fitted()._memberships(X, self._predictive())

    def predict(self, X: ArrayLike) -> IntArray:
        """Return the likeliest column of :meth:`predict_proba`; -1 for missing rows."""
        return self._fitted()._likeliest(self.predict_proba(X))

    def sample(
        self, n_samples: int = 1, random_state: Seed = None
    ) -> tuple[FloatArray, IntArray]:
        """Draw rows from the posterior predictive density.

        Each row comes from its own choice among up to 1,000 of the posterior's draws.

        Parameters
        ----------
        n_samples : int, default=1
            The number of rows.
        random_state : int, RandomState or Generator, default=None
            None uses this object's own ``random_state``.

        Returns
        -------
        X : ndarray of shape (n_samples, 1)
            Angles, in the range of the training data.
        labels : ndarray of shape (n_samples,)
            The component of each row.
        """
        seed = self.random_state if random_state is None else random_state
        return self._fitted()._draw(n_samples, seed, self._predictive())

    def density_band(self, X: ArrayLike) -> FloatArray:
        """Return a pointwise credible band for the density.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples, 2)
            Lower and upper limits of the density, not of its log. NaN for missing
            rows.
        """
        angles = self._fitted()._read_angles(X)
        period = self.estimator_.distribution_.period
        radians = to_radians(np.nan_to_num(angles), period)
        band = self._predictive().band(radians, self._levels) * (TWO_PI / period)
        return np.where(np.isnan(angles)[:, None], np.nan, band)

    def _deviance(self, mean_log_likelihood: float) -> float:
        """Turn the engine's mean log-likelihood into the user's deviance."""
        measure = self._sample().log_measure(self.estimator_.distribution_.period)
        return -2 * float(self._counts.sum()) * (mean_log_likelihood + measure)

    def _waic_and_dic3(self) -> tuple[float, float]:
        """Return both, from one pass over the rows and draws."""
        means = self._predictive().pointwise(self._sample())
        return (
            self._deviance(means.log_mean - means.variance),
            self._deviance(2 * means.mean - means.log_mean),
        )

    def waic(self) -> float:
        """Return the widely applicable information criterion of Watanabe (2010).

        Returns
        -------
        float
            On the deviance scale, so lower is better. Its penalty is the posterior
            variance of each row's log-likelihood.
        """
        return self._waic_and_dic3()[0]

    def dic3(self) -> float:
        """Return the DIC3 of Celeux et al. (2006), which does not depend on labels.

        Returns
        -------
        float
            On the deviance scale, so lower is better.
        """
        return self._waic_and_dic3()[1]

    def dic(self) -> float:
        """Return the deviance information criterion of Spiegelhalter et al. (2002).

        Its point estimate is ``medians_``. Where components overlap, that can fit so
        badly that the criterion is far too low. WAIC and DIC3 need no such estimate.

        Returns
        -------
        float
            On the deviance scale, so lower is better.
        """
        sample, model = self._sample(), self.estimator_._make_layout().model
        if self._log_size_prior is not None:
            raise ValueError(
                "DIC needs a point estimate, and there is none when the number of "
                "components is unknown. Use waic() or dic3()."
            )
        at_medians = sample.weights @ log_density(
            model.forms, self._median_table(), sample.angles, sample.reaches
        )
        mean = self._predictive().pointwise(sample).mean
        return self._deviance(2 * mean - float(at_medians))

    def _median_table(self) -> FloatArray:
        """Return a valid table near the medians, with any background last."""
        layout = self.estimator_._make_layout()
        table = np.roll(from_parameters(layout, self.medians_)[0], -1, axis=0)
        table = table[: len(layout.model.forms)]
        table[:, WEIGHT_COLUMN] /= table[:, WEIGHT_COLUMN].sum()
        layout.model.repair(table)
        return table

    def log_evidence(self) -> tuple[float, float]:
        """Return the log of the marginal likelihood, by bridge sampling.

        The difference between two models' is the log of their Bayes factor. It depends
        on the priors, however many rows there are, and they must be proper.

        Returns
        -------
        value : float
            For the density in the unit of the angles or, for grouped rows, for the
            probabilities of their bins.
        standard_error : float
            The Monte Carlo error. It cannot know of a mode that no chain has found.
        """
        tables, problem = self._tables(), self._problem()
        if keys := sorted(problem.space.improper_keys):
            raise ValueError(
                f"The priors for {keys} are improper, so the evidence is undefined. "
                "Use the default priors, or scipy.stats distributions."
            )
        rng, size = np.random.default_rng(self._seed), self.n_components_
        is_usual = (sizes_of(tables) == size).reshape(
            self.posterior_[STDS_KEY].shape[:2]
        )
        states = problem.space.to_states(tables[is_usual.ravel(), : size + 1], rng)
        if len(states) < max(50, 4 * problem.measured(states.shape[1]).sum()):
            raise ValueError(
                f"{len(states)} draws with {size} components are too few to estimate "
                "the evidence. Raise n_draws."
            )
        chains = np.split(states, np.cumsum(is_usual.sum(axis=1))[:-1])
        value, error = _evidence.log_evidence(problem, chains, rng)

        # That was for one number of components, which has this share of the whole.
        share = float(is_usual.mean())
        n_effective = ess_of_mean(is_usual[:, :, None].astype(float))[0]
        error = np.sqrt(error**2 + (1 - share) / (share * n_effective))
        if error > _LARGE_ERROR:
            warnings.warn(
                f"The log evidence has a standard error of {error:.2f}, and so large "
                "an error may itself be too low. Raise n_draws.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return float(value - np.log(share) - self._deviance(0) / 2), float(error)

    def summary(self) -> str:
        """Return a table of medians, credible intervals and diagnostics.

        Returns
        -------
        str
            Aligned text, which a notebook shows as HTML.
        """
        fitted, (worst, fewest) = self._fitted(), extremes(self.diagnostics_)
        n_chains, n_draws, _ = self.posterior_[STDS_KEY].shape
        title = [
            f"Posterior of {type(fitted).__name__}, period "
            f"{fitted.distribution_.period:g}: {n_chains} chains of {n_draws} draws",
            f"R-hat at most {worst:.3f}, effective sample size at least {fewest:.0f}"
            + ("" if self.converged_ else ", NOT CONVERGED"),
        ]
        caption = f"{100 * np.ptp(self._levels):.6g}% central credible intervals"
        header, is_known = (
            ["parameter", "median", "low", "high"],
            SIZE_KEY not in self.posterior_,
        )
        if not is_known:
            shares = self.n_components_posterior_.items()
            listed = ", ".join(f"{k} ({p:.2f})" for k, p in shares if p >= 0.005)
            title.append(f"Number of components: {listed}")
            caption += f", given {self.n_components_} components"
        rows = []
        for key, medians in self.medians_.items():
            for k, values in enumerate(
                np.column_stack([medians, self.intervals_[key]])
            ):
                name = key if key == BACKGROUND_KEY else f"{key}[{k}]"
                rows.append([name, *map(format_number, values)])
                if is_known:
                    ess, r_hat = (
                        self.diagnostics_[d][key][k] for d in ("ess", "r_hat")
                    )
                    rows[-1] += [f"{ess:.0f}", f"{r_hat:.3f}"]
        return Table.build(
            [*title, caption], header + ["ess", "r_hat"] * is_known, rows
        )

    def to_arviz(self) -> Any:
        """Return the draws in the form that ArviZ, an optional dependency, analyses.

        Returns
        -------
        arviz.InferenceData or xarray.DataTree
            The latter from ArviZ 1.0 on. Its group ``posterior`` is ``posterior_``.
        """
        self._fitted()
        draws = {
            key: values[:, :, 0] if key == BACKGROUND_KEY else values
            for key, values in self.posterior_.items()
        }
        return to_inference_data(draws, "component")
