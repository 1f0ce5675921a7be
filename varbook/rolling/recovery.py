"""What a run does when a window's fit fails: it goes on from the last good one, and says so."""

import copy
import math
from dataclasses import replace

import numpy as np

from ..core.inputs import Array
from ..distributions import Tail
from ..estimation.likelihood import Likelihood
from ..estimation.search import plausible, spread
from .schedule import Step, carry

CONSTANT = "the returns are constant"


def recover(likelihood: Likelihood, r: Array, failed: Step, last: Step | None) -> Step:
    """Forecast from the last parameters. If even their volatility is implausible, RiskMetrics' stands in."""
    step = failed  # the first window has nothing to fall back on
    if last is not None:
        step = carry(likelihood, r, replace(failed, params=last.params, loglik=math.nan), failed.day)
    elif failed.fault == CONSTANT:
        raise ValueError(f"The first {failed.day} returns are constant, so no model can start from them.")
    sd, riskmetrics = spread(r[step.first : step.day])
    if not plausible(step.sigma * step.sigma, sd, riskmetrics):
        step.sigma = riskmetrics or step.sigma  # a constant window has no spread to offer
    return step


def fit_or_carry_tail(tail: Tail, z: Array, last: Tail | None) -> Tail:
    """The tail fitted to the residuals ``z``, or else the last good one, marked as not converged."""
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
