"""Peaks over a threshold: a Pareto curve on each side of a sample, and the sample itself between them."""

import copy
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.display import Axes
from ..core.inputs import SIDES, Array, Side, as_count, side_index
from ..core.notes import Note
from ..distributions.tail import Tail, as_probabilities, like
from .fhs import ROUNDING, empirical_cdf, empirical_ppf, empirical_risk
from .pareto import FEWEST, LOWEST_SHAPE, Pareto, fit_pareto

SHAKY = 25
"""A fit to fewer exceedances comes with a warning."""


class EVT(Tail):
    r"""Extreme value theory: a generalised Pareto distribution for each tail.

    If :math:`k` of :math:`n` losses exceed the threshold :math:`u`, and the excesses have shape
    :math:`\xi` and scale :math:`b` by maximum likelihood, then for :math:`\alpha \le k/n`

    .. math::

        -q_\alpha = u + \frac{b}{\xi}\left[\left(\frac{k}{n\alpha}\right)^{\xi} - 1\right], \qquad
        -s_\alpha = \frac{-q_\alpha + b - \xi u}{1 - \xi}.

    The short side is the same for gains. Between the thresholds the distribution is the sample's own,
    as in :class:`FHS`. A shape of 1 or more has an infinite ES. The sample may be in any units.

    In the book: evt_fhs.html#sec-evt

    Parameters
    ----------
    exceedances : int or float, optional
        How many values each tail takes: a count of at least 10, or a share of the sample below 0.5.
        The default is 100, or a tenth of a sample shorter than 1,000. The threshold is the next value
        in. Values tied with it do not count as exceedances, nor does a heap of nearly tied ones, as stale
        prices leave, if it would bend the curve far beyond the sample.
    threshold : float, optional
        A level :math:`u` in place of a count: the tails lie below :math:`-u` and above :math:`u`. It is in
        the sample's units, which in a forecast are standard deviations. If only one side has 10 values
        beyond it, the other takes the default count. That comes with a warning, unless the sample has one
        sign, as a list of claims does.

    References
    ----------
    McNeil and Frey (2000), *Journal of Empirical Finance* 7, 271-300.

    Examples
    --------
    >>> import numpy as np, varbook as vb
    >>> z = np.random.default_rng(0).laplace(size=20_000)  # simulated, with exponential tails
    >>> tail = vb.EVT(exceedances=0.1).fit(z)
    >>> print(f"{tail.var(0.001):.0f}, exactly {np.log(0.002):.1f}")
    -6, exactly -6.2
    """

    name = "evt"
    threshold: float | None = None
    _fitted: tuple[Array, Pareto, Pareto] | None = None

    def __init__(self, *, exceedances: int | float | None = None, threshold: float | None = None) -> None:
        if threshold is not None:
            if exceedances is not None:
                raise ValueError("Give either exceedances or threshold, since each sets the other.")
            if isinstance(threshold, bool) or not isinstance(threshold, Real) or not 0 < threshold < np.inf:
                raise ValueError(f"threshold must be a positive size, for either side, not {threshold!r}.")
        share = isinstance(exceedances, Real) and 0 < exceedances < 0.5
        if exceedances is not None and not share:
            as_count(exceedances, "exceedances, unless it is a share of the sample below 0.5,", FEWEST)
        self.exceedances, self.threshold = exceedances, threshold

    def _count(self, n: int) -> int:
        asked = self.exceedances or min(100, n // 10)
        count = int(asked * n * (1 + ROUNDING)) if 0 < asked < 1 else int(asked)
        if count < FEWEST:
            raise ValueError(
                f"Too few exceedances for a Pareto fit: {count} from {n} observations, and at least "
                f"{FEWEST} are needed. Use a longer sample, or a fitted distribution."
            )
        if 2 * count >= n:
            raise ValueError(f"{count} exceedances on each side need over {2 * count} observations, not {n}.")
        return count

    def _fit_side(self, losses: Array) -> Pareto:
        n, beyond = len(losses), self._beyond(losses)
        if beyond < FEWEST:
            return fit_pareto(losses, self._count(n))
        if 2 * beyond >= n:
            raise ValueError(
                f"The threshold is too low for a tail: {beyond} of {n} values lie beyond {self.threshold:g} "
                "on one side, and fewer than half may."
            )
        return fit_pareto(losses, beyond, self.threshold)

    def _beyond(self, losses: Array) -> int:
        return 0 if self.threshold is None else int(np.count_nonzero(losses > self.threshold))

    def estimate(self, z: Array, start: Self | None = None) -> Self:
        """A fit from scratch takes microseconds, so ``start`` is not needed and cannot sway the result."""
        ordered = np.sort(z)
        if self.threshold and (most := max(self._beyond(z), self._beyond(-z))) < FEWEST:
            raise ValueError(
                f"Too few exceedances for a Pareto fit: at most {most} on a side lie beyond the threshold of "
                f"{self.threshold:g}, and {FEWEST} are needed. Lower it: the sample, which in a forecast is "
                f"the standardised residuals, runs from {ordered[0]:.3g} to {ordered[-1]:.3g}."
            )
        lower, upper = self._fit_side(-ordered), self._fit_side(ordered[::-1])
        fitted = copy.copy(self)
        fitted._fitted, fitted.converged = (ordered, lower, upper), lower.converged and upper.converged
        return fitted

    def _parts(self) -> tuple[Array, Pareto, Pareto]:
        if self._fitted is None:
            raise ValueError(f"{self!r} has no sample yet. Call .fit(z) and use what it returns.")
        return self._fitted

    def _side(self, side: Side) -> tuple[Array, Pareto]:
        """That side's losses, largest first, and their Pareto tail."""
        ordered, lower, upper = self._parts()
        return (ordered[::-1], upper) if side_index(side) else (-ordered, lower)

    def risk(self, alphas: Array) -> Array:
        risk = np.empty((2, 2, len(alphas)))
        for i, (side, tail) in enumerate(zip(SIDES, self._parts()[1:], strict=True)):
            share = tail.k / tail.n
            var = tail.quantile(np.minimum(alphas, share))
            es = var + tail.mean_excess(var)
            inside = alphas > share * (1 + ROUNDING)
            if any(inside.tolist()):  # the sample, with each exceedance replaced by the Pareto mean
                spliced = -self._side(side)[0]
                spliced[: tail.k] = -es[inside][0]
                var[inside], es[inside] = -empirical_risk(spliced, alphas[inside])[0]
            risk[i, 0], risk[i, 1] = var, es
        risk[0] *= -1
        return risk

    def notes(self, alphas: Array) -> list[Note]:
        notes, remedy = [], "Lower threshold" if self.threshold else "Raise exceedances"
        for side, tail in zip(SIDES, self._parts()[1:], strict=True):
            if self.threshold and self._beyond(losses := self._side(side)[0]) < FEWEST:
                if losses[0] <= 0:  # a sample of one sign has nothing to say of this side
                    continue
                notes.append(Note.of("default exceedances", fewest=FEWEST, side=side))
            for alpha in alphas.tolist():
                if alpha > tail.k / tail.n * (1 + ROUNDING):
                    notes.append(Note.of("inside threshold", percent=100 * alpha, remedy=remedy))
            if tail.xi >= 1:
                notes.append(Note.of("infinite es", side=side))
            if tail.xi <= LOWEST_SHAPE:
                notes.append(Note.of("shape on bound", side=side, bound=LOWEST_SHAPE))
            if tail.k < SHAKY:
                notes.append(Note.of("few exceedances", fewest=SHAKY))
        return list(dict.fromkeys(notes))

    def cdf(self, z: ArrayLike) -> Any:
        """The distribution function: Pareto beyond the thresholds and empirical between them."""
        ordered, lower, upper = self._parts()
        x = np.array(z, dtype=float, ndmin=1)
        p = empirical_cdf(ordered, x)
        below, above = -x > lower.u, x > upper.u
        p[below], p[above] = lower.survival(-x[below]), 1 - upper.survival(x[above])
        return like(z, p)

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile function."""
        ordered, lower, upper = self._parts()
        levels = as_probabilities(p)
        z = empirical_ppf(ordered, levels)
        below, above = levels <= lower.k / lower.n * (1 + ROUNDING), 1 - levels < upper.k / upper.n
        z[below], z[above] = -lower.quantile(levels[below]), upper.quantile(1 - levels[above])
        return like(p, z)

    def param_values(self) -> dict[str, float]:
        values: dict[str, float] = {}
        for side, sign, tail in zip(SIDES, (-1, 1), self._fitted[1:] if self._fitted else (), strict=False):
            values[f"xi_{side}"], values[f"scale_{side}"] = tail.xi, tail.b
            values[f"threshold_{side}"], values[f"exceedances_{side}"] = sign * tail.u, tail.k
        return values

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors of each shape and scale, for independent data. NaN for a shape up to -1/2."""
        _, lower, upper = self._parts()
        names = ["xi_long", "scale_long", "xi_short", "scale_short"]
        return pd.Series([*lower.std_errors(), *upper.std_errors()], index=names, name=self.name)

    def summary(self) -> pd.DataFrame:
        """The two tails side by side. A threshold is in the sample's units and sign."""
        values = pd.concat([self.params, self.std_errors.add_prefix("se_")])
        rows = ["xi", "se_xi", "scale", "se_scale", "threshold", "exceedances"]
        return pd.DataFrame({side: [values[f"{row}_{side}"] for row in rows] for side in SIDES}, index=rows)

    def plot(self, *, side: Side = "long", ax: Axes | None = None) -> Axes:
        """The share of the sample beyond each loss, on a log scale, with the fitted curve."""
        from .figures import plot_tail

        return plot_tail(*self._side(side), side, ax)

    def plot_mean_excess(self, *, side: Side = "long", ax: Axes | None = None) -> Axes:
        """The mean excess over each threshold. It is a straight line where the tail is Pareto."""
        from .figures import plot_mean_excess

        return plot_mean_excess(*self._side(side), side, ax)

    def plot_stability(self, *, side: Side = "long", ax: Axes | None = None) -> Axes:
        """The fitted shape against the number of exceedances. It is flat where the tail is Pareto."""
        from .figures import plot_stability

        return plot_stability(*self._side(side), ax)

    def __repr__(self) -> str:
        if self._fitted is None:
            given = {"exceedances": self.exceedances, "threshold": self.threshold}
            return f"EVT({''.join(f'{name}={value}' for name, value in given.items() if value)})"
        table = self.summary().to_string(float_format="{:.4g}".format)
        return f"EVT({len(self._fitted[0]):,} observations)\n{table}"
