"""Every test of one VaR series, in one table."""

from typing import Any

import numpy as np

from ..core.display import Axes
from ..core.inputs import Array, Seed, Side, as_count
from ..core.verdict import Verdict
from . import coverage
from .coverage import Hits
from .record import as_record
from .table import Report

FEW_EXPECTED = 5
"""Below this many expected violations, the note warns against the chi-square p-values."""


class Backtest(Report):
    """The result of :func:`~varbook.backtest`: a pandas Series that can also draw the violations."""

    def plot(self, ax: Axes | None = None) -> Axes:  # type: ignore[override]
        """Draw the returns, the VaR and the violations."""
        return self.record.plot(ax)


def backtest(
    returns: Any,
    var: Any = None,
    alpha: float | None = None,
    *,
    side: Side | None = None,
    lags: int = 5,
    simulations: int = 0,
    seed: Seed = 0,
) -> Backtest:
    r"""Test a series of VaR forecasts against the returns that followed.

    Day :math:`t` is a violation if :math:`r_t < \mathrm{VaR}_t` for a long position, or
    :math:`r_t > \mathrm{VaR}_t` for a short one. If the forecasts are right, violations are independent
    and have probability :math:`\alpha`.

    Parameters
    ----------
    returns
        The realised returns, or a :class:`~varbook.backtesting.ForecastRecord`, which also holds the next
        three arguments.
    var
        The forecasts, as returns (negative for a long position), each dated by the day it is for. A Series
        may cover any unbroken part of the returns' dates. One number is a constant VaR.
    alpha
        The tail probability: 0.01, the default, for a 99% VaR.
    side
        ``"long"``, the default, or ``"short"``.
    lags
        The lagged violations in the dynamic quantile regression, beside a constant and the VaR.
    simulations
        If positive (try 999), add Monte Carlo p-values from this many draws. Their size is right in any
        sample, because ties are broken at random; with few violations they therefore vary with the seed.
        The independence and duration tests shuffle the observed violations, so a wrong rate does not
        count against them.
    seed
        The seed of those draws.

    Returns
    -------
    Backtest
        A Series. ``pd.DataFrame([first, second])`` stacks several. A test that is undefined is NaN.

        ========================================== ====================================================
        ``n, violations, expected, rate``          Days, violations, :math:`n\alpha` and :math:`x/n`
        ``kupiec_lr, kupiec_p``                    Is the rate right?
        ``kupiec_exact_p``                         The same statistic's binomial p-value
        ``independence_lr, independence_p``        Does a violation predict one tomorrow?
        ``conditional_coverage_lr, ..._p``         Both questions at once
        ``dq_stat, dq_p``                          Do recent violations or the VaR predict one?
        ``duration_shape, duration_lr, ..._p``     Are the waits memoryless? Below 1 means bursts
        ``kupiec_mc_p, ..., duration_mc_p``        Monte Carlo p-values, on request
        ``lopez_loss``                             Sum over violations of :math:`1+(r_t-\mathrm{VaR}_t)^2`
        ``mean_exceedance``                        The mean return on violation days
        ``traffic_light``                          Basel's zone for this ``n`` and ``alpha``
        ``note``                                   Which results are undefined or doubtful, and why
        ========================================== ====================================================

    References
    ----------
    Kupiec (1995); Christoffersen (1998); Lopez (1998); Engle and Manganelli (2004); Christoffersen and
    Pelletier (2004); Dufour (2006).

    Examples
    --------
    Simulated returns with standard deviation 1.25, against the 1% VaR of a standard normal:

    >>> import numpy as np, varbook as vb
    >>> returns = np.random.default_rng(0).normal(0, 1.25, 1000)
    >>> result = vb.backtest(returns, -2.326, alpha=0.01)
    >>> result.expected, result.kupiec_p < 0.01, result.traffic_light
    (10.0, True, 'red')
    """
    lags, simulations = as_count(lags, "lags", 0), as_count(simulations, "simulations", 0)
    record = as_record(returns, var, alpha, side)
    r, v, hits, alpha = record.returns.to_numpy(), record.var.to_numpy(), record.hits, record.alpha
    n, x = len(hits), int(hits.sum())

    kupiec, independence, conditional = _coverage_tests(hits, alpha)
    dq = coverage.dynamic_quantile(hits, v, alpha, lags)
    shape, duration = coverage.duration(hits)
    values: dict[str, Any] = {
        "n": n,
        "violations": x,
        "expected": n * alpha,
        "rate": x / n,
        "kupiec_lr": kupiec.statistic,
        "kupiec_p": kupiec.pvalue,
        "kupiec_exact_p": coverage.kupiec_exact(x, n, alpha),
        "independence_lr": independence.statistic,
        "independence_p": independence.pvalue,
        "conditional_coverage_lr": conditional.statistic,
        "conditional_coverage_p": conditional.pvalue,
        "dq_stat": dq.statistic,
        "dq_p": dq.pvalue,
        "duration_shape": shape,
        "duration_lr": duration.statistic,
        "duration_p": duration.pvalue,
    }
    if simulations:
        values |= _monte_carlo(hits, v, alpha, lags, simulations, np.random.default_rng(seed))
    values["lopez_loss"] = float(np.sum(1 + (r - v)[hits] ** 2))
    values["mean_exceedance"] = float(r[hits].mean()) if x else np.nan
    values["traffic_light"] = coverage.traffic_light(x, n, alpha)
    values["note"] = _note(values, lags)

    result = Backtest(values, dtype=object)
    result.record = record
    return result


