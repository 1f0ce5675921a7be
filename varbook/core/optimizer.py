"""A quasi-Newton minimiser that can start from the curvature of an earlier, similar problem.

SciPy's constrained minimisers forget the Hessian between calls. Keeping it is what lets a daily refit
finish in about three evaluations. Each step minimises the quadratic model within the bounds and the
linearised constraints; the inverse Hessian then takes Powell's damped BFGS update.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .inputs import Array
from .parts import SLACK, Parameter
from .steps import best_step, bfgs_update, breach, move

STALL = 2e-3
"""At a kink no step helps. That is a minimum if a fresh Hessian promises less than this."""
MAX_STEPS = 200


@dataclass(slots=True)
class Optimum:
    """Where a search ended, and the inverse Hessian there if it is fit to be used again."""

    x: Array
    value: float
    converged: bool
    inverse_hessian: Array | None = None


class Problem:
    """Minimise ``objective(x) -> (value, gradient)`` within bounds, with ``constraints(x)[0] >= 0``."""

    def __init__(
        self,
        objective: Callable[[Array], tuple[float, Array]],
        parameters: Sequence[Parameter],
        constraints: Callable[[Array], tuple[Array, Array]] | None = None,
    ) -> None:
        none = (np.empty(0), np.empty((0, len(parameters))))
        self.objective = objective
        self.constraints = constraints or (lambda x: none)
        self.lower = np.array([p.lower for p in parameters], dtype=float)
        self.upper = np.array([p.upper for p in parameters], dtype=float)
        self.parameters = list(parameters)
        self._kinked = next((i for i, p in enumerate(parameters) if p.kinks), None)
        self.steps = np.array([p.step for p in parameters], dtype=float)

    def minimize(
        self,
        x: Array,
        inverse_hessian: Array | None = None,
        tolerance: float = 1e-4,
        known: Sequence[Optimum] = (),
    ) -> Optimum:
        """Descend from ``x`` until a further step promises less than ``tolerance``.

        With no ``inverse_hessian``, or after a long way, a fresh Hessian has to confirm the minimum.
        A search that arrives at one of the ``known`` optima returns that object.
        """
        x, slack, jacobian = self._feasible(x, np.eye(len(x)) if inverse_hessian is None else inverse_hessian)
        value, gradient = self.objective(x)
        if breach(slack) > SLACK:
            return Optimum(x, math.inf, False)
        if not math.isfinite(value) or len(x) == 0:
            return Optimum(x, value, math.isfinite(value))
        fresh = inverse_hessian is None
        inverse = self.inverse_hessian(x, gradient) if inverse_hessian is None else inverse_hessian
        trusted_for, age = 0 if fresh else 6, 0
        for _ in range(MAX_STEPS):
            step, force, gain, prices = best_step(
                inverse, gradient, x, self.lower, self.upper, slack, jacobian
            )
            for optimum in known if gain < 0.5 else ():
                if self.same(optimum, x + step, value - gain, inverse):
                    return optimum
            if not math.isfinite(gain):
                break
            done = gain < tolerance
            if done and (fresh or age < trusted_for or any(other.value < value - 1 for other in known)):
                return Optimum(x, value, True, inverse)
            moved = None
            if not done and age < 30:
                shortest = min(1.0, tolerance / gain) / 10
                moved = self._line_search(x, step, value, gain, inverse, shortest)
                if self._kinked is not None and (
                    moved is None or (moved[0] < 0.1 and value - moved[2] < STALL)
                ):
                    optimum = self._across_kinks(self._kinked, x, inverse, tolerance)
                    return next(
                        (o for o in known if self.same(o, optimum.x, optimum.value, inverse)), optimum
                    )
            if moved is None:
                if fresh:
                    return Optimum(x, value, gain < STALL, inverse)
                inverse, fresh, age = self.inverse_hessian(x, gradient), True, 0
                continue
            length, x, value, new_gradient, slack, new_jacobian = moved
            inverse = bfgs_update(
                inverse, step, force, length, new_gradient - gradient, prices, new_jacobian - jacobian
            )
            gradient, jacobian, fresh, age = new_gradient, new_jacobian, False, age + 1
        return Optimum(x, value, False)

    def _feasible(self, x: Array, metric: Array) -> tuple[Array, Array, Array]:
        """Pull a point back within the constraints, and return it with their values and Jacobian."""
        slack, jacobian = self.constraints(x)
        for _ in range(20):
            if breach(slack) < SLACK / 1000:
                break
            step = best_step(metric, np.zeros(len(x)), x, self.lower, self.upper, slack, jacobian)[0]
            x = move(x, step, 1.0, self.lower, self.upper)
            slack, jacobian = self.constraints(x)
        return x, slack, jacobian

    def _line_search(
        self, x: Array, step: Array, before: float, gain: float, inverse: Array, shortest: float
    ) -> tuple[float, Array, float, Array, Array, Array] | None:
        """Shorten the step until it lowers the objective."""
        length = 1.0
        while length >= max(shortest, 1e-10):
            trial, slack, jacobian = self._feasible(move(x, step, length, self.lower, self.upper), inverse)
            value, gradient = self.objective(trial)
            rise = value - before if breach(slack) < SLACK / 1000 else math.inf
            if rise < -1e-3 * length * gain:
                return length, trial, value, gradient, slack, jacobian
            parabola = gain * length / (rise + 2 * gain * length) if math.isfinite(rise) and gain else 0.0
            length *= min(max(parabola, 0.1), 0.5)
        return None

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

        smooth = Problem(objective, [self.parameters[j] for j in rest], constraints)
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

    def inverse_hessian(self, x: Array, gradient: Array) -> Array:
        """Invert differences of the gradient, with any negative curvature made positive."""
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

    @staticmethod
    def same(optimum: Optimum, x: Array, value: float, inverse_hessian: Array) -> bool:
        """Whether a point is no better than ``optimum`` and within a fraction of a standard error of it."""
        return (
            optimum.converged
            and -0.005 < value - optimum.value < 0.05
            and bool(((x - optimum.x) ** 2 < 0.05 * inverse_hessian.diagonal()).all())
        )

    def best(self, starts: Sequence[Array], tolerance: float = 1e-4) -> list[Optimum]:
        """The distinct optima reached from several starts, lowest first."""
        found: list[Optimum] = []
        for start in starts:
            optimum = self.minimize(start, None, tolerance, found)
            if not any(optimum is other for other in found):
                found.append(optimum)
        return sorted(found, key=rank)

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


def rank(optimum: Optimum) -> float:
    """Lowest value first; a tie goes to the search that converged."""
    return optimum.value + (0.0 if optimum.converged else 0.01)
