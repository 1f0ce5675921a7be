"""A model at its forecast origin, and its risk over several days from simulated paths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .core.inputs import SIDES, Array
from .core.notes import Note
from .distributions import Distribution, Tail
from .estimation.likelihood import Likelihood
from .forecast import FIGURES
from .prediction import Innovations, Prediction, Request
from .tails import EVT
from .tails.fhs import empirical_risk, rank

ORDERS = np.array([0, 1, 1, 2])
"""The moment of the return that each figure needs. Its simulation error needs one of twice that order."""
BLOCK = 4_000_000
"""The most shocks held in memory at once."""
ROUGH = 0.1
"""A simulation error above this share of its figure comes with a warning."""
VAST = 1e60
"""Where a path's volatility is cut off, so that a path that overflows still ranks among the extremes."""


@dataclass(slots=True)
class Origin:
    """A model at ``params`` after the returns ``r``, of which the first ``m`` are the estimation sample."""

    likelihood: Likelihood
    params: Array
    r: Array
    m: int
    mean: float
    """Of the next day's return, and likewise ``sigma``."""
    sigma: float
    filtered: Any = None
    """The shocks, and their variances with the next day's last, if it came from :meth:`after`."""
    _z: Array | None = None

    @classmethod
    def after(cls, likelihood: Likelihood, params: Array, r: Array, m: int) -> Self:
        """Run the model over the returns."""
        e, sigma2 = likelihood.filter(params, r, m)
        mean = likelihood.mean.predict(likelihood.split(params)[0], r[-1], e[-1])
        return cls(likelihood, params, r, m, float(mean), math.sqrt(abs(sigma2[-1])), (e, sigma2))

    def residuals(self) -> Array:
        """The standardised residuals of the estimation sample."""
        if self._z is None:
            e, sigma2 = self.likelihood.filter(self.params, self.r[: self.m], self.m)
            self._z = e / np.sqrt(sigma2[:-1])
        return self._z.copy()

    def variances(self, z: Array) -> Array:
        """The variances along each row of innovations ``z``."""
        of_mean, of_variance, _ = self.likelihood.split(self.params)
        e = self.likelihood.mean.residuals(of_mean, self.r)
        return self.likelihood.variance.simulate(of_variance, e, self.m, z)

    def returns(self, shocks: Array) -> Array:
        """The returns along each row of ``shocks``."""
        mean, of_mean = self.likelihood.mean, self.likelihood.split(self.params)[0]
        return mean.simulate(of_mean, self.r[-1], mean.residuals(of_mean, self.r)[-1], shocks)

    def paths(self, z: Array) -> Array:
        """The returns along each row of innovations ``z``."""
        return self.returns(np.fmin(np.sqrt(self.variances(z)), VAST) * z)

    @np.errstate(all="ignore")
    def simulate(self, innovations: Innovations, request: Request, day: int = 0) -> Prediction:
        """The risk of the sum of the returns over the horizon."""
        tail = innovations.distribution
        totals = np.concatenate([self.paths(z).sum(axis=1) for z in draws(tail, request, day)])
        moments, exponential = finite_moments(self, tail, request.horizon)
        cause = f"the {tail.name} tail of the shocks is too heavy"
        if exponential:
            cause += f" for {self.likelihood.variance.name}, whose variance is exponential in the shock"
        prediction = from_scenarios(totals, request, innovations, moments, cause)
        of_model = self.likelihood.variance.notes_ahead(self.params[self.likelihood.of_variance])
        prediction.notes = [*prediction.notes, *of_model]
        return prediction


def draws(tail: Tail, request: Request, day: int = 0) -> Iterator[Array]:
    """The innovations of all the paths, in blocks of rows that fit in memory."""
    rng, horizon, paths, rows = request.rng(day), request.horizon, request.paths, BLOCK // request.horizon
    return (tail.sample((min(rows, paths - done), horizon), rng) for done in range(0, paths, rows))


