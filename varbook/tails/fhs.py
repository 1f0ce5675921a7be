"""The empirical distribution of a sample, which is all that (filtered) historical simulation needs."""

import copy
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.inputs import Array, Seed
from ..core.notes import Note
from ..distributions.tail import Tail, as_probabilities, like

ROUNDING = 1e-10
"""A product ``n * p`` within this relative distance of a whole number is that number: 100 * 0.07 is 7."""


def rank(n: int, p: Array) -> NDArray[np.intp]:
    """The position, from 0, of the ``ceil(n * p)``-th smallest of ``n`` values."""
    return np.maximum(np.ceil(n * p * (1 - ROUNDING)).astype(np.intp) - 1, 0)


def empirical_risk(ordered: Array, alphas: Array) -> Array:
    """For each side, the empirical quantiles, and the means of the quantile function beyond them."""
    n, risk = len(ordered), np.empty((2, 2, len(alphas)))
    for i, (alpha, j) in enumerate(zip(alphas.tolist(), rank(n, alphas).tolist(), strict=True)):
        for side, x in enumerate((ordered, ordered[::-1])):
            risk[side, 0, i] = q = x[j]
            # Summing distances from the quantile keeps ES at or beyond VaR in floating point too.
            risk[side, 1, i] = q - np.add.reduce(q - x[:j]) / (n * alpha)
    return risk


class FHS(Tail):
    r"""Filtered historical simulation: tomorrow's shock is one of the past shocks, each equally likely.

    With the sample sorted, :math:`z_{(1)} \le \dots \le z_{(n)}`, and :math:`j = \lceil n\alpha \rceil`,

    .. math::

        q_\alpha = z_{(j)}, \qquad
        s_\alpha = q_\alpha - \frac{1}{n\alpha} \sum_{i<j} (q_\alpha - z_{(i)}).

    The short side is the exact mirror image: its VaR is the :math:`j`-th largest value. A level below
    :math:`1/n` gives the sample's extreme, with a warning. The sample may be in any units; fitted to raw
    returns, this is plain historical simulation.

    In the book: evt_fhs.html#sec-fhs

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), *Journal of Futures Markets* 19, 583-602.

    Examples
    --------
    >>> import varbook as vb
    >>> tail = vb.FHS().fit(range(-50, 50))
    >>> tail.var(0.05), tail.es(0.05), tail.var(0.05, side="short")
    (-46.0, -48.0, 45.0)
    """

    name = "fhs"
    _sample: Array | None = None

    def estimate(self, z: Array, start: Self | None = None) -> Self:
        fitted = copy.copy(self)
        fitted._sample = np.sort(z)
        return fitted

    def _ordered(self) -> Array:
        if self._sample is None:
            raise ValueError(f"{self!r} has no sample yet. Call .fit(z) and use what it returns.")
        return self._sample

    def risk(self, alphas: Array) -> Array:
        return empirical_risk(self._ordered(), alphas)

    def notes(self, alphas: Array) -> list[Note]:
        beyond = [a for a in alphas.tolist() if len(self._ordered()) * a < 1 - ROUNDING]
        return [
            Note.of("beyond sample", percent=100 * a, needed=math.ceil((1 - ROUNDING) / a)) for a in beyond
        ]

    def cdf(self, z: ArrayLike) -> Any:
        """The share of the sample at or below ``z``."""
        return like(z, empirical_cdf(self._ordered(), np.array(z, dtype=float, ndmin=1)))

    def ppf(self, p: ArrayLike) -> Any:
        """The smallest value with at least a share ``p`` of the sample at or below it."""
        return like(p, empirical_ppf(self._ordered(), as_probabilities(p)))

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> Array:
        """Draws from the sample, with replacement."""
        ordered = self._ordered()
        return ordered[(len(ordered) * np.random.default_rng(seed).random(size)).astype(np.intp)]

    def __repr__(self) -> str:
        return "FHS()" if self._sample is None else f"FHS({len(self._sample):,} observations)"


def empirical_cdf(ordered: Array, z: Array) -> Array:
    """The share of ``ordered`` at or below each ``z``; NaN stays NaN."""
    return np.where(np.isnan(z), np.nan, np.searchsorted(ordered, z, side="right") / len(ordered))


def empirical_ppf(ordered: Array, p: Array) -> Array:
    """The inverse of :func:`empirical_cdf`; NaN stays NaN."""
    return np.where(np.isnan(p), np.nan, ordered[rank(len(ordered), np.nan_to_num(p))])
