"""Time and peak memory of every estimator."""

import numpy as np
from scipy import stats

import sklearn_circular
from sklearn_circular import (
    AngleEncoder,
    BayesianMixture,
    BootstrapCI,
    CircularKDE,
    DensityClassifier,
    LogSplineDensity,
    PowerBatscheletMixture,
    VonMisesFisherMixture,
    VonMisesMixture,
)
from sklearn_circular.datasets import make_saccades

from . import jobs


class _Fit:
    """A subclass's ``setup`` sets ``model``, ``X`` and perhaps ``y``."""

    timeout = 600
    y = None

    def time_fit(self, *params):
        self.model.fit(self.X, self.y)

    def peakmem_fit(self, *params):
        self.model.fit(self.X, self.y)


class Mixtures(_Fit):
    params = (
        "VonMisesMixture",
        "PowerBatscheletMixture",
        "InverseBatscheletMixture",
        "GeneralizedBatschelet",
        "TwoPieceMixture",
        "ExtendedJonesPewsey",
        "KatoJonesMixture",
        "SineSkewedMixture",
        "SSBMixture",
        "BernsteinDensity",
    )
    param_names = ("estimator",)

    def setup(self, name):
        self.X, _ = jobs.saccades()
        self.model = getattr(sklearn_circular, name)(4, period=360, random_state=0)
        self.model.fit(self.X)

    def track_log_likelihood(self, name):
        return self.model.log_likelihood_

    def time_score_samples(self, name):
        self.model.score_samples(self.X)

    def time_sample(self, name):
        self.model.sample(100_000)


class SmallFit(_Fit):
    def setup(self):
        self.X, self.model = jobs.TABLE_1.rvs(100, 0), VonMisesMixture(random_state=0)


class Grouped(_Fit):
    params = (0.01, 1, 10)
    param_names = ("resolution",)

    def setup(self, resolution):
        self.X = resolution * (jobs.saccades()[0] / resolution).round()
        arguments = {"period": 360, "resolution": resolution, "random_state": 0}
        self.model = PowerBatscheletMixture(4, **arguments)


class Bootstrap(_Fit):
    params = ("rows", "parametric")
    param_names = ("resample",)

    def setup(self, resample):
        self.X = jobs.adults()
        arguments = {"n_resamples": 100, "resample": resample, "random_state": 0}
        self.model = BootstrapCI(jobs.adults_model(), **arguments)


class Posterior(_Fit):
    params = ("known", "unknown")
    param_names = ("n_components",)

    def setup(self, n_components):
        self.X = jobs.TABLE_1.rvs(1000, random_state=0)
        self.model = BayesianMixture(
            PowerBatscheletMixture(3),
            n_components_prior=stats.poisson(3) if n_components == "unknown" else None,
            random_state=0,
        ).fit(self.X)

    def track_least_effective_size(self, n_components):
        return min(sizes.min() for sizes in self.model.diagnostics_["ess"].values())

    def time_log_evidence(self, n_components):
        self.model.log_evidence()

    def peakmem_waic(self, n_components):
        self.model.waic()


class LogSplines(_Fit):
    params = ("saccades", "cosmic_rays")
    param_names = ("data",)

    def setup(self, data):
        self.X, _ = getattr(jobs, data)()
        unit = {"period": 360} if data == "saccades" else {}
        self.model = LogSplineDensity(random_state=0, **unit)


class KernelEstimates(_Fit):
    params = ("auto", "cv")
    param_names = ("bandwidth",)

    def setup(self, bandwidth):
        self.X = jobs.TABLE_1.rvs(10**6, random_state=0)
        self.model = CircularKDE(bandwidth).fit(self.X)

    def time_score_samples(self, bandwidth):
        self.model.score_samples(self.X)


class SphereMixtures(_Fit):
    params = ([(100_000, 3, 5), (10_000, 768, 10)],)
    param_names = ("rows, coordinates and components",)

    def setup(self, shape):
        self.X = jobs.embeddings(*shape)
        self.model = VonMisesFisherMixture(shape[2], random_state=0)


class Classifier(_Fit):
    def setup(self):
        self.X, self.y = make_saccades(100_000, random_state=0)
        self.model = DensityClassifier(VonMisesMixture(2, random_state=0))
        self.model.fit(self.X, self.y)

    def time_predict_proba(self):
        self.model.predict_proba(self.X)


class Encoder(_Fit):
    params = ("compass", "clock")
    param_names = ("records",)

    def setup(self, records):
        words = ["N", "NNE", "east", "Calm"]
        if records == "clock":
            words = [f"{minute // 60}:{minute % 60:02}" for minute in range(1440)]
        self.X = np.random.default_rng(0).choice(words, (10**6, 1))
        self.model = AngleEncoder().fit(self.X)

    def time_transform(self, records):
        self.model.transform(self.X)
