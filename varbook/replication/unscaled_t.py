"""Student's t without the factor that gives it variance 1, as Oh and Kim's counts imply they used it."""

import copy
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.inputs import Array
from ..core.optimizer import Optimum, Problem
from ..core.parts import Parameter
from ..distributions import StudentT, Tail


class UnscaledT(Tail):
    r"""The textbook t, with only its degrees of freedom ``nu`` fitted.

    .. math:: f(z) \propto \left(1 + z^2/\nu\right)^{-(\nu + 1)/2}

    Its variance is :math:`\nu/(\nu - 2)`, so it is wider than the residuals that it is fitted to. It is here
    to reproduce a paper; for your own work use :class:`~varbook.StudentT`.

    Examples
    --------
    >>> z = np.random.default_rng(0).standard_t(5, 50_000)  # simulated
    >>> print(f"{UnscaledT().fit(z).var(0.05):.1f}, exactly {special.stdtrit(5, 0.05):.3f}")
    -2.0, exactly -2.015
    """

    name = "t"
    _optimum: Optimum | None = None

    def estimate(self, z: Array, start: Self | None = None) -> Self:
        squares = z * z

        def objective(x: Array) -> tuple[float, Array]:
            nu, n = 1 / x[0], len(z)  # the likelihood is nearly quadratic in 1 / nu
            logs, shares = np.log1p(squares / nu).sum(), (squares / (nu + squares)).sum()
            constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * nu) / 2
            d_constant = special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / nu
            d_nu = (n * d_constant - logs + (nu + 1) / nu * shares) / 2
            return (nu + 1) / 2 * logs - n * constant, np.array([d_nu * nu * nu])

        problem = Problem(objective, [Parameter("inverse_nu", 1 / 500, 1 / 2.05)])
        optimum = problem.resume(start._optimum if start else None, [np.array([0.1])])
        fitted = copy.copy(self)
        fitted._optimum, fitted.converged = optimum, optimum.converged
        return fitted

    def param_values(self) -> dict[str, float]:
        return {} if self._optimum is None else {"nu": float(1 / self._optimum.x[0])}

    def _nu(self) -> float:
        if self._optimum is None:
            raise ValueError("UnscaledT() has no value for nu yet. Call .fit(z) and use what it returns.")
        return self.param_values()["nu"]

    def risk(self, alphas: Array) -> Array:
        nu = self._nu()
        q = special.stdtrit(nu, alphas)
        scale = math.sqrt(nu / (nu - 2))
        s = scale * StudentT().partial_mean(q / scale, np.array([nu])) / alphas
        return np.array([[q, s], [-q, -s]])

    def cdf(self, z: ArrayLike) -> Any:
        """The distribution function."""
        return special.stdtr(self._nu(), z)

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile function."""
        return special.stdtrit(self._nu(), p)

    def __repr__(self) -> str:
        return "UnscaledT()" if self._optimum is None else f"UnscaledT(nu={self._nu():.4g})"
