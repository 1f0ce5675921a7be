"""The arithmetic of one optimiser step, in plain loops, which beat NumPy at this size."""

import math

import numpy as np

from .inputs import Array
from .parts import compiled


@compiled
def best_step(
    inverse: Array, gradient: Array, x: Array, lower: Array, upper: Array, slack: Array, jacobian: Array
) -> tuple[Array, Array, float, Array]:
    """Hildreth's method: adjust one Lagrange multiplier at a time until the step breaks no limit.

    Returns the step, the Hessian times the step, the promised gain and the constraints' multipliers.
    """
    k, m = len(x), len(slack)
    normals = np.zeros((m + 2 * k, k))
    room = np.zeros(m + 2 * k)
    multipliers = np.zeros(m + 2 * k)
    step, force = np.zeros(k), np.zeros(k)
    for i in range(k):
        normals[m + i, i], room[m + i] = 1.0, x[i] - lower[i]
        normals[m + k + i, i], room[m + k + i] = -1.0, upper[i] - x[i]
        force[i] = -gradient[i]
        for j in range(m):
            normals[j, i], room[j] = jacobian[j, i], slack[j]
        for j in range(k):
            step[i] -= inverse[i, j] * gradient[j]

    push = np.zeros(k)
    for _ in range(2000):
        largest = 0.0
        for c in range(m + 2 * k):
            left = room[c]
            for i in range(k):
                left += normals[c, i] * step[i]
            if left >= 0 and multipliers[c] == 0:
                continue
            give = 1e-300
            for i in range(k):
                push[i] = 0.0
                for j in range(k):
                    push[i] += inverse[i, j] * normals[c, j]
                give += normals[c, i] * push[i]
            change = max(-left / give, -multipliers[c])
            multipliers[c] += change
            largest = max(largest, abs(change) * give)
            for i in range(k):
                step[i] += change * push[i]
                force[i] += change * normals[c, i]
        if largest < 1e-12:
            break

    gain = 0.0
    for i in range(k):
        gain -= step[i] * (gradient[i] + 0.5 * force[i])
    return step, force, abs(gain), multipliers[:m]


@compiled
def breach(slack: Array) -> float:
    """By how much the constraints are broken."""
    total = 0.0
    for value in slack:
        total += 0.0 if value >= 0 else -value
    return total


@compiled
def move(x: Array, step: Array, length: float, lower: Array, upper: Array) -> Array:
    """Take part of a step, and stay within the bounds in spite of rounding."""
    moved = np.zeros(len(x))
    for i in range(len(x)):
        moved[i] = x[i] if math.isnan(step[i]) else min(max(x[i] + length * step[i], lower[i]), upper[i])
    return moved


@compiled
def bfgs_update(
    inverse: Array, step: Array, force: Array, length: float, y: Array, prices: Array, turn: Array
) -> Array:
    """BFGS, given the changes in the gradient (y) and in the constraints' Jacobian (turn).

    If the curvature would turn negative, y is pulled towards the change that was expected.
    """
    k = len(step)
    expected, seen = 0.0, 0.0
    for i in range(k):
        for c in range(len(prices)):
            y[i] -= prices[c] * turn[c, i]
        expected += length * step[i] * length * force[i]
        seen += length * step[i] * y[i]
    if not expected > 0:
        return inverse
    weight = 1.0 if seen >= 0.2 * expected else 0.8 * expected / (expected - seen)
    sy = weight * seen + (1 - weight) * expected
    hy, yhy = np.zeros(k), 0.0
    for i in range(k):
        y[i] = weight * y[i] + (1 - weight) * length * force[i]
    for i in range(k):
        for j in range(k):
            hy[i] += inverse[i, j] * y[j]
        yhy += y[i] * hy[i]
    updated = np.zeros((k, k))
    for i in range(k):
        for j in range(k):
            si, sj = length * step[i], length * step[j]
            updated[i, j] = inverse[i, j] + ((1 + yhy / sy) * si * sj - hy[i] * sj - si * hy[j]) / sy
    return updated
