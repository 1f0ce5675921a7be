import numpy as np
import pytest
from scipy import integrate, optimize, special

import varbook as vb
from varbook.core.dependence import block_weights
from varbook.distributions import sged


def log_density(x, mode, theta, k, lam):
    scale = theta * (1 + lam * np.sign(x - mode))
    return -((np.abs(x - mode) / scale) ** k) - np.log(2 * theta) - special.gammaln(1 + 1 / k)


def fit(x):
    return sged.fit_sged(x, np.full((1, len(x)), 1 / len(x)))[:, 0]


class ByGradient(vb.SGED):
    location_scale = vb.Distribution.location_scale


def test_the_fit_is_never_below_a_gradient_search_and_agrees_where_there_are_no_cusps(bank):
    smooth = 0
    for x in bank.to_numpy()[:8250].reshape(-1, 125):
        ours, (mean, sd, general) = fit(x), ByGradient().fit_location_scale(x)
        assert log_density(x, *ours).sum() > general.loglik - 1e-4
        if ours[2] > 1.3:
            smooth += 1
            expected = mean + sd * np.array([general.var(0.05), general.es(0.05)])
            assert sged.lower_tail(0.05, *ours) == pytest.approx(expected, rel=2e-3)
    assert smooth > 20


def test_on_a_long_sample_the_fit_finds_the_cusp_at_the_zero_returns():
    x = vb.log_returns(vb.load("bac")).to_numpy()[4000:5000]
    at_zero = optimize.minimize(
        lambda p: -log_density(x, 0, np.exp(p[0]), *p[1:]).sum(), [-1, 0.5, 0], method="Nelder-Mead"
    )
    assert log_density(x, *fit(x)).sum() == pytest.approx(-at_zero.fun, abs=1e-3)
    assert vb.SGED().fit_location_scale(x)[2].loglik == pytest.approx(-at_zero.fun, abs=1e-3)


def test_with_k_and_lam_fixed_the_fit_is_laplaces_median_and_mean_deviation(bank):
    x = bank.to_numpy()[-301:]
    mean, sd, _ = vb.SGED(k=1, lam=0).fit_location_scale(x)
    assert (mean, sd) == pytest.approx((np.median(x), 2**0.5 * np.abs(x - np.median(x)).mean()))


@pytest.mark.parametrize("seed", range(3))
def test_among_cusps_the_best_mode_is_found(seed):
    x = vb.SGED(k=0.7, lam=-0.2).sample(40, seed)

    def best_at(mode):
        def cost(p):
            return -log_density(x, mode, np.exp(p[0]), *p[1:]).sum()

        return -optimize.minimize(cost, [-1, 1, 0], bounds=[(-9, 3), (0.3, 20), (-0.99, 0.99)]).fun

    assert log_density(x, *fit(x)).sum() > max(map(best_at, x)) - 1e-4


@pytest.mark.parametrize(("k", "lam"), [(0.8, -0.3), (2, 0), (4, 0.95)])
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.45])
def test_var_and_cvar_by_quadrature_on_both_sides_of_the_mode(k, lam, alpha):
    var, cvar = sged.lower_tail(alpha, 0.3, 1.7, k, lam)

    def moment(order):
        def f(x):
            return x**order * np.exp(log_density(x, 0.3, 1.7, k, lam))

        return integrate.quad(f, -np.inf, min(var, 0.3))[0] + integrate.quad(f, min(var, 0.3), var)[0]

    assert (moment(0), moment(1) / alpha) == pytest.approx((alpha, cvar), rel=1e-5)


def test_weights_stand_for_repeats_and_the_rough_fit_has_the_same_spread(bank):
    x, weights = bank.loc["2006"].to_numpy()[:125], block_weights(125, 11, 100, np.random.default_rng(0))
    exact, rough = sged.fit_sged(x, weights), sged.fit_sged(x, weights, rough=True)
    assert exact[:, 0] == pytest.approx(fit(np.repeat(x, np.rint(125 * weights[0]).astype(int))), rel=1e-6)
    assert sged.lower_tail(0.05, *rough)[0].std() == pytest.approx(
        sged.lower_tail(0.05, *exact)[0].std(), 0.03
    )


def test_every_day_is_equally_likely_and_blocks_are_whole():
    weights = block_weights(50, 7, 20_000, np.random.default_rng(0))
    assert weights.sum(axis=1) == pytest.approx(1)
    assert weights.mean(axis=0) == pytest.approx(1 / 50, rel=0.03)
    assert np.corrcoef(weights[:, 49], weights[:, 0])[0, 1] > 0.75 > np.corrcoef(weights.T[[0, 4]])[0, 1]
