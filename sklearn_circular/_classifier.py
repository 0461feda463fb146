"""Classification by one density for each class."""

from collections.abc import Mapping
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special
from sklearn import get_config
from sklearn.base import ClassifierMixin, MetaEstimatorMixin, clone
from sklearn.pipeline import Pipeline
from sklearn.utils import Tags, check_consistent_length, get_tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

from sklearn_circular._checks import (
    InvalidTypeError,
    as_generator,
    check_finite_array,
    check_weights,
)
from sklearn_circular._estimator_tools import (
    DensityEstimator,
    StampedEstimator,
    all_or_nothing,
)
from sklearn_circular._persistence import exported_from
from sklearn_circular._typing import FloatArray, IntArray, Seed


@exported_from("sklearn_circular")
class DensityClassifier(ClassifierMixin, MetaEstimatorMixin, StampedEstimator):
    """Classify angles or unit vectors by Bayes's rule, with one density a class.

    Parameters
    ----------
    estimator : estimator
        Any density estimator of the package, or another with ``score_samples``, such as
        a ``GridSearchCV`` over one. A clone is fitted to the rows of each class. With
        its ``nan_policy="omit"``, a missing row gets the prior probabilities.
    priors : array-like of shape (n_classes,) or dict, default=None
        The probability of each class, in the order of ``classes_`` or by label. None
        takes their shares of the training rows.
    random_state : int, RandomState or Generator, default=None
        Seeds the clones, and any estimators inside them, unless they have a seed of
        their own.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The labels that have rows of positive weight, in order.
    estimators_ : list of estimator
        The density of each class.
    class_prior_ : ndarray of shape (n_classes,)
        The probability of each class.
    n_features_in_ : int
        1 for angles, and otherwise the number of coordinates.
    feature_names_in_ : ndarray of shape (``n_features_in_``,)
        The names of the columns, if ``X`` was a data frame with them.

    Examples
    --------
    >>> from sklearn_circular import DensityClassifier, VonMisesMixture
    >>> hours = [22, 23.5, 1, 2, 10, 12, 13, 15]
    >>> species = ["owl"] * 4 + ["hawk"] * 4
    >>> classifier = DensityClassifier(VonMisesMixture(period=24)).fit(hours, species)
    >>> classifier.predict([0, 11]).tolist()
    ['owl', 'hawk']
    """

    def __init__(
        self,
        estimator: Any,
        *,
        priors: ArrayLike | Mapping[Any, float] | None = None,
        random_state: Seed = None,
    ) -> None:
        self.estimator = estimator
        self.priors = priors
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if hasattr(self.estimator, "__sklearn_tags__"):
            tags.input_tags = get_tags(self.estimator).input_tags
        # The common checks grade accuracy on blobs in a plane, which are no directions.
        tags.classifier_tags.poor_score = isinstance(self.estimator, DensityEstimator)
        return tags

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit a density to the rows of each class.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors, as the estimator takes them.
        y : array-like of shape (n_samples,)
            The class of each row.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies of the rows, for the densities and the default priors.

        Returns
        -------
        self
            The fitted classifier.
        """
        with all_or_nothing(self):
            self._fit(X, y, sample_weight)
        return self

    def _fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None) -> None:
        if not hasattr(self.estimator, "score_samples"):
            raise InvalidTypeError(
                "estimator must be a density estimator with score_samples, such as "
                f"VonMisesMixture(); got {self.estimator!r}."
            )
        X, labels = _as_indexable(X), _read_labels(y)
        check_consistent_length(X, labels)
        weights = check_weights(sample_weight, len(labels))
        counts = np.ones(len(labels)) if weights is None else weights
        kept = np.flatnonzero(counts)
        self.classes_, numbers = np.unique(labels[kept], return_inverse=True)
        totals = np.bincount(numbers, counts[kept]).astype(float)
        self.class_prior_ = self._read_priors(totals)

        seed = int(as_generator(self.random_state).integers(2**32))
        self.estimators_ = [
            self._fit_class(X, kept[numbers == number], weights, label, seed)
            for number, label in enumerate(self.classes_.tolist())
        ]
        for name in ("n_features_in_", "feature_names_in_"):
            if hasattr(self.estimators_[0], name):
                setattr(self, name, getattr(self.estimators_[0], name))

    def _fit_class(
        self, X: Any, rows: IntArray, weights: FloatArray | None, label: Any, seed: int
    ) -> Any:
        density = clone(self.estimator)
        # Those inside a search or a pipeline count too.
        for name, value in density.get_params().items():
            if name.rpartition("__")[2] == "random_state" and value is None:
                density.set_params(**{name: seed})
        params = {} if weights is None else {_weight_key(density): weights[rows]}
        try:
            return density.fit(
                X.iloc[rows] if hasattr(X, "iloc") else X[rows], **params
            )
        except ValueError as error:
            error.add_note(
                f"This arose in class {label!r}. Rows count among its {len(rows)}."
            )
            raise

    def _read_priors(self, counts: FloatArray) -> FloatArray:
        if self.priors is None:
            return counts / counts.sum()
        given, labels = self.priors, self.classes_.tolist()
        if isinstance(given, Mapping):
            given = [given[label] for label in labels if label in given]
        priors = check_finite_array(given, "priors")
        if priors.shape != counts.shape or priors.min() < 0 or not priors.any():
            raise ValueError(
                f"priors must give each of the classes {labels} a probability, none "
                f"negative and not all zero; got {self.priors!r}."
            )
        return priors / priors.sum()

    def predict_joint_log_proba(self, X: ArrayLike) -> FloatArray:
        """Return the log of each class's prior times its density.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors.

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            In the order of ``classes_``. A missing row has the logs of the priors.
        """
        check_is_fitted(self)
        logs = np.column_stack([fit.score_samples(X) for fit in self.estimators_])
        with np.errstate(divide="ignore"):
            return np.where(np.isnan(logs), 0, logs) + np.log(self.class_prior_)

    def predict_log_proba(self, X: ArrayLike) -> FloatArray:
        """Return the log of each class's probability.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors.

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            In the order of ``classes_``. Where every density is zero, they are the
            logs of the priors.
        """
        joint = self.predict_joint_log_proba(X)
        with np.errstate(divide="ignore"):
            joint[np.isneginf(joint).all(axis=1)] = np.log(self.class_prior_)
        return special.log_softmax(joint, axis=1)

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return each class's probability.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors.

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            In the order of ``classes_``.
        """
        return np.exp(self.predict_log_proba(X))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Return the likeliest class of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors.

        Returns
        -------
        ndarray of shape (n_samples,)
            Labels from ``classes_``.
        """
        likeliest = self.predict_log_proba(X).argmax(axis=1)
        return self.classes_[likeliest]


def _read_labels(y: ArrayLike | None) -> np.ndarray:
    if y is None:
        raise ValueError(
            "DensityClassifier requires y to be passed, but the target y is None."
        )
    labels = column_or_1d(y, warn=True)
    if len(labels) == 0:
        raise ValueError("y has 0 samples. At least one labelled row is needed.")
    if labels.dtype.kind in "fO" and any(map(_is_missing, set(labels.tolist()))):
        raise ValueError("y holds NaN, infinity or None. Remove the unlabelled rows.")
    check_classification_targets(labels)
    return labels


def _is_missing(label: object) -> bool:
    if isinstance(label, float):
        return not np.isfinite(label)
    return label is None or type(label).__name__ == "NAType"


def _as_indexable(X: Any) -> Any:
    """Return X such that arrays select its rows. Data frames keep their names."""
    if sparse.issparse(X):
        return sparse.csr_array(cast(Any, X))
    is_frame = hasattr(X, "iloc") or type(X).__module__.startswith("polars")
    return X if is_frame else np.asanyarray(X)


def _weight_key(density: Any) -> str:
    """Return the argument of ``fit`` that reaches the density as its weights."""
    if isinstance(density, Pipeline) and not get_config()["enable_metadata_routing"]:
        name, last = density.steps[-1]
        return f"{name}__{_weight_key(last)}"
    return "sample_weight"
