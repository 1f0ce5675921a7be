"""Minimise CAViaR's tick loss, which has many local minima, by a search in one dimension.

The adaptive form has one parameter. In the other forms, once the autoregressive coefficient is given, the VaR
or its square is linear in the other parameters, and a quantile regression finds them. So a grid covers the
whole range of one number, and is then made finer around its best points. Nothing is random, and no search
begins from an earlier window's estimates.

Here a loss and a VaR are positive, as in Engle and Manganelli (2004), and the losses are of order 1.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..core.arithmetic import quick_exp
from ..core.compiler import compiled, sequential
from ..core.inputs import Array
from .simplex import solve, through

MOST_PERSISTENT = 0.999
PERSISTENCES = 1 - np.linspace(1, (1 - MOST_PERSISTENT) ** (1 / 3), 24) ** 3
"""The first grid of the autoregressive coefficient. It is finest near 1, where the loss changes fastest."""
LARGEST_STEP = 8
"""The limit of the adaptive coefficient times G. Beyond it, a day can magnify an error in the VaR."""
STEPS = LARGEST_STEP * np.linspace(0, 1, 32) ** 2
ROUNDS, STEP_ROUNDS = (5, 4, 3, 2, 1, 1, 1, 1, 1, 1, 1, 1), (2, 1, 1)
"""For each of the two grids, the number of best points around which each round makes it finer."""
LEAST = (1e-6, 0.0, 0.0)
"""The lower limits that keep the VaR positive, for the constant and the two slopes."""
LEAST_SUM = 1e-9
"""Of the slopes. It is not 0, so that no two limits meet at a solution, where the simplex could stall."""
PENALTY = 1e9

Evaluate = Callable[[list[float], list[int]], list[float]]


def steepness_for(deviation: float) -> float:
    """The adaptive form's G, for returns with this standard deviation."""
    return 10.0 ** (1 - round(np.log10(deviation)))


def on_bound(form: str, beta: Sequence[float] | Array, r: Array) -> list[str]:
    """The names of the coefficients that are on one of the limits above, for these returns."""
    if form == "adaptive":
        return [] if 0 < beta[0] * steepness_for(r.std()) < LARGEST_STEP - 1e-9 else ["beta1"]
    constant, persistence, *slopes = beta
    inside = [
        constant > 2 * LEAST[0] * r.std() ** (2 if form == "indirect garch" else 1),
        0 < persistence < MOST_PERSISTENT - 1e-9,
        *(min(abs(slope), sum(slopes)) > 2 * LEAST_SUM for slope in slopes),
    ]
    return [f"beta{k}" for k, free in enumerate(inside, 1) if not free]


def refine(grid: Array, rounds: tuple[int, ...], parts: int, evaluate: Evaluate) -> tuple[int, float]:
    """The best point, after its number in the order of evaluation.

    Each round cuts the gaps on both sides of so many of the best points into ``parts``. ``evaluate`` gives
    the loss at some points, and is told the number of an earlier point near each.
    """
    points = grid.tolist()
    losses, ordered = evaluate(points, [0, *range(len(points) - 1)]), list(points)
    order = sorted(range(len(losses)), key=losses.__getitem__)
    for kept in rounds:
        gaps: dict[tuple[float, float], int] = {}
        for k in order[:kept]:
            at = bisect_left(ordered, points[k])
            for gap in pairwise(ordered[max(at - 1, 0) : at + 2]):
                gaps.setdefault(gap, k)
        new = [low + (high - low) * j / parts for low, high in gaps for j in range(1, parts)]
        losses += evaluate(new, [k for k in gaps.values() for _ in range(1, parts)])
        for point in new:
            insort(order, len(points), key=losses.__getitem__)
            insort(ordered, point)
            points.append(point)
    return order[0], points[order[0]]


def fit_autoregression(losses: Array, news: Array, start: float, alpha: float, squared: bool) -> Array:
    """The constant, the autoregressive coefficient, and a slope for each of the two rows of ``news``.

    The recursion is that of the VaR, or of its square. A row of zeros gets a slope of zero.
    """
    n, most = len(losses), len(PERSISTENCES) + 2 * sum(ROUNDS)
    found, bases, work = np.empty((most, 4)), np.empty((most, 3), np.intp), np.zeros((11, n + 4))
    work[4, :n], work[5, :n] = 1 - alpha, alpha  # the costs of a residual
    work[1:3, n] = news.any(axis=1)  # the point that limits the sum of the slopes
    bases[0] = np.argpartition(losses, rank := int(n * (1 - alpha)))[rank], n + 2, n + 3  # a constant VaR
    totals, done = np.empty(most), 0

    def evaluate(points: list[float], near: list[int]) -> list[float]:
        nonlocal done
        first, done = done, done + len(points)
        found[first:done, 1] = points
        _regress_each(losses, news, start, alpha, squared, first, np.array(near), bases, found, totals, work)
        return totals[first:done].tolist()

    return found[refine(PERSISTENCES, ROUNDS, 2, evaluate)[0]]


