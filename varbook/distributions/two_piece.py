"""Hansen's way of skewing a symmetric density, shared by the skewed GED and the skewed generalised t."""

import math
from abc import abstractmethod

import numpy as np

from ..core.inputs import Array, Seed
from ..core.parts import Parameter
from .base import Distribution

K = Parameter("k", 0.3, 20.0)
LAM = Parameter("lam", -0.99, 0.99)


class TwoPiece(Distribution):
    """A symmetric density g with its left half stretched by 1 - lam and its right half by 1 + lam.

    The result y has mean m and standard deviation s, and z = (y - m) / s. A subclass describes the
    size x >= 0 of a draw from g. Its first parameter is ``k`` and its last ``lam``.
    """

    @abstractmethod
    def log_g(self, x: Array, shape: Array) -> Array: ...

    @abstractmethod
    def score_g(self, x: Array, shape: Array) -> tuple[float, Array, Array]:
        """The sum of ln g(x), and its derivatives by each x and by the parameters before ``lam``."""

    @abstractmethod
    def moment(self, order: int, shape: Array) -> float:
        """The mean of x to the power ``order``."""

    @abstractmethod
    def d_log_moment(self, order: int, shape: Array) -> Array:
        """The derivatives of its logarithm by the parameters before ``lam``."""

    @abstractmethod
    def beyond(self, order: int, x: Array, shape: Array) -> Array:
        """The share of that moment that lies beyond ``x``. For order 0 it is a probability."""

    @abstractmethod
    def size(self, p: Array, shape: Array) -> Array:
        """The x that is exceeded with probability ``p``."""

    @abstractmethod
    def draw(self, size: int | tuple[int, ...], rng: np.random.Generator, shape: Array) -> Array: ...

    def mean_sd(self, shape: Array) -> tuple[float, float]:
        lam = float(shape[-1])
        m = 2 * lam * self.moment(1, shape)
        return m, math.sqrt((1 + 3 * lam * lam) * self.moment(2, shape) - m * m)

    def logpdf_formula(self, z: Array, shape: Array) -> Array:
        m, s = self.mean_sd(shape)
        y = m + s * z
        return math.log(s) + self.log_g(np.abs(y) / (1 + shape[-1] * np.sign(y)), shape)

    def score(self, z: Array, shape: Array) -> tuple[float, Array, Array]:
        lam, n = float(shape[-1]), len(z)
        m, s = self.mean_sd(shape)
        y = m + s * z
        squeeze = np.where(y < 0, -1 / (1 - lam), 1 / (1 + lam))
        x = np.maximum(y * squeeze, 1e-100)  # at the mode itself the formulas would give 0/0
        loglik, d_x, d_g = self.score_g(x, shape)
        d_y = np.where(y == 0, 0.0, d_x * squeeze)
        d_variance = (n / s + d_y @ z) / (2 * s)
        d_m = d_y.sum() - 2 * m * d_variance
        square = s * s + m * m
        d_g += d_m * m * self.d_log_moment(1, shape) + d_variance * square * self.d_log_moment(2, shape)
        d_lam = 2 * d_m * self.moment(1, shape) + d_variance * square * 6 * lam / (1 + 3 * lam**2) - d_y @ x
        return loglik + n * math.log(s), s * d_y, np.array([*d_g, d_lam])

    def cdf_formula(self, z: Array, shape: Array) -> Array:
        m, s = self.mean_sd(shape)
        y = m + s * z
        stretch = np.where(y < 0, 1 - shape[-1], 1 + shape[-1])
        tail = stretch / 2 * self.beyond(0, np.abs(y) / stretch, shape)
        return np.where(y < 0, tail, 1 - tail)

    def ppf_formula(self, p: Array, shape: Array) -> Array:
        m, s = self.mean_sd(shape)
        left = p < (1 - shape[-1]) / 2
        stretch = np.where(left, 1 - shape[-1], 1 + shape[-1])
        x = self.size(np.minimum(2 * np.where(left, p, 1 - p) / stretch, 1.0), shape)
        return (np.where(left, -x, x) * stretch - m) / s

    def partial_mean(self, q: Array, shape: Array) -> Array:
        m, s = self.mean_sd(shape)
        y = m + s * q
        stretch = np.where(y < 0, 1 - shape[-1], 1 + shape[-1])
        x = np.abs(y) / stretch
        size = stretch * self.moment(1, shape) * self.beyond(1, x, shape)
        # Right of the mode, the integral up to q is minus the integral beyond it, because z has mean 0.
        return -stretch / 2 * (size + np.where(y < 0, m, -m) * self.beyond(0, x, shape)) / s

    def skewness_kurtosis(self, shape: Array) -> tuple[float, float]:
        lam = float(shape[-1])
        m, s = self.mean_sd(shape)
        y2, y3, y4 = (
            self.moment(j, shape) * ((1 + lam) ** (j + 1) + (-1) ** j * (1 - lam) ** (j + 1)) / 2
            for j in (2, 3, 4)
        )
        if not math.isfinite(y3):
            return math.nan, math.inf
        return (y3 - 3 * m * y2 + 2 * m**3) / s**3, (y4 - 4 * m * y3 + 6 * m * m * y2 - 3 * m**4) / s**4

    def mirror(self, shape: Array) -> Array:
        return np.array([*shape[:-1], -shape[-1]])

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> Array:
        rng, shape = np.random.default_rng(seed), self.shape_values()
        lam = shape[-1]
        m, s = self.mean_sd(shape)
        return (self.draw(size, rng, shape) * (lam + np.sign(rng.random(size) - (1 - lam) / 2)) - m) / s
