"""Figures for backtests and model comparisons."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..plots import BLUE, GREY, RED, axes, legend_above, plain
from .record import ForecastRecord


def plot_shortfall(record: ForecastRecord, ax: Axes | None = None) -> Axes:
    """The returns on violation days against their ES, with the line on which they should centre."""
    ax, returns, es = axes(ax), record.returns.to_numpy()[record.hits], np.asarray(record.es)[record.hits]
    ax.plot(es, returns, "o", color=RED, markersize=3.5, alpha=0.7, label="Violation")
    ax.plot(np.sort(es), np.sort(es), color=BLUE, label="Return equal to ES")
    ax.set(xlabel="ES forecast", ylabel="Return")
    ax.legend()
    return ax


def plot_ranking(
    excess: pd.Series, margin: pd.Series, in_set: pd.Series, score: str, ax: Axes | None = None
) -> Axes:
    """Each model's excess loss with its margin of error, best at the top."""
    ax = axes(ax)
    rows = np.arange(len(excess))
    groups = [(in_set, "o", BLUE, "In the confidence set"), (~in_set, "x", RED, "Outside it")]
    for chosen, style, colour, name in groups:
        if chosen.any():
            ax.errorbar(
                excess[chosen], rows[chosen], xerr=margin[chosen], fmt=style, color=colour, label=name
            )
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_yticks(rows, [plain(name) for name in excess.index])
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(f"Mean {'Fissler-Ziegel' if score == 'fz' else score} loss above the best")
    legend_above(ax)
    return ax
