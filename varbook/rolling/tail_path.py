"""The second half of a run: fit each window's tail, and turn it into VaR and ES."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..core.inputs import Array
from ..distributions import Tail
from ..estimation.likelihood import Likelihood
from ..simulation import simulate
from .recovery import fit_or_carry_tail, origin
from .schedule import Step


def fit_tails(
    likelihood: Likelihood, r: Array, steps: list[Step], tail: Tail | None
) -> Iterator[tuple[Tail, str]]:
    """Each step's fitted tail, or the model's own distribution if ``tail`` is None; and its fault, if any.

    The same object comes again until the next refit. If a fit fails, an earlier one stands in.
    """
    fitted: Tail | None = None
    fault = ""
    for step in steps:
        refitted = step.end == step.day
        if refitted and tail is not None:
            with np.errstate(all="ignore"):
                e, sigma2 = likelihood.filter(step.params, r[step.first : step.end], step.end - step.first)
                z = e / np.sqrt(sigma2[:-1])
            fitted, fault = fit_or_carry_tail(tail, z, fitted)
        elif fitted is None or (refitted and likelihood.distribution.parameters):
            fitted = likelihood.distribution.with_shape(likelihood.split(step.params)[2])
        yield fitted, fault


@dataclass
class TailPath:
    """One tail's forecasts. ``notes`` and ``faults`` hold the positions of those that each applies to."""

    tail: Tail | None
    figures: Array = field(init=False)
    """By day, side, figure (VaR, ES, mean, volatility) and level."""
    errors: Array | None = None
    """Their simulation errors, beyond one day."""
    params: list[dict[str, float]] = field(default_factory=list)
    notes: dict[str, list[int]] = field(default_factory=dict)
    faults: dict[str, list[int]] = field(default_factory=dict)

    def follow(self, fits: Iterable[tuple[Tail, str]], alphas: Array) -> Iterator[tuple[Tail, Array]]:
        """Pass on each day's tail with its standardised VaR and ES, and keep what it says of itself."""
        last = None
        for i, (fitted, fault) in enumerate(fits):
            if fitted is not last:
                last, risk = fitted, fitted.risk(alphas)
                values, caveats = fitted.param_values(), fitted.caveats(alphas)
            self.params.append(values)
            for caveat in caveats:
                self.notes.setdefault(caveat, []).append(i)
            if fault:
                self.faults.setdefault(fault, []).append(i)
            yield fitted, risk

    def one_day(self, steps: list[Step], daily: Iterable[tuple[Tail, Array]]) -> None:
        """VaR and ES are the mean plus the volatility times the tail's own."""
        risk = np.array([risk for _, risk in daily])
        mean, sigma = np.array([(step.mean, step.sigma) for step in steps]).T[:, :, None, None, None]
        moments = np.broadcast_to(np.concatenate([mean, sigma], axis=2), risk.shape)
        with np.errstate(all="ignore"):
            self.figures = np.concatenate([mean + sigma * risk, moments], axis=2)

    def several_days(
        self,
        likelihood: Likelihood,
        r: Array,
        steps: list[Step],
        daily: Iterable[tuple[Tail, Array]],
        alphas: Array,
        horizon: int,
        paths: int,
        seed: int,
    ) -> None:
        """Simulate from each step. Its seed depends on its day, and so not on the steps before."""
        self.figures, self.errors = np.empty((2, len(steps), 2, 4, len(alphas)))
        for i, (step, (fitted, _)) in enumerate(zip(steps, daily, strict=True)):
            rng = np.random.default_rng([seed, step.day])
            result = simulate(origin(likelihood, r, step), fitted, alphas, horizon, paths, rng)
            self.figures[i], self.errors[i] = result.figures, result.errors
            for note in result.notes():
                self.notes.setdefault(note, []).append(i)
