"""Fits on their own, inside a model and as rolling tails."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import varbook as vb

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module", params=["sp500", "krw_usd"])
def residuals(request):
    return vb.Model(vb.GARCH()).fit(vb.log_returns(vb.load(request.param))).std_resid.to_numpy()[-1500:]


def test_recovers_simulated_parameters(typical):
    z = typical.sample(20_000, seed=4)
    fitted = type(typical)().fit(z)
    assert fitted.converged and fitted.loglik == pytest.approx(fitted.logpdf(z).sum())
    # Twice the gain over the truth is chi-squared, so this is a joint confidence region.
    gain = fitted.loglik - typical.logpdf(z).sum()
    assert -1e-6 < 2 * gain < stats.chi2.isf(0.001, max(len(typical.fixed), 1))
    for side in "long", "short":
        assert fitted.var(0.01, side) == pytest.approx(typical.var(0.01, side), rel=0.02)
    if typical.name != "gh":  # its shape and lam can stand in for each other
        assert_allclose(fitted.params, typical.params, rtol=0.2)


def test_fit_to_real_residuals_beats_a_search_that_uses_no_derivatives(typical, residuals):
    family = type(typical)
    fitted = family().fit(residuals)

    def loss(x):
        return -family(**dict(zip(typical.fixed, x, strict=True))).logpdf(residuals).sum()

    best = loss(typical.params)
    if typical.fixed:
        bounds = [(p.lower, p.upper) for p in family.parameters]
        best = optimize.minimize(loss, typical.params, method="Nelder-Mead", bounds=bounds).fun
    assert fitted.converged and fitted.loglik > -best - 1e-3


@pytest.mark.parametrize("n", [125, 1500])
def test_converges_on_normal_data(typical, n):
    for seed in range(3):
        z = stats.zscore(np.random.default_rng(seed).standard_normal(n))
        fitted = type(typical)().fit(z)
        assert fitted.converged and fitted.loglik > stats.norm.logpdf(z).sum() - 0.2


def test_negating_the_sample_swaps_long_and_short(typical, residuals):
    one, other = type(typical)().fit(residuals), type(typical)().fit(-residuals)
    assert other.var(0.01, "short") == pytest.approx(-one.var(0.01), rel=1e-3)
    assert other.es(0.01) == pytest.approx(-one.es(0.01, "short"), rel=1e-3)


def test_a_fixed_parameter_stays_fixed(residuals):
    assert vb.GH(lam=-0.5).fit(residuals).loglik == pytest.approx(vb.NIG().fit(residuals).loglik, abs=1e-5)
    assert vb.SGT(k=2).fit(residuals).loglik == pytest.approx(vb.SkewT().fit(residuals).loglik, abs=1e-5)
    assert vb.SGED(lam=0).fit(residuals).params["k"] == pytest.approx(vb.GED().fit(residuals).params["k"])


def test_location_and_scale_follow_the_units(typical):
    z = typical.sample(2000, seed=5)
    mean, sd, fitted = type(typical)().fit_location_scale(z)
    moved = type(typical)().fit_location_scale(3 + z / 100)
    assert fitted.converged and abs(mean) < 0.1 and abs(sd - 1) < 0.1
    assert fitted.loglik == pytest.approx(fitted.logpdf((z - mean) / sd).sum() - len(z) * math.log(sd))
    assert_allclose([moved[0], moved[1], moved[2].var()], [3 + mean / 100, sd / 100, fitted.var()], rtol=1e-4)


def test_ged_fit_to_thin_tails_matches_scipy():
    x = stats.gennorm.rvs(4, loc=1, scale=3, size=500, random_state=6)
    mean, sd, fitted = vb.GED().fit_location_scale(x)
    k, loc, scale = stats.gennorm.fit(x)
    assert_allclose([fitted.params["k"], mean, sd], [k, loc, stats.gennorm.std(k, scale=scale)], rtol=1e-3)
    assert fitted.moments()["kurtosis"] < 3


@pytest.mark.parametrize("seed", range(4))
def test_among_cusps_the_fit_is_scipys_best_with_each_observation_as_the_mode(seed):
    x = stats.gennorm.rvs(0.7, size=30, random_state=seed)
    k = np.linspace(0.3, 1.5, 2401)[:, None]

    def best_at(mode):
        scale = (k * (np.abs(x - mode) ** k).mean(axis=1, keepdims=True)) ** (1 / k)  # the best, given k
        return stats.gennorm.logpdf(x, k, mode, scale).sum(axis=1).max()

    best = max(map(best_at, x))
    mean, sd, ged = vb.GED().fit_location_scale(x)
    assert ged.converged and ged.loglik == pytest.approx(best, abs=1e-4)
    assert ged.logpdf((x - mean) / sd).sum() - len(x) * math.log(sd) == pytest.approx(best, abs=1e-3)
    assert vb.SGED().fit_location_scale(x)[2].loglik > best - 1e-4
    assert vb.SGT(lam=0).fit_location_scale(x)[2].loglik > best - 0.2  # nu stops at 500, short of the GED


def test_in_a_model(typical):
    truth = {"mu": 0.03, "omega": 0.03, "alpha": 0.08, "beta": 0.89, **typical.fixed}
    model = vb.Model(vb.GARCH(), type(typical)())
    returns = model.simulate(truth, 3000, seed=7)["returns"]
    fit = model.fit(returns)
    assert fit.converged
    assert 0 < 2 * (fit.loglik - model.filter(returns, truth).loglik) < stats.chi2.isf(0.001, len(truth))


def test_as_a_rolling_tail(typical, sp500):
    """Warm starts must end where a fresh fit to the last window does."""
    model, returns = vb.Model(vb.GARCH()), sp500.iloc[-1020:]
    run = vb.rolling_forecast(model, returns, window=1000, alpha=0.01, tails=[type(typical)()])
    fresh = model.fit(returns.iloc[-1001:-1]).forecast(alpha=0.01, tail=type(typical)())
    assert run.var(0.01).iloc[-1] == pytest.approx(fresh.var, rel=3e-3)
    assert run.es(0.01).iloc[-1] == pytest.approx(fresh.es, rel=3e-3)


def test_lists_arrays_and_series_work(typical):
    p = pd.Series([0.0, 0.1, 0.9, 1.0, np.nan], index=list("abcde"))
    q = typical.ppf(p)
    pd.testing.assert_series_equal(typical.cdf(q), p)
    assert_allclose(typical.ppf(p.tolist()), q)
    assert typical.pdf(np.zeros((2, 3))).shape == (2, 3)
    assert isinstance(typical.cdf(0), float) and typical.pdf(np.inf) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vb.StudentT(nu=2), "nu must lie between"),
        (lambda: vb.SGED(lam=1), "lam must lie between"),
        (lambda: vb.EGB2(p=np.nan), "p must lie between"),
        (lambda: vb.NIG(lam=1), "no parameter 'lam'"),
        (lambda: vb.GH(skew=0).var(0.01), "has no value for"),
        (lambda: vb.GED(k=1).ppf(1.5), "between 0 and 1"),
        (lambda: vb.GED(k=1).ppf(-1e-20), "between 0 and 1"),
        (lambda: vb.GED(k=1).var(0.99), "tail probability"),
        (lambda: vb.SGT().fit([0.1, -0.2]), "Too few"),
        (lambda: vb.SGT().fit(np.zeros(50)), "constant"),
        (lambda: vb.JohnsonSU().fit([*range(20), np.nan]), "missing"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_sample_that_is_not_standardised_warns():
    with pytest.warns(vb.VarbookWarning, match="Standardise"):
        vb.SkewT().fit(5 * np.random.default_rng(8).standard_normal(500))


def test_thin_tails_put_the_t_on_its_bound():
    assert vb.StudentT().fit(vb.GED(k=5).sample(1000, seed=9)).on_bound == ["nu"]


def test_a_second_fit_forgets_the_first(typical, residuals):
    family, other = type(typical), typical.sample(400, seed=3)
    again, fresh = family().fit(other).fit(residuals), family().fit(residuals)
    assert again.params.equals(fresh.params)
    assert vb.Model(vb.GARCH(), fresh).likelihood.fixed == {}


def test_a_second_fit_keeps_what_was_fixed(residuals):
    first = vb.SkewT(nu=5).fit(-residuals)
    again = first.fit(residuals)
    assert again.params["nu"] == 5
    assert again.params["log_skew"] == pytest.approx(-first.params["log_skew"], abs=1e-4)
    assert abs(again.params["log_skew"]) > 0.01
