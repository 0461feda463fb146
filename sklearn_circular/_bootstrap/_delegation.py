"""The base of estimators that wrap a mixture, and answer as its fitted clone does."""

from typing import ClassVar

from numpy.typing import ArrayLike
from sklearn.base import MetaEstimatorMixin
from sklearn.utils import Tags, get_tags
from sklearn.utils.validation import check_is_fitted

from sklearn_circular._estimator_tools import DensityEstimator
from sklearn_circular._mixture._base import BaseMixture
from sklearn_circular._typing import FloatArray, IntArray, Seed


class MixtureWrapper(MetaEstimatorMixin, DensityEstimator):
    """Passes scoring, prediction and sampling on to ``estimator_``."""

    estimator: BaseMixture
    estimator_: BaseMixture

    # Weights belong to the wrapped estimator, so they need no second request here.
    __metadata_request__fit: ClassVar = {"sample_weight": True}
    __metadata_request__score: ClassVar = {"sample_weight": True}

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if isinstance(self.estimator, BaseMixture):
            tags.input_tags.allow_nan = get_tags(self.estimator).input_tags.allow_nan
        return tags

    def _fitted(self) -> BaseMixture:
        check_is_fitted(self)
        return self.estimator_

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log-density of each row, under ``estimator_``."""
        return self._fitted().score_samples(X)

    def score(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return the weighted mean log-density, under ``estimator_``."""
        return self._fitted().score(X, sample_weight=sample_weight)

    def aic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return Akaike's information criterion of ``estimator_``."""
        return self._fitted().aic(X, sample_weight)

    def bic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return the Bayesian information criterion of ``estimator_``."""
        return self._fitted().bic(X, sample_weight)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return each row's memberships, under ``estimator_``."""
        return self._fitted().predict_proba(X)

    def predict(self, X: ArrayLike) -> IntArray:
        """Return each row's likeliest component, under ``estimator_``."""
        return self._fitted().predict(X)

    def sample(
        self, n_samples: int = 1, random_state: Seed = None
    ) -> tuple[FloatArray, IntArray]:
        """Draw rows and their labels from ``estimator_``."""
        return self._fitted().sample(n_samples, random_state)
