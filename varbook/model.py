"""A model of returns: mean x variance x distribution."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .core.inputs import Array, Seed, as_count, as_returns, warn
from .distributions import Distribution, Normal
from .estimation.likelihood import Likelihood
from .estimation.search import Search
from .fit import Fit
from .mean import ConstantMean, Mean
from .simulation import Origin
from .volatility import VarianceModel

MIN_SAMPLE = 50
"""The fewest returns that a model is fitted to."""
MAX_DAYS = 50_000_000
"""The most days that a model simulates, which take about 2 GB."""


def _part(value: Any, kind: type, role: str, example: str) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"The {role} must be an object such as vb.{example}(), not {value!r}.")
    return value


class Model:
    r"""Returns :math:`r_t = \mu_t + \sigma_t z_t`, with a model for each of the three terms.

    Parameters
    ----------
    variance : VarianceModel
        The recursion for :math:`\sigma_t^2`.
    distribution : Distribution, default Normal()
        The distribution of :math:`z_t`.
    mean : ZeroMean, ConstantMean or ARMA, default ConstantMean()
        The model for :math:`\mu_t`.

    Examples
    --------
    >>> import varbook as vb
    >>> model = vb.Model(vb.GARCH(), vb.StudentT())
    >>> truth = {"mu": 0.0, "omega": 0.02, "alpha": 0.1, "beta": 0.88, "nu": 6}
    >>> fit = model.fit(model.simulate(truth, 20_000, seed=1)["returns"])
    >>> fit.converged, bool(abs(fit.params["beta"] - 0.88) < 0.02)
    (True, True)
    """

    def __init__(
        self, variance: VarianceModel, distribution: Distribution | None = None, mean: Mean | None = None
    ) -> None:
        distribution = Normal() if distribution is None else distribution
        self.variance: VarianceModel = _part(variance, VarianceModel, "variance model", "GARCH")
        self.distribution: Distribution = _part(distribution, Distribution, "distribution", "SkewT")
        self.mean: Mean = _part(ConstantMean() if mean is None else mean, Mean, "mean", "ZeroMean")
        self.likelihood = Likelihood(self.mean, self.variance, self.distribution)

    @property
    def name(self) -> str:
        """A short name, such as ``GARCH-skewt``."""
        prefix = "ARMA-" if "ar" in self.likelihood.names else ""
        return f"{prefix}{self.variance.name}-{self.distribution.name}"

    def fit(self, returns: ArrayLike) -> Fit:
        """Estimate all free parameters together by maximum likelihood, from several starts.

        The returns may be in any units, and must number at least 50. A fit that fails comes back with
        ``converged`` false, and warns.
        """
        series = as_returns(returns, minimum=MIN_SAMPLE)
        with np.errstate(all="ignore"):
            estimate = Search(self.likelihood).fit(series.to_numpy(copy=True))
        if estimate.fault:
            warn(f"The {self.name} fit did not converge: {estimate.fault}.")
        return Fit(self, series, self.likelihood.rescale(estimate.params, estimate.scale), estimate.fault)

    def filter(self, returns: ArrayLike, params: Mapping[str, float] | pd.Series) -> Fit:
        """Run the model over the returns at given parameters, such as another fit's ``params``.

        The returns must be in the parameters' units, and reach back far enough for the variance to forget
        its start-up value. It warns if either seems not to be so.
        """
        series = as_returns(returns)
        fit = Fit(self, series, self._vector(params), None)
        if not np.isfinite(fit.loglik):
            raise ValueError(
                "At these parameters the variance overflows or vanishes. Are the units the same?"
            )
        if fit.note:
            warn(fit.note)
        return fit

    def simulate(
        self,
        params: Mapping[str, float] | pd.Series,
        n: int,
        seed: Seed = None,
        *,
        burn: int = 1000,
        initial_variance: float | None = None,
    ) -> pd.DataFrame:
        """Simulate ``n`` days, as the columns ``returns`` and ``sigma``.

        The path starts ``burn`` days earlier, after a rise and a fall whose squares are ``initial_variance``.
        By default that is the level which the recursion sustains, or 1 for IGARCH and RiskMetrics, which have
        none.
        """
        likelihood, vector = self.likelihood, self._vector(params)
        _, of_variance, shape = likelihood.split(vector)
        days = as_count(burn, "burn", 0, MAX_DAYS) + as_count(n, "n", 1, MAX_DAYS)
        if initial_variance is None:
            initial_variance = self.variance.steady_variance(of_variance)
        if not 0 < initial_variance < np.inf:
            raise ValueError(f"initial_variance must be positive, not {initial_variance}.")
        past = params.get("mu", 0.0) + np.sqrt(initial_variance) * np.array([1.0, -1.0])
        origin = Origin(likelihood, vector, past, 2)
        z = self.distribution.with_shape(shape).sample((1, days), seed)
        with np.errstate(all="ignore"):
            sigma = np.sqrt(origin.variances(z))
            returns = origin.returns(sigma * z)
        if not np.isfinite(returns).all():
            raise ValueError("At these parameters the simulated variance explodes.")
        return pd.DataFrame({"returns": returns[0, burn:], "sigma": sigma[0, burn:]})

    def _vector(self, params: Mapping[str, float] | pd.Series) -> Array:
        """Named parameters, checked and put in order."""
        likelihood = self.likelihood
        if not isinstance(params, Mapping | pd.Series):
            raise ValueError(f"Give the parameters by name, as a dict or Series of {likelihood.names}.")
        given = self.distribution.param_values() | likelihood.fixed | dict(params)
        if set(given) != set(likelihood.names):
            raise ValueError(f"{self.name} needs the parameters {likelihood.names}, but got {list(given)}.")
        for name, value in likelihood.fixed.items():
            if given[name] != value:
                raise ValueError(f"This model fixes {name} at {value:g}, but got {given[name]:g}.")
        vector = np.array([given[name] for name in likelihood.names], dtype=float)
        if not np.isfinite(vector).all():
            raise ValueError(f"The parameters must be finite, but got {given}.")
        for p, value in zip(likelihood.parameters, vector, strict=True):
            lower = min(p.lower, 0) if p.has_units else p.lower  # the search's floor is for unit variance
            if not lower <= value <= p.upper:
                raise ValueError(f"{p.name} must lie between {lower:g} and {p.upper:g}, not {value:g}.")
        self.variance.check(likelihood.split(vector)[1])
        return vector

    def __repr__(self) -> str:
        return f"Model({self.variance!r}, {self.distribution!r}, mean={self.mean!r})"
