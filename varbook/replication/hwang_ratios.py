"""The ratio paths of Hwang's (2003) Figures 2 to 4, and his claims about them as measurements."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from ..core.inputs import VarbookWarning
from ..reform import risk_ratio
from ..reform.estimator import Method

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WINDOW, STEP = 125, 10
VARIANTS: dict[str, tuple[Method, bool]] = {
    "sged": ("sged", False),
    "standardised": ("sged", True),
    "normal": ("normal", False),
    "riskmetrics": ("riskmetrics", False),
}
"""The method of each ratio in the paper's figures, and whether each window is standardised first."""

GAP, MOST = 0.10, 0.90
CLAIMS = {
    "VaR and CVaR ratios stay close": "Share of windows in which they are within 10%; holds from 0.9.",
    "RiskMetrics is the most volatile": (
        "Standard deviation of the step in the log VaR ratio, over the larger of the SGED's and the "
        "normal's; holds above 1."
    ),
    "Normal varies less than SGED": (
        "Standard deviation of the log VaR ratio, over the SGED's; holds below 1."
    ),
    "Some kurtoses are under 3": (
        "Share of windows with kurtosis under 3, in whichever of the two series has fewer; holds above 0."
    ),
}
"""The paper makes its claims in words. The measurements and their thresholds are ours."""


def pair_paths(target: pd.Series, benchmark: pd.Series, alpha: float) -> pd.DataFrame:
    """Every ratio of one pair of returns on the same dates, with a row for each window."""
    first_days = target.index[: len(target) - WINDOW + 1 : STEP]
    columns, doubtful = {}, np.zeros(len(first_days), dtype=int)
    for name, (method, standardised) in VARIANTS.items():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Of [\d,]+ windows", VarbookWarning)  # kept as a column
            table = risk_ratio(
                target, benchmark, WINDOW, STEP, alpha=alpha, method=method, standardised=standardised
            )
        columns[f"{name}_var"], columns[f"{name}_cvar"] = table["var_ratio"], table["cvar_ratio"]
        doubtful |= (table["status"] != "ok").to_numpy()
    paths = pd.DataFrame(columns).rename_axis("date")
    for name, returns in (("target", target), ("benchmark", benchmark)):
        windows = sliding_window_view(returns.to_numpy(), WINDOW)[::STEP]
        paths[f"{name}_kurtosis"] = stats.kurtosis(windows, axis=1, fisher=False)
    return paths.assign(first_day=first_days, doubtful=doubtful)


def all_paths(returns: pd.DataFrame, pairs: list[tuple[str, str]], alpha: float) -> pd.DataFrame:
    """The paths of several pairs of columns, indexed by ``"target / benchmark"`` and date."""
    paths = {f"{a} / {b}": pair_paths(returns[a], returns[b], alpha) for a, b in pairs}
    return pd.concat(paths, names=["pair"])


def measure(paths: pd.DataFrame) -> list[tuple[float, bool]]:
    """For one pair, the measurement of each of the ``CLAIMS`` and whether it holds."""
    logs = paths[["sged_var", "normal_var", "riskmetrics_var"]].apply(np.log)
    steps, levels = logs.diff().std(), logs.std()
    close = ((paths["sged_cvar"] / paths["sged_var"] - 1).abs() <= GAP).mean()
    volatile = steps["riskmetrics_var"] / steps.drop("riskmetrics_var").max()
    varies = levels["normal_var"] / levels["sged_var"]
    light = (paths[["target_kurtosis", "benchmark_kurtosis"]] < 3).mean().min()
    return [(close, close >= MOST), (volatile, volatile > 1), (varies, varies < 1), (light, light > 0)]


@dataclass(frozen=True, eq=False)
class Ratios:
    """Ratio paths, with the paper's figures and claims.

    Attributes
    ----------
    paths : DataFrame
        Indexed by pair and by each window's last day. The columns are the VaR and CVaR ratios by each
        method, both kurtoses, the window's ``first_day``, and ``doubtful``: 1 if a fit failed or is on a
        bound.
    events : mapping
        Labels and dates to mark. The windows that hold the first date are shaded.
    """

    paths: pd.DataFrame
    events: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        table = self.claims().pivot_table("ours", "claim", "pair", sort=False)
        return f"Hwang's claims, measured. See .claims(), .paths and .plot(2).\n{table.round(2)}"

    def claims(self) -> pd.DataFrame:
        """Each claim for each pair: our measurement, ``holds`` or ``fails``, and the criterion."""
        rows = [
            (claim, pair, value, "holds" if holds else "fails", note)
            for pair, paths in self.paths.groupby("pair", sort=False)
            for (claim, note), (value, holds) in zip(CLAIMS.items(), measure(paths), strict=True)
        ]
        return pd.DataFrame(rows, columns=["claim", "pair", "ours", "status", "note"])

    def plot(self, number: int = 2) -> "Figure":
        """Draw the paper's Figure 2, 3 or 4, with a row of two panels for each pair."""
        from .hwang_figures import plot_figure

        return plot_figure(self.paths, number, self.events)
