"""Exponential GARCH: a recursion in the logarithm of the variance."""

import math

import numpy as np

from ..core.inputs import Array
from ..core.parts import Parameter, compiled
from .base import VarianceModel

MEAN_ABS = math.sqrt(2 / math.pi)
LOG_OMEGA = Parameter("omega", -np.inf, np.inf, step=1e-6, has_units=True)
THETA = Parameter("theta", -2, 2)
GAMMA = Parameter("gamma", 0, 3)


def shock_news(z: Array, theta: float, gamma: float) -> Array:
    """Nelson's g(z)."""
    return theta * z + gamma * (np.abs(z) - MEAN_ABS)


@compiled
def _recursion(params: Array, e: Array, m: int) -> Array:
    omega, theta, gamma, beta = params[0], params[1], params[2], params[3]
    start = 0.0
    for t in range(m):
        start += e[t] ** 2 / m
    path = np.empty(len(e) + 1)
    log_sigma2 = omega + beta * math.log(start)
    for t in range(len(e)):
        path[t] = log_sigma2
        news = (theta * e[t] + gamma * abs(e[t])) * math.exp(-log_sigma2 / 2) - gamma * MEAN_ABS
        log_sigma2 = omega + news + beta * log_sigma2
    path[-1] = log_sigma2
    return path


@compiled
def _gradient(
    params: Array, e: Array, sigma2: Array, log_sigma2: Array, d_sigma2: Array
) -> tuple[Array, Array]:
    theta, gamma, beta, n = params[1], params[2], params[3], len(e)
    z, d_e, total = np.empty(n), np.empty(n), np.zeros(n + 1)
    for t in range(n):
        z[t] = e[t] / math.sqrt(sigma2[t])
    later = 0.0
    for t in range(n - 1, -1, -1):  # today's variance acts on tomorrow's directly and by shrinking z
        total[t] = later = d_sigma2[t] * sigma2[t] + (beta - (theta * z[t] + gamma * abs(z[t])) / 2) * later
    d_omega = d_theta = d_gamma = d_beta = start = 0.0
    for t in range(n):
        d_omega += total[t]
        d_theta += total[t + 1] * z[t]
        d_gamma += total[t + 1] * (abs(z[t]) - MEAN_ABS)
        d_beta += total[t + 1] * log_sigma2[t]
        start += e[t] ** 2 / n
    for t in range(n):
        slope = theta + (gamma if e[t] > 0 else -gamma)
        d_e[t] = total[t + 1] * slope / math.sqrt(sigma2[t]) + later * beta * 2 / (n * start) * e[t]
    return np.array((d_omega, d_theta, d_gamma, d_beta + later * math.log(start))), d_e


@compiled
def _simulate(omega: float, beta: float, news: Array, first: float) -> Array:
    log_sigma2 = np.empty(news.shape)
    for path in range(len(news)):
        today = first
        for t in range(news.shape[1]):
            log_sigma2[path, t] = today
            today = omega + news[path, t] + beta * today
    return log_sigma2


class EGARCH(VarianceModel):
    r"""The model of Nelson (1991): ``omega``, ``theta`` (sign), ``gamma`` (size) and ``beta``.

    .. math::
        \ln\sigma_t^2 &= \omega + g(z_{t-1}) + \beta \ln\sigma_{t-1}^2 \\
        g(z) &= \theta z + \gamma \left(|z| - \sqrt{2/\pi}\right)

    The constant is the normal's :math:`\mathbb{E}|z|` whatever the distribution; :math:`\omega` absorbs
    the difference. The pre-sample :math:`g` is 0. A fit keeps :math:`\gamma \ge 0`: below that, a large
    shock lowers the variance, which enlarges the next :math:`z`, and the filter feeds on its own errors.
    """

    parameters = (LOG_OMEGA, THETA, GAMMA, Parameter("beta", 0, 0.9999))
    starts = ((0.0, 0.0, 0.15, 0.98), (0.0, 0.0, 0.25, 0.7))

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        return np.exp(_recursion(params, e, m))

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        return _gradient(params, e, sigma2, np.log(sigma2), d_sigma2)

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        omega, theta, gamma, beta = params
        return np.exp(_simulate(omega, beta, shock_news(z, theta, gamma), _recursion(params, e, m)[-1]))

    def rescale(self, params: Array, factor: float) -> Array:
        rescaled = params.copy()
        rescaled[0] += (1 - params[3]) * 2 * math.log(factor)
        return rescaled
