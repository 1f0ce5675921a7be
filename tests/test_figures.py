"""Figures that can be read: any name is text, and nothing overlaps."""

from itertools import pairwise

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import varbook as vb

NAME = "US$ 1% vs HK$ 1%"


def drawn(ax):
    ax.figure.draw_without_rendering()
    return ax


def test_dollar_signs_in_a_name_are_not_mathematics(sp500):
    variance = type("Named", (vb.GARCH,), {"name": NAME})()
    r = sp500[-700:].rename(NAME)
    run = vb.rolling_forecast(vb.Model(variance), r, 400, 100, 0.05, tails={NAME: vb.Normal(), "b": vb.FHS()})
    ratio = vb.risk_ratio(r[:130], sp500[-701:-571].set_axis(r.index[:130]), window=125)
    for ax in (
        run.plot(),
        vb.Model(variance).fit(r).plot(),
        vb.compare({NAME: run}, alpha=0.05).plot(),
        ratio.plot(events={NAME: r.index[127]}),
    ):
        shown = [text.get_text() for text in drawn(ax).findobj(plt.Text)]
        assert any(NAME.replace("$", r"\$") in text for text in shown)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("panels", [1, 2])
def test_dates_do_not_overlap(sp500, panels):
    for days in (5, 25, 60, 150, 400, 750, 1900, 7000):
        ax = plt.subplots(1, panels, figsize=(7, 3.6), squeeze=False)[1][0, 0]
        vb.plots.plot_var(sp500[-days:], {}, ax)
        boxes = [label.get_window_extent() for label in drawn(ax).get_xticklabels()]
        assert len(boxes) >= 2 and all(a.x1 < b.x0 for a, b in pairwise(boxes)), days


def test_the_legend_covers_neither_the_data_nor_the_title(sp500):
    ax = drawn(vb.Model(vb.GARCH()).fit(pd.concat({"one asset": sp500["2016":"2020"]})).plot())
    legend = ax.get_legend().get_window_extent()
    title = next(text for text in ax.findobj(plt.Text) if "in sample" in text.get_text())
    assert not legend.overlaps(ax.bbox.padded(-1)) and not legend.overlaps(title.get_window_extent())
