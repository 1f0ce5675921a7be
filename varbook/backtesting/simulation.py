"""The statistics of ``coverage`` on simulated hit sequences, as they fall when the VaR is correct.

A sequence is held as the days of its hits, so a draw costs in proportion to the hits and not to the days.
"""

import math
import zlib

import numpy as np
from numpy.typing import NDArray

from ..core.inputs import Array, Seed
from ..core.parts import compiled
from . import coverage
from .record import ForecastRecord

Days = NDArray[np.int64]


@compiled
def toss(days: Days, alpha: float, rng: np.random.Generator) -> Days:
    """The hits of a coin, written into ``days``, which has room for all. The waits are geometric."""
    x, day, rate = 0, -1.0, math.log1p(-alpha)
    while True:
        day += 1 + np.floor(math.log1p(-rng.random()) / rate)
        if day >= len(days):
            return days[:x]
        days[x], x = int(day), x + 1


@compiled
def scatter(days: Days, x: int, rng: np.random.Generator) -> Days:
    """Any x of the days, each choice as likely as another."""
    n, day = len(days), 0
    for i in range(x):
        u, later = rng.random(), 1 - (x - i) / (n - day)  # the chance that the next hit comes after this day
        while later > u and n - day > x - i:
            day += 1
            later *= 1 - (x - i) / (n - day)
        days[i], day = day, day + 1
    return days[:x]


@compiled
def transitions(days: Days, n: int) -> tuple[int, int, int, int]:
    """The counts n00, n01, n10 and n11."""
    x, n11 = len(days), 0
    if x == 0:
        return n - 1, 0, 0, 0
    for i in range(1, x):
        n11 += days[i] - days[i - 1] == 1
    n01, n10 = x - n11 - (days[0] == 0), x - n11 - (days[-1] == n - 1)
    return n - 1 - n01 - n10 - n11, n01, n10, n11


@compiled
def dynamic_quantile(days: Days, v: Array, alpha: float, lags: int) -> float:
    """DQ from the sums of products of the regression. ``v`` is ``coverage.var_regressor``."""
    rows, n = len(v), len(v) + lags
    if rows <= lags + 2 or len(days) == 0 or len(days) == n:
        return np.nan
    last = lags + 1  # 0 is the hit, 1 to lags are its lags, and the last is the VaR
    products, sums = np.zeros((last + 1, last + 1)), np.zeros(last + 1)  # the lower triangle
    products[last, last] = 1.0
    for a in range(len(days)):
        for j in range(max(0, lags - days[a]), min(last, n - days[a])):
            sums[j] += 1
            products[last, j] += v[days[a] + j - lags]
            b = a
            while b < len(days) and days[b] - days[a] <= j:
                products[j, j - (days[b] - days[a])] += 1
                b += 1
    for i in range(last):  # take out the constant
        for j in range(i + 1):
            products[i, j] -= sums[i] * sums[j] / rows
    left = products[0, 0]
    for k in range(last, 0, -1):  # then each regressor that the others do not already span
        if products[k, k] > 1e-9:
            for i in range(k):
                for j in range(i + 1):
                    products[i, j] -= products[k, i] * products[k, j] / products[k, k]
    return (rows * (sums[0] / rows - alpha) ** 2 + left - products[0, 0]) / (alpha * (1 - alpha))


@compiled
def duration(days: Days, n: int) -> float:
    """The likelihood ratio of the Weibull test, by Newton's method on the shape."""
    x = len(days)
    if x < 2:
        return np.nan
    spells = np.empty(x + 1)
    spells[0], spells[x] = days[0] + 1 if days[0] else 0, n - 1 - days[-1]
    longest = max(spells[0], spells[x])
    for i in range(1, x):
        spells[i] = days[i] - days[i - 1]
        longest = max(longest, spells[i])
    logs, mean_log, at_one = np.zeros(x + 1), 0.0, 0.0
    for i in range(x + 1):
        logs[i] = math.log(max(spells[i], 1.0) / longest)
        mean_log += logs[i] / (x - 1) if 0 < i < x else 0.0
        at_one += spells[i] / longest
    if mean_log > -1e-12:  # no wait is shorter than the longest spell
        return np.nan
    shape, low, high = 1.0, 0.0, np.inf
    while True:
        total = first = second = 0.0
        for i in range(x + 1):
            weight = math.exp(shape * logs[i]) if spells[i] else 0.0
            total, first, second = total + weight, first + weight * logs[i], second + weight * logs[i] ** 2
        slope = 1 / shape + mean_log - first / total
        step = slope / (1 / shape**2 + second / total - (first / total) ** 2)
        if not abs(step) > 1e-7 * shape:
            return 2 * (x - 1) * (math.log(shape * at_one / total) + (shape - 1) * mean_log)
        low, high = (shape, high) if slope > 0 else (low, shape)
        shape = shape + step if low < shape + step < high else (low + high) / 2


@compiled
def _tossed(rows: Array, room: Days, v: Array, alpha: float, lags: int, rng: np.random.Generator) -> None:
    for i in range(rows.shape[1]):
        days = toss(room, alpha, rng)
        rows[0, i], rows[1, i] = len(days), dynamic_quantile(days, v, alpha, lags)
        rows[2, i], rows[3, i], rows[4, i], rows[5, i] = transitions(days, len(room))


@compiled
def _shuffled(rows: Array, room: Days, x: int, first: int, last: int, rng: np.random.Generator) -> None:
    for i in range(rows.shape[1]):
        days = room[:x]
        inner = scatter(room[first : first + max(len(room) - 2, 0)], x - first - last, rng)
        for j in range(len(inner)):
            inner[j] += 1
        if first:
            days[0] = 0
        if last:
            days[-1] = len(room) - 1
        rows[0, i] = duration(days, len(room))
        rows[1, i], rows[2, i], rows[3, i], rows[4, i] = transitions(days, len(room))


def generator(seed: Seed, record: ForecastRecord) -> np.random.Generator:
    """Random numbers that are fixed by the seed and the returns' ups and downs together.

    From the seed alone, every series of one length would meet the same draws. If those happened to be
    small, the default seed would reject too many correct forecasts, always.
    """
    rises = np.diff(record.sign * record.returns.to_numpy()) > 0
    return np.random.default_rng(
        [int(np.random.default_rng(seed).integers(2**32)), zlib.crc32(rises.tobytes())]
    )


def under_a_coin(
    var: Array, alpha: float, lags: int, draws: int, rng: np.random.Generator
) -> dict[str, Array]:
    """The statistics that test the rate, on independent hits of probability ``alpha``."""
    n, lags, rows = len(var), min(lags, len(var)), np.empty((6, draws))
    _tossed(rows, np.empty(n, np.int64), coverage.var_regressor(var[lags:]), alpha, lags, rng)
    x, dq, *pairs = rows
    kupiec = coverage.kupiec_lr(x, n, alpha)
    return {"kupiec": kupiec, "conditional_coverage": kupiec + coverage.independence_lr(*pairs), "dq": dq}


def under_shuffling(hits: coverage.Hits, draws: int, rng: np.random.Generator) -> dict[str, Array]:
    """The statistics that test the order alone, on the same number of hits placed at random.

    The first and last day stay as they are. A hit there shifts the counts of pairs by one, which is no
    evidence of dependence, but would lift the sample above all those that it should tie with.
    """
    n, rows = len(hits), np.empty((5, draws))
    _shuffled(rows, np.empty(n, np.int64), int(hits.sum()), int(hits[0]), int(n > 1 and hits[-1]), rng)
    return {"independence": coverage.independence_lr(*rows[1:]), "duration": rows[0]}
