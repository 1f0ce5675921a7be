"""VaR and ES of the next day's return, or of the sum of the next few."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .core.display import Displayed
from .core.inputs import Array, Side
from .estimation.likelihood import Likelihood
from .tails import FHS


@dataclass(frozen=True, repr=False)
class Forecast(Displayed):
    """``var`` and ``es``, in the units of the returns, with the ``mean`` and ``sigma`` of the same return."""

    var: float
    es: float
    mean: float
    sigma: float
    alpha: float
    side: Side
    horizon: int

    def display(self) -> tuple[list[str], pd.DataFrame]:
        period = "day" if self.horizon == 1 else f"{self.horizon} days (simulated)"
        values = {"VaR": self.var, "ES": self.es, "mean": self.mean, "volatility": self.sigma}
        table = pd.DataFrame({"forecast": {name: f"{value:#.4g}" for name, value in values.items()}})
        return [f"Next {period}: {self.side} position, {100 * self.alpha:g}% tail"], table


def simulate_returns(
    likelihood: Likelihood, params: Array, r: Array, m: int, z: Array
) -> tuple[Array, Array]:
    """The returns and volatilities that follow r, along each row of standardised shocks z."""
    of_mean, of_variance, _ = likelihood.split(params)
    e = likelihood.mean.residuals(of_mean, r)
    sigma = np.sqrt(likelihood.variance.simulate(of_variance, e, m, z))
    return likelihood.mean.simulate(of_mean, r[-1], e[-1], sigma * z), sigma


def horizon_risk(
    likelihood: Likelihood, params: Array, r: Array, m: int, alphas: Array, z: Array
) -> tuple[Array, float, float]:
    """VaR and ES (by side, measure and level), mean and volatility of the simulated cumulative return."""
    total = simulate_returns(likelihood, params, r, m, z)[0].sum(axis=1)
    return FHS().estimate(total).risk(alphas), float(total.mean()), float(total.std())


def check_paths(paths: int, alphas: Array) -> None:
    """Refuse a simulation too small to see the tail that it is asked about."""
    if paths * alphas.min() < 10:
        raise ValueError(
            f"{paths} paths leave fewer than 10 beyond alpha={alphas.min():g}. "
            f"Pass paths={int(np.ceil(100 / alphas.min()))} or so."
        )
