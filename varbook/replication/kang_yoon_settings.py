"""What Kang and Yoon leave unstated: what we used, how we chose it, and what the alternatives give."""

from collections.abc import Iterator

import pandas as pd

from .. import facts
from ..model import Model
from ..volatility import FIGARCH
from .evidence import Setting, settings
from .kang_yoon_ledger import Results, printed_backtests
from .rules import matches


def _sample(kospi: pd.Series, known: pd.DataFrame) -> Iterator[Setting]:
    zeros = known["krw_usd_with_zeros"]
    yield Setting(
        "KOSPI's calendar",
        "The exchange's own, with the Saturday sessions of 1998.",
        "It gives the printed 1,794 days.",
        f"Without Saturdays there are {(kospi.index.day_of_week < 5).sum():,} days.",
        by_agreement=True,
    )
    yield Setting(
        "The won's source and calendar",
        "The Federal Reserve's rate, less the days on which it did not move.",
        "It gives the printed extremes, and the printed 1,702 days.",
        f"With those days there are {zeros['n']:,.0f}, and the excess kurtosis is "
        f"{zeros['excess_kurtosis']:.3f} against the printed 2.293.",
        by_agreement=True,
    )


def _tests(kospi: pd.Series, ours: pd.Series) -> Iterator[Setting]:
    def lo(lags: int) -> float:
        return facts.lo_rs(kospi.abs(), lags).statistic

    yield Setting(
        "Lags of the unit-root tests",
        "None for ADF, and ten for Phillips-Perron and KPSS.",
        f"By trial. For KOSPI, ADF is then {ours['adf']:.2f} and KPSS {ours['kpss']:.3f}.",
        f"Ten lags make ADF {facts.adf(kospi, 10).statistic:.2f}, and none make KPSS "
        f"{facts.kpss(kospi, 0).statistic:.3f}.",
        by_agreement=True,
    )
    yield Setting(
        "Lags of Lo's statistic",
        "Eight.",
        f"By trial. For KOSPI's absolute returns it is then {ours['lo_rs_absolute']:.2f}.",
        f"It is {lo(20):.2f} with 20 lags and {lo(100):.2f} with 100.",
        by_agreement=True,
    )
    yield Setting(
        "Distance of the BDS test",
        "The one that holds 70% of all pairs of days.",
        f"By trial. For KOSPI the statistic is then {ours['bds']:.2f}.",
        f"At 1.5 standard deviations it is {facts.bds(kospi, 10).statistic:.2f}, and at one it is "
        f"{facts.bds(kospi, 10, distance=1).statistic:.2f}.",
        by_agreement=True,
    )


def _fits(
    kospi: pd.Series, ledger: pd.DataFrame, estimates: pd.DataFrame, profile: pd.DataFrame
) -> Iterator[Setting]:
    errors = list(ledger[ledger["statistic"].str.endswith("_se")].itertuples())

    def matched(kind: str) -> str:
        same: dict[str, list[bool]] = {"garch": [], "figarch": []}
        for f in errors:
            ours = estimates.loc[(f.series, f.model, f.distribution), f.statistic + kind]
            same[f.model].append(matches(f.value, ours))
        return " and ".join(f"{sum(each)} of {model.upper()}'s {len(each)}" for model, each in same.items())

    yield Setting(
        "Standard errors",
        "Robust (sandwich), for every model.",
        f"Then {matched('')} match.",
        f"From the Hessian alone, {matched('_hessian')} do.",
        by_agreement=True,
    )
    yield Setting(
        "Form of the ARCH test",
        "The F statistic.",
        "The printed values are all below 1.",
        "The chi-squared form is about ten times as large, with all but the same p-value.",
        by_agreement=True,
    )
    peak, won = profile.query("free and distribution == 'normal'").iloc[0], ("krw_usd", "figarch", "normal")
    yield Setting(
        "FIGARCH's search region",
        "The sufficient conditions of Bollerslev and Mikkelsen.",
        f"The printed estimates lie inside it. The won's d is then {estimates.loc[won, 'd']:.2f} with "
        "normal shocks.",
        f"In the exact region d is {peak['d']:.2f}, and the log-likelihood is higher by "
        f"{peak['loglik'] - estimates.loc[won, 'loglik']:.1f}.",
        by_agreement=True,
    )
    usual, short = estimates.loc["kospi", "figarch", "normal"], Model(FIGARCH(truncation=250)).fit(kospi)
    yield Setting(
        "FIGARCH's truncation",
        "1,000 lags, with the sample's mean square for the days before it.",
        f"The package's default. KOSPI's d is then {usual['d']:.3f} with normal shocks.",
        f"With 250 lags d is {short.params['d']:.3f}, and the log-likelihood changes by "
        f"{short.loglik - usual['loglik']:+.1f}.",
        by_agreement=False,
    )


def _backtests(ours: pd.DataFrame, moving: pd.DataFrame, no_mean: pd.DataFrame) -> Iterator[Setting]:
    printed = printed_backtests()

    def equal(table: pd.DataFrame) -> str:
        theirs = printed.loc[table.index]
        same = (table["violations"] == theirs["violations"])[table["days"] == theirs["days"]]
        return f"{same.sum()} of {len(same)}"

    def failures(table: pd.DataFrame) -> str:
        failed = (table["kupiec_p"] < 0.05).groupby("distribution").sum()
        skewed = failed["skew_t"] or "none"
        return f"The normal fails {failed['normal']} of 20 Kupiec tests and the skewed t {skewed}."

    yield Setting(
        "The mean of RiskMetrics",
        "A constant, fitted by maximum likelihood.",
        f"In sample, {equal(ours.loc[no_mean.index])} counts of violations then equal the paper's.",
        f"With a mean of zero, {equal(no_mean)} do.",
        by_agreement=True,
    )
    growing = ours.loc[moving.index]
    yield Setting(
        "The estimation window",
        "It grows.",
        f"Of GARCH's counts over 500 days, {equal(growing)} then equal the paper's. {failures(growing)}",
        f"With a moving window, {equal(moving)} do. {failures(moving)}",
        by_agreement=True,
    )


def list_settings(
    samples: dict[str, pd.Series],
    ledger: pd.DataFrame,
    results: Results,
    profile: pd.DataFrame,
    *,
    moving: pd.DataFrame,
    no_mean: pd.DataFrame,
) -> pd.DataFrame:
    """Every unstated setting, in the order of the paper's tables."""
    kospi = samples["kospi"]
    return settings(
        [
            *_sample(kospi, results.facts),
            *_tests(kospi, results.facts["kospi"]),
            *_fits(kospi, ledger, results.estimates, profile),
            *_backtests(results.backtests, moving, no_mean),
        ]
    )
