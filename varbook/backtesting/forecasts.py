"""Put forecasts beside the returns they are for, and refuse those that break the conventions."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..core.inputs import Array, as_series, label, side_index, warn

UNIT_MISMATCH = 25
"""Warn when a forecast is this many times larger or smaller than the returns suggest."""


def direction(side: str) -> float:
    """The factor that turns a position's bad tail into the lower one: 1 if long and -1 if short."""
    return (1.0, -1.0)[side_index(side)]


def is_labelled(values: Any) -> bool:
    """Whether the caller supplied an index, rather than bare numbers."""
    return isinstance(values, pd.Series | pd.DataFrame)


def line_up(returns: Any, forecast: Any, what: str) -> tuple[pd.Series, pd.Series]:
    """The returns on the forecast's days, and the forecast, under one index."""
    r = as_series(returns)
    if np.ndim(forecast) == 0:
        forecast = np.full(len(r), forecast)
    f = as_series(forecast, what)
    if not is_labelled(forecast):
        if len(f) != len(r):
            raise ValueError(
                f"There are {len(r)} returns but {len(f)} values of {what}, and no dates to line them up by. "
                "Pass one forecast for each return, or two dated Series."
            )
        return r, f.set_axis(r.index)
    if not is_labelled(returns) and len(f) == len(r):
        return r.set_axis(f.index), f
    if r.index.equals(f.index):
        return r, f
    rows = r.index.get_indexer(f.index)
    convention = "A forecast is dated by the day it is for, and must cover an unbroken run of the returns."
    if (rows < 0).any():
        raise ValueError(
            f"The dates of {what} and of the returns do not line up: {(rows < 0).sum()} forecast(s) have no "
            f"return, the first at {label(f.index[rows.argmin()])}. {convention}"
        )
    gaps = np.diff(rows) > 1
    if gaps.any():
        raise ValueError(
            f"The dates of {what} and of the returns do not line up: there is no forecast for "
            f"{label(r.index[rows[gaps.argmax()] + 1])}. {convention} "
            "To leave days out on purpose, pass returns.loc[forecast.index]."
        )
    return r.iloc[rows], f


def as_var(returns: Any, var: Any, alpha: float, side: str) -> tuple[pd.Series, pd.Series]:
    """Returns and VaR, lined up and checked for sign and units."""
    returns, var = line_up(returns, var, "var")
    r, v = direction(side) * returns.to_numpy(), direction(side) * var.to_numpy()
    # A large mean can carry a true VaR across zero, but then it carries the returns' own quantile too.
    if np.mean(v > 0) > 0.5 and np.quantile(r, alpha) <= 0:
        raise ValueError(
            f"var has the wrong sign for a {side} position. VaR is a return, not a loss: negative for a long "
            "position and positive for a short one. Pass -var, or change side."
        )
    if len(r) >= 20 and np.ptp(r) > 0:
        if returns.to_numpy().min() > 0:
            warn("The returns are all positive, so they look like prices. Pass vb.log_returns(prices).")
        elif alpha <= 0.1:
            _check_units(r, v, alpha)
    return returns, var


def _check_units(r: Array, v: Array, alpha: float) -> None:
    ratio = np.mean(np.abs(v)) / (-ndtri(alpha) * r.std())
    if not 1 / UNIT_MISMATCH < ratio < UNIT_MISMATCH:
        warn(
            f"var is about {ratio:.2g} times the size that the returns suggest. "
            "Are both in the same units (percent, decimals or currency)?"
        )


def beside(var: pd.Series, values: Any, what: str) -> pd.Series:
    """A second forecast for exactly the days of ``var``."""
    days, series = line_up(var, values, what)
    if len(days) != len(var):
        raise ValueError(f"The dates of {what} and of var do not line up: {what} lacks some of the days.")
    return series


def as_es(var: pd.Series, es: Any, side: str) -> pd.Series:
    """The ES that goes with a checked VaR."""
    es = beside(var, es, "es")
    e, v = direction(side) * es.to_numpy(), direction(side) * var.to_numpy()
    for wrong, problem in [(e >= 0, "has the wrong sign"), (e > v + 1e-9 * np.abs(v), "lies inside var")]:
        if wrong.any():
            raise ValueError(
                f"es {problem} on {wrong.sum()} day(s), the first at {label(es.index[wrong.argmax()])}. "
                "ES is a return beyond the VaR: negative for a long position and positive for a short one."
            )
    return es


def is_run(value: Any) -> bool:
    """Whether this is a rolling run. Its class cannot be named here, since it imports this package."""
    return hasattr(type(value), "distributions")
