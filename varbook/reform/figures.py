"""The figure of a risk ratio through time."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from .. import plots
from ..plots import BLUE, GREEN, GREY, RED

LOOKS = {
    "var_ratio": ("VaR", BLUE, "-"),
    "cvar_ratio": ("CVaR", RED, "--"),
    "interquantile_ratio": ("Inter-quantile", GREEN, "-."),
}


def plot_ratio(
    table: pd.DataFrame, columns: Sequence[str], events: Mapping[str, Any], ax: Axes | None = None
) -> Axes:
    """Ratios by each window's last day, with a band, doubtful windows and labelled events."""
    if not set(columns) <= set(LOOKS):
        raise ValueError(f"The ratios to plot must be among {list(LOOKS)}, not {list(columns)}.")
    ax, days = plots.axes(ax), plots.days(table.index)
    for column in columns:
        name, colour, style = LOOKS[column]
        ax.plot(days, table[column].to_numpy(), style, color=colour, label=name)
    first = columns[0]
    if f"{first}_lower" in table:
        lower, upper = table[f"{first}_lower"], table[f"{first}_upper"]
        ax.fill_between(days, lower, upper, color=LOOKS[first][1], alpha=0.2, linewidth=0, label="Band")
    along = ax.get_xaxis_transform()
    for status, marker in (("on bound", "o"), ("failed", "x")):
        marked = days[table["status"].str.startswith(status).to_numpy()]
        if len(marked):
            look: dict[str, Any] = {"color": "black", "markersize": 4, "fillstyle": "none"}
            ax.plot(marked, [0.02] * len(marked), marker, transform=along, label=status.capitalize(), **look)
    ax.axhline(1, color=GREY, linewidth=0.8)
    for name, when in events.items():
        day = pd.Timestamp(when) if isinstance(days, pd.DatetimeIndex) else when
        ax.axvline(day, color="black", linestyle=":", linewidth=0.9)
        ax.text(day, 0.99, plots.plain(name), transform=along, rotation=90, ha="right", va="top", fontsize=9)
    ax.set(xlabel="Last day of the window", ylabel="Target / benchmark")
    plots.space_dates(ax, days)
    plots.legend_above(ax)
    return ax
