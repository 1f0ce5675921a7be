"""Oh and Kim's grid on calendars and settings that the paper might have had.

These runs take over ten minutes of processor time, so the paper's study reads them from the record.
``python -m varbook.replication.record oh_kim_variants`` rewrites it.

``calendars``
    The exchange has 4,515 closes in the paper's sample and the paper 4,461. From its number of forecasts, 52
    of the missing closes come before the first forecast and 2 after. Each draw drops that many at random and
    reruns the whole grid. The range of the draws is the ledger's tolerance.
``alternatives``
    The part of the grid that each unstated setting touches, with another value of that setting.
``impostors``
    FIGARCH fitted to simulated windows that have short memory, with and without a break.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, stats

from ..backtesting import backtest
from ..data import load, log_returns
from ..distributions import StudentT
from ..mean import ZeroMean
from ..model import Model
from ..tails import EVT
from ..volatility import FIEGARCH, FIGARCH, GARCH
from . import oh_kim
from .oh_kim_ledger import FIGURES

DRAWS = 10
MISSING_BEFORE, MISSING_AFTER = 52, 2
THRESHOLDS = {f"{k} exceedances": EVT(exceedances=k) for k in (50, 75, 150, 200)}
VARIANCES = {
    "psi": ("egarch", FIEGARCH(d=0)),
    "wider region": ("figarch", FIGARCH(positivity="exact")),
    "1,500 lags": ("figarch", FIGARCH(truncation=1500)),
}
"""The model that each setting changes, and what it becomes. FIEGARCH with d = 0 is EGARCH with psi."""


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
    sigma = oh_kim.one_run(returns, model, {"normal": oh_kim.TAILS["normal"]}).sigma
    windows = (returns.iloc[day : day + oh_kim.WINDOW] for day in range(0, len(sigma), 25))
    q = np.repeat([raw_skew_t_quantiles(model.fit(r).std_resid.to_numpy(), alphas) for r in windows], 25, 0)
    tests = [backtest(returns[sigma.index], sigma * q[: len(sigma), i], a) for i, a in enumerate(alphas)]
    index = pd.MultiIndex.from_product([["garch"], ["skew_t"], alphas], names=oh_kim.LEVELS)
    return pd.DataFrame([test[FIGURES].to_dict() for test in tests], index)


def with_variance(setting: str) -> pd.DataFrame:
    """The backtests of the one variance model that a setting of ``VARIANCES`` changes."""
    name, variance = VARIANCES[setting]
    run = oh_kim.one_run(oh_kim.sample(), Model(variance, mean=ZeroMean()), oh_kim.TAILS)
    return oh_kim.backtests({name: run})


def on_calendar(draw: int) -> pd.DataFrame:
    """The backtests of the whole grid on one calendar. The exchange's own also gets the other thresholds."""
    tails = oh_kim.TAILS if draw else oh_kim.TAILS | THRESHOLDS
    return oh_kim.backtests(oh_kim.grid(drawn_returns(draw), tails=tails, n_jobs=1))


def impostors(samples: int = 50) -> pd.DataFrame:
    """FIGARCH's ``d``, and its ``gain`` in log-likelihood over GARCH, on simulated GARCH with t shocks.

    The parameters are near KOSPI's before July 1997, when its standard deviation rose 2.5 times. The break
    multiplies the second half of a window by that much.
    """
    truth, rows = Model(GARCH(), StudentT(), mean=ZeroMean()), {}
    for name, jump in {"no break": 1.0, "one break": 2.5}.items():
        for seed in range(samples):
            path = truth.simulate({"omega": 0.1, "alpha": 0.1, "beta": 0.81, "nu": 8}, oh_kim.WINDOW, seed)
            returns = path["returns"] * np.repeat([1, jump], oh_kim.WINDOW // 2)
            short, long = (oh_kim.MODELS[model].fit(returns) for model in ("garch", "figarch"))
            rows[name, seed] = {"d": long.params["d"], "gain": long.loglik - short.loglik}
    return pd.DataFrame(rows).T.rename_axis(["series", "seed"])


def tables(done: Mapping[int | str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The three tables, from the results of :func:`jobs`."""
    calendars = {
        draw: done[draw].drop(list(THRESHOLDS), level=1, errors="ignore") for draw in range(DRAWS + 1)
    }
    others = {name: done[0].loc[:, [name], :].rename(index={name: "evt"}) for name in THRESHOLDS}
    others |= {name: done[name] for name in [*VARIANCES, "raw skewed t"]}
    return {
        "calendars": pd.concat(calendars, names=["draw"])[FIGURES].round(4),
        "alternatives": pd.concat(others, names=["setting"])[FIGURES].round(4),
        "impostors": done["impostors"].round(4),
    }


def jobs() -> dict[int | str, Callable[[], pd.DataFrame]]:
    """Every run, under its setting's name or its draw's number."""
    return {
        **{setting: partial(with_variance, setting) for setting in VARIANCES},
        "impostors": impostors,
        "raw skewed t": partial(raw_skew_t, oh_kim.sample()),
        **{draw: partial(on_calendar, draw) for draw in range(DRAWS + 1)},
    }


def run() -> dict[str, pd.DataFrame]:
    """Make every run, on two workers."""
    return tables(oh_kim.on_two_workers(jobs()))
