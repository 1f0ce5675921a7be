"""The distribution function, quantile and partial mean of a family that only has a formula for its density.

The negative half-line is cut into panels over which the density changes gently, and Gauss-Legendre
quadrature integrates each. Summing from the far end inwards keeps tiny probabilities accurate.
The positive half is the negative half of the mirror image, so probabilities end at exactly 0 and 1.
"""

from abc import abstractmethod
from functools import lru_cache

import numpy as np

from ..core.inputs import Array
from .base import Distribution

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)
LOG_TINY = -740.0
"""A panel whose probability has a smaller logarithm holds nothing that a float can show."""
MAX_CHANGE = 8.0
"""The most that the log density may differ between the ends of a panel."""


class ByQuadrature(Distribution):
    """A family whose tails are integrated numerically, to a relative error of about 1e-10."""

    @abstractmethod
    def bend(self, shape: Array) -> tuple[float, float]:
        """Where the log density bends most sharply, and over what width."""

    def _half(self, shape: Array) -> "_LeftHalf":
        return _left_half(type(self), tuple(shape))

    def _integrals(self, z: Array, shape: Array) -> Array:
        """The integrals of f and of z f up to each ``z``."""
        result, left = np.empty((2, len(z))), z <= 0
        if left.any():
            result[:, left] = self._half(shape).integrals(z[left])
        if not left.all():
            above, partial_mean = self._half(self.mirror(shape)).integrals(-z[~left])
            result[:, ~left] = 1 - above, partial_mean
        return result

    def cdf_formula(self, z: Array, shape: Array) -> Array:
        return self._integrals(z, shape)[0]

    def partial_mean(self, q: Array, shape: Array) -> Array:
        return self._integrals(q, shape)[1]

    def ppf_formula(self, p: Array, shape: Array) -> Array:
        half = self._half(shape)
        z, left = np.empty(len(p)), p <= half.totals[0, -1]
        if left.any():
            z[left] = half.quantiles(p[left])
        if not left.all():
            z[~left] = -self._half(self.mirror(shape)).quantiles(1 - p[~left])
        return z


class _LeftHalf:
    """Panel edges that end at 0, and the integrals of f and of z f up to each of them."""

    def __init__(self, family: ByQuadrature, shape: Array) -> None:
        self.logpdf = lambda z: family.logpdf_formula(z.ravel(), shape).reshape(z.shape)
        centre, width = family.bend(shape)
        edges = np.union1d(centre + width * np.sinh(np.arange(-370.0, 30.0)), np.arange(-8.0, 0.5, 0.5))
        edges = edges[edges <= 0]
        logs = self.logpdf(edges)
        first = max(int(np.argmax(logs + np.log1p(-edges) > LOG_TINY)) - 1, 0)
        pieces = 1 + np.abs(np.diff(logs[first:])) // MAX_CHANGE
        positions = np.append(0, np.cumsum(pieces))
        self.edges = np.interp(np.arange(positions[-1] + 1), positions, edges[first:])
        self.totals = np.zeros((2, len(self.edges)))
        self.totals[:, 1:] = self._panels(self.edges[:-1], self.edges[1:]).cumsum(axis=1)

    def _panels(self, lower: Array, upper: Array) -> Array:
        half_width = (upper - lower)[:, None] / 2
        z = upper[:, None] - half_width * (1 - NODES)
        with np.errstate(divide="ignore"):  # in logs, since far out f underflows before f times width does
            mass = np.exp(self.logpdf(z) + np.log(half_width))
        return np.array([mass @ WEIGHTS, (z * mass) @ WEIGHTS])

    def integrals(self, z: Array) -> Array:
        z = np.maximum(z, self.edges[0])
        panel = np.searchsorted(self.edges, z, side="right") - 1
        return self.totals[:, panel] + self._panels(self.edges[panel], z)

    def quantiles(self, p: Array) -> Array:
        """Newton's method on ln F, which is nearly straight within a panel."""
        seen = self.totals[0] > 0
        target, edges = np.log(p), self.edges[seen]
        z = np.interp(target, np.log(self.totals[0, seen]), edges)
        for _ in range(20):
            log_cdf = np.log(self.integrals(z)[0])
            z = np.clip(z - (log_cdf - target) * np.exp(log_cdf - self.logpdf(z)), edges[0], 0.0)
            if np.abs(log_cdf - target).max() < 1e-6:  # the step just taken squares this error
                break
        return z


@lru_cache(maxsize=16)
def _left_half(family: type[ByQuadrature], shape: tuple[float, ...]) -> _LeftHalf:
    return _LeftHalf(family(), np.array(shape))
