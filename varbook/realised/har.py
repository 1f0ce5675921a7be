"""HAR: tomorrow's realised variance from that of the last day, week and month."""

from copy import copy
from typing import Self

import numpy as np

from ..core.arithmetic import dot, total
from ..core.inputs import Array
from ..core.parts import Columns, Parameter, compiled
from ..volatility.base import MeanOf, half_life_of_lags
from .base import RealisedModel, on_nearest_day

WEEK, MONTH = 5, 22


class HAR(RealisedModel):
    r"""The heterogeneous autoregression of Corsi (2009), as a model of the variance of returns.

    .. math::
        \widehat{RV}_t &= b_0 + b_d RV_{t-1} \\
        &\quad + b_w \overline{RV}_{5} + b_m \overline{RV}_{22} \\
        \sigma_t^2 &= c\, \widehat{RV}_t

    The two means are over the last 5 and 22 days. ``constant``, ``daily``, ``weekly`` and ``monthly`` are
    estimated by least squares. Realised variance leaves out the night, so :math:`c`, called ``scale``, is
    the mean squared return divided by the mean realised variance, both in the estimation sample. Use it as
    ``vb.Model(vb.HAR("rv"), vb.SkewT())``, or alone for normal innovations.

    In the book: realised.html#sec-har

    Parameters
    ----------
    column : str
        The column of ``x`` that holds each day's realised variance, in any units.

    Notes
    -----
    Least squares can forecast a negative value, most often just after a very large realised variance. A
    forecast below the smallest positive realised variance of the estimation sample is therefore replaced by
    the mean of the last 22 days, if that is not smaller still. We chose this rule after seeing results: for
    the S&P 500 on 8 February 2018, with a window of 250 days, it gives a 1% VaR of -2.64%, whereas that
    smallest value gives -0.26%.

    The five standard errors are White's, whatever kind is asked for. Those of the mean and the distribution
    take the five estimates as known.

    Beyond one day, a simulated day's realised variance is its forecast times a ratio of outcome to forecast.
    The ratio is that of the day in the sample whose standardised residual is nearest to the simulated one,
    and the ratios are scaled to a mean of 1. If the slopes add up to 1 or more, such a forecast has a
    warning.
    """

    solved = ("constant", "daily", "weekly", "monthly", "scale")
    parameters = (
        *(Parameter(name, -np.inf, np.inf) for name in solved[:4]),
        Parameter("scale", 0, np.inf, has_units=True),
    )
    starts = ((0.0, 0.0, 0.0, 0.0, 1.0),)
    fewest_days = MONTH
    rv: Array
    terms: Array
    """The four regressors of each day, and last those of the next day."""
    floor: float

    def __init__(self, column: str = "rv") -> None:
        super().__init__(column)

    def given(self, x: Columns, m: int) -> Self:
        part, rv = copy(self), x[self.column]
        part.rv, part.terms = rv, np.empty((4, len(rv) + 1))
        mean, part.floor = _terms(rv, m, part.terms)
        part.sizes = np.array([1.0, 1.0, 1.0, 1.0, 1 / (mean or 1.0)])
        return part

    def solve(self, r: Array) -> Array:
        """Least squares on the days that have a whole month before them, and the scale."""
        products, moments, params = np.empty((4, 4)), np.empty(4), np.empty(5)
        rv_sum = _normal_equations(self.terms, self.rv, products, moments)
        params[:4], params[4] = np.linalg.solve(products, moments), r.dot(r) / (rv_sum or np.nan)
        return params

    def influence(self, params: Array, r: Array) -> Array:
        """How much each day moves each estimate. The covariance is the sum of the products."""
        terms, effects = self.terms[:, MONTH:-1], np.zeros((5, len(r)))
        effects[:4, MONTH:] = np.linalg.solve(terms @ terms.T, terms * (self.rv[MONTH:] - params[:4] @ terms))
        effects[4] = (r**2 - params[4] * self.rv) / self.rv.sum()
        return effects

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        _raise_lowest(forecasts := params[:4].dot(self.terms), self.terms[3], self.floor)
        return params[4] * forecasts[: len(e) + 1]

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        return np.zeros(5), np.zeros(len(e))  # no search moves these parameters, and e has no effect

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        sigma2, weights = self.recursion(params, e, m)[:m], self.lag_weights(params)[::-1]
        ratios = self.rv[:m] / sigma2
        surprise = on_nearest_day(z, e[:m] / np.sqrt(sigma2), ratios / ratios.mean())
        rv, forecast = np.empty((MONTH + z.shape[1], len(z))), np.empty(z.shape)  # rv is days by paths
        rv[:MONTH] = self.rv[-MONTH:, None]
        for t in range(z.shape[1]):
            month = rv[t : t + MONTH]
            _raise_lowest(today := params[0] + weights @ month, month.mean(axis=0), self.floor)
            forecast[:, t], rv[t + MONTH] = today, today * surprise[:, t]
        return params[4] * forecast

    def persistence_at(self, params: Array, mean_of: MeanOf) -> float:
        return float(self.lag_weights(params).sum())

    def half_life_at(self, params: Array, mean_of: MeanOf) -> float:
        return half_life_of_lags(self.lag_weights(params))

    def lag_weights(self, params: Array) -> Array:
        lag = np.arange(MONTH)
        return params[1] * (lag == 0) + params[2] * (lag < WEEK) / WEEK + params[3] / MONTH


@compiled
def _raise_lowest(forecasts: Array, monthly: Array, floor: float) -> None:
    """Replace each forecast that is below the floor by the mean of the month before it."""
    for t in range(len(forecasts)):
        if forecasts[t] < floor:
            forecasts[t] = max(monthly[t], floor)


@compiled
def _terms(rv: Array, m: int, terms: Array) -> tuple[float, float]:
    """Fill in the regressors, with the mean of rv for earlier days. Returns that mean and the floor."""
    mean, floor = 0.0, np.inf
    for t in range(m):
        mean += rv[t] / m
        floor = rv[t] if 0 < rv[t] < floor else floor
    day = week = month = mean
    for t in range(len(rv) + 1):
        terms[0, t], terms[1, t], terms[2, t], terms[3, t] = 1.0, day, week, month
        if t < len(rv):
            day = rv[t]
            week += (day - (rv[t - WEEK] if t >= WEEK else mean)) / WEEK
            month += (day - (rv[t - MONTH] if t >= MONTH else mean)) / MONTH
    return mean, floor


@compiled
def _normal_equations(terms: Array, rv: Array, products: Array, moments: Array) -> float:
    """Fill in X'X and X'y, and return the sum of rv. A tiny ridge keeps X'X invertible if rv is constant."""
    y = rv[MONTH:]
    for i in range(4):
        for j in range(i + 1):
            products[i, j] = products[j, i] = dot(terms[i, MONTH:-1], terms[j, MONTH:-1])
        products[i, i] = products[i, i] * (1 + 1e-13) + 1e-300
        moments[i] = dot(terms[i, MONTH:-1], y)
    return total(rv)
