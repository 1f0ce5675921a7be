"""The pass through time: which days each forecast may see, and the parameters that it uses."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.inputs import Array
from ..distributions import Tail
from ..estimation.likelihood import Likelihood
from ..estimation.search import Search, plausible, spread


@dataclass(frozen=True)
class Schedule:
    """When forecasts are made, and on which days they are based."""

    window: int
    refit_every: int
    expanding: bool
    horizon: int

    def days(self, n: int) -> range:
        """The position of the first day of each forecast period."""
        return range(self.window, n - self.horizon + 1, self.horizon)


@dataclass(slots=True)
class Step:
    """One forecast, for ``day``, from parameters that were estimated on ``r[first:end]``."""

    day: int
    first: int
    end: int
    params: Array
    mean: float
    sigma: float
    loglik: float
    status: str
    fault: str


def walk(likelihood: Likelihood, r: Array, schedule: Schedule) -> Iterator[Step]:
    """Forecast each day. Every calculation is handed a slice of r that stops before that day.

    The status is ``converged``, ``held`` between refits, or ``failed``.
    """
    search = Search(likelihood)
    params, first, end, loglik, fault = np.empty(0), 0, 0, math.nan, ""
    for day in schedule.days(len(r)):
        started, scale = end > 0, 1.0
        refit = not started or day - end >= schedule.refit_every
        if not refit:
            e, sigma2 = likelihood.filter(params, r[first:day], end - first)
            refit = not plausible(sigma2[-1], *spread(r[first:day]))  # old parameters have gone astray
        if refit:
            first, days_on, end = 0 if schedule.expanding else day - schedule.window, day - end, day
            estimate = search.fit(r[first:day], days_on) if _varies(r[first:day]) else None
            fault = "the returns are constant" if estimate is None else estimate.fault
            if estimate is not None and not (fault and started):
                params = likelihood.rescale(estimate.params, estimate.scale)
                e, sigma2, scale, loglik = estimate.e, estimate.sigma2, estimate.scale, estimate.loglik
            elif started:
                (e, sigma2), loglik = likelihood.filter(params, r[first:day], day - first), math.nan
            else:
                raise ValueError(f"The first {day} returns are constant, so no model can start from them.")
        sigma = scale * math.sqrt(abs(sigma2[-1]))
        if fault and not plausible(sigma * sigma, *(plain := spread(r[first:day]))):
            sigma = plain[1] or sigma  # a constant window has no spread to offer
        mean = likelihood.mean.predict(likelihood.split(params)[0], r[day - 1], scale * e[-1])
        status = "failed" if fault else "converged" if refit else "held"
        yield Step(day, first, end, params, float(mean), sigma, loglik, status, fault)


def _varies(r: Array) -> bool:
    return bool(r[0] != r[-1] or np.ptp(r) > 0)


def fit_tails(likelihood: Likelihood, r: Array, steps: list[Step], tail: Tail | None) -> Iterator[Tail]:
    """Each step's fitted tail; the model's own distribution if ``tail`` is None.

    The same object comes again until the next refit. If a fit fails, it is the last good one.
    """
    fitted: Tail | None = None
    end = -1
    for step in steps:
        if tail is None and step.end != end and (fitted is None or likelihood.distribution.parameters):
            fitted = likelihood.distribution.with_shape(likelihood.split(step.params)[2])
        elif tail is not None and step.end != end:
            fitted = _refit_tail(likelihood, r, step, tail, fitted)
        end = step.end
        assert fitted is not None
        yield fitted


def _refit_tail(likelihood: Likelihood, r: Array, step: Step, tail: Tail, last: Tail | None) -> Tail:
    with np.errstate(all="ignore"):
        e, sigma2 = likelihood.filter(step.params, r[step.first : step.end], step.end - step.first)
        z = e / np.sqrt(sigma2[:-1])
    try:
        if not np.isfinite(z).all():
            raise ValueError(
                "The variance of the first window overflows or vanishes, so it has no residuals."
            )
        fitted = tail.estimate(z, last)
    except ValueError:
        if last is None:
            raise
    else:
        if fitted.converged or last is None:
            return fitted
    carried = copy.copy(last)
    carried.converged = False
    return carried
