"""Oh and Kim's grid on calendars and settings that the paper might have had.

These runs take about a quarter of an hour of processor time, so the study reads them from the record.
``python -m varbook.replication.oh_kim_variants`` rewrites it.

``calendars``
    The exchange has 4,515 closes in the paper's sample and the paper 4,461. From its number of forecasts, 52
    of the missing closes come before the first forecast and 2 after. Each draw drops that many at random and
    reruns the whole grid. The range of the draws is the ledger's tolerance.
``alternatives``
    The part of the grid that each unstated setting touches, with another value of that setting.
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats
from tqdm import tqdm

from ..backtesting import backtest
from ..data import load, log_returns
from ..mean import ZeroMean
from ..model import Model
from ..tails import EVT
from ..volatility import FIEGARCH, FIGARCH
from . import oh_kim
from .oh_kim_ledger import FIGURES, VARIANTS
from .storage import record_folder, write_tables

DRAWS = 30
MISSING_BEFORE, MISSING_AFTER = 52, 2


def drawn_returns(draw: int) -> pd.Series:
    """The returns on a calendar that the paper might have had. ``draw`` is the seed, and 0 drops nothing.

    Closes that the paper is known to have are kept: its first and last, the day of its first forecast, and
    those behind the smallest and largest returns, which its Table 4.1 prints.
    """
    if not draw:
        return oh_kim.sample()
    prices = load("kospi").loc[: oh_kim.LAST_DAY]
    returns, first = log_returns(prices), len(prices.loc[: oh_kim.FIRST_DAY]) - 1
    extremes = np.array([returns.argmin(), returns.argmax()])
    unknown = np.setdiff1d(np.arange(len(prices)), [0, first, len(prices) - 1, *extremes, *(extremes + 1)])
    rng = np.random.default_rng(draw)
    before = rng.choice(unknown[unknown < first], MISSING_BEFORE, replace=False)
    after = rng.choice(unknown[unknown > first], MISSING_AFTER, replace=False)
    return log_returns(prices.drop(prices.index[[*before, *after]]))


def raw_skew_t_quantiles(z: np.ndarray, alphas: np.ndarray) -> np.ndarray:
    """Lower quantiles of the paper's equation 2.19, fitted to ``z`` as it stands: no shift and no scale."""

    def misfit(logs: np.ndarray) -> float:
        nu, gamma = np.exp(logs)
        return -(stats.t.logpdf(z * gamma ** -np.sign(z), nu) - np.log(gamma + 1 / gamma)).sum()

    nu, gamma = np.exp(optimize.minimize(misfit, [3.0, 0.0], bounds=[(0.7, 6.2), (-1, 1)]).x)
    return stats.t.ppf(alphas * (1 + gamma**2) / 2, nu) / gamma


def raw_skew_t(returns: pd.Series) -> pd.DataFrame:
    """GARCH with that skewed t, which is refitted every 25 days."""
    model, alphas = oh_kim.MODELS["garch"], np.array(oh_kim.ALPHAS)
    run = oh_kim.grid(returns, models={"garch": model}, tails={"normal": oh_kim.TAILS["normal"]})["garch"]
    windows = (returns.iloc[day : day + oh_kim.WINDOW] for day in range(0, len(run.sigma), 25))
    q = np.repeat([raw_skew_t_quantiles(model.fit(r).std_resid.to_numpy(), alphas) for r in windows], 25, 0)
    tests = [backtest(run.returns, run.sigma * q[: len(run.sigma), i], a) for i, a in enumerate(alphas)]
    index = pd.MultiIndex.from_product([["garch"], ["skew_t"], alphas], names=oh_kim.LEVELS)
    return pd.DataFrame([test[FIGURES].to_dict() for test in tests], index)


def alternatives() -> pd.DataFrame:
    """The backtests with one setting changed at a time."""
    returns = oh_kim.sample()
    thresholds = {f"{k} exceedances": EVT(exceedances=k) for k in (50, 75, 150, 200)}
    tested = oh_kim.backtests(oh_kim.grid(returns, tails=thresholds))
    tables = {name: tested.loc[:, [name], :].rename(index={name: "evt"}) for name in thresholds}
    for name, variances in {
        "1,500 lags": {"figarch": FIGARCH(truncation=1500), "fiegarch": FIEGARCH(truncation=1500)},
        "psi": {"egarch": FIEGARCH(d=0)},
    }.items():
        models = {key: Model(variance, mean=ZeroMean()) for key, variance in variances.items()}
        tables[name] = oh_kim.backtests(oh_kim.grid(returns, models=models))
    return pd.concat(tables | {"raw skewed t": raw_skew_t(returns)}, names=["setting"])[FIGURES]


def main() -> None:
    """Make the runs and record them."""
    draws = {
        draw: oh_kim.backtests(oh_kim.grid(drawn_returns(draw)))[FIGURES]
        for draw in tqdm(range(DRAWS + 1), "calendars")
    }
    tables = {"calendars": pd.concat(draws, names=["draw"]), "alternatives": alternatives()}
    write_tables({key: table.round(4) for key, table in tables.items()}, record_folder(VARIANTS))


if __name__ == "__main__":
    main()
