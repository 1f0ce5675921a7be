"""The table of facts, on simulated series whose facts are known."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import signal, stats
from statsmodels.tsa.stattools import acf

import varbook as vb


def gjr(fall, rise, n=6000):
    """Simulated returns whose variance responds to falls and rises with the given weights."""
    z = np.random.default_rng(1).normal(size=n)
    r, sigma2 = np.empty(n), 1.0
    for t in range(n):
        r[t] = np.sqrt(sigma2) * z[t]
        sigma2 = 0.05 + (fall if r[t] < 0 else rise) * r[t] ** 2 + 0.85 * sigma2
    return r


def found(returns):
    return vb.stylized_facts(returns).table["found"]


def test_normal_noise_seldom_shows_any_fact():
    rates = np.mean([found(x) for x in np.random.default_rng(1).normal(size=(200, 1000))], axis=0)
    assert rates.max() < 0.1


def test_each_fact_is_found_where_it_was_put():
    rng = np.random.default_rng(2)
    assert found(rng.standard_t(4, 3000))["heavy tails"]
    assert found(rng.exponential(size=3000) - 1)["skewness"]
    assert found(signal.lfilter([1], [1, -0.2], rng.normal(size=3000)))["autocorrelation"]
    assert found(gjr(0.2, 0))[["clustering", "leverage"]].all()
    assert found(rng.normal(size=4200) * np.repeat([1, 5], [3500, 700]))[-2:].all()


def test_a_rejection_the_wrong_way_is_not_the_fact():
    thin = vb.stylized_facts(np.random.default_rng(3).uniform(-1, 1, 2000)).table.loc["heavy tails"]
    reverse = vb.stylized_facts(gjr(0, 0.2)).table.loc["leverage"]
    for row in thin, reverse:
        assert row["pvalue"] < 0.01 and not row["found"]


def test_values_match_plain_calculations():
    r = gjr(0.2, 0)
    e, z = r - r.mean(), stats.zscore(r)
    months = [r[end - 21 : end].sum() for end in range(len(r), 20, -21)]
    expected = [stats.kurtosis(r), stats.skew(r), acf(r)[1], acf(e**2)[1]]
    expected += [np.corrcoef(e[:-1], abs(e[1:]))[0, 1], acf(abs(r), nlags=50)[50], stats.kurtosis(months)]
    table = vb.stylized_facts(r).table
    assert table["value"].tolist() == approx(expected, rel=2e-3)
    peer = sm.OLS(z**3 - 3 * z, np.ones(len(z))).fit(cov_type="HAC", cov_kwds={"maxlags": 34})
    assert table.loc["skewness", ["statistic", "pvalue"]].tolist() == approx([*peer.tvalues, *peer.pvalues])


def test_it_shows_as_a_table_and_plots_the_autocorrelations():
    r = gjr(0.2, 0)
    facts = vb.stylized_facts(r)
    assert "leverage" in repr(facts) and "&lt;0.0001" in facts._repr_html_()
    assert repr(facts).split()[:5] == ["found", "measure", "value", "test", "p"]
    lines = {line.get_label(): line.get_ydata() for line in facts.plot(lags=30).lines}
    for label, x in {"returns": r, "absolute returns": abs(r), "squared returns": r**2}.items():
        assert lines[label] == approx(acf(x, nlags=30)[1:])


@pytest.mark.parametrize(
    ("returns", "message"),
    [(100 + gjr(0.1, 0.1, 300), "prices"), (gjr(0.1, 0.1, 239), "Too few"), ([-1, 1] * 200, "constant")],
)
def test_bad_returns_are_refused(returns, message):
    with pytest.raises(ValueError, match=message):
        vb.stylized_facts(returns)
