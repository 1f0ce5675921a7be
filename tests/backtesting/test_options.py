"""Published values, and the options of the backtests against plain calculations."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import signal, stats

import varbook as vb
from varbook.backtesting import model_confidence_set


@pytest.fixture(scope="module")
def r():
    """Simulated, with a longer left tail."""
    return stats.skewnorm.rvs(-3, 1, 1.4, size=900, random_state=0)


@pytest.mark.parametrize(("side", "sign"), [("long", 1), ("short", -1)])
def test_du_and_escanciano_give_the_values_of_the_tstests_vignette(shared, side, sign):
    """R's tstests prints asymptotic p-values, so those of our statistics are compared, and then our own."""
    days = pd.read_csv(shared("reference/es_forecasts.csv"), index_col="date", parse_dates=True)
    rows = []
    for day in days.itertuples():
        z = vb.JohnsonSU(skew=sign * day.skew, shape=day.shape)
        risk = [sign * day.forecast + day.sigma * measure(0.05, side) for measure in (z.var, z.es)]
        rows.append([*risk, z.cdf(sign * (day.actual - day.forecast) / day.sigma)])
    var, es, pit = np.transpose(rows)
    result = vb.backtest_es(sign * days["actual"], var, es, 0.05, side=side, pit=pit, lags=4)
    mean = 0.025 + result.du_escanciano_stat * np.sqrt(0.05 * (1 / 3 - 0.05 / 4) / 250)
    conditional = result.du_escanciano_conditional_stat
    ours = [mean, 2 * stats.norm.sf(result.du_escanciano_stat), conditional, stats.chi2.sf(conditional, 4)]
    assert ours == approx([0.0277, 0.7377, 2.7680, 0.5974], abs=5e-5)
    assert result.du_escanciano_p == approx(0.7377, abs=0.05)  # 3.5 standard errors of 999 draws


@pytest.mark.parametrize("lags", [0, 2, 9])
def test_lags_sets_the_dynamic_quantile_regression(r, lags):
    var = -2 + 0.3 * np.sin(np.arange(900))
    y = pd.Series((r < var) - 0.05)
    x = np.column_stack([np.ones(900), var, *(y.shift(j) for j in range(1, lags + 1))])
    statistic = (sm.OLS(y[lags:], x[lags:]).fit().fittedvalues ** 2).sum() / (0.05 * 0.95)
    result = vb.backtest(r, var, 0.05, lags=lags)
    assert [result.dq_stat, result.dq_p] == approx([statistic, stats.chi2.sf(statistic, lags + 2)])
    x = (r < var).sum()
    assert [result.n, result.violations, result.expected, result.rate] == approx([900, x, 45, x / 900])


def test_mcneil_and_freys_p_value_is_near_the_t_tests_for_symmetric_residuals():
    residuals = stats.norm.ppf((np.arange(200) + 0.5) / 200, -0.02, 0.2)
    r = np.concatenate([residuals - 3, np.linspace(-1.5, 3, 3800)])
    result = vb.backtest_es(r, -2, -3, 0.05, simulations=4999)
    assert result.mcneil_frey_p == approx(
        stats.ttest_1samp(residuals, 0, alternative="less").pvalue, abs=0.015
    )
    assert [result.n, result.violations, result.expected] == [4000, 200, 200]


def test_a_simulated_p_value_is_a_rank_among_the_draws_and_follows_the_seed(r):
    losses = np.column_stack([r**2, r[::-1] ** 2 + 0.1])
    for simulate in (
        lambda **options: vb.backtest(r, -1.8, 0.05, **options).dq_mc_p,
        lambda **options: vb.backtest_es(r, -1.8, -2.3, 0.05, **options).mcneil_frey_p,
        lambda **options: model_confidence_set(losses, **options).min(),
    ):
        ranks = [37 * simulate(simulations=36, seed=seed) for seed in (1, 1, 2, 3, 4, 5)]
        assert ranks == approx(np.round(ranks)) and ranks[0] == ranks[1] and len(set(ranks)) > 1


