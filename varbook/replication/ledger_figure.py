"""Printed figures against recomputed ones."""

import pandas as pd
from matplotlib.axes import Axes

from ..plots import BLUE, GREEN, GREY, ORANGE, RED, axes

MARKS = {"matches": (BLUE, "."), "close": (GREEN, "+"), "erratum": (ORANGE, "s"), "differs": (RED, "x")}


def plot_ledger(ledger: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A point for each figure. The scales are logarithmic either side of zero, and linear within 0.01."""
    ax = axes(ax)
    printed = ledger["value"].astype(float)
    ax.set_xscale("symlog", linthresh=0.01)
    ax.set_yscale("symlog", linthresh=0.01)
    ends = [printed.min(), printed.max()]
    ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=1)
    for status, (colour, marker) in MARKS.items():
        rows = ledger["status"] == status
        if rows.any():
            ax.plot(
                printed[rows],
                ledger.loc[rows, "ours"],
                marker,
                color=colour,
                markersize=5,
                markerfacecolor=colour if status == "matches" else "none",
                label=f"{status} ({rows.sum()})",
            )
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        ticks = [tick for tick in (-1e4, -100, -1, -0.01, 0.01, 1, 100, 1e4) if low <= tick <= high]
        if len(ticks) >= 3:
            axis.set_ticks(ticks, [f"{tick:g}".replace("-", "\N{MINUS SIGN}") for tick in ticks])
    ax.set(xlabel="Printed (each figure in its own units)", ylabel="Recomputed")
    ax.legend(loc="upper left")
    return ax
