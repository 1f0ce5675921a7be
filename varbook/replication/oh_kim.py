"""Oh and Kim (2013): does the VaR of KOSPI need a volatility model with long memory?

This module reruns the study. ``oh_kim_ledger`` compares the results with the paper's tables, and
``oh_kim_claims`` with its conclusions.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from .. import facts
from ..backtesting import backtest, model_confidence_set, quantile_loss
from ..core.inputs import VarbookWarning
from ..data import load, log_returns
from ..distributions import Normal, SkewT, StudentT, Tail
from ..mean import ZeroMean
from ..model import Model
from ..rolling import rolling_forecast
from ..rolling.result import RollingForecast
from ..tails import EVT, FHS
from ..volatility import EGARCH, FIEGARCH, FIGARCH, GARCH, IGARCH
from .oh_kim_claims import judge_claims, unstated
from .oh_kim_ledger import TESTS, judge_all, judge_placebos, variants
from .unscaled_t import UnscaledT

FIRST_DAY, LAST_DAY = "2000-07-21", "2012-07-05"
WINDOW = 1500
ALPHAS = [0.05, 0.01, 0.005, 0.001, 0.0005, 0.0001]
MODELS = {
    "garch": Model(GARCH(), mean=ZeroMean()),
    "egarch": Model(EGARCH(), mean=ZeroMean()),
    "igarch": Model(IGARCH(), mean=ZeroMean()),
    "figarch": Model(FIGARCH(), mean=ZeroMean()),
    "fiegarch": Model(FIEGARCH(), mean=ZeroMean()),
}
TAILS: dict[str, Tail] = {
    "normal": Normal(),
    "t": UnscaledT(),
    "skew_t": SkewT(),
    "evt": EVT(exceedances=100),
    "fhs": FHS(),
}
LEVELS = ["model", "distribution", "alpha"]
CRISES = {"1997": ("1997-07-01", "1998-12-31"), "2008": ("2008-09-01", "2009-03-31")}
THIN = 10
"""Parameter paths keep one day in this many."""

Runs = Mapping[str, RollingForecast]


def from_day(returns: pd.Series, first: str) -> pd.Series:
    """The returns from ``first`` on, with one window before them."""
    return returns.iloc[-WINDOW - len(returns.loc[first:]) :]


def sample() -> pd.Series:
    """The KOSPI returns that the paper's forecasts need: 1,500 days and then the 2,962 that are forecast."""
    return from_day(log_returns(load("kospi")).loc[:LAST_DAY], FIRST_DAY)


@contextmanager
def expected_warnings() -> Iterator[None]:
    """Hide what a design expects: levels beyond a tail's reach, and failed fits, which the tables count."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(beyond the sample|inside the EVT|a fit failed)", VarbookWarning)
        yield


def grid(
    returns: pd.Series,
    *,
    models: Mapping[str, Model] = MODELS,
    tails: Mapping[str, Tail] = TAILS,
    n_jobs: int | None = 2,
) -> dict[str, RollingForecast]:
    """The paper's forecasts of every day after the first 1,500: a run for each variance model.

    Each model is refitted daily by Gaussian quasi-likelihood, and that one fit serves every tail and level.
    ``grid(sample())`` is the paper's own grid.

    Examples
    --------
    >>> import varbook as vb
    >>> runs = grid(vb.log_returns(vb.load("sp500"))[:1503], n_jobs=1)
    >>> len(runs), runs["figarch"].tails, len(runs["figarch"].var(0.0001, "evt"))
    (5, ['normal', 't', 'skew_t', 'evt', 'fhs'], 3)
    """
    slowest_first = dict(reversed(list(models.items())))  # so that the workers finish together
    with expected_warnings():
        runs = rolling_forecast(
            slowest_first, returns, WINDOW, 1, ALPHAS, tails=tails, n_jobs=n_jobs, progress=False
        )
    return {name: runs[name] for name in models}


def one_run(returns: pd.Series, model: Model, tails: Mapping[str, Tail]) -> RollingForecast:
    """The paper's forecasts with one variance model."""
    return grid(returns, models={"": model}, tails=tails, n_jobs=1)[""]


