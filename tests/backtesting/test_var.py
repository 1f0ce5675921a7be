import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import varbook as vb
from varbook.backtesting import coverage, independence, kupiec


def with_hits(n, days, **options):
    returns = np.zeros(n)
    returns[list(days)] = -2.0
    return vb.backtest(returns, -1.0, **options)


@pytest.fixture
def dated():
    rng = np.random.default_rng(1)
    sigma = pd.Series(np.exp(0.3 * rng.standard_normal(800)), pd.bdate_range("2020-01-01", periods=800))
    return sigma * rng.standard_normal(800), sigma * stats.norm.ppf(0.05)


@pytest.mark.parametrize("alpha", [0.01, 0.05])
def test_matches_rugarch(shared, alpha):
    series = pd.read_csv(shared("reference/backtest_series.csv"), index_col="date", parse_dates=True)
    peer = pd.read_csv(shared("reference/backtest_results.csv"), index_col="alpha").loc[alpha]
    ours = vb.backtest(series["ret"], series[f"var_{alpha}"], alpha)
    assert (ours.n, ours.violations) == (peer.n, peer.exceed)
    assert [ours.kupiec_lr, ours.kupiec_p] == pytest.approx([peer.uc_LR, peer.uc_p], rel=1e-9)
    assert ours.conditional_coverage_lr == pytest.approx(peer.cc_LR, rel=1e-9)
    assert ours.conditional_coverage_p == pytest.approx(peer.cc_p, rel=1e-9)
    assert [ours.duration_shape, ours.duration_p] == pytest.approx([peer.dur_b, peer.dur_p], abs=1e-5)
    assert ours.duration_lr == pytest.approx(2 * (peer.dur_uLL - peer.dur_rLL), abs=1e-7)


def test_no_violations_in_a_year():
    result = with_hits(250, [])
    assert result.kupiec_lr == pytest.approx(5.025, abs=5e-4)
    assert result.kupiec_p == pytest.approx(0.025, abs=5e-4)
    undefined = ["independence_p", "conditional_coverage_p", "dq_p", "duration_p", "mean_exceedance"]
    assert result[undefined].isna().all()
    assert "No violations" in result.note and "undefined" in result.note
    assert (result.lopez_loss, result.traffic_light) == (0, "green")


