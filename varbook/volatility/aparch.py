"""Asymmetric power ARCH: a GARCH recursion in a power of the volatility."""

import numpy as np

from ..core.inputs import Array
from ..core.parts import Parameter, compiled
from .base import OMEGA, VarianceModel

GAMMA = Parameter("gamma", -0.9999, 0.9999)
DELTA = Parameter("delta", 0.5, 4.0)


def power_news(e: Array, gamma: float, delta: float) -> Array:
    """The news (|e| - gamma e) ** delta."""
    return (np.abs(e) - gamma * e) ** delta


def power_news_gradient(
    e: Array, gamma: float, delta: float, news: Array, d_news: Array
) -> tuple[float, float, Array]:
    """Carry derivatives by the news back to gamma, delta and e."""
    size = np.maximum(np.abs(e) - gamma * e, 1e-300)
    d_log_news = d_news * news
    d_size = delta * d_log_news / size
    return -(d_size * e).sum(), (d_log_news * np.log(size)).sum(), d_size * (np.sign(e) - gamma)


def power_gradient(sigma2: Array, d_sigma2: Array, delta: float) -> tuple[Array, Array, float]:
    """Sigma ** delta, and derivatives by the variance carried back to it and to delta."""
    log_sigma2 = np.log(sigma2[:-1])
    power = np.exp(delta / 2 * log_sigma2)
    d_log_power = 2 / delta * d_sigma2 * sigma2[:-1]
    return power, d_log_power / power, -(d_log_power * log_sigma2).sum() / 2


@compiled
def _recursion(omega: float, alpha: float, beta: float, news: Array, news0: float, power0: float) -> Array:
    power = np.empty(len(news) + 1)
    power[0] = today = omega + alpha * news0 + beta * power0
    for t in range(len(news)):
        power[t + 1] = today = omega + alpha * news[t] + beta * today
    return power


@compiled
def _totals(beta: float, d_power: Array) -> Array:
    """The derivative by each day's power, with its effect on all later days."""
    total = np.zeros(len(d_power) + 1)
    for t in range(len(d_power) - 1, -1, -1):
        total[t] = d_power[t] + beta * total[t + 1]
    return total


@compiled
def _simulate(omega: float, growth: Array, first: float) -> Array:
    power = np.empty(growth.shape)
    for path in range(len(growth)):
        today = first
        for t in range(growth.shape[1]):
            power[path, t] = today
            today = omega + growth[path, t] * today
    return power


class APARCH(VarianceModel):
    r"""The model of Ding, Granger and Engle (1993): ``omega``, ``alpha``, ``gamma``, ``beta``, ``delta``.

    .. math:: \sigma_t^\delta = \omega + \alpha_1 (|\varepsilon_{t-1}| - \gamma \varepsilon_{t-1})^\delta
        + \beta \sigma_{t-1}^\delta

    The pre-sample news term is its sample mean, as in Laurent's benchmark. Stationarity depends on the
    distribution of the shocks, and is not imposed.
    """

    parameters = (OMEGA, Parameter("alpha", 0, 1), GAMMA, Parameter("beta", 0, 1), DELTA)
    starts = ((0.02, 0.09, 0.0, 0.91, 1.3), (0.3, 0.15, 0.0, 0.55, 2.0), (0.005, 0.025, 0.0, 0.97, 2.2))
    explore_every = 10

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        omega, alpha, gamma, beta, delta = params
        news, start = power_news(e, gamma, delta), (e[:m] ** 2).sum() / m
        return _recursion(omega, alpha, beta, news, news[:m].sum() / m, start ** (delta / 2)) ** (2 / delta)

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        _, alpha, gamma, beta, delta = params
        n = len(e)
        news, start = power_news(e, gamma, delta), (e**2).sum() / n
        power, d_power, d_delta = power_gradient(sigma2, d_sigma2, delta)
        total = _totals(beta, d_power)
        reach = total[1:] + total[0] / n  # news moves tomorrow's power and, through its mean, the first day's
        d_gamma, d_delta_news, d_e = power_news_gradient(e, gamma, delta, news, alpha * reach)
        first = total[0] * start ** (delta / 2)
        d_beta = (total[1:] * power).sum() + first
        d_delta += d_delta_news + beta * first * np.log(start) / 2
        d_e += beta * first * delta / (n * start) * e
        return np.array([total.sum(), (reach * news).sum(), d_gamma, d_beta, d_delta]), d_e

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        omega, alpha, gamma, beta, delta = params
        first = self.recursion(params, e, m)[-1] ** (delta / 2)
        return _simulate(omega, alpha * power_news(z, gamma, delta) + beta, first) ** (2 / delta)

    def rescale(self, params: Array, factor: float) -> Array:
        return np.array([params[0] * factor ** params[4], *params[1:]])
