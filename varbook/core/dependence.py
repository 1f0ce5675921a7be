"""Two ways to allow for dependence between days: Newey and West's variance, and the block bootstrap."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .inputs import Array


def long_run_variance(e: Array, lags: int) -> float:
    """The Newey-West estimate of Var(e_1 + ... + e_n) / n, for a series with mean zero."""
    weighted = sum((1 - j / (lags + 1)) * (e[j:] @ e[:-j]) for j in range(1, lags + 1))
    return max(float(e @ e + 2 * weighted), 0.0) / len(e)


def circular_blocks(
    n: int, block: int, draws: int, rng: np.random.Generator, order: Literal["C", "F"] = "C"
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where the blocks of each resample start and end, with a row for each of the ``draws``.

    The last block is cut, so that a resample has n days. An end beyond n wraps round to the first days.
    ``order`` says whether the random numbers fill rows or columns, which a seeded result depends on.
    """
    lengths = np.minimum(block, n - np.arange(0, n, block))
    starts = rng.integers(n, size=draws * len(lengths)).reshape(draws, -1, order=order)
    return starts, starts + lengths


def block_means(x: Array, block: int, draws: int, rng: np.random.Generator) -> Array:
    """The column means of each resample of the rows of x."""
    starts, ends = circular_blocks(len(x), block, draws, rng, "F")
    running = np.cumsum(np.vstack([np.zeros_like(x[:1]), x, x[:block]]), axis=0)
    total = np.zeros((draws, x.shape[1]))
    for start, end in zip(starts.T, ends.T, strict=True):
        total += running[end] - running[start]
    return total / len(x)


def block_weights(n: int, block: int, draws: int, rng: np.random.Generator) -> Array:
    """The share of each resample that each day makes up. Days keep their ages, which RiskMetrics needs."""
    rows = 2 * n * np.arange(draws)[:, None]
    opened, closed = (
        np.bincount((x + rows).ravel(), minlength=2 * n * draws)
        for x in circular_blocks(n, block, draws, rng)
    )
    return (opened - closed).cumsum().reshape(draws, 2, n).sum(axis=1) / n
