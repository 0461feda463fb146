"""Inference for fitted estimators: intervals, tests and comparisons."""

from sklearn_circular.inference._goodness_of_fit import goodness_of_fit
from sklearn_circular.inference._groups import compare_groups
from sklearn_circular.inference._likelihood_ratio import likelihood_ratio_test
from sklearn_circular.inference._models import compare_models
from sklearn_circular.inference._overlap import overlap
from sklearn_circular.inference._prior_matching import (
    match_prior,
    prior_resultant_lengths,
)
from sklearn_circular.inference._profile import profile_likelihood
from sklearn_circular.inference._results import (
    GroupComparison,
    GroupEvidence,
    HypothesisTest,
    ModelComparison,
    PriorMatch,
    ProfileLikelihood,
)
from sklearn_circular.inference._symmetry import symmetry_test
from sklearn_circular.inference._wald import wald_intervals

__all__ = [
    "GroupComparison",
    "GroupEvidence",
    "HypothesisTest",
    "ModelComparison",
    "PriorMatch",
    "ProfileLikelihood",
    "compare_groups",
    "compare_models",
    "goodness_of_fit",
    "likelihood_ratio_test",
    "match_prior",
    "overlap",
    "prior_resultant_lengths",
    "profile_likelihood",
    "symmetry_test",
    "wald_intervals",
]
