"""What the tests of likelihood inference share."""

from scipy import stats

from sklearn_circular.distributions import Mixture, PowerBatschelet, VonMises

Z = stats.norm.ppf(0.975)
ONE = VonMises(358, 3, period=360).rvs(300, random_state=0)
TWO = Mixture([VonMises(1, 6), VonMises(3, 3)], [0.6, 0.4]).rvs(2000, random_state=0)
PEAKED = PowerBatschelet(1, 2, 0.3).rvs(500, random_state=0)


def fitted(model, X, **arguments):
    return model.set_params(random_state=0).fit(X, **arguments)