@compiled
def _regress_each(
    losses: Array,
    news: Array,
    start: float,
    alpha: float,
    squared: bool,
    first: int,
    near: NDArray[np.intp],
    bases: NDArray[np.intp],
    found: Array,
    totals: Array,
    work: Array,
) -> None:
    """Complete the rows of ``found`` from ``first`` on. Each begins from the basis of the row ``near`` it."""
    for k in range(first, first + len(near)):
        for j in range(3):
            bases[k, j] = bases[near[k - first], j]
        totals[k] = _regress(losses, news, start, alpha, squared, bases[k], found[k], work)


@compiled
def _regress(
    losses: Array,
    news: Array,
    start: float,
    alpha: float,
    squared: bool,
    basis: NDArray[np.intp],
    beta: Array,
    work: Array,
) -> float:
    """Given the persistence ``beta[1]``, fill in the best other parameters, and return their tick loss.

    Four more points follow the days, and each enforces a lower limit if it is given a cost. The sum of the
    slopes and the constant are always limited. Each slope is limited too if the VaR is squared, or if it
    would not otherwise stay positive.

    The square of the VaR is a quantile of the signed square of the loss. With weights of 1 / VaR that
    regression has the first-order conditions of the tick loss, so it is repeated until the weights settle.
    """
    n, b, best = len(losses), np.zeros(3), np.inf
    x, z, above, below, rest, var = work[:3], work[3], work[4], work[5], work[6], work[7]
    _accumulate(news, beta[1], start**2 if squared else start, x, rest)
    for t in range(n):
        z[t] = losses[t] * (np.abs(losses[t]) if squared else 1.0) - rest[t]
    for j in range(3):
        x[j, n + 1 + j], z[n + 1 + j], above[n + 1 + j] = 1.0, LEAST[j], PENALTY * (squared or j == 0)
    z[n], above[n] = LEAST_SUM, PENALTY
    if squared and through(x, z, basis, np.empty((3, 3)), b):
        _tick_loss(losses, x, rest, b, alpha, squared, squared, var)  # a literal would compile it twice
    for _ in range(5):
        if squared and b[0] > 0:
            for t in range(n):
                weight = 1 / var[t]
                above[t], below[t] = (1 - alpha) * weight, alpha * weight
        steps = solve(x, z, above, below, basis, b, work[8:])
        total = _tick_loss(losses, x, rest, b, alpha, squared, above[n + 2] > 0, var)
        if total < best:
            best, beta[0], beta[2], beta[3] = total, b[0], b[1], b[2]
        if total < np.inf and (steps == 0 or not squared):
            break
        above[n + 2] = above[n + 3] = PENALTY
    return best


@sequential
def _accumulate(news: Array, persistence: float, start: float, x: Array, rest: Array) -> None:
    """The regressors, which are discounted sums of 1 and of past news, and what is left of the start."""
    ones = first = second = 0.0
    for t in range(news.shape[1]):
        x[0, t], x[1, t], x[2, t], rest[t] = ones, first, second, start
        ones = 1 + persistence * ones
        first, second = news[0, t] + persistence * first, news[1, t] + persistence * second
        start = persistence * start if start > 1e-30 else 0.0  # arithmetic on subnormal numbers is slow


@compiled
def _tick_loss(
    losses: Array, x: Array, rest: Array, b: Array, alpha: float, squared: bool, limited: bool, var: Array
) -> float:
    """Fill ``var``, and return its tick loss, which is infinite unless every VaR is positive."""
    if limited:
        for j in range(3):
            b[j] = max(b[j], LEAST[j])
    b0, b1, b2, total, gains = b[0], b[1], b[2], 0.0, 0
    for t in range(len(losses)):
        level = rest[t] + b0 * x[0, t] + b1 * x[1, t] + b2 * x[2, t]
        var[t] = level = np.sqrt(level) if squared else level
        total += (losses[t] - level) * ((losses[t] > level) - alpha)
        gains += level <= 0
    return np.inf if gains else total


def fit_adaptive(losses: Array, start: float, alpha: float, steepness: float) -> float:
    """The coefficient of the adaptive form."""

    def evaluate(points: list[float], near: list[int]) -> list[float]:
        totals = np.zeros(len(points))
        _adaptive_losses(losses, alpha, steepness, np.array(points), np.full(len(points), start), totals)
        return totals.tolist()

    return refine(STEPS / steepness, STEP_ROUNDS, 9, evaluate)[1]


@compiled
def _adaptive_losses(
    losses: Array, alpha: float, steepness: float, steps: Array, var: Array, totals: Array
) -> None:
    """Add up the tick loss of each of the ``steps``, which is infinite unless every VaR is positive."""
    for loss in losses:
        for k in range(len(steps)):
            excess = loss - var[k]
            totals[k] += excess * ((excess > 0) - alpha) if var[k] > 0 else np.inf
            var[k] += steps[k] * (1 / (1 + quick_exp(-steepness * excess)) - alpha)


@sequential
def adaptive_path(losses: Array, alpha: float, steepness: float, step: float, var: Array) -> None:
    """Fill ``var`` from its first value on."""
    for t in range(len(losses)):
        var[t + 1] = var[t] + step * (1 / (1 + np.exp(steepness * (var[t] - losses[t]))) - alpha)


@sequential
def autoregressive_path(shocks: Array, persistence: float, level: Array) -> None:
    """Fill ``level`` from its first value on."""
    for t in range(len(shocks)):
        level[t + 1] = shocks[t] + persistence * level[t]
