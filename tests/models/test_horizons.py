"""Forecasts of several days: which figures exist, how precise they are, and the limits on their size."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varbook as vb
from varbook import simulation

pytestmark = pytest.mark.filterwarnings("ignore::varbook.VarbookWarning")

EGARCH = {"mu": 0, "omega": 0.01, "theta": -0.08, "gamma": 0.16, "beta": 0.97}
GJR = {"mu": 0, "omega": 0.03, "alpha": 0.03, "gamma": 0.12, "beta": 0.89}


def undefined(forecast):
    assert np.isfinite(forecast.var) and forecast.simulation_error["var"] > 0
    missing = [name for name in ("es", "mean", "sigma") if np.isnan(getattr(forecast, name))]
    assert list(forecast.simulation_error.dropna().index.intersection(missing)) == []
    assert ("undefined" in forecast.note) == ("undefined" in repr(forecast)) == bool(missing)
    return missing


def given(tail):
    """The tail as a forecast's ``tail``, not to be fitted again."""
    tail.fit = lambda z: tail
    return tail


def pareto(xi_long, xi_short):
    p = (np.arange(1000) + 0.5) / 1000
    z = np.append(-stats.genpareto(xi_long).ppf(p), stats.genpareto(xi_short).ppf(p))
    return given(vb.EVT().fit(z / 20))


def test_only_exponential_feedback_makes_a_t_too_heavy(variance, truth, sample):
    fit = vb.Model(variance, vb.StudentT(nu=8)).filter(sample, truth | {"mu": 0})
    expected = ["es", "mean", "sigma"] if "EGARCH" in variance.name else []
    assert undefined(fit.forecast(0.05, horizon=2, paths=2000)) == expected
    assert undefined(fit.forecast(0.05, horizon=2, paths=2000, tail=vb.FHS())) == []
    assert np.isfinite(fit.forecast().es) and not fit.forecast().simulation_error.any()


@pytest.mark.parametrize(
    "distribution, exists",
    [
        (vb.Normal(), True),
        (vb.GED(k=1.3), True),
        (vb.SGED(k=1.3, lam=-0.1), True),
        (vb.NIG(skew=-0.2, shape=1.5), True),
        (vb.GH(skew=-0.2, shape=1.5, lam=1), True),
        (vb.EGB2(p=1, q=1), True),
        (vb.GED(k=0.9), False),
        (vb.JohnsonSU(skew=0, shape=2), False),
        (vb.SkewT(nu=30, log_skew=0), False),
        (vb.SGT(k=1.5, nu=8, lam=0), False),
        (vb.PearsonIV(nu=8, skew=0), False),
    ],
    ids=repr,
)
def test_egarch_needs_a_tail_no_heavier_than_an_exponential(sample, distribution, exists):
    fit = vb.Model(vb.EGARCH(), distribution).filter(sample, EGARCH)
    assert undefined(fit.forecast(0.05, horizon=3, paths=500)) == ([] if exists else ["es", "mean", "sigma"])


@pytest.mark.parametrize(
    "gamma, missing", [(1.3, []), (1.5, ["sigma"]), (2.7, ["sigma"]), (2.9, ["es", "mean", "sigma"])]
)
def test_a_laplace_tail_gives_out_where_the_integral_does(sample, gamma, missing):
    """E exp(p gamma |z| / 2) is finite for p gamma / 2 below the Laplace's rate, the root of 2."""
    params = {"mu": 0, "omega": 0, "theta": 0, "gamma": gamma, "beta": 0}
    fit = vb.Model(vb.EGARCH(), vb.GED(k=1)).filter(np.sign(sample[:300]), params)
    assert undefined(fit.forecast(0.05, horizon=2, paths=500)) == missing


@pytest.mark.parametrize(
    "shapes, alpha, missing",
    [
        ((0.2, 0.2), 0.03, []),
        ((0.7, 0.2), 0.03, ["sigma"]),
        ((0.2, 1.3), 0.03, ["es", "mean", "sigma"]),  # a vast gain sets the scale of a later loss
        ((0.2, 1.3), 0.0, ["mean", "sigma"]),  # unless gains do not move the variance
    ],
)
def test_a_pareto_tail_passes_its_moments_on(sample, shapes, alpha, missing):
    fit = vb.Model(vb.GJR()).filter(sample, GJR | {"alpha": alpha})
    assert undefined(fit.forecast(0.05, tail=pareto(*shapes), horizon=5, paths=500)) == missing


