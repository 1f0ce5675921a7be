"""Finding the best optimum of a likelihood, once or for one window after another."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.inputs import Array
from ..core.optimizer import Optimum, Problem, rank
from ..core.parts import compiled
from .likelihood import Likelihood

PRECISE = 1e-9
"""The gain in log-likelihood that a single fit may leave; enough for five digits in the estimates."""
DAILY = 2e-4
"""The same for a refit, where a gain of 0.0002 means an error of 2% of a standard error."""
HOPELESS = 8.0
"""A local optimum this far below the best is no longer followed."""
MAX_RIVALS = 4
LONGEST_WAIT = 25
"""Days that a followed optimum may go without a refit; the closer it is to the best, the fewer."""


@dataclass(slots=True)
class Estimate:
    """The best parameters found, for the returns divided by ``scale``. ``fault`` is empty if all is well."""

    params: Array
    scale: float
    loglik: float
    fault: str
    e: Array
    sigma2: Array


@compiled
def spread(r: Array) -> tuple[float, float]:
    """The standard deviation of r, and one that weights recent days as RiskMetrics does."""
    mean = variance = 0.0
    for t in range(len(r)):
        mean += r[t] / len(r)
    for t in range(len(r)):
        variance += (r[t] - mean) ** 2 / len(r)
    recent = variance
    for t in range(max(len(r) - 150, 0), len(r)):
        recent = 0.06 * (r[t] - mean) ** 2 + 0.94 * recent
    return math.sqrt(variance), math.sqrt(recent)


def plausible(sigma2: float, sd: float, recent: float) -> bool:
    """Whether a forecast of volatility is within a factor of four of the range of two plain estimates."""
    return (min(sd, recent) / 4) ** 2 < sigma2 < (max(sd, recent) * 4) ** 2


class Search:
    """Fits one model to a sequence of windows, each time starting from what the last one found.

    A likelihood can have several local optima, and which is best changes as the window moves. So the
    search follows the runners-up too, the closer the more often, and now and then looks for new ones.
    Call it with floating-point warnings off: trial points may overflow.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        free = [likelihood.parameters[i] for i in likelihood.free]
        constraints = likelihood.constraints if likelihood.variance.constraint_names else None
        self.problem = Problem(self._objective, free, constraints)
        self._leader: Optimum | None = None
        self._rivals: list[tuple[float, Optimum]] = []  # each with the day when it is next due
        self._day = self._explored = self._turn = 0

    def _objective(self, x: Array) -> tuple[float, Array]:
        likelihood = self.likelihood
        loglik, gradient, e, sigma2 = likelihood.evaluate(likelihood.complete(x), self._r)
        self._last = x, e, sigma2
        return -loglik, -gradient[likelihood.free] if likelihood.fixed else -gradient

    def fit(self, r: Array, days_on: int = 0) -> Estimate:
        """Fit to r, which ends ``days_on`` days after the window before."""
        scale, recent = spread(r)
        self._r, self._day = r / scale, self._day + days_on
        if self._leader is not None:
            estimate = self._estimate(self._follow(self._leader), scale, recent)
            if not estimate.fault:
                return estimate
        found = self.problem.best(self.likelihood.starts(self._r))
        found[0] = self.problem.rescue(found[0])
        if found[0].converged:
            polished = self.problem.minimize(found[0].x, found[0].inverse_hessian, PRECISE)
            found[0] = polished if polished.converged else found[0]
        self._rivals, self._explored = [], self._day
        return self._estimate(found, scale, recent)

    def _follow(self, leader: Optimum) -> list[Optimum]:
        """Move the leader and the rivals that are due to this window's optima."""
        problem = self.problem
        found = [problem.minimize(leader.x, leader.inverse_hessian, DAILY)]
        trials: list[tuple[Array, Array | None]] = []
        if self._rivals:
            trials += [(rival.x, rival.inverse_hessian) for due, rival in self._rivals if due <= self._day]
            self._rivals = [(due, rival) for due, rival in self._rivals if due > self._day]
        searches = (self._day - self._explored) // self.likelihood.variance.explore_every
        if searches and len(leader.x):
            starts = self.likelihood.starts(self._r)
            for _ in range(min(searches, len(starts))):
                trials.append((starts[self._turn % len(starts)], None))
                self._turn += 1
            self._explored = self._day
        for x, inverse_hessian in trials:
            optimum = problem.minimize(x, inverse_hessian, DAILY, found)
            if not any(optimum is other for other in found):
                found.append(optimum)
        return sorted(found, key=rank) if trials else found

    def _estimate(self, found: list[Optimum], scale: float, recent: float) -> Estimate:
        """Judge the best of the optima found, and keep the others as rivals."""
        best = found[0]
        params = self.likelihood.complete(best.x)
        x, e, sigma2 = self._last
        if x is not best.x:
            e, sigma2 = self.likelihood.filter(params, self._r, len(self._r))
        fault = ""
        if math.isinf(best.value):
            fault = "no start within the model's limits gives a finite likelihood; check any fixed parameters"
        elif not best.converged:
            fault = "the optimiser did not reach an optimum"
        elif not plausible(sigma2[-1], 1.0, recent / scale):
            fault = f"tomorrow's volatility would be {np.sqrt(sigma2[-1]):.2g} times the sample's"
        self._leader = None if fault else best
        for rival in found[1:]:
            gap = rival.value - best.value
            if rival.converged and gap < HOPELESS and len(self._rivals) < MAX_RIVALS:
                self._rivals.append((self._day + min(3 * gap, LONGEST_WAIT), rival))
        return Estimate(params, scale, -best.value - len(e) * math.log(scale), fault, e, sigma2)
