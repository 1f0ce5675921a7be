"""Models of the conditional mean: from returns r to shocks e, and back."""

from abc import ABC, abstractmethod

import numpy as np

from .core.arithmetic import total
from .core.inputs import Array
from .core.parts import Nested, Parameter, Part, compiled, in_units

MU = Parameter("mu", -np.inf, np.inf, step=5e-3, has_units=True, kinks=True)  # a step that spans kinks


class Mean(Part, ABC):
    """A model of the conditional mean. A start for ``mu`` is counted from the sample mean."""

    @abstractmethod
    def residuals(self, params: Array, r: Array) -> Array:
        """The shocks."""

    @abstractmethod
    def gradient(self, params: Array, r: Array, e: Array, d_e: Array) -> Array:
        """Carry derivatives by the shocks back to the parameters."""

    @abstractmethod
    def predict(self, params: Array, r: float | Array, e: float | Array) -> float | Array:
        """Tomorrow's mean, given today's return and shock."""

    def simulate(self, params: Array, r: float, e: float, shocks: Array) -> Array:
        """The returns that follow the return r and shock e, along each row of ``shocks``."""
        return self.predict(params, r, e) + shocks

    def rescale(self, params: Array, factor: float) -> Array:
        return in_units(self.parameters, params, factor)


class ZeroMean(Mean):
    r"""No mean: :math:`r_t = \varepsilon_t`.

    In the book: garch.html#sec-riskmetrics
    """

    def residuals(self, params: Array, r: Array) -> Array:
        return r

    def gradient(self, params: Array, r: Array, e: Array, d_e: Array) -> Array:
        return params

    def predict(self, params: Array, r: float | Array, e: float | Array) -> float:
        return 0.0


class ConstantMean(Mean):
    r"""A constant ``mu``: :math:`r_t = \mu + \varepsilon_t`.

    In the book: garch.html#sec-estimation
    """

    parameters = (MU,)
    starts = ((0.0,),)

    def nested(self) -> Nested:
        return [(ZeroMean(), lambda: (0.0,))]

    def residuals(self, params: Array, r: Array) -> Array:
        return r - params[0]

    def gradient(self, params: Array, r: Array, e: Array, d_e: Array) -> Array:
        return np.array([-total(d_e)])

    def predict(self, params: Array, r: float | Array, e: float | Array) -> float:
        return params[0]


@compiled
def _arma_residuals(params: Array, r: Array, e: Array) -> None:
    mu, ar, ma = params[0], params[1], params[2]
    e[0] = r[0] - mu
    for t in range(1, len(r)):
        e[t] = r[t] - mu - ar * (r[t - 1] - mu) - ma * e[t - 1]


@compiled
def _arma_gradient(params: Array, r: Array, e: Array, d_e: Array) -> tuple[float, float, float]:
    mu, ar, ma = params[0], params[1], params[2]
    d_mu = d_ar = d_ma = later = 0.0
    for t in range(len(r) - 1, 0, -1):
        later = d_e[t] - ma * later
        d_mu -= later * (1 - ar)
        d_ar -= later * (r[t - 1] - mu)
        d_ma -= later * e[t - 1]
    return d_mu - (d_e[0] - ma * later), d_ar, d_ma


class ARMA(Mean):
    r"""An ARMA(1,1) mean with parameters ``mu``, ``ar`` and ``ma``, estimated with the variance.

    .. math:: r_t = \mu + \mathit{ar}\,(r_{t-1} - \mu) + \mathit{ma}\,\varepsilon_{t-1} + \varepsilon_t

    ``ARMA(ma=0)`` is an AR(1). Before the sample the return is :math:`\mu` and the shock 0. For daily
    returns the two roots often nearly cancel, and then only their sum is well determined.

    In the book: atsmegiorgis.html#sec-arma-mean
    """

    parameters = (MU, Parameter("ar", -0.999, 0.999, step=1e-4), Parameter("ma", -0.999, 0.999, step=1e-4))
    starts = ((0.0, 0.0, 0.02), (0.0, -0.7, 0.72), (0.0, 0.8, -0.82))

    def __init__(self, *orders: int, **fixed: float) -> None:
        if orders not in ((), (1, 1)):
            raise ValueError(
                f"ARMA({', '.join(map(repr, orders))}) is not available: the mean has at most one lag of "
                "each kind. Write vb.ARMA() for an ARMA(1,1), vb.ARMA(ma=0) for an AR(1), vb.ARMA(ar=0) for "
                "an MA(1), or vb.ConstantMean() for no lags."
            )
        super().__init__(**fixed)

    def nested(self) -> Nested:
        return [(ConstantMean(), lambda mu: (mu, 0.0, 0.0))]

    def residuals(self, params: Array, r: Array) -> Array:
        _arma_residuals(params, r, e := np.empty(len(r)))
        return e

    def gradient(self, params: Array, r: Array, e: Array, d_e: Array) -> Array:
        return np.array(_arma_gradient(params, r, e, d_e))

    def predict(self, params: Array, r: float | Array, e: float | Array) -> float | Array:
        mu, ar, ma = params
        return mu + ar * (r - mu) + ma * e

    def simulate(self, params: Array, r: float, e: float, shocks: Array) -> Array:
        returns = np.empty(shocks.shape)
        mean = self.predict(params, r, e)
        for t in range(shocks.shape[1]):
            returns[:, t] = mean + shocks[:, t]
            mean = self.predict(params, returns[:, t], shocks[:, t])
        return returns
