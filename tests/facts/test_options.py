"""The tests behind the table of facts, and default lags, against peers."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch import unitroot
from pytest import approx
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import varbook as vb

R = np.random.default_rng(0).standard_t(8, 630)


@pytest.mark.parametrize(("options", "lags"), [({}, 10), ({"lags": 3}, 3)])
def test_the_p_value_of_each_fact(options, lags):
    z = stats.zscore(R)
    leverage = sm.OLS(z[:-1] * stats.zscore(abs(z))[1:], np.ones(629))
    expected = {
        "heavy tails": stats.jarque_bera(R).pvalue,
        "autocorrelation": vb.facts.ljung_box(R, lags, robust=True).pvalue,
        "clustering": acorr_ljungbox(z**2, [lags])["lb_pvalue"].item(),
        "leverage": leverage.fit(cov_type="HAC", cov_kwds={"maxlags": 20}).pvalues[0],  # 12 (n/100)^(1/4)
        "slow decay": vb.lo_rs(abs(R), alternative="greater").pvalue,
        "heavy monthly tails": stats.jarque_bera(R.reshape(30, 21).sum(axis=1)).pvalue,
    }
    table = vb.stylized_facts(R, **options).table
    assert table["pvalue"][list(expected)].to_dict() == approx(expected)


def test_the_band_of_the_autocorrelations():
    ax = vb.stylized_facts(R).plot()
    band = ax.patches[0].get_extents().transformed(ax.transData.inverted())
    assert [band.y0, band.y1] == approx(stats.norm.interval(0.95, 0, 630**-0.5), rel=1e-3)
    assert len(ax.lines[0].get_xdata()) == 630 // 4


def test_the_default_lags_and_trend_of_the_unit_root_tests_are_archs():
    x = signal.lfilter([1], [1, -1.3, 0.32], R)
    for ours, peer in [
        (vb.facts.adf(x), unitroot.ADF(x)),
        (vb.facts.phillips_perron(x), unitroot.PhillipsPerron(x)),
        (vb.facts.kpss(x), unitroot.KPSS(x)),
    ]:
        assert [ours.statistic, ours.lags] == approx([peer.stat, peer.lags])
