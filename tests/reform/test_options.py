"""The bands and the test of a change, against a bootstrap written out plainly."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import varbook as vb

OPTIONS = {"method": "normal", "draws": 4000}


def log_ratio_and_error(target, benchmark, block):
    """For the inter-quantile ratio of two normals, which is that of their standard deviations."""
    n = len(target)
    starts = np.random.default_rng(1).integers(n, size=(20_000, n // block, 1))
    days = (starts + np.arange(block)).reshape(-1, n) % n
    logs = np.log(target[days].std(axis=1) / benchmark[days].std(axis=1))
    return np.log(target.std() / benchmark.std()), logs.std() / np.sqrt(1 - block / n)


@pytest.fixture(scope="module")
def pair(simulate):
    return [series.to_numpy() for series in simulate(240, 0)]


@pytest.mark.parametrize(("block", "level"), [(None, 0.95), (20, 0.8)])
def test_a_band_follows_its_block_and_level(pair, block, level):
    a, b = (x[:100] for x in pair)
    row = vb.risk_ratio(a, b, 100, block=block, level=level, **OPTIONS).iloc[0]
    centre, error = log_ratio_and_error(a, b, block or 10)
    reach = stats.t.ppf((1 + level) / 2, 100 / (block or 10) - 1) * error
    limits = np.log([row["interquantile_ratio_lower"], row["interquantile_ratio_upper"]])
    assert limits - centre == approx([-reach, reach], rel=0.04)


def test_the_change_between_periods_of_unequal_length_is_welchs_test(pair):
    periods = {"before": (0, 39), "after": (40, 239)}
    table = vb.reform.change_test(*pair, **periods, variances="shared", block=10, level=0.99, **OPTIONS)
    row = table.loc["interquantile_ratio"]
    first, second = (log_ratio_and_error(*(x[a : b + 1] for x in pair), 10) for a, b in periods.values())
    peer = stats.ttest_ind_from_stats(
        second[0], second[1] * np.sqrt(20), 20, first[0], first[1] * np.sqrt(4), 4, equal_var=False
    )
    error = np.hypot(first[1], second[1])
    dof = error**4 / (first[1] ** 4 / 3 + second[1] ** 4 / 19)
    assert np.log(row["change"]) == approx(second[0] - first[0])
    assert np.log(row["upper"] / row["lower"]) == approx(2 * stats.t.ppf(0.995, dof) * error, rel=0.05)
    assert row["pvalue"] == approx(peer.pvalue, rel=0.1)


def test_the_seed_sets_the_draws(pair):
    for compute in (
        lambda **options: vb.risk_ratio(*pair, 240, **options),
        lambda **options: vb.reform.change_test(*pair, before=(0, 119), after=(120, 239), **options),
    ):
        first, again, other = (compute(method="normal", draws=50, seed=seed) for seed in (1, 1, 2))
        assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize("variances", ["own", "shared"])
def test_the_ratios_of_each_period_follow_alpha_and_standardised(pair, variances):
    options = {
        "before": (0, 119),
        "after": (120, 239),
        "method": "normal",
        "variances": variances,
        "draws": 50,
    }
    table = vb.reform.change_test(*pair, alpha=0.1, **options)
    for period, days in {"before": slice(120), "after": slice(120, None)}.items():
        target, benchmark = (stats.norm.ppf(0.1, x[days].mean(), x[days].std()) for x in pair)
        assert table.loc["var_ratio", period] == approx(target / benchmark)
    assert vb.reform.change_test(*pair, standardised=True, **options)["after"].tolist() == approx([1, 1, 1])