def test_the_var_survives_paths_that_overflow(sample):
    fit = vb.Model(vb.EGARCH()).filter(sample, EGARCH)
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        forecast = fit.forecast(0.05, tail=pareto(1.5, 1.5), horizon=10)
    assert undefined(forecast) == ["es", "mean", "sigma"]


def test_the_simulation_error_is_the_spread_over_seeds(sample):
    fit = vb.Model(vb.GJR()).filter(sample[-300:], GJR)
    forecasts = [fit.forecast(0.025, "short", horizon=5, paths=2000, seed=seed) for seed in range(200)]
    stated = pd.DataFrame([forecast.simulation_error for forecast in forecasts]).mean()
    spread = [np.std([getattr(forecast, name) for forecast in forecasts]) for name in stated.index]
    np.testing.assert_allclose(stated, spread, rtol=0.15)  # three standard errors of a spread of 200


def test_a_figure_that_rests_on_a_few_paths_says_so(sample):
    fit = vb.Model(vb.GJR()).filter(sample, GJR)
    assert "rests on a few paths" in fit.forecast(horizon=60, paths=1000, tail=vb.StudentT(nu=3)).note
    assert "volatility is understated" in fit.forecast(horizon=5, tail=vb.StudentT(nu=3.5)).note
    assert fit.forecast(horizon=5).note == ""


def test_a_run_keeps_each_tails_figures_apart(sample):
    tails = [vb.StudentT(nu=6), vb.FHS()]
    with pytest.warns(vb.VarbookWarning, match="10-day ES, mean and volatility are undefined") as caught:
        run = vb.rolling_forecast(vb.Model(vb.EGARCH()), sample, 1450, 50, 0.05, tails=tails, horizon=10)
    assert len(caught) == 1 and run.note.str.contains("undefined").all()
    assert run.es(tail="t").isna().all() and run.record(tail="t").sigma is None
    assert (run.es(tail="fhs") < run.var(tail="fhs")).all() and (run.record(tail="fhs").sigma > 0).all()
    errors = run.simulation_error(tail="t")
    assert errors["es"].isna().all() and (errors["var"] / -run.var(tail="t")).between(0.005, 0.05).all()


def test_paths_drawn_in_blocks_are_the_same_paths(sample, monkeypatch):
    fit = vb.Model(vb.GJR()).filter(sample, GJR)
    whole = fit.forecast(horizon=10, paths=2500)
    monkeypatch.setattr(simulation, "BLOCK", 10_000)
    assert fit.forecast(horizon=10, paths=2500) == whole


@pytest.mark.parametrize(
    "size, limit",
    [
        ({"horizon": 10**6}, "horizon must be at most 2,520"),
        ({"horizon": 10, "paths": 10**9}, "paths must be at most 10,000,000"),
        ({"horizon": 1000, "paths": 10**7}, "at most 500,000,000"),
    ],
)
def test_a_simulation_too_large_is_refused_with_the_limit(sample, size, limit):
    model = vb.Model(vb.GJR())
    with pytest.raises(ValueError, match=limit):
        model.filter(sample, GJR).forecast(**size)
    with pytest.raises(ValueError, match=limit):
        vb.rolling_forecast(model, sample, 1000, **size)
    with pytest.raises(ValueError, match="n must be at most"):
        model.simulate(GJR, 10**10)


def test_a_weight_just_below_zero_is_no_exponential_feedback(sample):
    """A fit on its bound can leave one, and a vast shock then makes the variance negative, not infinite."""
    params = {"mu": 0, "omega": 0.1, "d": 0.4, "beta": 0, "gamma": 0, "delta": 1.5}
    params["phi"] = (1 - params["d"]) / 2 + 1e-7  # the second weight is d ((1 - d) / 2 - phi)
    fit = vb.Model(vb.FIAPARCH(), vb.StudentT(nu=8)).filter(sample, params)
    assert undefined(fit.forecast(0.05, horizon=5, paths=500)) == []
