"""Coverage, size and power on simulated data. Limits are three binomial standard errors from nominal."""

import numpy as np
import pytest
from scipy import stats

import varbook as vb

RATIOS = ["var_ratio", "cvar_ratio", "interquantile_ratio"]
pytestmark = pytest.mark.filterwarnings("ignore:.*on (a )?bound")


def margin(trials):
    return 3 * np.sqrt(0.05 * 0.95 / trials)


def coverage(table, truth):
    return np.array([((table[f"{r}_lower"] < truth) & (truth < table[f"{r}_upper"])).mean() for r in RATIOS])


def rejections(target, benchmark, change=1.0, **options):
    """The share of 250-day stretches whose halves differ at 5%."""
    factor = np.repeat([1, change], 125)
    options |= {"before": (0, 124), "after": (125, 249), "draws": 50, "seed": np.random.default_rng(0)}
    stretches = zip(target.to_numpy().reshape(-1, 250), benchmark.to_numpy().reshape(-1, 250), strict=True)
    return np.mean(
        [vb.reform.change_test(a * factor, b, **options)["pvalue"] < 0.05 for a, b in stretches], 0
    )


@pytest.mark.parametrize("method", ["sged", "normal", "riskmetrics"])
def test_bands_cover(simulate, method):
    table = vb.risk_ratio(*simulate(125 * 300, 1), 125, 125, method=method, draws=50)
    assert coverage(table, 1.5) == pytest.approx(0.95, abs=margin(300))


def test_standardised_bands_cover_at_least_their_level(simulate):
    table = vb.risk_ratio(*simulate(125 * 150, 2), 125, 125, standardised=True, draws=50)
    assert (coverage(table, 1.0) > 0.95 - margin(150)).all()


@pytest.mark.parametrize("method", ["sged", "normal", "riskmetrics"])
def test_size_with_a_shared_variance(simulate, method):
    found = rejections(*simulate(250 * 250, 3), method=method, variances="shared")
    assert found == pytest.approx(0.05, abs=margin(250))


def test_power_is_what_the_spread_of_the_ratio_allows(simulate):
    """The standard is a t test on the same stretches that is told the standard error."""
    pair = simulate(250 * 150, 4)
    logs = np.log(vb.risk_ratio(*pair, 125, 125)[RATIOS].to_numpy())
    noise = logs[1::2] - logs[::2]
    power = (np.abs(noise + np.log(0.6)) > stats.t.ppf(0.975, 20) * noise.std(axis=0)).mean(axis=0)
    assert (power > 0.5).all()
    found = rejections(*pair, change=0.6, variances="shared")
    assert (np.abs(found - power) < 3 * np.sqrt(power * (1 - power) / 150)).all()


def test_the_default_does_not_take_slow_swings_in_relative_volatility_for_a_change(simulate):
    pair = simulate(250 * 150, 5, own_variance=True)
    assert (rejections(*pair, method="normal") < 0.05 + margin(150)).all()
    assert (rejections(*pair, method="normal", variances="shared") > 0.05 + margin(150)).all()


@pytest.mark.parametrize("method", ["sged", "normal", "riskmetrics"])
def test_the_default_finds_a_large_change_and_its_interval_agrees_with_its_p_value(simulate, method):
    a, b = simulate(4000, 6, own_variance=True)
    options = {"before": (3000, 3499), "after": (3500, None), "method": method, "draws": 99}
    for factor in (1, 0.2):
        test = vb.reform.change_test(a.where(a.index < 3500, factor * a), b, **options)
        excludes = (test["lower"] > 1) | (test["upper"] < 1)
        assert list(excludes) == list(test["pvalue"] <= 0.05) == [factor != 1] * 3


def test_too_few_draws_for_the_level_set_no_limits(simulate):
    with pytest.warns(vb.VarbookWarning, match="more draws"):
        test = vb.reform.change_test(
            *simulate(200, 7), before=(0, 99), after=(100, 199), draws=50, level=0.99
        )
    assert (test["lower"] == 0).all() and np.isinf(test["upper"]).all()


def test_the_table_agrees_with_risk_ratio_and_with_itself(bank, sp500):
    periods = {"before": ("2005", "2005"), "after": ("2006", "2006"), "draws": 100, "variances": "shared"}
    test = vb.reform.change_test(bank, sp500, **periods)
    for column, year in (("before", "2005"), ("after", "2006")):
        whole = vb.risk_ratio(bank.loc[year], sp500.loc[year], len(bank.loc[year]))
        assert list(test[column]) == pytest.approx(list(whole[RATIOS].iloc[0]))
    shifted = bank.where(bank.index < "2006", bank / test.loc["var_ratio", "upper"])
    assert vb.reform.change_test(shifted, sp500, **periods)["pvalue"].iloc[0] == pytest.approx(0.05, abs=1e-4)


def test_dates_held_as_text_or_objects_give_the_same_periods(bank, sp500):
    periods = {"before": ("2004", "2005"), "after": ("2006", "2007"), "method": "normal", "draws": 50}
    expected = vb.reform.change_test(bank, sp500, **periods)
    for index in (bank.index.strftime("%Y-%m-%d"), bank.index.date, bank.index.to_period("D")):
        assert vb.reform.change_test(bank.set_axis(index), sp500.set_axis(index), **periods).equals(expected)


def test_a_ratio_that_cannot_move_has_not_changed(bank, sp500):
    periods = {"before": (None, "1991"), "after": ("2021", None), "method": "normal", "draws": 50}
    for test in (
        vb.reform.change_test(bank, sp500, standardised=True, **periods),
        vb.reform.change_test(3 * sp500, sp500, **periods),
    ):
        assert list(test["pvalue"]) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    ("before", "message"),
    [
        ("2004", "a first and a last day"),
        ((2004, 2006), "must be dates"),
        (("soon", "2006"), "cannot be read as dates"),
        (("1980", "1985"), "holds 0 days"),
        (("2004", "2012-01"), "must end before"),
    ],
)
def test_bad_periods_are_refused(bank, sp500, before, message):
    with pytest.raises(ValueError, match=message):
        vb.reform.change_test(bank, sp500, before=before, after=("2012", "2014"))
