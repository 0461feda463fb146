from scipy import stats

import sklearn_circular
from sklearn_circular import BayesianMixture, BootstrapCI

from . import jobs


class Mixtures:
    params = (
        "VonMisesMixture",
        "PowerBatscheletMixture",
        "InverseBatscheletMixture",
        "GeneralizedBatschelet",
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

    def time_fit(self, name):
        self.model.fit(self.X)

    def peakmem_fit(self, name):
        self.model.fit(self.X)

    def track_log_likelihood(self, name):
        return self.model.log_likelihood_

    def time_score_samples(self, name):
        self.model.score_samples(self.X)

    def time_sample(self, name):
        self.model.sample(100_000)


class Grouped:
    params = (0.01, 1, 10)
    param_names = ("resolution",)

    def setup(self, resolution):
        self.X = resolution * (jobs.saccades()[0] / resolution).round()

    def time_fit(self, resolution):
        arguments = {"period": 360, "resolution": resolution, "random_state": 0}
        sklearn_circular.PowerBatscheletMixture(4, **arguments).fit(self.X)


class Bootstrap:
    params = ("rows", "parametric")
    param_names = ("resample",)

    def setup(self, resample):
        self.X = jobs.adults()

    def time_100_replicates(self, resample):
        model = jobs.adults_model()
        BootstrapCI(model, n_resamples=100, resample=resample, random_state=0).fit(
            self.X
        )


class Posterior:
    params = ("known", "unknown")
    param_names = ("n_components",)
    timeout = 600

    def setup(self, n_components):
        self.X = jobs.TABLE_1.rvs(1000, random_state=0)
        self.model = BayesianMixture(
            sklearn_circular.PowerBatscheletMixture(3),
            n_components_prior=stats.poisson(3) if n_components == "unknown" else None,
            random_state=0,
        ).fit(self.X)

    def time_fit(self, n_components):
        self.model.fit(self.X)

    def track_least_effective_size(self, n_components):
        return min(sizes.min() for sizes in self.model.diagnostics_["ess"].values())

    def time_log_evidence(self, n_components):
        self.model.log_evidence()

    def peakmem_waic(self, n_components):
        self.model.waic()


class LogSplines:
    params = ("saccades", "cosmic_rays")
    param_names = ("data",)
    timeout = 600

    def setup(self, data):
        self.X, _ = getattr(jobs, data)()
        unit = {"period": 360} if data == "saccades" else {}
        self.model = sklearn_circular.LogSplineDensity(random_state=0, **unit)

    def time_fit(self, data):
        self.model.fit(self.X)

    def peakmem_fit(self, data):
        self.model.fit(self.X)


class KernelEstimates:
    params = ("auto", "cv")
    param_names = ("bandwidth",)

    def setup(self, bandwidth):
        self.X = jobs.TABLE_1.rvs(10**6, random_state=0)
        self.model = sklearn_circular.CircularKDE(bandwidth).fit(self.X)

    def time_fit(self, bandwidth):
        self.model.fit(self.X)

    def peakmem_fit(self, bandwidth):
        self.model.fit(self.X)

    def time_score_samples(self, bandwidth):
        self.model.score_samples(self.X)


class SphereMixtures:
    params = ([(100_000, 3, 5), (10_000, 768, 10)],)
    param_names = ("rows, coordinates and components",)
    timeout = 600

    def setup(self, shape):
        self.X = jobs.embeddings(*shape)
        self.model = sklearn_circular.VonMisesFisherMixture(shape[2], random_state=0)

    def time_fit(self, shape):
        self.model.fit(self.X)

    def peakmem_fit(self, shape):
        self.model.fit(self.X)