@pytest.mark.parametrize(("side", "sign"), [("long", 1), ("short", -1)])
def test_each_column_of_a_comparison(r, side, sign):
    forecasts = {"near": (-1.8, -2.3), "far": (-2.05, -2.6)}
    rivals = {name: (sign * var, sign * es) for name, (var, es) in forecasts.items()}
    table = vb.compare(rivals, 0.05, side=side, returns=sign * r)
    losses = {}
    for name, (var, es) in forecasts.items():
        hits = r < var
        losses[name] = np.where(hits, 0.95 * (var - r), 0.05 * (r - var))
        fz = np.mean(hits * (r - var)) / (0.05 * es) + var / es + np.log(-es) - 1
        kupiec = stats.power_divergence([hits.sum(), 900 - hits.sum()], [45, 855], lambda_=0).pvalue
        columns = ["violations", "kupiec_p", "dq_p", "quantile_loss", "fz_loss"]
        expected = [hits.sum(), kupiec, vb.backtest(r, var, 0.05).dq_p, losses[name].mean(), fz]
        assert table.loc[name, columns].tolist() == approx(expected)
        assert table.losses[name].to_numpy() == approx(losses[name])
    peer = sm.OLS(losses["far"] - losses["near"], np.ones(900)).fit(cov_type="HAC", cov_kwds={"maxlags": 30})
    assert table["dm_p"].iloc[1] == approx(peer.pvalues[0])
    assert table["mcs_p"].tolist() == approx([1, peer.pvalues[0]], abs=0.03)  # two models: the same question
    p = table["mcs_p"].iloc[1]
    bar = table.plot().collections[-1].get_segments()[-1][:, 0]
    assert bar == approx(peer.conf_int(0.05)[0], rel=1e-3)
    for confidence, kept in [(1 - 0.9 * p, True), (1 - 1.1 * p, False)]:
        again = vb.compare(rivals, 0.05, side=side, returns=sign * r, confidence=confidence)
        assert again["in_mcs"].tolist() == [True, kept]


def test_a_model_that_leaves_the_confidence_set_later_has_no_smaller_p_value():
    """Alone, each rival is rejected at about 7%. The first to leave is judged among three pairs."""
    noise = stats.zscore(np.random.default_rng(0).standard_normal((2000, 3)))
    losses = noise + np.array([0, 1.8, 1.85]) * np.sqrt(2 / 2000)
    p = model_confidence_set(losses, block=1)
    assert p[0] == 1 and p[1] == p[2]
    assert p[1] == approx(stats.studentized_range.sf(1.85 * np.sqrt(2), 3, np.inf), abs=0.03)


def test_too_few_deep_violations_count_against_a_forecast_as_too_many_do():
    r = 0.9 * stats.norm.ppf(np.random.default_rng(0).permutation(2000) / 2000 + 1 / 4000)
    r[r < -2] *= 1.25
    result = vb.backtest_es(r, -1.645, -2.063, 0.05, pit=stats.norm.cdf(r))
    assert -3 < result.du_escanciano_stat < -1
    assert result.du_escanciano_p == approx(2 * stats.norm.cdf(result.du_escanciano_stat), abs=0.03)


def test_with_many_violations_each_monte_carlo_p_value_is_near_its_chi_square_one():
    """The VaR is a little too close, and violations cluster a little, so that no p-value is 0 or 1."""
    r = signal.lfilter([1], [1, -0.1], np.random.default_rng(0).standard_normal(1000))
    result = vb.backtest(r, -0.62, 0.25, simulations=399)
    for name in ("kupiec", "independence", "conditional_coverage", "dq"):
        assert result[f"{name}_mc_p"] == approx(result[f"{name}_p"], abs=0.06)


def test_the_duration_test_is_ranked_among_shuffles_of_the_days():
    """Twelve days with three violations can be laid out in 220 ways."""

    def backtest(days, **options):
        return vb.backtest(np.where(np.isin(np.arange(12), days), -2.0, 0.5), -1, 0.25, **options)

    every = pd.Series([backtest(days).duration_lr for days in itertools.combinations(range(12), 3)]).dropna()
    for days in [(0, 1, 5), (1, 5, 8)]:
        result = backtest(days, simulations=299)
        least, most = ((every > result.duration_lr + tie).mean() for tie in (1e-6, -1e-6))
        assert least - 0.06 < result.duration_mc_p < most + 0.06
