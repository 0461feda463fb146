"""The public face of Bayesian inference: its arguments, and how it fits."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from sklearn_circular._bayes import _diagnosis, _draws, _starts
from sklearn_circular._bayes._draws import SIZE_KEY
from sklearn_circular._bayes._fitted import FittedPosterior
from sklearn_circular._bayes._priors import read_priors, read_size_prior
from sklearn_circular._bayes._problem import MixtureProblem
from sklearn_circular._bootstrap._intervals import quantiles, tail_levels
from sklearn_circular._checks import as_generator, check_integer, check_real
from sklearn_circular._estimator_tools import all_or_nothing
from sklearn_circular._mcmc import run_chains
from sklearn_circular._mcmc._diagnostics import MIN_DRAWS, check_convergence, diagnose
from sklearn_circular._mixture._base import BaseMixture
from sklearn_circular._mixture._layout import BACKGROUND_KEY
from sklearn_circular._mixture._wrapper import seeded_clone
from sklearn_circular._persistence import exported_from
from sklearn_circular._typing import FloatArray, IntArray, Seed

MAX_STORED_DRAWS = 10**6
_N_MONITORED_ANGLES = 12


@exported_from("sklearn_circular")
class BayesianMixture(FittedPosterior):
    """The posterior of a mixture, by Markov chain Monte Carlo.

    The model is the wrapped estimator's, with its fixed and tied parameters, its
    background and its grouping of rows. Scores, memberships and samples are those of
    the posterior predictive density.

    Parameters
    ----------
    estimator : estimator
        One of the package's mixtures. Chains start near the fit of a clone of it.
    priors : dict, default=None
        Maps a key of ``params_`` to its prior, or to a list with one for each
        component. Whatever is left out, or None, gets a proper, weakly informative
        default.

        - ``"weights"``: a number, the Dirichlet's parameter.
        - ``"locations"``, ``"origins"``: an object from
          :mod:`sklearn_circular.distributions` with the estimator's period.
        - Any other: a frozen :mod:`scipy.stats` distribution within the parameter's
          range. It must be discrete for whole numbers, and is cut at ``max_shape``.
        - ``"flat"`` suits any key. ``"jeffreys"`` suits a concentration, an angle
          (uniform) or the weights (a Dirichlet's 1/2). On a range without end, both
          are improper and give no evidence.
    n_components_prior : frozen discrete distribution, default=None
        Makes the number of components unknown, with this prior cut to 1, ..., 100. The
        estimator's ``n_components`` and ``init`` are then ignored.
    n_draws : int, default=1000
        The draws that each chain keeps.
    n_warmup : int, default=1000
        The iterations before those, in which each chain tunes itself.
    n_chains : int, default=4
        The number of chains.
    confidence_level : float, default=0.95
        The posterior probability of each interval, and of the band at each angle.
    n_jobs : int, default=None
        The number of joblib workers. Results do not depend on it.
    random_state : int, RandomState or Generator, default=None
        Source of the chains, and of the estimator's starts if it has none.
    verbose : int, default=0
        If positive, show a progress bar.

    Attributes
    ----------
    posterior_ : dict of ndarray of shape (n_chains, n_draws, n_components)
        Relabelled draws, under the keys of the estimator's ``params_``,
        ``"circular_stds"`` and any ``"background_weight"``. Angles are unwrapped around
        their median. With ``n_components_prior``, the key ``"n_components"`` says how
        many columns each draw fills; the rest hold a weight of 0, and otherwise NaN.
    medians_ : dict of ndarray of shape (``n_components_``,)
        Posterior medians, among the draws that have so many components.
    intervals_ : dict of ndarray of shape (``n_components_``, 2)
        Central credible intervals, likewise. An angle's limits are unwrapped around its
        median: 358 degrees may have (351, 365).
    n_components_posterior_ : dict
        The posterior probability of each number of components that was visited.
    n_components_ : int
        The likeliest of those numbers.
    diagnostics_ : dict of dict of ndarray
        ``"r_hat"``, ``"ess"`` and ``"ess_tail"``, by the keys of ``posterior_``. A
        fixed parameter has an R-hat of 1. With ``n_components_prior`` the keys are
        ``"n_components"`` and ``"density"``, which is watched at 12 angles.
    converged_ : bool
        Whether every R-hat is at most 1.02, and every effective sample size at least
        100 a chain, up to 400. If not, ``fit`` warns.
    n_divergent_ : int
        The trajectories that ended early, at a place too sharply curved for them.
    estimator_ : estimator
        The maximum-likelihood fit, which ``aic`` and ``bic`` use. With
        ``n_components_prior``, it is the best by BIC and that prior.
    n_features_in_ : int
        Always 1.
    feature_names_in_ : ndarray of shape (1,)
        The name of the column, if ``X`` was a data frame with one.

    Examples
    --------
    >>> from scipy import stats
    >>> from sklearn_circular import BayesianMixture, VonMisesMixture
    >>> from sklearn_circular.datasets import load_turtles
    >>> X = load_turtles().data
    >>> model = VonMisesMixture(2, period=360)
    >>> priors = {"concentrations": stats.expon(scale=5)}
    >>> bayes = BayesianMixture(model, priors=priors, random_state=0).fit(X)
    >>> bayes.medians_["weights"].round(1)
    array([0.8, 0.2])
    >>> bayes.posterior_["locations"].shape
    (4, 1000, 2)
    """

    def __init__(
        self,
        estimator: BaseMixture,
        *,
        priors: Mapping[str, Any] | None = None,
        n_components_prior: Any = None,
        n_draws: int = 1000,
        n_warmup: int = 1000,
        n_chains: int = 4,
        confidence_level: float = 0.95,
        n_jobs: int | None = None,
        random_state: Seed = None,
        verbose: int = 0,
    ) -> None:
        self.estimator = estimator
        self.priors = priors
        self.n_components_prior = n_components_prior
        self.n_draws = n_draws
        self.n_warmup = n_warmup
        self.n_chains = n_chains
        self.confidence_level = confidence_level
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(
        self,
        X: ArrayLike,
        y: None = None,
        sample_weight: ArrayLike | None = None,
        **params: Any,
    ) -> Self:
        """Draw from the posterior.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies. Their scale counts: a weight of 3 is three observations.
        **params : dict
            With metadata routing on, the weights under an alias that the estimator
            requests.

        Returns
        -------
        self
            The fitted object.
        """
        with all_or_nothing(self):
            self._check_arguments()
            self._fit(X, self._route_weights("fit", sample_weight, params))
        return self

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Fit, and return the likeliest component of each row, as :meth:`predict`."""
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def _check_arguments(self) -> None:
        self._check_estimator()
        n_chains = check_integer(self.n_chains, "n_chains", 1)
        n_draws = check_integer(self.n_draws, "n_draws", MIN_DRAWS)
        check_integer(n_chains * n_draws, "n_chains * n_draws", 1, MAX_STORED_DRAWS)
        check_integer(self.n_warmup, "n_warmup", 0, MAX_STORED_DRAWS)
        check_real(self.confidence_level, "confidence_level", 0, 1, exclusive=True)
        if self.n_components_prior is None:
            layout = self.estimator._make_layout()
            read_priors(self.priors, layout)
        else:
            layout = _diagnosis.check_components_are_alike(self.estimator, self.priors)
        _diagnosis.check_has_room(layout)

    def _fit(
        self,
        X: ArrayLike,
        weights: ArrayLike | None,
        like: "BayesianMixture | None" = None,
    ) -> None:
        """Fit; ``like`` lends its width limit and its range of angles."""
        rng = as_generator(self.random_state)
        fit_seed, self._seed = rng.integers(2**32, size=2).tolist()
        self._priors = copy.deepcopy(self.priors)
        self._levels = tail_levels(self.confidence_level)
        fits = [seeded_clone(self.estimator, fit_seed)]
        if self.n_components_prior is None:
            self._log_size_prior = None
            fits[0]._fit(X, weights)
        else:
            self._log_size_prior = read_size_prior(self.n_components_prior)
            fits = _starts.fit_by_size(fits[0], X, weights, self._log_size_prior)
        self._adopt(fits[0])
        self._min_width = max(fitted._min_width for fitted in fits)
        if like is not None:
            self._min_width = like._min_width
            self.estimator_._range_start = like.estimator_._range_start
        self._angles, self._counts = self._count(X, weights)
        _diagnosis.check_total(self._counts.sum())

        problem = self._problem()
        modes = self._modes(problem, fits, rng)
        starts = [modes[chain % len(modes)] for chain in range(self.n_chains)]
        leaps = _starts.leaps_between(modes[:1] if problem.can_jump else modes)
        lengths = self.n_warmup, self.n_draws
        run = run_chains(
            problem, starts, leaps, *lengths, rng, self.n_jobs, self.verbose
        )
        states = run.states.reshape(self.n_chains * self.n_draws, -1)
        self.n_divergent_ = run.n_divergent
        tables = _draws.to_tables(problem, states, modes[0])
        self._store(problem, tables)
        self.converged_ = check_convergence(
            self.diagnostics_,
            self.n_chains,
            "the posterior has several modes or ridges: use fewer components, tie or "
            "fix some parameters, or narrow their priors.",
        )
        _diagnosis.warn_of_spikes(
            self.estimator_, tables, problem.total, self._min_width
        )

    def _modes(
        self, problem: MixtureProblem, fits: list[BaseMixture], rng: np.random.Generator
    ) -> list[FloatArray]:
        """Return the states at which chains start, the best first."""
        best = fits[0]
        if len(fits) == 1:
            tables = _starts.rival_tables(best, problem.sample, problem.total, rng)
            return [_starts.to_start(problem, best, table, rng) for table in tables]
        # Chains that begin with too many components shed them; the reverse is harder.
        larger = [fit for fit in fits if fit.n_components > best.n_components]
        return [
            _starts.to_start(problem, fit, fit.distribution_._density.table, rng)
            for fit in (best, *larger[:1])
        ]

    def _store(self, problem: MixtureProblem, tables: FloatArray) -> None:
        fitted, sizes = self.estimator_, _draws.sizes_of(tables)
        layout, counts = fitted._make_layout(), np.bincount(sizes)
        self.n_components_ = int(counts.argmax())
        self.n_components_posterior_ = {
            k: count / len(sizes) for k, count in enumerate(counts.tolist()) if count
        }
        kinds = problem.space.kinds(self.n_components_)
        if layout.gives_order(fitted.init):
            kinds = np.arange(len(kinds))
        draws = _draws.to_parameters(layout, tables, fitted._range_start)
        _draws.arrange(layout, draws, tables, kinds, fitted._range_start)
        shape = self.n_chains, self.n_draws
        self.posterior_ = {key: draws[key].reshape(*shape, -1) for key in draws}
        if self._log_size_prior is not None:
            self.posterior_[SIZE_KEY] = sizes.reshape(shape)
        self._summarise()

    def _summarise(self) -> None:
        draws = self._draws_by_label()
        self.medians_ = {
            key: quantiles(values, np.full(2, 0.5))[:, 0]
            for key, values in draws.items()
        }
        self.intervals_ = {key: quantiles(draws[key], self._levels) for key in draws}
        if self._log_size_prior is None:
            self.diagnostics_ = diagnose(self.posterior_)
            return
        levels = (np.arange(_N_MONITORED_ANGLES) + 0.5) / _N_MONITORED_ANGLES
        places = np.searchsorted(np.cumsum(self._counts), levels * self._counts.sum())
        sizes = self.posterior_[SIZE_KEY]
        logs = self._predictive().log_densities(self._angles[places])
        watched = {SIZE_KEY: sizes, "density": logs}
        self.diagnostics_ = diagnose(
            {key: values.reshape(*sizes.shape, -1) for key, values in watched.items()}
        )

    def _relabel(self, order: np.ndarray) -> None:
        """Put the components, whose number is known, in another order."""
        for key in self.posterior_.keys() - {BACKGROUND_KEY}:
            self.posterior_[key] = self.posterior_[key][:, :, order]
        self._summarise()
