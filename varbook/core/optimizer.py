"""A quasi-Newton minimiser that can start from the curvature of an earlier, similar problem.

SciPy's constrained minimisers forget the Hessian between calls. Keeping it is what lets a daily refit
finish in about three evaluations. Each step minimises the quadratic model within the bounds and the
linearised constraints; the inverse Hessian then takes Powell's damped BFGS update.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .inputs import Array
from .parts import SLACK, Parameter
from .steps import bfgs_update, exact_step, hildreth, move

STALL = 2e-3
"""At a kink no step helps. That is a minimum if a fresh Hessian promises less than this."""
TRUSTED_STEPS = 6
"""Within this many steps, a Hessian from an earlier problem may confirm a minimum."""
STALE_STEPS, MAX_STEPS = 30, 200


@dataclass(slots=True)
class Point:
    """The objective and the constraints at ``x``, each with its derivatives."""

    x: Array
    value: float
    gradient: Array
    slack: Array
    jacobian: Array


@dataclass(slots=True, eq=False)
class Optimum:
    """Where a search ended, and the inverse Hessian there if it is fit to be used again."""

    x: Array
    value: float
    converged: bool
    inverse_hessian: Array | None = None

    def checkpoint(self) -> list[Any]:
        """The fields as plain data, from which :meth:`from_checkpoint` makes an equal optimum."""
        inverse = None if self.inverse_hessian is None else self.inverse_hessian.tolist()
        return [self.x.tolist(), float(self.value), bool(self.converged), inverse]

    @staticmethod
    def from_checkpoint(checkpoint: list[Any]) -> "Optimum":
        """The optimum that gave this :meth:`checkpoint`."""
        x, value, converged, inverse = checkpoint
        return Optimum(np.array(x), value, converged, None if inverse is None else np.array(inverse))


class Problem:
    """Minimise ``objective(x) -> (value, gradient)`` within bounds, with ``constraints(x)[0] >= 0``.

    With ``exact``, a step that Hildreth's method leaves unfinished is solved again. Regressors often push
    several parameters to their limits, and then need it. Other models gain in some windows and lose in
    others.
    """

    def __init__(
        self,
        objective: Callable[[Array], tuple[float, Array]],
        parameters: Sequence[Parameter],
        constraints: Callable[[Array], tuple[Array, Array]] | None = None,
        exact: bool = False,
    ) -> None:
        none = (np.empty(0), np.empty((0, len(parameters))))
        self.objective, self.exact = objective, exact
        self.constraints = constraints or (lambda x: none)
        self.lower = np.array([p.lower for p in parameters], dtype=float)
        self.upper = np.array([p.upper for p in parameters], dtype=float)
        self.parameters = list(parameters)
        self._kinked = next((i for i, p in enumerate(parameters) if p.kinks), None)
        self.steps = np.array([p.step for p in parameters], dtype=float)

    def minimize(
        self, x: Array, inverse: Array | None = None, tolerance: float = 1e-4, known: Sequence[Optimum] = ()
    ) -> Optimum:
        """Descend from ``x`` until a further step promises less than ``tolerance``.

        ``inverse`` is the inverse Hessian of a similar problem. Arriving at a ``known`` optimum returns it.
        """
        here = self._visit(x, np.eye(len(x)) if inverse is None else inverse, SLACK)
        if not math.isfinite(here.value) or len(x) == 0:
            return Optimum(here.x, here.value, math.isfinite(here.value))
        age, trusted_for = 0, 1 if inverse is None else TRUSTED_STEPS  # in steps since the Hessian was made
        fresh = inverse is None
        inverse = self.inverse_hessian(here) if inverse is None else inverse.copy()
        for _ in range(MAX_STEPS):
            # 1. Propose the step that is best if the objective is quadratic.
            step, force, gain, prices = self._best_step(
                inverse, here.gradient, here.x, here.slack, here.jacobian
            )
            if not math.isfinite(gain):
                break
            # 2. Stop if it leads to a known optimum, or if it promises too little.
            if known and gain < 0.5 and (twin := among(known, here.x + step, here.value - gain, inverse)):
                return twin
            if gain < tolerance and (age < trusted_for or any(o.value < here.value - 1 for o in known)):
                return Optimum(here.x, here.value, True, inverse)
            # 3. Go as much of the way as helps, and learn the curvature from the change in the gradient.
            if gain >= tolerance and age < STALE_STEPS:
                length, there = self._line_search(here, step, gain, inverse, tolerance)
                if self._kinked is not None and length < 0.1 and here.value - there.value < STALL:
                    optimum = self._across_kinks(self._kinked, here.x, inverse, tolerance)
                    return among(known, optimum.x, optimum.value, inverse) or optimum
                if length < 0.3:  # the Hessian misled, so it may not confirm a minimum
                    trusted_for = 1
                if length:
                    change = there.gradient - here.gradient
                    bfgs_update(inverse, step, force, length, change, prices, here.jacobian, there.jacobian)
                    here, fresh, age = there, False, age + 1
                    continue
            # 4. No step was taken. A fresh Hessian has the last word.
            if fresh:
                return Optimum(here.x, here.value, gain < STALL, inverse)
            inverse, fresh, age = self.inverse_hessian(here), True, 0
        return Optimum(here.x, here.value, False)

    def _best_step(
        self, inverse: Array, gradient: Array, x: Array, slack: Array, jacobian: Array
    ) -> tuple[Array, Array, float, Array]:
        """The step that minimises the quadratic model within the limits.

        Returns the step, the Hessian times the step, the promised gain and the constraints' multipliers.
        """
        k, m = len(x), len(slack)
        step, force, prices = np.zeros(k), np.empty(k), np.zeros(m + k)
        gain, settled = hildreth(
            inverse, gradient, x, self.lower, self.upper, slack, jacobian, step, force, prices
        )
        if self.exact and not settled:
            return exact_step(inverse, gradient, x, self.lower, self.upper, slack, jacobian)
        return step, force, gain, prices[:m]

    def _visit(self, x: Array, metric: Array, allowed: float = SLACK / 1000) -> Point:
        """Pull ``x`` back within the constraints, and evaluate it. Outside them the value is infinite."""
        slack, jacobian = self.constraints(x)
        for _ in range(20):
            if (broken := breach(slack)) < SLACK / 1000:
                break
            step = self._best_step(metric, np.zeros(len(x)), x, slack, jacobian)[0]
            move(x, 1.0, step, self.lower, self.upper, x := np.empty(len(x)))
            slack, jacobian = self.constraints(x)
        value, gradient = self.objective(x)
        return Point(x, value if broken < allowed else math.inf, gradient, slack, jacobian)

    def _line_search(
        self, here: Point, step: Array, gain: float, inverse: Array, tolerance: float
    ) -> tuple[float, Point]:
        """The share of the step that lowers the objective, and where it leads; 0 if none does."""
        length = 1.0
        while length >= max(tolerance / gain / 10, 1e-10):
            move(here.x, length, step, self.lower, self.upper, x := np.empty(len(step)))
            there = self._visit(x, inverse)
            rise = there.value - here.value
            if rise < -1e-3 * length * gain:
                return length, there
            parabola = gain * length / (rise + 2 * gain * length) if math.isfinite(rise) else 0.0
            length *= min(max(parabola, 0.1), 0.5)
        return 0.0, here

    def _across_kinks(self, i: int, x: Array, inverse: Array, tolerance: float) -> Optimum:
        """Finish without the derivative by ``x[i]``: probe along it, and minimise over the rest, in turn."""
        rest = np.flatnonzero(np.arange(len(x)) != i)
        point = x.copy()

        def whole(y: Array) -> Array:
            point[rest] = y
            return point.copy()

        def objective(y: Array) -> tuple[float, Array]:
            value, gradient = self.objective(whole(y))
            return value, gradient[rest]

        def constraints(y: Array) -> tuple[Array, Array]:
            slack, jacobian = self.constraints(whole(y))
            return slack, np.ascontiguousarray(jacobian[:, rest])

        smooth = Problem(objective, [self.parameters[j] for j in rest], constraints, self.exact)
        given = (inverse - np.outer(inverse[i], inverse[i]) / inverse[i, i])[np.ix_(rest, rest)]
        widths = np.array([1, 0.3] if tolerance > 1e-5 else [1, 0.3, 0.1, 0.03])
        for _ in range(50):
            optimum = smooth.minimize(x[rest], given, tolerance)
            x = whole(optimum.x)
            probes = x + np.outer([*widths, *-widths], np.eye(len(x))[i] * self.steps[i])
            values = [self.objective(probe)[0] for probe in probes]
            if not optimum.converged or min(values) > optimum.value - max(5 * tolerance, 1e-6):
                return Optimum(x, optimum.value, optimum.converged, inverse)
            point[i] = probes[np.argmin(values), i]
        return Optimum(x, optimum.value, False)

    def inverse_hessian(self, here: Point) -> Array:
        """Invert differences of the gradient, with any negative curvature made positive."""
        x, gradient = here.x, here.gradient
        steps = self.steps * np.maximum(1.0, np.abs(x))
        steps[x + steps > self.upper] *= -1
        hessian = np.array([self.objective(point)[1] for point in x + np.diag(steps)]) - gradient
        hessian /= steps[:, None]
        if not np.isfinite(hessian).all():
            return np.eye(len(x)) / (1.0 + np.abs(gradient).max())
        finer = np.abs(steps)[:, None] < np.abs(steps)  # each cross term is known twice: take the finer
        hessian = np.where(finer, hessian, hessian.T)
        size = np.sqrt(np.abs(hessian.diagonal()) + 1e-8)
        values, vectors = np.linalg.eigh(hessian / size / size[:, None])
        vectors /= size[:, None]
        return (vectors / np.maximum(np.abs(values), 1e-7)) @ vectors.T

    def explore(
        self, trials: Iterable[tuple[Array, Array | None]], tolerance: float, known: Sequence[Optimum] = ()
    ) -> list[Optimum]:
        """The ``known`` optima and any new ones that the trials (a point, an inverse) reach, lowest first."""
        found = list(known)
        for x, inverse in trials:
            if (optimum := self.minimize(x, inverse, tolerance, found)) not in found:
                found.append(optimum)
        return sorted(found, key=rank)

    def best(self, starts: Iterable[Array], tolerance: float = 1e-4) -> list[Optimum]:
        """The distinct optima reached from several starts, lowest first."""
        return self.explore([(start, None) for start in starts], tolerance)

    def resume(self, last: Optimum | None, starts: Iterable[Array]) -> Optimum:
        """Go on from the optimum of a similar problem; failing that, search from the ``starts``."""
        optimum = last and self.minimize(last.x, last.inverse_hessian, 1e-5)
        return optimum if optimum and optimum.converged else self.rescue(self.best(starts, 1e-7)[0])

    def rescue(self, optimum: Optimum) -> Optimum:
        """Finish a failed search with Nelder-Mead, which is slow but does not mind kinks or cusps."""
        if optimum.converged or not math.isfinite(optimum.value):
            return optimum
        from scipy.optimize import minimize  # rarely needed, and slow to import

        def value(x: Array) -> float:
            return self.objective(x)[0] if breach(self.constraints(x)[0]) < SLACK else 1e300

        x, before = optimum.x, value(optimum.x)
        bounds = list(zip(self.lower, self.upper, strict=True))
        for _ in range(3):
            options = {"maxfev": 100 * len(x), "fatol": 1e-4, "xatol": np.inf, "adaptive": True}
            result = minimize(value, x, method="Nelder-Mead", bounds=bounds, options=options)
            if result.fun >= 1e300:
                return optimum
            polished = self.minimize(result.x)
            if polished.converged:
                return polished
            if result.success and before - polished.value < STALL:
                return Optimum(polished.x, polished.value, True)
            x, before = polished.x, polished.value
        return polished


def breach(slack: Array) -> float:
    """By how much the constraints are broken."""
    total = 0.0
    for value in slack.tolist():
        total += 0.0 if value >= 0 else -value
    return total


def among(known: Sequence[Optimum], x: Array, value: float, inverse: Array) -> Optimum | None:
    """The known optimum, if any, that is as good as this point and a fraction of a standard error away."""
    for optimum in known:
        level = optimum.converged and -0.005 < value - optimum.value < 0.05
        if level and ((x - optimum.x) ** 2 < 0.05 * inverse.diagonal()).all():
            return optimum
    return None


def rank(optimum: Optimum) -> float:
    """Lowest value first; a tie goes to the search that converged."""
    return optimum.value + (0.0 if optimum.converged else 0.01)
