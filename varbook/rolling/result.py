"""The forecasts of a rolling run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..backtesting import backtest
from ..backtesting.coverage import SIMULATIONS
from ..backtesting.record import ForecastRecord, Run
from ..backtesting.table import BacktestTable
from ..core.display import Axes, Displayed
from ..core.inputs import SIDES, Array, Seed, Side, as_alpha, label, side_index, with_level
from ..distributions import Tail
from ..model import Model
from .schedule import Schedule, Step
from .windows import fit_tails


@dataclass
class TailPath:
    """One tail through time. ``risk`` is by day, side, measure and level; standardised if for one day."""

    tail: Tail | None
    risk: Array
    params: list[dict[str, float]]
    converged: list[bool]
    moments: list[list[float]]


class RollingForecast(Displayed, Run):
    """What :func:`~varbook.rolling_forecast` returns. Every Series is dated by the day forecast.

    Attributes
    ----------
    returns : pandas.Series
        The returns that were forecast, summed over each period if ``horizon`` exceeds 1.
    sigma : pandas.Series
        Their forecast volatility, and likewise ``mean``. Beyond one day, simulated with the first tail.
    params : pandas.DataFrame
        The parameters behind each forecast.
    loglik : pandas.Series
        The log-likelihood of the window that they were estimated on.
    status : pandas.Series
        ``converged``, ``held`` (between refits), ``failed`` or ``tail failed``.
    alphas : list of float
        The levels forecast.
    tails : list of str
        The names of the tails.
    caveats : list of str
        What the run warned of.
    """

    def __init__(
        self,
        model: Model,
        returns: pd.Series,
        schedule: Schedule,
        alphas: Array,
        steps: list[Step],
        paths: dict[str, TailPath],
    ) -> None:
        self.model, self.window, self.horizon = model, schedule.window, schedule.horizon
        self.alphas: list[float] = alphas.tolist()
        self.name, self.tails = model.name, list(paths)
        self.caveats: list[str] = []
        self._r, self._schedule = returns.to_numpy(copy=True), schedule
        self._steps, self._paths = steps, paths
        index = returns.index[[step.day for step in steps]]
        periods = self._r[self.window : self.window + len(steps) * self.horizon].reshape(-1, self.horizon)
        self.returns = pd.Series(periods.sum(axis=1), index, name=returns.name)
        moments = np.array(paths[self.tails[0]].moments or [[step.mean, step.sigma] for step in steps])
        self.mean = pd.Series(moments[:, 0], index, name="mean")
        self.sigma = pd.Series(moments[:, 1], index, name="sigma")
        self.params = pd.DataFrame(np.array([step.params for step in steps]), index, model.likelihood.names)
        self.loglik = pd.Series([step.loglik for step in steps], index, name="loglik")
        self.status = pd.Series([step.status for step in steps], index, name="status")
        tails_converged = np.all([path.converged for path in paths.values()], axis=0)
        self.status[~tails_converged & (self.status != "failed")] = "tail failed"

    @cached_property
    def on_bound(self) -> pd.Series:
        """For each day, the estimates that sit on a limit, joined by commas; empty if none does."""
        likelihood = self.model.likelihood
        scaled = (
            likelihood.rescale(s.params, 1 / (self._r[s.first : s.end].std() or 1)) for s in self._steps
        )
        return pd.Series(
            [", ".join(likelihood.on_bound(p)) for p in scaled], self.params.index, name="on_bound"
        )

    def _path(self, tail: str | None) -> TailPath:
        if tail is None and len(self.tails) == 1:
            tail = self.tails[0]
        if tail not in self._paths:
            raise ValueError(f"tail must be one of this run's tails, {self.tails}, not {tail!r}.")
        return self._paths[tail]

    def _measure(self, measure: int, alpha: float | None, tail: str | None, side: Side) -> pd.Series:
        wanted = self._level(alpha)
        values = self._path(tail).risk[:, side_index(side), measure, self.alphas.index(wanted)]
        if self.horizon == 1:
            values = self.mean.to_numpy() + self.sigma.to_numpy() * values
        series = pd.Series(values, self.returns.index, name=("var", "es")[measure], copy=True)
        return with_level(series, wanted, side, self.horizon)

    def _level(self, alpha: float | None) -> float:
        if alpha is None and len(self.alphas) == 1:
            return self.alphas[0]
        for level in self.alphas:
            if alpha is not None and np.isclose(level, as_alpha(alpha), rtol=1e-9, atol=0):
                return level
        raise ValueError(f"alpha must be one of this run's levels, {self.alphas}, not {alpha!r}.")

    def var(self, alpha: float | None = None, tail: str | None = None, side: Side = "long") -> pd.Series:
        """The VaR forecasts. ``alpha`` and ``tail`` may be left out if the run has only one."""
        return self._measure(0, alpha, tail, side)

    def es(self, alpha: float | None = None, tail: str | None = None, side: Side = "long") -> pd.Series:
        """The forecasts of expected shortfall."""
        return self._measure(1, alpha, tail, side)

    def tail_params(self, tail: str | None = None) -> pd.DataFrame:
        """The parameters of one tail, for each day."""
        return pd.DataFrame(self._path(tail).params, self.returns.index)

    def distributions(self, tail: str | None = None) -> Iterator[Tail]:
        """Each day's fitted distribution of the standardised shock. They are refitted, not stored."""
        if self.horizon > 1:
            raise ValueError("Only one-day forecasts have a fitted distribution; longer ones are simulated.")
        return fit_tails(self.model.likelihood, self._r, self._steps, self._path(tail).tail)

    def record(
        self, alpha: float | None = None, tail: str | None = None, side: Side = "long"
    ) -> ForecastRecord:
        """The forecasts of one level, tail and side beside their returns, as the backtests take them."""
        level, var, es = self._level(alpha), self.var(alpha, tail, side), self.es(alpha, tail, side)
        daily = partial(self.distributions, tail) if self.horizon == 1 else None
        return ForecastRecord(self.returns, var, level, side, es, self.mean, self.sigma, distributions=daily)

    def backtest(
        self, side: Side = "long", *, simulations: int = SIMULATIONS, seed: Seed = 0
    ) -> pd.DataFrame:
        """The results of :func:`~varbook.backtest`, with a row for each tail and level.

        It prints the exact p-values. With ``simulations=0`` it is quicker, and Kupiec's is the only one.
        """
        rows = {
            (tail, alpha): dict(backtest(self.record(alpha, tail, side), simulations=simulations, seed=seed))
            for tail in self.tails
            for alpha in self.alphas
        }
        table = BacktestTable(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["tail", "alpha"]))
        table.side = side
        return table

    def plot(
        self,
        alpha: float | None = None,
        tail: str | None = None,
        side: Side = "long",
        *,
        ax: Axes | None = None,
    ) -> Axes:
        """The returns, the VaR and its violations; by default at the smallest level, with the first tail."""
        tail = self.tails[0] if tail is None else tail
        record = self.record(min(self.alphas) if alpha is None else alpha, tail, side)
        return record.plot(ax, f"{self.model.variance.name} with {tail} tail, out of sample")

    def display(self) -> tuple[list[str], pd.DataFrame]:
        schedule, index = self._schedule, self.returns.index
        lines = [
            f"{self.model.name}: {len(index):,} {self.horizon}-day forecasts, "
            f"{label(index[0])} to {label(index[-1])}",
            f"{'Expanding' if schedule.expanding else 'Moving'} window of {self.window:,} days; "
            + ", ".join(f"{count:,} {status}" for status, count in self.status.value_counts().items()),
        ]
        rows = {
            (tail, f"{100 * alpha:g}%"): {
                "expected": round(alpha * len(index), 1),
                **{f"{side} violations": self.record(alpha, tail, side).hits.sum() for side in SIDES},
            }
            for tail in self.tails
            for alpha in self.alphas
        }
        return lines, pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows))
