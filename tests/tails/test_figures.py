"""The points and bands of the EVT figures, against plain calculations."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import varbook as vb

pytestmark = pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
Z = np.random.default_rng(0).standard_t(4, 400)
TAIL = vb.EVT(exceedances=50)


def band(ax, x):
    corners = ax.collections[0].get_paths()[0].vertices
    heights = corners[corners[:, 0] == x, 1]
    return [heights.min(), heights.max()]


def test_the_mean_excess_has_a_normal_band_and_the_pareto_line(side, sign):
    ax, losses = TAIL.fit(Z).plot_mean_excess(side=side), sign * Z
    for u in ax.lines[0].get_xdata()[::20]:
        excess = losses[losses > u] - u
        assert band(ax, u) == approx(stats.norm.interval(0.95, excess.mean(), stats.sem(excess)), abs=1e-4)
    u, *largest = np.sort(losses)[-51:]
    xi, _, scale = stats.genpareto.fit(largest, floc=u)
    x, y = ax.lines[1].get_data()
    assert y == approx((scale + xi * (x - u)) / (1 - xi), rel=1e-3)


def test_the_shape_has_smiths_band(side, sign):
    u, *largest = np.sort(sign * Z)[-65:]
    xi = stats.genpareto.fit(largest, floc=u)[0]
    ax = TAIL.fit(Z).plot_stability(side=side)
    assert band(ax, 64) == approx(stats.norm.interval(0.95, xi, (1 + xi) / 8), abs=1e-3)


def test_the_sample_is_drawn_at_its_plotting_positions(side, sign):
    x, y = TAIL.fit(Z).plot(side=side).lines[0].get_data()
    assert y == approx([np.mean(sign * Z >= loss) - 0.5 / 400 for loss in x])