@np.errstate(all="ignore")
def from_scenarios(
    scenarios: Array,
    request: Request,
    innovations: Innovations | None = None,
    moments: Array | tuple[float, float] = (math.inf, math.inf),
    cause: str = "",
) -> Prediction:
    """The figures of equally likely returns, with their simulation errors.

    On each side, the return's moments exist below the order in ``moments``. A figure that needs more is NaN.
    """
    ordered, alphas = np.sort(scenarios), request.alphas
    n, mean, sigma = len(ordered), ordered.mean(), ordered.std()
    (var, es, means, sigmas), (d_var, d_es, d_mean, d_sigma) = both = np.empty((2, 4, 2, len(alphas)))
    var[:], es[:] = empirical_risk(ordered, alphas).swapaxes(0, 1)
    for side, x in enumerate([ordered, -ordered[::-1]]):
        reach = 2 * np.sqrt(alphas * (1 - alphas) / n)  # two standard errors of the share beyond the VaR
        d_var[side] = (x[rank(n, alphas + reach)] - x[rank(n, alphas - reach)]) / 4
        squares = [((x[j] - x[:j]) ** 2).sum() / n for j in rank(n, alphas)]  # of max(VaR - x, 0)
        d_es[side] = np.sqrt((squares / alphas**2 - (var[side] - es[side]) ** 2) / n)
    means[:], d_mean[:] = mean, sigma / math.sqrt(n)
    sigmas[:], d_sigma[:] = sigma, (((ordered - mean) / sigma) ** 2).std() * sigma / (2 * math.sqrt(n))
    orders = np.array([[np.inf] * 2, moments, [min(moments)] * 2, [min(moments)] * 2])  # by figure and side
    both[:, orders <= ORDERS[:, None]] = np.nan
    size = np.fmax(np.abs(both[0]), np.abs([var - means, es, means, sigmas]))  # a VaR may be near zero
    rough = (both[1] > ROUGH * size)[[0, 1, 3]].any(axis=(0, 2))
    return Prediction(
        *(var, es, float(means[0, 0]), float(sigmas[0, 0])),
        notes=[*(innovations.notes if innovations else ()), *_notes(request, orders, rough, cause)],
        tail_params=innovations.params if innovations else {},
        errors=Prediction(d_var, d_es, float(d_mean[0, 0]), float(d_sigma[0, 0])),
        scenarios=scenarios,
    )


def _notes(request: Request, orders: Array, rough: Array, cause: str) -> Iterator[Note]:
    """Which figures do not exist, which have no reliable simulation error, and whether a side is rough."""
    sides, horizon = request.sides, int(request.horizon)
    rows = [SIDES.index(side) for side in sides]
    undefined = orders[:, rows] <= ORDERS[:, None]
    unsteady = ~undefined & (orders[:, rows] <= 2 * ORDERS[:, None])
    for code, chosen in {"undefined": undefined, "error understated": unsteady}.items():
        names = [
            name if by_side.all() else f"{name} ({sides[by_side.argmax()]})"
            for name, by_side in zip(FIGURES.values(), chosen, strict=True)
            if by_side.any()
        ]
        if names:
            figures = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
            yield Note.of(
                code, horizon=horizon, figures=figures, verb="are" if names[1:] else "is", cause=cause
            )
    if rough[rows].any():
        yield Note.of("few paths", horizon=horizon, share=ROUGH)


def decay(tail: Tail) -> Array:
    """For each side, the order up to which E|z|^p is finite, and the rate up to which E exp(c|z|) is.

    Both are infinite for a bounded tail, and are taken to be for one of an unknown kind.
    """
    limits = np.full((2, 2), np.inf)
    for i, side in enumerate(SIDES):
        if isinstance(tail, EVT) and (xi := tail.param_values()[f"xi_{side}"]) > 0:
            limits[i] = 1 / xi, 0
        elif isinstance(tail, Distribution):  # far out, the log density falls like |z|^k; k = 0 for a power
            z = (2 * i - 1) * 1e8 * np.array([1.0, 2.0, 4.0])
            first, second = -np.diff(tail.logpdf_formula(z, tail.shape_values()))
            k = np.log2(second / first)
            if k < 0.01:
                limits[i] = round(second / math.log(2) - 1, 3), 0
            elif k < 1.001:
                limits[i, 1] = second / abs(z[1]) if k > 0.999 else 0
    return limits


def finite_moments(origin: Origin, tail: Tail, horizon: int) -> tuple[Array, bool]:
    """For each side of the summed return, the order below which its moments are finite.

    Also whether exponential feedback sets this limit. Later volatility grows either in proportion to a large
    shock z, and so inherits its moments, or like exp(slope |z|), which has a moment of order p only if p
    times the slope is below the tail's rate. Feeding the recursion one shock shows which.
    """
    power, rate = decay(tail).T
    if np.isinf(rate).all():
        return power, False
    z = np.zeros((6, horizon))
    z[:, 0] = -1, -2, -1e12, 1, 2, 1e12
    log_sigma = np.log(origin.variances(z)).reshape(2, 3, horizon) / 2
    slope = (log_sigma[:, 1] - log_sigma[:, 0]).max(axis=1)
    moves = slope > 1e-9  # on a bound, a shock of one sign may not move the variance at all
    exponential = moves & np.isposinf(log_sigma[:, 2]).any(axis=1)
    inherited, amplified = power[moves].min(initial=np.inf), (rate / slope)[exponential].min(initial=np.inf)
    return np.minimum(power, min(inherited, amplified)), bool(amplified < power.min())