def _coverage_tests(hits: Hits, alpha: float) -> tuple[Verdict, Verdict, Verdict]:
    kupiec = coverage.kupiec(int(hits.sum()), len(hits), alpha)
    independence = coverage.independence(*coverage.transitions(hits))
    return kupiec, independence, coverage.chi_square(kupiec.statistic + independence.statistic, 2)


def _monte_carlo(
    hits: Hits, var: Array, alpha: float, lags: int, simulations: int, rng: np.random.Generator
) -> dict[str, float]:
    def statistics(drawn: Hits, shuffled: Hits) -> dict[str, float]:
        kupiec, _, conditional = _coverage_tests(drawn, alpha)
        return {
            "kupiec": kupiec.statistic,
            "independence": coverage.independence(*coverage.transitions(shuffled)).statistic,
            "conditional_coverage": conditional.statistic,
            "dq": coverage.dynamic_quantile(drawn, var, alpha, lags).statistic,
            "duration": coverage.duration(shuffled)[1].statistic,
        }

    null = [statistics(rng.random(len(hits)) < alpha, rng.permutation(hits)) for _ in range(simulations)]
    return {
        f"{name}_mc_p": coverage.monte_carlo_p(observed, [draw[name] for draw in null], rng)
        for name, observed in statistics(hits, hits).items()
    }


def _note(values: dict[str, Any], lags: int) -> str:
    notes = []
    tests = "the independence, conditional coverage, DQ and duration tests"
    if values["violations"] == 0:
        notes.append(f"No violations, so {tests} and the mean exceedance are undefined.")
    elif values["violations"] == values["n"]:
        notes.append(f"Every day is a violation, so {tests} are undefined.")
    else:
        if np.isnan(values["independence_p"]):
            notes.append(
                "The independence and conditional coverage tests are undefined: they need a day after a "
                "violation and a day after a quiet day."
            )
        if np.isnan(values["dq_p"]):
            notes.append(f"The DQ test is undefined: it needs more than {2 * lags + 2} days.")
        if np.isnan(values["duration_p"]):
            notes.append(
                "The duration test is undefined: it needs a wait between two violations that is shorter "
                "than the longest spell."
            )
    if values["expected"] < FEW_EXPECTED:
        better = "the Monte Carlo p-values" if "dq_mc_p" in values else "pass simulations=999"
        notes.append(
            f"With {values['expected']:.2g} violations expected, chi-square p-values are unreliable: "
            f"use kupiec_exact_p, or {better}."
        )
    return " ".join(notes)
