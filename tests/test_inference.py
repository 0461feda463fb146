"""Intervals and tests, against closed forms and simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special, stats
from sklearn.exceptions import NotFittedError

import sklearn_circular as sc
from sklearn_circular import VonMisesMixture
from sklearn_circular.distributions import (
    SSB,
    KatoJones,
    Mixture,
    PowerBatschelet,
    TwoPiece,
    VonMises,
)
from sklearn_circular.inference import (
    compare_groups,
    compare_models,
    goodness_of_fit,
    likelihood_ratio_test,
    profile_likelihood,
    symmetry_test,
    wald_intervals,
)

Z = stats.norm.ppf(0.975)
ONE = VonMises(358, 3, period=360).rvs(300, random_state=0)
TWO = Mixture([VonMises(1, 6), VonMises(3, 3)], [0.6, 0.4]).rvs(2000, random_state=0)
PEAKED = PowerBatschelet(1, 2, 0.3).rvs(500, random_state=0)


def fitted(model, X, **arguments):
    return model.set_params(random_state=0).fit(X, **arguments)


@pytest.mark.parametrize("information", ["observed", "expected"])
def test_wald_intervals_of_a_von_mises_have_closed_forms(information):
    model = fitted(VonMisesMixture(period=360), ONE)
    (k,), n = model.concentrations_, len(ONE)
    length = special.i1e(k) / special.i0e(k)
    slope = 1 - length / k - length**2
    errors = {
        "weights": 0,
        "locations": np.degrees((n * k * length) ** -0.5),
        "concentrations": (n * slope) ** -0.5,
        "circular_stds": np.degrees(
            np.sqrt(slope / n / (-2 * np.log(length))) / length
        ),
    }
    intervals = wald_intervals(model, ONE, information)
    assert list(intervals) == list(errors)
    for key, error in errors.items():
        expected = getattr(model, f"{key}_") + Z * error * np.array([-1, 1])
        assert_allclose(intervals[key][0], expected, rtol=1e-7)


def test_wald_intervals_of_a_mixture_against_a_numerical_hessian():
    model = fitted(VonMisesMixture(2), TWO)
    top = np.r_[model.weights_[0], model.locations_, model.concentrations_]

    def total(v):
        return np.log(
            stats.vonmises.pdf(TWO[:, None], v[3:], v[1:3]) @ [v[0], 1 - v[0]]
        ).sum()

    steps = 1e-4 * np.eye(5)
    hessian = [
        [
            total(top + a + b)
            - total(top + a - b)
            - total(top - a + b)
            + total(top - a - b)
            for a in steps
        ]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.divide(hessian, -4e-8))))
    intervals = wald_intervals(model, TWO, confidence_level=0.9)
    lengths = np.ptp(np.vstack([intervals[key] for key in model.params_]), axis=1)
    assert_allclose(
        lengths, 2 * stats.norm.ppf(0.95) * errors[[0, 0, 1, 2, 3, 4]], rtol=1e-4
    )


def test_expected_information_of_bins_is_the_multinomial_one():
    edges = np.array([0, 30, 100, 250, 330])
    model = fitted(
        VonMisesMixture(period=360, bin_edges=edges, fixed={"locations": 0}), ONE
    )
    low, mid, high = (
        VonMises(0, model.concentrations_[0] + h, 360).probability(
            edges, np.roll(edges, -1)
        )
        for h in (-1e-5, 0, 1e-5)
    )
    error = (len(ONE) * np.sum(((high - low) / 2e-5) ** 2 / mid)) ** -0.5
    intervals = wald_intervals(model, ONE, "expected")
    assert_allclose(np.ptp(intervals["concentrations"]), 2 * Z * error, rtol=1e-7)
    assert_array_equal(intervals["locations"], [[0, 0]])


@pytest.mark.parametrize(
    ("model", "X", "message"),
    [
        (
            sc.KatoJonesMixture(2),
            Mixture(
                [KatoJones(1, 0.7, 0.55, 0), KatoJones(4, 0.7, 0.55, 0)], [1, 1]
            ).rvs(2000, 0),
            "singular",
        ),
        (VonMisesMixture(fixed={"concentrations": 0}), PEAKED, "singular"),
        (sc.SSBMixture(n_init=2), PEAKED, "no information matrix"),
        (
            sc.SSBMixture(integer=False, n_init=5),
            SSB(1, 1, 4).rvs(300, 0),
            "no information matrix",
        ),
        (
            sc.PowerBatscheletMixture(fixed={"peakedness": 1}),
            PEAKED,
            "information='expected'",
        ),
    ],
)
def test_wald_intervals_refuse_what_has_no_information(model, X, message):
    with pytest.raises(ValueError, match=message):
        wald_intervals(fitted(model, X), X)


def test_profile_of_a_concentration_has_a_closed_form():
    model = fitted(VonMisesMixture(period=360), ONE)
    length = abs(np.exp(1j * np.radians(ONE)).mean())

    def curve(k):
        return len(ONE) * (k * length - np.log(360 * special.i0(k)))

    profile = profile_likelihood(model, ONE, "concentrations")
    assert_allclose(profile.log_likelihoods, curve(profile.values), rtol=1e-11)
    assert (
        profile.values[0]
        < profile.interval[0]
        < profile.interval[1]
        < profile.values[-1]
    )
    ends = [
        optimize.brentq(
            lambda k: curve(k) - model.log_likelihood_ + Z**2 / 2, profile.estimate, far
        )
        for far in (0, 50)
    ]
    assert_allclose(profile.interval, ends, rtol=1e-7)
    chosen = profile_likelihood(model, ONE, "concentrations", values=[9, 0, 2])
    assert_allclose(chosen.log_likelihoods, curve(np.array([0, 2, 9])), rtol=1e-11)


def test_profile_of_an_angle_crosses_the_seam():
    low, high = profile_likelihood(
        fitted(VonMisesMixture(period=360), ONE + 2), ONE + 2, "locations"
    ).interval
    assert low % 360 > 350
    assert high % 360 < 10
    assert 0 < high - low < 12


def test_profile_of_four_scattered_rows_is_the_whole_circle():
    X = [10, 60, 130, 250]
    model = fitted(VonMisesMixture(period=360), X)
    profile = profile_likelihood(model, X, "locations")
    assert_allclose(profile.interval, [-120, 240])
    assert_allclose(2 * np.ptp(profile.log_likelihoods), 0.5081, atol=1e-4)
    assert profile_likelihood(model, X, "concentrations").interval[0] == 0


@pytest.mark.parametrize(
    ("arguments", "key", "component"),
    [
        ({}, "weights", 0),
        ({}, "locations", 1),
        ({"tied": ("concentrations",)}, "concentrations", 1),
        ({"background": True}, "background_weight", 0),
    ],
)
def test_profile_limits_are_where_a_fixed_fit_loses_the_cutoff(
    arguments, key, component
):
    X = np.append(TWO, np.linspace(0, 6.2, 200))
    model = fitted(VonMisesMixture(2, **arguments), X)
    profile = profile_likelihood(model, X, key, component)
    for limit in profile.interval:
        values = [limit if k == component else None for k in range(2)]
        fixed = {key: limit if key == "background_weight" else values}
        other = VonMisesMixture(2, fixed=fixed, init=model.params_, **arguments).fit(X)
        assert_allclose(
            model.log_likelihood_ - other.log_likelihood_, Z**2 / 2, atol=1e-4
        )


def test_profile_follows_a_rough_likelihood_to_the_cutoff():
    parts = [
        KatoJones(358, 0.8, 0.62, 0.06, 360),
        VonMises(150, 6, 360),
        VonMises(0, 0, 360),
    ]
    X = Mixture(parts, [0.5, 0.4, 0.1]).rvs(300, random_state=1)
    model = fitted(sc.SSBMixture(2, integer=False, tied="origins", period=360), X)
    expected = wald_intervals(model, X)["weights"][0]
    assert_allclose(
        profile_likelihood(model, X, "weights").interval, expected, atol=0.005
    )


def test_bins_may_leave_a_concentration_without_an_upper_limit():
    X = [0] * 20 + [350] * 5
    with pytest.warns(UserWarning, match="than the bins can show"):
        model = fitted(VonMisesMixture(period=360, resolution=10), X)
    assert profile_likelihood(model, X, "concentrations").interval[1] == np.inf


def test_a_null_near_a_bound_is_not_on_it():
    X = KatoJones(1, 0.6, 0.4, 0.1).rvs(300, random_state=1)
    cardioid = fitted(sc.ExtendedJonesPewsey(fixed={"psi": 1, "nu": 0}), X)
    test = likelihood_ratio_test(cardioid, fitted(sc.KatoJonesMixture(), X), X)
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 2))


def test_profile_of_a_whole_number():
    X = SSB(0, 6, 14).rvs(150, random_state=0)
    model = fitted(sc.SSBMixture(fixed={"origins": 0}), X)
    shapes = np.arange(1, 51)
    curve = (
        stats.beta.logpdf(X[:, None, None] / (2 * np.pi), shapes[:, None], shapes)
        .sum(axis=0)
        .max(axis=0)
    )
    inside = shapes[curve >= curve.max() - Z**2 / 2]
    assert profile_likelihood(model, X, "betas").interval == (inside[0], inside[-1])


@pytest.mark.parametrize(
    ("restricted", "full", "df"),
    [
        (VonMisesMixture(fixed={"locations": 1}), VonMisesMixture(), 1),
        (VonMisesMixture(), sc.PowerBatscheletMixture(), 1),
        (VonMisesMixture(), sc.InverseBatscheletMixture(skewed=True), 2),
        (VonMisesMixture(), sc.ExtendedJonesPewsey(kind="asymmetric"), 2),
        (sc.GeneralizedBatschelet(symmetric=True), sc.GeneralizedBatschelet(), 1),
        (sc.GeneralizedBatschelet(symmetric=True), sc.ExtendedJonesPewsey(), 1),
        (sc.ExtendedJonesPewsey(fixed={"psi": -1, "nu": 0}), sc.KatoJonesMixture(), 2),
        (VonMisesMixture(2, tied="concentrations"), sc.PowerBatscheletMixture(2), 3),
    ],
    ids=repr,
)
def test_regular_nesting_gives_chi_squared(restricted, full, df):
    X = TWO if full.n_components == 2 else PEAKED
    test = likelihood_ratio_test(fitted(restricted, X), fitted(full, X), X)
    statistic = 2 * (full.log_likelihood_ - restricted.log_likelihood_)
    assert_allclose(
        [test.statistic, test.df, test.pvalue],
        [statistic, df, stats.chi2.sf(statistic, df)],
    )


@pytest.mark.parametrize(
    ("restricted", "full"),
    [
        (sc.PowerBatscheletMixture(), sc.InverseBatscheletMixture(skewed=True)),
        (VonMisesMixture(), sc.KatoJonesMixture()),
        (sc.PowerBatscheletMixture(), VonMisesMixture(2)),
        (VonMisesMixture(), sc.ExtendedJonesPewsey(fixed={"psi": 1})),
        (
            VonMisesMixture(fixed={"locations": 1}),
            sc.PowerBatscheletMixture(fixed={"locations": 1.1}),
        ),
        (sc.PowerBatscheletMixture(), VonMisesMixture()),
    ],
    ids=repr,
)
def test_models_that_are_not_nested_are_refused(restricted, full):
    with pytest.raises(ValueError, match="not nested"):
        likelihood_ratio_test(fitted(restricted, PEAKED), fitted(full, PEAKED), PEAKED)


def test_a_null_on_a_bound_gets_the_mixture_of_self_and_liang(rng):
    truth, tests = TwoPiece(1, 2, -1, -1), []
    for _ in range(60):
        X = truth.rvs(1000, rng)
        models = [
            sc.GeneralizedBatschelet(
                symmetric=True, fixed=fixed, init={"locations": 1}
            ).fit(X)
            for fixed in ({"peakedness_left": -1}, None)
        ]
        tests.append(likelihood_ratio_test(*models, X))
    statistics, pvalues = np.array([(t.statistic, t.pvalue) for t in tests]).T
    assert 0.3 < np.mean(statistics == 0) < 0.7  # three standard errors
    assert_array_equal(pvalues[statistics == 0], 1)
    assert_allclose(
        pvalues[statistics > 0], stats.chi2.sf(statistics[statistics > 0], 1) / 2
    )
    assert stats.kstest(2 * pvalues[statistics > 0], "uniform").pvalue > 0.01


def test_numbers_of_components_are_tested_by_bootstrap():
    for X, is_rejected in [(TWO[:200], True), (VonMises(1, 2).rvs(200, 1), False)]:
        models = [fitted(VonMisesMixture(k, n_init=4), X) for k in (1, 2)]
        test = likelihood_ratio_test(*models, X, n_resamples=39, random_state=0)
        assert "bootstrap" in test.method
        assert (test.pvalue == 1 / 40) if is_rejected else test.pvalue > 0.05
    again = likelihood_ratio_test(*models, X, n_resamples=39, random_state=0, n_jobs=2)
    assert again == test


def test_uniformity_is_tested_by_bootstrap_and_agrees_with_rayleigh():
    X = VonMises(1, 0.2).rvs(200, random_state=0)
    flat = fitted(VonMisesMixture(fixed={"concentrations": 0}), X)
    test = likelihood_ratio_test(
        flat, fitted(VonMisesMixture(n_init=1), X), X, random_state=0
    )
    assert "bootstrap" in test.method
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 2), atol=0.08)


def test_watson_and_kuiper_statistics_follow_their_textbook_formulas():
    model, n = fitted(VonMisesMixture(), PEAKED), len(PEAKED)
    u, ranks = np.sort(model.distribution_.cdf(PEAKED)), np.arange(1, n + 1)
    watson = (
        np.sum((u - (ranks - 0.5) / n) ** 2) - n * (u.mean() - 0.5) ** 2 + 1 / (12 * n)
    )
    kuiper = np.sqrt(n) * ((ranks / n - u).max() + (u - (ranks - 1) / n).max())
    for name, expected in [("auto", watson), ("kuiper", kuiper)]:
        test = goodness_of_fit(model, PEAKED, test=name, n_resamples=99, random_state=0)
        assert_allclose(test.statistic, expected)
        assert test.pvalue < 0.05


def test_watson_for_a_given_density_has_the_known_distribution():
    model, X = (
        fitted(VonMisesMixture(period=360), ONE),
        VonMises(358, 3, 360).rvs(150, 5),
    )
    test = goodness_of_fit(model, X, random_state=0)
    m = np.arange(1, 50)
    expected = 2 * np.sum(
        (-1.0) ** (m - 1) * np.exp(-2 * (m * np.pi) ** 2 * test.statistic)
    )
    assert "taken as given" in test.method
    assert_allclose(test.pvalue, expected, atol=0.05)


@pytest.mark.parametrize(
    ("resolution", "test"), [(None, "watson"), (15, "kuiper"), (15, "auto")]
)
def test_goodness_of_fit_is_calibrated(resolution, test, rng):
    pvalues = []
    for _ in range(30):
        X = VonMises(10, 2, period=360).rvs(300, rng)
        X = X if resolution is None else 15 * np.round(X / 15)
        model = VonMisesMixture(period=360, resolution=resolution, n_init=1).fit(X)
        pvalues.append(
            goodness_of_fit(
                model, X, test=test, n_resamples=19, random_state=rng
            ).pvalue
        )
    assert abs(np.mean(pvalues) - 0.5) < 0.17


def test_chi_squared_counts_empty_bins():
    centres, counts = np.arange(0, 360, 45), np.array([40, 30, 0, 20, 10, 20, 25, 35])
    model = fitted(
        VonMisesMixture(period=360, resolution=45), centres, sample_weight=counts
    )
    expected = stats.chisquare(
        counts, counts.sum() * np.exp(model.score_samples(centres)), ddof=2
    )
    test = goodness_of_fit(model, np.repeat(centres, counts))
    assert_allclose(
        [test.statistic, test.df, test.pvalue], [expected[0], 5, expected[1]]
    )


def test_goodness_of_fit_warns_of_undeclared_rounding():
    X = 30 * np.round(ONE / 30)
    with pytest.warns(UserWarning, match="resolution"):
        goodness_of_fit(fitted(VonMisesMixture(period=360), X), X, n_resamples=2)


def test_symmetry_test_is_pewseys_formula():
    X = TwoPiece(1, 2, 0.8, -0.2).rvs(400, random_state=0)
    offsets = X - np.angle(np.exp(1j * X).sum())
    length, a2, a3, a4 = np.cos(np.outer([1, 2, 3, 4], offsets)).mean(axis=1)
    variance = (1 - a4) / 2 - 2 * a2 + 2 * a2 / length * (a3 + a2 * (1 - a2) / length)
    expected = abs(np.sin(2 * offsets).mean()) / np.sqrt(variance / len(X))
    assert_allclose(symmetry_test(X).statistic, expected)
    assert_allclose(symmetry_test(np.degrees(X) + 77, 360).statistic, expected)


def test_compare_models():
    models = {"plain": VonMisesMixture(), "peaked": sc.PowerBatscheletMixture()}
    table = compare_models({k: fitted(m, PEAKED) for k, m in models.items()}, PEAKED)
    frame = pd.DataFrame(table).set_index("model")
    for name, model in models.items():
        expected = [
            model.log_likelihood_,
            model.n_parameters_,
            model.aic(PEAKED),
            model.bic(PEAKED),
        ]
        assert_allclose(frame.loc[name].iloc[:4], expected)
    assert_allclose(frame.probability["peaked"], special.expit(-np.diff(frame.bic) / 2))
    assert "peaked" in repr(table)
    assert "<table>" in table._repr_html_()


def test_compare_groups_finds_differences_in_weight_and_spread():
    adults = Mixture([VonMises(355, 20, 360), VonMises(180, 8, 360)], [0.7, 0.3])
    infants = Mixture([VonMises(3, 5, 360), VonMises(180, 8, 360)], [0.5, 0.5])
    X = np.append(adults.rvs(1500, 0), infants.rvs(1000, 1))
    groups = np.repeat(["adults", "infants"], [1500, 1000])
    model = fitted(VonMisesMixture(2, period=360), X)
    result = compare_groups(model, X, groups, n_resamples=200, random_state=0)

    separate = sum(
        fitted(VonMisesMixture(2, period=360), X[groups == g]).log_likelihood_
        for g in set(groups)
    )
    assert_allclose(result.statistic, 2 * (separate - model.log_likelihood_))
    assert (result.df, result.pvalue) == (5, stats.chi2.sf(result.statistic, 5))
    k = int(np.argmax(abs(model.locations_ - 180)))
    spread = adults.components[0].circular_std() - infants.components[0].circular_std()
    for key, truth in [("weights", 0.2), ("circular_stds", spread), ("locations", -8)]:
        low, high = result.intervals["adults", "infants"][key][k]
        assert low < truth < high
        assert low < result.differences["adults", "infants"][key][k] < high
        assert low * high > 0
        assert_allclose(result.intervals["infants", "adults"][key][k], [-high, -low])
    assert "adults - infants" in result.summary()


def test_compare_groups_resamples_where_the_fit_is_on_a_bound():
    X = TwoPiece(1, 2, -1.6, -1.6, unimodal=False).rvs(600, random_state=0)
    model = sc.GeneralizedBatschelet(symmetric=True)
    result = compare_groups(
        model, X, np.arange(600) % 3, n_resamples=49, random_state=0
    )
    assert result.pooled.peakedness_left_ == -1
    assert "bootstrap" in result.method
    assert result.pvalue > 0.05


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: wald_intervals(m, ONE[:100]), "fitted to other data"),
        (lambda m: wald_intervals(m, ONE, "fisher"), "information must be one of"),
        (lambda m: wald_intervals(m, ONE, confidence_level=95), "confidence_level"),
        (lambda m: wald_intervals("model", ONE), "must be a mixture"),
        (lambda m: wald_intervals(m.set_params(n_components=2), ONE), "have changed"),
        (lambda m: profile_likelihood(m, ONE, "kappa"), "key must be one of"),
        (lambda m: profile_likelihood(m, ONE, "weights"), "not free"),
        (lambda m: profile_likelihood(m, ONE, "locations", 1), "component must be"),
        (
            lambda m: profile_likelihood(m, ONE, "concentrations", values=[-1]),
            "cannot take",
        ),
        (lambda m: goodness_of_fit(m, ONE, test="chi_squared"), "needs grouped rows"),
        (
            lambda m: goodness_of_fit(m.set_params(resolution=7).fit(ONE), ONE),
            "one grid",
        ),
        (
            lambda m: goodness_of_fit(
                m.set_params(bin_edges=[0, 20, 340]).fit(ONE), ONE
            ),
            "no degrees",
        ),
        (lambda m: symmetry_test([1, 1, 2]), "three distinct"),
        (lambda m: symmetry_test([0, 90, 180, 270], 360), "mean direction"),
        (lambda m: symmetry_test([1, np.nan, 2]), "NaN"),
        (lambda m: compare_models([m], ONE), "must be a dict"),
        (
            lambda m: compare_models(
                {1: m, 2: VonMisesMixture(period=180).fit(ONE)}, ONE
            ),
            "different periods",
        ),
        (
            lambda m: compare_models(
                {1: m, 2: VonMisesMixture(period=360, resolution=1).fit(ONE)}, ONE
            ),
            "group the rows differently",
        ),
        (lambda m: compare_groups(m, ONE, np.zeros(300)), "only one group"),
        (lambda m: compare_groups(m, ONE, np.arange(300) > 0), "too few"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(fitted(VonMisesMixture(period=360), ONE))


def test_an_unfitted_estimator_is_refused():
    with pytest.raises(NotFittedError):
        wald_intervals(VonMisesMixture(), PEAKED)


def test_large_criteria_are_printed_in_full():
    rows, counts = [0.1, 0.7, 1.5, 4], [10**5] * 4
    model = VonMisesMixture().fit(rows, sample_weight=counts)
    table = compare_models({"one": model}, rows, sample_weight=counts)
    assert f"{model.bic(rows, counts):.3f}" in str(table)
