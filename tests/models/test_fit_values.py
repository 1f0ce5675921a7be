"""Each number and option of a fit, against a plain calculation."""

import math
import re
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import varbook as vb

GARCH = {"omega": 0.05, "alpha": 0.1, "beta": 0.85}
SIDES = pytest.mark.parametrize(("side", "sign"), [("long", 1), ("short", -1)])


def plain_garch(r, mu, omega, alpha, beta, ar=0.0, ma=0.0):
    """The means and volatilities of ARMA-GARCH, each with tomorrow's last."""
    mean = [mu]
    for today in r:
        mean.append(mu + ar * (today - mu) + ma * (today - mean[-1]))
    squares = (np.asarray(r) - mean[:-1]) ** 2
    sigma2 = [omega + (alpha + beta) * squares.mean()]
    for square in squares:
        sigma2.append(omega + alpha * square + beta * sigma2[-1])
    return np.array(mean), np.sqrt(sigma2)


@pytest.fixture(scope="module")
def arma(sample):
    params = {"mu": 0.05, "ar": 0.5, "ma": -0.3, **GARCH}
    fit = vb.Model(vb.GARCH(), vb.StudentT(nu=6), vb.ARMA()).filter(sample, params)
    return fit, *plain_garch(sample, **params)


def test_the_daily_series_and_the_likelihood(arma, sample):
    fit, mean, sigma = arma
    e = sample.to_numpy() - mean[:-1]
    expected = {"mean": mean[:-1], "sigma": sigma[:-1], "resid": e, "std_resid": e / sigma[:-1]}
    for name, values in expected.items():
        assert getattr(fit, name).index.equals(sample.index)
        np.testing.assert_allclose(getattr(fit, name), values, atol=1e-10)
    assert fit.loglik == approx(stats.t.logpdf(e, 6, scale=sigma[:-1] * math.sqrt(4 / 6)).sum())
    assert fit.model.name == "ARMA-GARCH-t" and fit.distribution.params.to_dict() == {"nu": 6}


@SIDES
@pytest.mark.parametrize("level", [{}, {"alpha": 0.05}])
def test_var_and_es_in_sample_and_tomorrow(arma, side, sign, level):
    fit, mean, sigma = arma
    alpha, t = level.get("alpha", 0.01), stats.t(6, scale=math.sqrt(4 / 6))
    q = t.ppf(alpha)
    var, es = mean + sign * sigma * q, mean + sign * sigma * t.expect(lambda z: z, ub=q) / alpha
    np.testing.assert_allclose(fit.var(side=side, **level), var[:-1], rtol=1e-7)
    np.testing.assert_allclose(fit.es(side=side, **level), es[:-1], rtol=1e-7)
    day = fit.forecast(side=side, **level)
    assert [day.var, day.es, day.mean, day.sigma] == approx([var[-1], es[-1], mean[-1], sigma[-1]])
    assert (day.alpha, day.side, day.horizon) == (alpha, side, 1)
    printed = {"VaR": var[-1], "ES": es[-1], "mean": mean[-1], "volatility": sigma[-1]}
    for name, value in printed.items():
        assert re.search(f"{name} +{value:#.4g}", repr(day))


@SIDES
def test_a_forecast_with_another_tail(arma, sample, side, sign):
    fit, mean, sigma = arma
    worst = sign * np.sort(sign * (sample.to_numpy() - mean[:-1]) / sigma[:-1])[:30]  # 2% of 1,500
    day = fit.forecast(0.02, side, tail=vb.FHS())
    assert [day.var, day.es] == approx(mean[-1] + sigma[-1] * np.array([worst[-1], worst.mean()]))


def test_the_information_criteria_count_what_is_estimated(sample):
    for variance, k in [(vb.GARCH(), 4), (vb.GARCH(beta=0.9), 3), (vb.RiskMetrics(), 1)]:
        fit = vb.Model(variance).fit(sample)
        assert [fit.aic, fit.bic] == approx([2 * k - 2 * fit.loglik, k * math.log(1500) - 2 * fit.loglik])
        assert f"log-likelihood {fit.loglik:.2f}, AIC {fit.aic:.1f}, BIC {fit.bic:.1f}" in repr(fit)


def test_covariances_and_the_summary_of_a_normal_mean_and_variance(sample):
    """With no dynamics, each kind of covariance has a closed form in the sample's moments."""
    fit = vb.Model(vb.GARCH(alpha=0, beta=0)).fit(sample)
    m2, m3, m4 = (((sample - sample.mean()) ** j).mean() for j in (2, 3, 4))
    hessian, robust = np.diag([m2, 2 * m2**2]), np.array([[m2, m3], [m3, m4 - m2**2]])
    kinds = {"hessian": hessian, "robust": robust, "opg": hessian @ np.linalg.inv(robust) @ hessian}
    for kind, expected in kinds.items():
        assert 1500 * fit.covariance(kind).to_numpy()[:2, :2] == approx(expected, rel=1e-3, abs=1e-4)
        assert list(fit.standard_errors(kind)[:2]) == approx(np.sqrt(np.diag(expected) / 1500), rel=1e-3)
    estimates, errors = np.array([sample.mean(), m2]), np.sqrt(np.diag(robust) / 1500)
    table = fit.summary()
    for column, expected in {"estimate": estimates, "std_error": errors, "t": estimates / errors}.items():
        assert table[column].to_numpy()[:2] == approx(expected, rel=2e-3)
    assert table["note"].tolist() == ["", "", "fixed", "fixed"]


