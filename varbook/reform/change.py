"""A test of whether the risk ratios differ between two periods."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ..core.inputs import Seed, as_count, label, warn
from .estimator import RATIOS, SHORTEST, Estimator, Method
from .ratio import align, check_units


def _period(pair: pd.DataFrame, span: tuple[Any, Any], name: str) -> pd.DataFrame:
    if not isinstance(span, tuple | list) or len(span) != 2:
        raise ValueError(f"{name} must be a first and a last day, such as ('2004', '2006'), not {span!r}.")
    dated = not pd.api.types.is_numeric_dtype(pair.index)
    if any(end is not None and isinstance(end, int | float | np.number) == dated for end in span):
        kind = "dates, such as '2004' or '2004-06-30'" if dated else "row labels, as the series have no dates"
        raise ValueError(f"The ends of {name} must be {kind}, not {span!r}.")
    try:
        days = pair.loc[span[0] : span[1]]
    except (TypeError, KeyError, ValueError):
        raise ValueError(f"The ends of {name}, {span!r}, cannot be read as dates of the series.") from None
    if len(days) < SHORTEST:
        raise ValueError(
            f"Too few observations: {name}={span!r} holds {len(days)} days, and at least {SHORTEST} are "
            f"needed. The series run from {label(pair.index[0])} to {label(pair.index[-1])}."
        )
    return days


def change_test(
    target: ArrayLike,
    benchmark: ArrayLike,
    *,
    before: tuple[Any, Any],
    after: tuple[Any, Any],
    alpha: float = 0.05,
    method: Method = "sged",
    standardised: bool = False,
    draws: int = 500,
    block: int | None = None,
    level: float = 0.95,
    seed: Seed = 0,
) -> pd.DataFrame:
    r"""Test whether each ratio of :func:`~varbook.risk_ratio` is the same in two periods.

    Each period gives one ratio :math:`R` and a block-bootstrap standard error :math:`e` of its logarithm.
    The periods are taken as independent, and

    .. math:: t = \frac{\ln R_2 - \ln R_1}{\sqrt{e_1^2 + e_2^2}}

    is compared with Student's t, with Welch's degrees of freedom from the numbers of blocks. Choose the
    periods before looking at the ratios. Swings in relative volatility that outlast a block count as a
    change: if each series has its own persistent GARCH variance, a 5% test on two 125-day periods rejects
    in 20% to 35% of simulations. Compare a rejection with those between periods that had no reform.

    Parameters
    ----------
    before, after : tuple
        The first and last day of each period, both included, as in ``.loc``. ``None`` leaves an end open.
        The other arguments are those of :func:`~varbook.risk_ratio`.

    Returns
    -------
    pandas.DataFrame
        A row for each ratio: ``before``, ``after``, ``change`` (after over before, so 1 is none), its
        ``lower`` and ``upper`` limits, and the two-sided ``pvalue``.

    Examples
    --------
    >>> import varbook as vb
    >>> bank, market = (vb.log_returns(vb.load(name)) for name in ("bac", "sp500"))
    >>> test = vb.reform.change_test(bank, market, before=("2004", "2006"), after=("2008", "2009"))
    >>> print(test.loc["var_ratio", "lower"] > 1, test.loc["var_ratio", "pvalue"] < 0.01)
    True True
    """
    estimator = Estimator(alpha, method, standardised, as_count(draws, "draws", 50), block, level)
    pair, rng = align(target, benchmark), np.random.default_rng(seed)
    if not standardised:
        check_units(pair)
    if pair.index.inferred_type in ("string", "date"):  # as text, '2006' would sort before all of 2006
        pair.index = pd.to_datetime(pair.index, format="ISO8601")
    periods = {"before": _period(pair, before, "before"), "after": _period(pair, after, "after")}
    if periods["before"].index[-1] >= periods["after"].index[0]:
        raise ValueError(f"before={before!r} must end before after={after!r} starts.")
    first, second = (estimator.estimate(days.to_numpy().T, rng) for days in periods.values())
    for name, fit in zip(periods, (first, second), strict=True):
        if fit.status.startswith("failed"):
            raise ValueError(f"The fit to the period {name} {fit.status}.")
        if fit.status != "ok":
            warn(f"The fit to the period {name} is {fit.status}.")

    change = second.ratios / first.ratios
    a, b = (np.maximum(fit.errors, 1e-6) ** 2 for fit in (first, second))  # rounding is not a change
    error, dof = np.sqrt(a + b), (a + b) ** 2 / (a**2 / first.dof + b**2 / second.dof)
    margin = estimator.margin(error, dof)
    columns = {
        "before": first.ratios,
        "after": second.ratios,
        "change": change,
        "lower": change / margin,
        "upper": change * margin,
        "pvalue": 2 * special.stdtr(dof, -np.abs(np.log(change)) / error),
    }
    table = pd.DataFrame(columns, index=RATIOS)
    table.attrs.update(pair.attrs)
    return table
