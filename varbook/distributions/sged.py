"""The maximum-likelihood fit of the SGED with its location and scale.

It is safe on short samples, and quick enough for the bootstrap of a risk ratio.

The density is exp(-(|x - m| / s)^k) / (2 theta Gamma(1 + 1/k)), where s is theta (1 - lam) left of the
mode m and theta (1 + lam) right of it. Given m and k, the best lam and theta have closed forms. For k <= 1
the likelihood has a cusp at every observation, so m is found by trying observations, not by a gradient.
"""

import math
from functools import partial

import numpy as np
from scipy import special

from ..core.arithmetic import quick_exp
from ..core.inputs import Array
from ..core.parts import compiled
from .two_piece import LAM, K

Limits = tuple[float, float, float, float]
"""The lowest and highest k, then the lowest and highest lam. Equal ends hold a parameter fixed."""


@compiled
def _concentrated(left: float, right: float, k: float, limits: Limits) -> tuple[float, float, float]:
    """The mean log-likelihood, theta and lam, from each side's weighted sum of |x - m|^k."""
    a, b = left ** (1 / (k + 1)), right ** (1 / (k + 1))
    lam = min(max((b - a) / (a + b), limits[2]), limits[3])
    theta = (k * (left / (1 - lam) ** k + right / (1 + lam) ** k)) ** (1 / k)
    return -np.log(2 * theta) - math.lgamma(1 + 1 / k) - 1 / k, theta, lam


@compiled
def _side(logs: Array, w: Array, k: float) -> tuple[float, float, float]:
    """One side's weighted sum of |x - m|^k, and its first two derivatives by k."""
    total = first = second = 0.0
    for i in range(len(logs)):
        term = w[i] * quick_exp(k * logs[i])
        total, first, second = total + term, first + term * logs[i], second + term * logs[i] * logs[i]
    return total, first, second


@partial(compiled, forceinline=False)  # only other kernels call it
def _at_mode(x: Array, w: Array, m: float, k: float, limits: Limits, tolerance: float) -> tuple[float, ...]:
    """The best mean log-likelihood, theta, k and lam for the mode ``m``: Newton's method on ln k."""
    logs, below, above = np.empty(len(x)), 0, 0
    for i in range(len(x)):
        logs[i], below, above = np.log(abs(x[i] - m)), below + (x[i] < m), above + (x[i] <= m)
    reach, previous = 0.5, 0.0
    while True:
        (a, a1, a2), (b, b1, b2) = _side(logs[:below], w[:below], k), _side(logs[above:], w[above:], k)
        value, theta, lam = _concentrated(a, b, k, limits)
        slope, curve, h = 0.0, -2 * value, 1e-4
        for sign in (-1, 1):
            d = k * np.expm1(sign * h)
            near = _concentrated(a + d * (a1 + d * a2 / 2), b + d * (b1 + d * b2 / 2), k + d, limits)[0]
            slope, curve = slope + sign * near / (2 * h), curve + near
        if slope * previous < 0:  # overshot: shorter steps from here on, so the search must end
            reach /= 2
        step = min(max(slope / max(-curve / h**2, 1e-6), -reach), reach)
        new = min(max(k * np.exp(step), limits[0]), limits[1])
        if not abs(new - k) > tolerance * k:
            return value, theta, k, lam
        k, previous = new, slope


@compiled
def _fit(
    x: Array, w: Array, limits: Limits, tries: int, finest: float, tolerance: float
) -> tuple[float, ...]:
    """Try about ``tries`` of the sorted, distinct ``x`` as the mode, then halve the stride round the best."""
    last, stride = len(x) - 1, 1
    while stride * tries < last:
        stride *= 2
    place = float(last // 2)
    mode = x[last // 2]
    best = _at_mode(x, w, mode, min(max(1.5, limits[0]), limits[1]), limits, tolerance)
    k = best[2]
    for i in range(0, last + stride, stride):
        trial = _at_mode(x, w, x[min(i, last)], k, limits, tolerance)
        if trial[0] > best[0]:
            best, place, mode = trial, float(min(i, last)), x[min(i, last)]
    step = stride / 2
    while step >= finest:
        for position in (place - step, place + step):
            if 0 <= position < last:
                i = int(position)
                m = x[i] + (position - i) * (x[i + 1] - x[i])
                trial = _at_mode(x, w, m, best[2], limits, tolerance)
                if trial[0] > best[0]:
                    best, place, mode = trial, position, m
        step /= 2
    if stride > 1 and finest < 1:  # ties, such as zero returns, make a tall cusp that a stride can pass over
        tied = x[np.argmax(w)]
        trial = _at_mode(x, w, tied, best[2], limits, tolerance)
        if trial[0] > best[0]:
            best, mode = trial, tied
    return mode, best[1], best[2], best[3]


def fit_sged(x: Array, weights: Array, rough: bool = False, **fixed: float) -> Array:
    """Rows of mode, theta, k and lam, with one column for each row of ``weights`` (which sums to 1).

    ``rough`` tries fewer modes and stops sooner, for bootstrap draws. A constant sample gives NaN.
    A keyword holds ``k`` or ``lam`` fixed.
    """
    values, inverse = np.unique(x, return_inverse=True)
    search = (6, 1.0, 0.03) if rough else (256, 1e-3, 1e-4)
    limits = tuple(float(fixed.get(p.name, end)) for p in (K, LAM) for end in (p.lower, p.upper))
    fits = np.full((len(weights), 4), np.nan)
    for fit, row in zip(fits, weights, strict=True):
        w = np.bincount(inverse, row).astype(float, copy=False)
        drawn = w.nonzero()[0]
        if len(drawn) > 1:
            fit[:] = _fit(values[drawn], w[drawn], limits, *search)
    return fits.T


def lower_tail(alpha: float, mode: Array, theta: Array, k: Array, lam: Array) -> tuple[Array, Array]:
    """VaR and CVaR, from Hwang's (2003) equations A.3 to A.8."""
    is_left = alpha <= (1 - lam) / 2
    width = np.where(is_left, 1 - lam, 1 + lam)
    power = special.gammainccinv(1 / k, 2 * np.where(is_left, alpha, 1 - alpha) / width)
    var = np.where(is_left, -width, width) * power ** (1 / k)
    partial = np.where(is_left, 0, 4 * lam) - width**2 * special.gammaincc(2 / k, power)
    cvar = partial * special.gamma(2 / k) / special.gamma(1 / k) / (2 * alpha)
    return mode + theta * var, mode + theta * cvar


def on_bound(k: Array, lam: Array) -> bool:
    """Whether a fit's shape sits at an end of its range."""
    return bool(((k <= K.lower) | (k >= K.upper) | (np.abs(lam) >= LAM.upper)).any())