@SIDES
def test_two_days_of_skewed_shocks_against_every_pair_of_them(side, sign):
    r = np.random.default_rng(0).exponential(size=400) - 0.8  # simulated
    fit = vb.Model(vb.GARCH()).filter(r, {"mu": 0.2, "omega": 1, "alpha": 0, "beta": 0})
    sums = np.add.outer(r, r).ravel()
    worst = sign * np.sort(sign * sums)[: len(sums) // 20]
    days = fit.forecast(0.05, side, tail=vb.FHS(), horizon=2, paths=100_000)
    assert [days.var, days.es, days.sigma] == approx([worst[-1], worst.mean(), sums.std()], rel=0.02)
    assert days.mean == approx(sums.mean(), abs=0.02) and days.horizon == 2


@pytest.mark.filterwarnings("ignore:These parameters suit")  # a tiny variance lays the mean bare
def test_an_arma_mean_is_summed_over_the_horizon(sample):
    params = {"mu": 0.1, "ar": 0.6, "ma": 0.3, "omega": 1e-8, "alpha": 0, "beta": 0}
    tomorrow = plain_garch(sample, **params)[0][-1]
    days = vb.Model(vb.GARCH(), mean=vb.ARMA()).filter(sample, params).forecast(horizon=3)
    assert days.mean == approx(0.3 + (tomorrow - 0.1) * (1 + 0.6 + 0.36), abs=1e-5)
    assert days.sigma == approx(1e-4 * math.hypot(1, 1.9, 1.9 + 0.6 * 0.9), rel=0.02)


@pytest.mark.parametrize("decay", [0.94, 0.97])
def test_riskmetrics_is_an_exponential_average(sample, decay):
    fit = vb.Model(vb.RiskMetrics(decay), mean=vb.ZeroMean()).fit(sample)
    assert fit.forecast().sigma ** 2 == approx((sample**2).ewm(alpha=1 - decay).mean().iloc[-1])


def test_figarch_weights_stop_at_the_truncation():
    weights = vb.FIGARCH(truncation=40).weights({"phi": 0, "d": 0.4, "beta": 0})
    lags = np.arange(1, 41)
    assert weights == approx(-special.binom(0.4, lags) * (-1.0) ** lags)


def test_a_simulation_starts_where_it_is_told_to_and_drops_the_burn_in():
    model, params = vb.Model(vb.GARCH()), {"mu": 0.5, **GARCH}
    whole = model.simulate(params, 30, seed=1, burn=0, initial_variance=9)
    e, sigma2 = whole["returns"].to_numpy() - 0.5, whole["sigma"].to_numpy() ** 2
    first = plain_garch([3.5, -2.5], **params)[1][-1] ** 2  # after a rise and a fall of that size
    assert sigma2[0] == approx(first)
    assert sigma2[1:] == approx(0.05 + 0.1 * e[:-1] ** 2 + 0.85 * sigma2[:-1])
    later = model.simulate(params, 20, seed=1, burn=10, initial_variance=9)
    np.testing.assert_array_equal(later, whole[10:])


@pytest.mark.parametrize(
    ("variance", "limit", "outwards"),
    [
        (vb.GARCH(), {"alpha": 0.1, "beta": 0.9}, {"beta": 1}),
        (vb.GJR(), {"alpha": 0.05, "gamma": 0.3, "beta": 0.8}, {"beta": 1}),
        (vb.GJR(), {"alpha": 0.1, "gamma": -0.1, "beta": 0.8}, {"gamma": -1}),
        (vb.FIGARCH(), {"phi": 0.1, "d": 0.4, "beta": 0.5}, {"beta": 1}),  # the first weight is zero
    ],
)
def test_parameters_are_accepted_up_to_their_limit_and_no_further(sample, variance, limit, outwards):
    model = vb.Model(variance, mean=vb.ZeroMean())
    inside, outside = (
        {"omega": 0.1} | {name: value + step * outwards.get(name, 0) for name, value in limit.items()}
        for step in (-1e-4, 1e-4)
    )
    assert model.filter(sample, inside).params.to_dict() == inside
    with pytest.raises(ValueError, match="These parameters"):
        model.filter(sample, outside)


def test_prices_are_called_stale_from_three_zero_returns_in_ten(sample):
    model, r = vb.Model(vb.RiskMetrics()), sample[-100:].to_numpy(copy=True)
    r[:87:3] = 0
    with warnings.catch_warnings(action="error"):
        model.fit(r)
    r[87] = 0
    with pytest.warns(vb.VarbookWarning, match="30% of the returns are exactly zero"):
        model.fit(r)
