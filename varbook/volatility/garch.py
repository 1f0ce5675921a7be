"""GARCH(1,1) and its two integrated cases, IGARCH and RiskMetrics."""

import numpy as np

from ..core.inputs import Array
from ..core.parts import Nested, Parameter, compiled
from .base import OMEGA, VarianceModel, paths


@compiled
def _recursion(params: Array, e: Array, m: int, sigma2: Array) -> None:
    omega, alpha, beta = params[0], params[1], params[2]
    start = 0.0
    for t in range(m):
        start += e[t] ** 2 / m
    sigma2[0] = today = omega + alpha * start + beta * start
    for t in range(len(e)):
        sigma2[t + 1] = today = omega + alpha * e[t] ** 2 + beta * today


@compiled
def _gradient(params: Array, e: Array, sigma2: Array, d_sigma2: Array, d_e: Array) -> tuple[float, ...]:
    alpha, beta, n = params[1], params[2], len(e)
    d_omega = d_alpha = d_beta = start = 0.0
    total = 0.0  # the derivative by tomorrow's variance, with its effect on all later days
    for t in range(n - 1, -1, -1):
        d_omega += total
        d_alpha += total * e[t] ** 2
        d_beta += total * sigma2[t]
        d_e[t] = total * alpha * 2 * e[t]
        total = d_sigma2[t] + beta * total
        start += e[t] ** 2 / n
    for t in range(n):
        d_e[t] += total * (alpha + beta) * 2 * e[t] / n
    return d_omega + total, d_alpha + total * start, d_beta + total * start


class GARCH(VarianceModel):
    r"""GARCH(1,1) of Bollerslev (1986), with parameters ``omega``, ``alpha`` and ``beta``.

    .. math:: \sigma_t^2 = \omega + \alpha_1 \varepsilon_{t-1}^2 + \beta \sigma_{t-1}^2

    A fit keeps :math:`\alpha_1 + \beta \le 1`.

    Examples
    --------
    >>> import numpy as np, varbook as vb
    >>> vb.GARCH().recursion(np.array([0.1, 0.1, 0.8]), np.array([1.0, -1.0, 3.0]), 2).round(2)
    array([1. , 1. , 1. , 1.8])
    """

    parameters = (OMEGA, Parameter("alpha", 0, 1), Parameter("beta", 0, 1))
    starts = ((0.02, 0.08, 0.90), (0.3, 0.15, 0.55), (0.003, 0.017, 0.98))
    constraint_names = ("alpha + beta",)
    _JACOBIAN = np.array([[0.0, -1.0, -1.0]])

    def nested(self) -> Nested:
        return [(IGARCH(), lambda omega, alpha: (omega, alpha, 1 - alpha))]

    def constraints(self, params: Array) -> tuple[Array, Array]:
        return np.array([1 - params[1] - params[2]]), self._JACOBIAN

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        _recursion(params, e, m, sigma2 := np.empty(len(e) + 1))
        return sigma2

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        d_e = np.empty(len(e))
        return np.array(_gradient(params, e, sigma2, d_sigma2, d_e)), d_e

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        omega, alpha, beta = params
        return paths(self.recursion(params, e, m)[-1], omega, alpha * z**2 + beta)


_GARCH = GARCH()


class IGARCH(VarianceModel):
    r"""GARCH with :math:`\beta = 1 - \alpha_1` (Engle and Bollerslev, 1986): ``omega`` and ``alpha``.

    .. math:: \sigma_t^2 = \omega + \alpha_1 \varepsilon_{t-1}^2 + (1 - \alpha_1) \sigma_{t-1}^2
    """

    parameters: tuple[Parameter, ...] = (OMEGA, Parameter("alpha", 0, 1))
    starts = ((0.01, 0.08), (0.1, 0.35), (0.001, 0.015))

    def _as_garch(self, params: Array) -> Array:
        return np.array([params[0], params[1], 1 - params[1]])

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        return _GARCH.recursion(self._as_garch(params), e, m)

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        (d_omega, d_alpha, d_beta), d_e = _GARCH.gradient(self._as_garch(params), e, sigma2, d_sigma2)
        return np.array([d_omega, d_alpha - d_beta]), d_e

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        return _GARCH.simulate(self._as_garch(params), e, m, z)


class RiskMetrics(VarianceModel):
    r"""The exponentially weighted variance of RiskMetrics (1996). Nothing in it is estimated.

    .. math:: \sigma_t^2 = (1 - \lambda) \varepsilon_{t-1}^2 + \lambda \sigma_{t-1}^2

    Parameters
    ----------
    decay : float
        The weight :math:`\lambda` on yesterday's variance.
    """

    def __init__(self, decay: float = 0.94) -> None:
        super().__init__()
        if not 0 < decay < 1:
            raise ValueError(f"decay must lie between 0 and 1, not {decay}.")
        self.decay = decay
        if decay != 0.94:
            self.options["decay"] = decay
        self._as_garch = np.array([0.0, 1 - decay, decay])

    def recursion(self, params: Array, e: Array, m: int) -> Array:
        return _GARCH.recursion(self._as_garch, e, m)

    def gradient(self, params: Array, e: Array, sigma2: Array, d_sigma2: Array) -> tuple[Array, Array]:
        return np.empty(0), _GARCH.gradient(self._as_garch, e, sigma2, d_sigma2)[1]

    def simulate(self, params: Array, e: Array, m: int, z: Array) -> Array:
        return _GARCH.simulate(self._as_garch, e, m, z)
