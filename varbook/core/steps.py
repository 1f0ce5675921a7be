"""The arithmetic of one optimiser step, in plain loops, which beat NumPy at this size."""

from functools import partial

import numpy as np

from .inputs import Array
from .parts import compiled


@compiled
def hildreth(
    inverse: Array,
    gradient: Array,
    x: Array,
    lower: Array,
    upper: Array,
    slack: Array,
    jacobian: Array,
    step: Array,
    force: Array,
    prices: Array,
) -> tuple[float, bool]:
    """Hildreth's method: adjust one Lagrange multiplier at a time until the step breaks no limit.

    The result is the promised gain, and whether the multipliers have settled.
    """
    k, m = len(x), len(slack)
    for i in range(k):
        force[i] = -gradient[i]
        for j in range(k):
            step[i] -= inverse[i, j] * gradient[j]
    for _ in range(2000):
        moved = False
        for c in range(m):  # the constraints
            left, give = slack[c], 1e-300
            for i in range(k):
                left += jacobian[c, i] * step[i]
            if left > 0 and prices[c] == 0:
                continue
            for i in range(k):
                for j in range(k):
                    give += jacobian[c, i] * inverse[i, j] * jacobian[c, j]
            change = -prices[c] if left > prices[c] * give else -left / give
            prices[c] += change
            moved |= abs(change) * give > 1e-12
            for i in range(k):
                force[i] += change * jacobian[c, i]
                for j in range(k):
                    step[i] += change * inverse[i, j] * jacobian[c, j]
        for i in range(k):  # the bounds, whose multiplier is negative at the upper one
            give = inverse[i, i] + 1e-300
            free = x[i] + step[i] - prices[m + i] * give
            excess = lower[i] - free if free < lower[i] else upper[i] - free if free > upper[i] else 0.0
            if excess == 0 and prices[m + i] == 0:
                continue
            change = excess / give - prices[m + i]
            prices[m + i] += change
            moved |= abs(change) * give > 1e-12
            force[i] += change
            for j in range(k):
                step[j] += change * inverse[j, i]
        if not moved:
            break
    gain = 0.0
    for i in range(k):
        if abs(x[i] + step[i]) < 1e-11:  # land on 0, not on a rounding error beside it
            step[i] = -x[i]
        gain -= step[i] * (gradient[i] + 0.5 * force[i])
    return abs(gain), not moved


def exact_step(
    inverse: Array, gradient: Array, x: Array, lower: Array, upper: Array, slack: Array, jacobian: Array
) -> tuple[Array, Array, float, Array]:
    """The same step, force, gain and multipliers, by Lawson and Hanson's least distance programming.

    It is slower, but it also succeeds if the objective is almost flat in a direction that crosses limits.
    """
    from scipy.optimize import nnls  # rarely needed, and slow to import

    rows, room = np.vstack([jacobian, np.eye(len(x)), -np.eye(len(x))]), np.r_[slack, x - lower, upper - x]
    rows, room = rows[np.isfinite(room)], room[np.isfinite(room)]
    try:
        limits = rows @ np.linalg.cholesky(inverse)
        size = np.linalg.norm(limits, axis=1) + 1e-300
        needed = (rows @ inverse @ gradient - room) / size
        weights = nnls(np.vstack([limits.T / size, needed]), np.append(np.zeros(len(x)), 1.0))[0]
    except (ValueError, RuntimeError):  # the inverse is no longer positive definite
        return np.zeros(len(x)), -gradient, np.inf, np.zeros(len(slack))
    prices = weights / (1 - needed @ weights) / size
    force = rows.T @ prices - gradient
    step = inverse @ force
    step = np.where(np.abs(x + step) < 1e-11, -x, step)  # land on 0, as above
    return step, force, abs(step @ (gradient + force / 2)), prices[: len(slack)]


@partial(compiled, fastmath=False)
def move(x: Array, length: float, step: Array, lower: Array, upper: Array, there: Array) -> None:
    """Go a share of a step, and stay within the bounds in spite of rounding."""
    for i in range(len(x)):
        there[i] = np.fmin(np.fmax(x[i] + length * step[i], lower[i]), upper[i])


@compiled
def bfgs_update(
    inverse: Array, step: Array, force: Array, length: float, y: Array, prices: Array, old: Array, new: Array
) -> None:
    """BFGS in place, given the change in the gradient (y), and the constraints' old and new Jacobians.

    If the curvature would turn negative, y is pulled towards the change that was expected.
    """
    k = len(step)
    expected, seen = 0.0, 0.0
    for i in range(k):
        for c in range(len(prices)):
            y[i] -= prices[c] * (new[c, i] - old[c, i])
        expected += length * step[i] * length * force[i]
        seen += length * step[i] * y[i]
    if not expected > 0:
        return
    weight = 1.0 if seen >= 0.2 * expected else 0.8 * expected / (expected - seen)
    sy = weight * seen + (1 - weight) * expected
    for i in range(k):
        y[i] = weight * y[i] + (1 - weight) * length * force[i]
    hy, yhy = force, 0.0  # the force has served, and lends its memory
    for i in range(k):
        hy[i] = 0.0
        for j in range(k):
            hy[i] += inverse[i, j] * y[j]
        yhy += y[i] * hy[i]
    for i in range(k):
        for j in range(k):
            si, sj = length * step[i], length * step[j]
            inverse[i, j] += ((1 + yhy / sy) * si * sj - hy[i] * sj - si * hy[j]) / sy
