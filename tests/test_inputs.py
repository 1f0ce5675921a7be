"""Series that are not what they seem, and counts beyond a limit."""

import warnings

import numpy as np
import pandas as pd
import pytest

import varbook as vb
from varbook.core.inputs import as_count, as_returns

ENTRY_POINTS = {
    "fit": vb.Model(vb.GARCH()).fit,
    "filter": lambda r: vb.Model(vb.RiskMetrics()).filter(r, {"mu": 0}),
    "rolling": lambda r: vb.rolling_forecast(vb.Model(vb.GARCH()), r, 500),
    "tail": vb.FHS().fit,
    "backtest": lambda r: vb.backtest(r, -2.0),
    "facts": vb.stylized_facts,
}


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_stacked_assets_are_refused(sp500, entry):
    a, b = sp500[:300], 2 * sp500[:300]
    undated = pd.concat({"a": a.reset_index(drop=True), "b": b.reset_index(drop=True)})
    by_date = pd.DataFrame({"a": a, "b": b}).stack()
    for stacked in (pd.concat({"a": a, "b": b}), pd.concat({10107: a, 14593: b}), by_date, undated):
        with pytest.raises(ValueError, match="stacks several series"):
            ENTRY_POINTS[entry](stacked)


def test_one_series_may_have_a_multiindex(sp500):
    r, model = sp500[:300], vb.Model(vb.GARCH())
    with warnings.catch_warnings(action="error"):
        for one in (pd.concat({"a": r}), pd.concat({"early": r[:100], "late": r[100:]})):
            assert model.fit(one).loglik == model.fit(r).loglik
    with pytest.raises(ValueError, match="not sorted"):
        model.fit(pd.concat({"a": r[100:], "b": r[:100]}))
    with pytest.warns(vb.VarbookWarning, match="read as one series"):
        model.fit(r.set_axis(pd.MultiIndex.from_product([range(25), range(12)])))


def test_a_suspension_is_stale_however_long_the_series(sp500):
    r = sp500["2010":].copy()
    r.iloc[100:119] = 0.0
    with warnings.catch_warnings(action="error"):
        as_returns(r)
    r.iloc[119] = 0.0
    with pytest.warns(vb.VarbookWarning, match=f"20 returns in a row .* up to {r.index[119]:%Y-%m-%d}"):
        as_returns(r)


def test_a_limit_is_stated():
    assert as_count(np.int64(1000), "paths", maximum=1000) == 1000
    with pytest.raises(ValueError, match="paths must be at most 1,000, not 1,001"):
        as_count(1001, "paths", maximum=1000)
