"""Each family's formulas against its own density, which is integrated by a rule the package does not use."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import varbook as vb

try:
    from scipy.integrate import tanhsinh
except ImportError:  # private before SciPy 1.15
    from scipy.integrate._tanhsinh import _tanhsinh as tanhsinh

LEVELS = np.array([1e-8, 1e-5, 1e-3, 0.01, 0.05, 0.3, 0.49])


def mode(d):
    """Where the density peaks. Some have a cusp there, so integrals are split at it."""
    lower, upper = -3.0, 3.0
    for _ in range(14):
        grid = np.linspace(lower, upper, 41)
        best = d.logpdf(grid).argmax()
        lower, upper = grid[max(best - 1, 0)], grid[min(best + 1, 40)]
    return lower


def integral(d, power, lower=-np.inf, upper=np.inf):
    """The integral of z^power f(z), by tanh-sinh quadrature over pieces that grow away from the mode."""
    steps = np.append(10.0 ** np.arange(-8, 12, 0.25), 10.0 ** np.arange(12, 150, 3))
    cliffs = d.ppf(stats.norm.cdf(np.arange(-7, 7.1, 0.5)))  # these only choose where to cut
    edges = np.append(mode(d) + np.concatenate([-steps, [0], steps]), cliffs)
    edges = np.unique(np.clip(edges, lower, upper))

    wide = np.diff(edges) > 1e-14 * np.abs(edges[1:])
    lower, upper = edges[:-1][wide], edges[1:][wide]

    def integrand(z):
        return np.sign(z) ** power * np.exp(d.logpdf(z) + power * np.log(np.abs(z) + 1e-300))

    return tanhsinh(integrand, lower, upper, atol=1e-30, maxlevel=5).integral.sum()


def test_mass_one_mean_zero_variance_one(member):
    assert integral(member, 0) == pytest.approx(1, abs=1e-9)
    assert integral(member, 1) == pytest.approx(0, abs=1e-9)
    # With nu = 2.05, about 1e-7 of the variance lies beyond the last piece.
    assert integral(member, 2) == pytest.approx(1, abs=1e-6 if member.fixed.get("nu") == 2.05 else 1e-8)


@pytest.mark.parametrize("side", ["long", "short"])
def test_var_and_es_far_into_the_tail(member, side):
    levels = np.array([1e-8, 0.01, 0.49])
    for alpha, var, es in zip(levels, member.var(levels, side), member.es(levels, side), strict=True):
        limits = (-np.inf, var) if side == "long" else (var, np.inf)
        assert integral(member, 0, *limits) == pytest.approx(alpha, rel=1e-7, abs=0)
        assert integral(member, 1, *limits) / alpha == pytest.approx(es, rel=1e-7, abs=1e-9)


def test_skewness_and_kurtosis(member):
    _, _, skewness, kurtosis = member.moments()
    if member.fixed.get("nu", np.inf) < 3:
        assert math.isnan(skewness) and kurtosis == np.inf
    else:
        assert skewness == pytest.approx(integral(member, 3), rel=1e-5, abs=1e-6)
        assert kurtosis == pytest.approx(integral(member, 4), rel=1e-5)


@pytest.mark.parametrize(
    "d", [vb.StudentT(nu=4), vb.SkewT(nu=4, log_skew=1), vb.SGT(k=1, nu=4, lam=0), vb.PearsonIV(nu=4, skew=0)]
)
def test_four_degrees_of_freedom_have_a_skewness_but_no_kurtosis(d):
    assert d.moments()["skewness"] == pytest.approx(integral(d, 3), abs=1e-7)
    assert d.moments()["kurtosis"] == np.inf


def test_cdf_inverts_ppf(member):
    assert_allclose(member.cdf(member.ppf(LEVELS)), LEVELS, rtol=1e-7)
    assert_allclose(member.cdf(member.ppf(1 - LEVELS)), 1 - LEVELS, rtol=0, atol=1e-9)


def test_quantiles_of_absurdly_small_probabilities(typical):
    p = np.array([1e-100, 1e-30])
    assert_allclose(typical.cdf(typical.ppf(p)), p, rtol=1e-8)


@pytest.mark.filterwarnings("error")
def test_cdf_rises_from_zero_to_one(member):
    far = 10.0 ** np.array([2, 3, 5, 10, 30, 100])
    values = member.cdf(np.concatenate([-far[::-1], np.linspace(-30, 30, 601), far]))
    assert values[0] == pytest.approx(0, abs=1e-200) and values[-1] == 1
    assert (np.diff(values) >= 0).all()


@pytest.mark.parametrize("d", [vb.NIG(skew=-0.3, shape=1), vb.GH(skew=-0.087, shape=0.25, lam=2.278)])
def test_hyperbolic_cdf_at_100_is_one(d):
    assert d.cdf(100) == 1
    assert 0 < d.cdf(-100) < 1e-30


def test_var_is_monotone_and_es_lies_beyond_it(member):
    for sign, side in [(1, "long"), (-1, "short")]:
        var, es = sign * member.var(LEVELS, side), sign * member.es(LEVELS, side)
        assert (np.diff(var) > 0).all() and (np.diff(es) > 0).all() and (es < var).all()


def test_mirror_image(member):
    mirror = member.with_shape(member.mirror(member.shape_values()))
    z = member.ppf(np.append(LEVELS, 1 - LEVELS))
    assert_allclose(mirror.logpdf(-z), member.logpdf(z), atol=1e-9)
    assert_allclose(mirror.cdf(-z), 1 - member.cdf(z), atol=1e-10)


def test_score_against_differences(member):
    z, shape = member.ppf(np.linspace(0.003, 0.996, 24)), member.shape_values()
    loglik, d_z, d_shape = member.score(z, shape)
    assert loglik == pytest.approx(member.logpdf(z).sum(), abs=1e-8)

    def assert_slope(slope, function, size):
        """No one step suits every corner, so the best of several central differences has to agree."""
        errors = [
            np.abs((function(h) - function(-h)) / (2 * h) - slope) for h in size * np.logspace(-10.5, -3.5, 8)
        ]
        assert (np.min(errors, axis=0) <= 2e-5 * np.abs(slope) + 1e-6 / size).all()

    assert_slope(d_z, lambda h: member.logpdf(z + h), 1.0)
    for slope, unit in zip(d_shape, np.eye(len(shape)), strict=True):
        assert_slope(
            slope, lambda h, u=unit: member.logpdf_formula(z, shape + h * u).sum(), max(1, abs(shape @ unit))
        )


def test_score_at_the_mode_is_finite():
    for d in vb.GED(k=0.5), vb.SGED(k=0.5, lam=0), vb.SGT(k=0.5, nu=5, lam=0):
        loglik, d_z, d_shape = d.score(np.zeros(1), d.shape_values())
        assert loglik == pytest.approx(d.logpdf(0)) and d_z == 0 and np.isfinite(d_shape).all()


def test_draws_follow_the_distribution(member):
    assert stats.kstest(member.sample(10_000, seed=1), member.cdf).pvalue > 1e-4


def test_draws_reach_the_tails(typical):
    z = typical.sample((400, 500), seed=2)
    assert z.shape == (400, 500)
    for count in (z < typical.var(0.001)).sum(), (z > typical.var(0.001, "short")).sum():
        assert abs(count - 200) < 4 * math.sqrt(200)
    assert np.array_equal(typical.sample(5, seed=3), typical.sample(5, seed=np.random.default_rng(3)))
