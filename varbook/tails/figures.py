"""Figures for choosing a threshold and judging a Pareto tail. Each takes losses sorted largest first."""

import numpy as np
from matplotlib.axes import Axes

from ..core.inputs import Array, Side
from ..plots import BLUE, GREY, RED, axes, legend_above
from .pareto import FEWEST, Pareto, fit_pareto

LOSS = {"long": "Loss", "short": "Gain"}


def _reach(tail: Pareto) -> int:
    """How many losses a diagnostic shows: a quarter of the sample, or well past the chosen threshold."""
    return min(max(tail.n // 4, 2 * tail.k), tail.n - 1)


def plot_tail(losses: Array, tail: Pareto, side: Side, ax: Axes | None = None) -> Axes:
    """The empirical and the fitted probability of exceeding each loss."""
    ax = axes(ax)
    shown = min(2 * tail.k, tail.n)
    alphas = np.geomspace(0.3 / tail.n, tail.k / tail.n, 200)
    ax.plot(losses[:shown], (np.arange(shown) + 0.5) / tail.n, "o", color=BLUE, markersize=3, label="Sample")
    ax.plot(tail.quantile(alphas), alphas, color=RED, label=rf"Pareto, $\xi$ = {tail.xi:.2f}")
    ax.axvline(tail.u, color=GREY, linestyle=":", label="Threshold")
    ax.set(xlabel=LOSS[side], ylabel="Probability of exceeding", yscale="log")
    ax.legend(loc="upper right")
    return ax


def plot_mean_excess(losses: Array, tail: Pareto, side: Side, ax: Axes | None = None) -> Axes:
    """The mean excess over each threshold with at least five exceedances, within 1.96 standard errors."""
    ax = axes(ax)
    thresholds, k = np.unique(-losses[: _reach(tail) + 1], return_index=True)
    thresholds, k = -thresholds[k >= 5], k[k >= 5]
    excess = losses - tail.u  # centred, so that the sum of squares does not cancel
    mean, square = np.cumsum(excess)[k - 1] / k, np.cumsum(excess**2)[k - 1] / k
    error = 1.96 * np.sqrt(np.maximum(square - mean**2, 0) / (k - 1))
    mean += tail.u - thresholds
    ax.plot(thresholds, mean, ".", color=BLUE, markersize=4, label="Sample, with 95% band")
    ax.fill_between(thresholds, mean - error, mean + error, color=BLUE, alpha=0.15, linewidth=0)
    if tail.xi < 1:
        ends = np.array([tail.u, thresholds.max(initial=tail.u)])
        ax.plot(ends, tail.mean_excess(ends), color=RED, label="Pareto")
    ax.axvline(tail.u, color=GREY, linestyle=":", label="Chosen")
    ax.set(xlabel=f"Threshold ({LOSS[side].lower()})", ylabel="Mean excess")
    legend_above(ax)
    return ax


def plot_stability(losses: Array, tail: Pareto, ax: Axes | None = None) -> Axes:
    """The shape fitted to more and more exceedances, within 1.96 standard errors."""
    ax = axes(ax)
    distinct = np.unique(-losses[: _reach(tail) + 1], return_index=True)[1]
    counts = distinct[distinct >= max(FEWEST, min(25, tail.k // 2))]
    fits = [fit_pareto(losses, int(k)) for k in counts[:: 1 + len(counts) // 300]]
    k, xi, error = np.array([(fit.k, fit.xi, 1.96 * fit.std_errors()[0]) for fit in fits]).T
    ax.plot(k, xi, color=BLUE, label="Estimate, with 95% band")
    ax.fill_between(k, xi - error, xi + error, color=BLUE, alpha=0.15, linewidth=0)
    ax.axvline(tail.k, color=GREY, linestyle=":", label="Chosen")
    ax.set(xlabel="Exceedances $k$", ylabel=r"Pareto shape $\xi$")
    ax.legend(loc="upper right")
    return ax