@pytest.mark.parametrize("n", [3800, 20_000, 200_000])
def test_an_exact_rate_in_a_long_sample_gives_zero(n):
    result = with_hits(n, np.random.default_rng(0).choice(n, n // 20, replace=False), alpha=0.05)
    assert result.kupiec_lr == pytest.approx(0, abs=1e-9)
    assert [result.kupiec_p, result.kupiec_exact_p] == pytest.approx([1, 1], abs=1e-4)
    assert result.notna().all() and "unreliable: duration_p." in result.note


@pytest.mark.parametrize("n", range(1, 8))
def test_every_short_sequence_explains_what_is_undefined(n):
    names = {"independence_p": "independence", "dq_p": "DQ", "duration_p": "duration"}
    for code in range(2**n):
        result = with_hits(n, [t for t in range(n) if code >> t & 1], lags=1)
        for key, word in names.items():
            assert np.isnan(result[key]) == (word in result.note.partition("chi-square")[0])
            assert np.isnan(result[key]) or 0 <= result[key] <= 1


def test_count_tests_are_g_tests():
    expected = stats.power_divergence([9, 491], [5, 495], lambda_="log-likelihood")
    assert kupiec(9, 500, 0.01) == pytest.approx(tuple(expected))
    table = stats.chi2_contingency([[240, 3], [3, 3]], correction=False, lambda_="log-likelihood")
    assert independence(240, 3, 3, 3) == pytest.approx((table.statistic, table.pvalue))


def test_exact_p_sums_both_binomial_tails():
    # In 250 days at 1%, the counts at least as extreme as none are 0 and 7 or more.
    binomial = stats.binom(250, 0.01)
    assert with_hits(250, []).kupiec_exact_p == pytest.approx(binomial.pmf(0) + binomial.sf(6))
    assert with_hits(2960, [5, 900], alpha=1e-4).kupiec_exact_p == pytest.approx(
        stats.binom.sf(1, 2960, 1e-4)
    )


def test_basel_zones():
    zones = [with_hits(250, range(x)).traffic_light for x in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert with_hits(250, [], alpha=1e-4).traffic_light == "green"


def test_lopez_loss_and_mean_exceedance():
    result = vb.backtest([-3, 1, -1, -1.5], [-1, -1, -1, -1], 0.05)  # touching the VaR is no violation
    assert (result.violations, result.lopez_loss, result.mean_exceedance) == (2, 5 + 1.25, -2.25)


@pytest.mark.parametrize("unit", [1e-12, 0.01, 1, 1e12])
def test_dq_is_the_regression_in_any_units(dated, unit):
    returns, var = dated
    y = (returns < var) - 0.05
    x = sm.add_constant(pd.concat([y.shift(j) for j in range(1, 6)] + [var], axis=1).to_numpy()[5:])
    expected = np.sum(sm.OLS(y.to_numpy()[5:], x).fit().fittedvalues ** 2) / (0.05 * 0.95)
    result = vb.backtest(unit * returns, unit * var, 0.05)
    assert [result.dq_stat, result.dq_p] == pytest.approx([expected, stats.chi2.sf(expected, 7)])


def test_dq_counts_only_the_regressors_that_vary(dated):
    returns, _ = dated
    rounding = 1e-15 * np.random.default_rng(0).standard_normal(800)
    result = vb.backtest(returns, -1.7 + rounding, 0.05)
    assert result.dq_p == pytest.approx(stats.chi2.sf(result.dq_stat, 6))
    last_day_only = with_hits(105, [104])  # no lag varies, so only the constant is left, and it fits zero
    assert last_day_only.dq_stat == pytest.approx(0, abs=1e-12)
    result = with_hits(205, [204])
    assert result.dq_p == pytest.approx(stats.chi2.sf(200 * 0.005**2 / 0.0099, 1))


def test_duration_matches_a_censored_weibull_fit():
    result = with_hits(300, [19, 21, 22, 90, 95, 200, 203])
    spells = stats.CensoredData(uncensored=[2, 1, 68, 5, 105, 3], right=[20, 96])
    assert result.duration_shape == pytest.approx(stats.weibull_min.fit(spells, floc=0)[0], rel=1e-3)


def test_short_side_mirrors_long(dated):
    returns, var = dated
    long, short = vb.backtest(returns, var, 0.05), vb.backtest(-returns, -var, 0.05, side="short")
    assert short.mean_exceedance == -long.mean_exceedance
    assert short.drop("mean_exceedance").to_dict() == pytest.approx(long.drop("mean_exceedance").to_dict())


def test_lists_arrays_and_sub_periods(dated):
    returns, var = dated
    expected = vb.backtest(returns[100:700], var[100:700], 0.05)
    for r, v in [
        (returns, var[100:700]),
        (list(returns[100:700]), var[100:700].to_numpy()),
        (returns[100:700].to_numpy(), var[100:700]),
        (returns.to_numpy(), var.reset_index(drop=True)[100:700]),
    ]:
        assert vb.backtest(r, v, 0.05).to_dict() == expected.to_dict()


def test_broken_conventions_are_explained(dated):
    returns, var = dated
    for arguments, options, message in [
        ((returns, -var), {}, "VaR is a return"),
        ((returns, -var / 100), {}, "VaR is a return"),
        ((returns, var), {"side": "short"}, "VaR is a return"),
        ((returns, var, 0.99), {}, "tail probability"),
        ((returns, var.shift(1, freq="D")), {}, "do not line up"),
        ((returns, var.drop(var.index[9])), {}, "no forecast for 2020-01-14"),
        ((returns[:-1], var), {}, "have no return"),
        ((returns, var.tz_localize("UTC")), {}, "do not line up"),
        ((returns, var.reset_index(drop=True)), {}, "do not line up"),
        ((returns, var.to_numpy()[1:]), {}, "800 returns but 799"),
        ((returns, var.shift()), {}, "NaN"),
        ((returns, var), {"side": "both"}, "side must be"),
        ((returns, var), {"simulations": -1}, "simulations"),
    ]:
        with pytest.raises(ValueError, match=message):
            vb.backtest(*arguments, **options)
    with pytest.raises(ValueError, match="order"):
        kupiec(250, 3, 0.01)
    with pytest.raises(ValueError, match="n01"):
        independence(10, -1, 1, 0)


def test_a_large_mean_may_carry_the_var_across_zero(dated):
    returns, var = dated
    for mean in (1.0, 2.2):
        assert (var + mean > 0).any()
        assert vb.backtest(returns + mean, var + mean, 0.05).violations == (returns < var).sum()


def test_mixed_units_and_prices_warn(dated):
    returns, var = dated
    for r, v, message in [
        (returns / 100, var, "units"),
        (returns, var / 100, "units"),
        (returns + 99, var, "prices"),
    ]:
        with pytest.warns(vb.VarbookWarning, match=message):
            vb.backtest(r, v, 0.05)


def test_results_stack_print_pickle_and_plot(dated):
    returns, var = dated
    result = pickle.loads(pickle.dumps(vb.backtest(returns, var, 0.05)))
    table = pd.DataFrame([result, with_hits(250, [])])
    assert table["n"].tolist() == [800, 250] and table["kupiec_p"].dtype == float
    assert "undefined" in repr(with_hits(250, [])) and "Kupiec" in result._repr_html_()
    assert result.plot().lines[2].get_ydata().tolist() == returns[returns < var].tolist()


def test_monte_carlo_p_values_are_seeded_and_near_the_exact_one():
    first, again = (with_hits(1000, range(0, 1000, 60), simulations=999, seed=3) for _ in range(2))
    assert first.equals(again)
    atom = stats.binom.pmf(17, 1000, 0.01)
    assert first.kupiec_exact_p - atom - 0.02 < first.kupiec_mc_p < first.kupiec_exact_p + 0.02


def test_ties_are_broken_evenly():
    rng = np.random.default_rng(0)
    p = [coverage.monte_carlo_p(1.0, [0, 1 + 1e-12, 1 - 1e-12, 2, np.nan], rng) for _ in range(3000)]
    values, counts = np.unique(p, return_counts=True)
    assert values.tolist() == [0.4, 0.6, 0.8] and stats.chisquare(counts).pvalue > 0.001


def test_monte_carlo_tests_have_the_right_size_in_a_short_sample():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        [
            with_hits(100, np.flatnonzero(rng.random(100) < 0.03), alpha=0.03, simulations=9, seed=rng)
            for _ in range(500)
        ]
    )
    for name in ["kupiec", "independence", "conditional_coverage", "dq", "duration"]:
        p = table[f"{name}_mc_p"].dropna()
        assert stats.binomtest(int((p <= 0.25).sum()), len(p), 0.2).pvalue > 0.001, name


def test_size_and_power_in_long_samples():
    rng = np.random.default_rng(0)

    def rejections(probability):
        rows = [
            with_hits(4000, np.flatnonzero(rng.random(4000) < probability), alpha=0.02) for _ in range(200)
        ]
        return (pd.DataFrame(rows).filter(regex="_p$") < 0.05).mean()

    assert rejections(0.02).between(0.005, 0.11).all()
    too_many = rejections(0.035)
    assert too_many[["kupiec_p", "kupiec_exact_p", "conditional_coverage_p", "dq_p"]].min() > 0.95
    bursts = rejections(np.where(np.arange(4000) % 400 < 40, 0.155, 0.005))  # still 2% on average
    assert bursts[["independence_p", "dq_p", "duration_p"]].min() > 0.8 and bursts["kupiec_p"] < 0.11