def on_two_workers(jobs: Mapping[Any, Callable[[], Any]]) -> dict[Any, Any]:
    """Each job's result under its key, with a progress bar. Put the slowest first."""
    results = Parallel(n_jobs=2, return_as="generator")(delayed(job)() for job in jobs.values())
    return dict(zip(jobs, tqdm(results, "runs", len(jobs), leave=False), strict=True))


def backtests(runs: Runs) -> pd.DataFrame:
    """What Tables 4.2 to 4.8 hold, and Kupiec's exact p-value, for each model, tail and level."""
    columns = ["n", "violations", *TESTS, "kupiec_exact_p", "lopez_loss"]
    rows = {
        (model, tail, alpha): backtest(run.returns, run.var(alpha, tail), alpha)[columns].to_dict()
        for model, run in runs.items()
        for tail in run.tails
        for alpha in run.alphas
    }
    table = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows))
    return table.rename_axis(LEVELS).sort_index()


def ranking(runs: Runs, alphas: list[float]) -> pd.DataFrame:
    """At each level, every model and tail by quantile loss, with its p-value in the model confidence set."""
    returns, tables = runs["garch"].returns, {}
    for alpha in alphas:
        var = {f"{model}/{tail}": run.var(alpha, tail) for model, run in runs.items() for tail in run.tails}
        losses = pd.DataFrame({name: quantile_loss(returns, var[name], alpha) for name in sorted(var)})
        tables[alpha] = pd.DataFrame({"quantile_loss": losses.mean(), "mcs_p": model_confidence_set(losses)})
    return pd.concat(tables, names=["alpha", "forecast"]).sort_index()


def fits(runs: Runs) -> pd.DataFrame:
    """For each model, the days on which a fit failed or an estimate sat on a limit, and the mean fit."""
    rows = {
        model: {
            "days": len(run.status),
            "failed": int(run.status.str.endswith("failed").sum()),
            "on_bound": int((run.on_bound != "").sum()),
            "loglik": run.loglik.mean(),
        }
        for model, run in runs.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")


def overshoot(runs: Runs) -> pd.DataFrame:
    r"""The mean of :math:`r_t^2/\sigma_t^2` and its standard error. Below 1, the variance was too high.

    The days are the same for every model: all; the 5% with the highest forecasts (by the mean of the models'
    log volatilities); and the 2% that follow the largest falls (as multiples of GARCH's volatility).
    ``peak`` is the largest ratio of the model's volatility to GARCH's on those days.
    """
    sigma = pd.DataFrame({model: run.sigma for model, run in runs.items()})
    returns = runs["garch"].returns
    level, last_shock = sigma.transform(np.log).mean(axis=1), (returns / sigma["garch"]).shift()
    days = {
        "all": level.notna(),
        "turbulent": level > level.quantile(0.95),
        "after a fall": last_shock < last_shock.quantile(0.02),
    }
    rows = []
    for name, chosen in days.items():
        for model in runs:
            squares, peak = (returns / sigma[model])[chosen] ** 2, (sigma[model] / sigma["garch"])[chosen]
            rows.append((name, model, len(squares), squares.mean(), squares.sem(), peak.max()))
    return pd.DataFrame(rows, columns=["days", "model", "n", "ratio", "se", "peak"]).set_index(
        ["days", "model"]
    )


def paths(runs: Runs) -> pd.DataFrame:
    """The estimates in Figures 4.5 and 4.6, and a few more."""
    garch = runs["garch"]
    columns = {"garch_persistence": garch.params["alpha"] + garch.params["beta"]}
    for model, run in runs.items():
        columns |= {
            f"{model}_{name}": run.params[name] for name in ("d", "theta", "psi") if name in run.params
        }
    columns |= {f"garch_{tail}_nu": garch.tail_params(tail)["nu"] for tail in ("t", "skew_t")}
    return pd.DataFrame(columns).iloc[::THIN].rename_axis("date")


def yearly(runs: Runs) -> pd.DataFrame:
    """Each year's days and violations of the 1% EVT VaR, which Figures 4.7 to 4.11 mark."""
    hits = pd.DataFrame({model: run.returns < run.var(0.01, "evt") for model, run in runs.items()})
    years = pd.DatetimeIndex(hits.index).year.astype("int64").rename("year")
    return hits.assign(days=1).groupby(years).sum()


def memory(runs: Runs, returns: pd.Series) -> pd.DataFrame:
    """FIGARCH in the windows that hold a day of each crisis, in those that hold neither, and in all.

    ``d`` is the median estimate, and ``gain`` the median of FIGARCH's log-likelihood less GARCH's.
    """
    gain, d = runs["figarch"].loglik - runs["garch"].loglik, runs["figarch"].params["d"]
    first, last = returns.index[:-WINDOW], returns.index[WINDOW - 1 : -1]
    held = {name: (first <= end) & (last >= start) for name, (start, end) in CRISES.items()}
    held |= {"neither": ~(held["1997"] | held["2008"]), "all": np.full(len(d), True)}
    rows = [(chosen.sum(), d[chosen].median(), gain[chosen].median()) for chosen in held.values()]
    return pd.DataFrame(rows, pd.Index(list(held), name="crisis"), ["windows", "d", "gain"])


def worst_day(returns: pd.Series) -> pd.DataFrame:
    """The 0.01% EVT VaR for the day of the largest fall, for several numbers of exceedances."""
    before = returns.iloc[: returns.argmin()].iloc[-WINDOW:]
    counts = pd.Index([25, 50, 75, 100, 150, 200, 300], name="exceedances")
    fitted = {name: MODELS[name].fit(before) for name in ("garch", "figarch")}
    columns = {
        name: [fit.forecast(alpha=0.0001, tail=EVT(exceedances=k)).var for k in counts]
        for name, fit in fitted.items()
    }
    return pd.DataFrame(columns, counts).assign(date=returns.idxmin())


def run() -> dict[str, pd.DataFrame]:
    """Make the paper's forecasts, on two workers, and judge them."""
    returns = sample()
    jobs = {name: partial(one_run, returns, model, TAILS) for name, model in reversed(MODELS.items())}
    done = on_two_workers(jobs | {"usual t": partial(one_run, returns, MODELS["garch"], {"t": StudentT()})})
    return judge({name: done[name] for name in MODELS}, done["usual t"])


def judge(runs: Runs, usual_t: RollingForecast) -> dict[str, pd.DataFrame]:
    """The ledger, the results that it draws on, and the further tables of the chapter.

    ``scaling`` has GARCH's violations with the two readings of "Student's t". ``wider_search`` has
    FIGARCH-EVT in its wider search region, and is copied from the record of ``oh_kim_variants``.
    """
    whole, returns = log_returns(load("kospi")).loc[:LAST_DAY], sample()
    described, tested = facts.moments(whole).rename_axis("statistic"), backtests(runs)
    described["below_minus_5"] = (whole <= -5).sum()
    both = {"unit_variance": backtests({"garch": usual_t}), "unscaled": tested}
    counts = {name: table["violations"]["garch", "t"] for name, table in both.items()}
    wider = variants()["alternatives"].xs(("wider region", "figarch", "evt"))
    tables = {
        "facts": described.to_frame("kospi"),
        "backtests": tested,
        "fits": fits(runs),
        "paths": paths(runs),
        "memory": memory(runs, returns),
        "yearly": yearly(runs),
        "ranking": ranking(runs, [0.05, 0.01, 0.001]),
        "overshoot": overshoot(runs),
        "scaling": pd.DataFrame(counts),
        "wider_search": wider[["violations", "dq_p"]],
        "worst_day": worst_day(returns),
    }
    ledger = judge_all(described, tested)
    return {
        "ledger": ledger,
        "placebos": judge_placebos(ledger, described, tested),
        "conclusions": judge_claims(tables),
        "settings": unstated(tables),
        **tables,
    }
