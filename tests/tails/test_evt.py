import numpy as np
import pytest
from scipy import integrate, stats

import varbook as vb
from varbook.tails.pareto import Pareto


def two_sided(excess):
    """A sample whose exceedances of 1, on each side, are ``excess``."""
    return np.concatenate([-1 - excess, np.linspace(-1, 1, 8 * len(excess)), 1 + excess])


@pytest.fixture(scope="module")
def z():
    return np.random.default_rng(0).standard_t(4, 1500)


@pytest.mark.parametrize("xi", [-0.4, -0.1, 0, 0.2, 0.7, 1.5, 3])
@pytest.mark.parametrize("k", [50, 100, 1000])
def test_the_fit_is_scipys_or_better(xi, k):
    y = stats.genpareto.rvs(xi, scale=0.6, size=k, random_state=k)
    tail = vb.EVT(exceedances=k).fit(two_sided(y))
    shape, _, scale = stats.genpareto.fit(y, floc=0)
    for side in ("long", "short"):
        ours = tail.params[f"xi_{side}"], 0, tail.params[f"scale_{side}"]
        assert ours == pytest.approx((shape, 0, scale), abs=1e-3)
        assert stats.genpareto.nnlf(ours, y) <= stats.genpareto.nnlf((shape, 0, scale), y) + 1e-9


@pytest.mark.parametrize("xi", [-0.5, -1e-13, 0.0, 1e-13, 0.3])
def test_the_formulas_are_scipys_at_and_around_shape_zero(xi):
    tail, peer = Pareto(xi, 0.6, 1.5, 100, 1000, True), stats.genpareto(xi, 1.5, 0.6)
    alphas = np.array([0.1, 0.01, 1e-6])
    var = tail.quantile(alphas)
    assert var == pytest.approx(peer.isf(alphas / 0.1), rel=1e-12)
    assert tail.survival(var) == pytest.approx(alphas, rel=1e-9)
    assert (var + tail.mean_excess(var))[1] == pytest.approx(integrate.quad(peer.isf, 0, 0.1)[0] / 0.1)
    assert tail.survival(np.array([np.inf])) == 0


def test_a_sample_whose_best_fit_is_exponential():
    """The slope at shape 0 vanishes when the mean square is twice the squared mean."""
    y = stats.expon.ppf((np.arange(99) + 0.5) / 100)
    y = np.append(y, np.roots([98, -4 * y.sum(), 100 * (y @ y) - 2 * y.sum() ** 2]).max())
    tail = vb.EVT().fit(two_sided(y))
    assert tail.params["xi_long"] == pytest.approx(0, abs=1e-6)
    assert tail.var(0.001) == pytest.approx(-1 - y.mean() * np.log(100), rel=1e-6)


def test_standard_errors_match_the_spread_of_simulated_fits():
    rng = np.random.default_rng(3)
    samples = stats.genpareto.rvs(0.2, scale=2, size=(400, 500), random_state=rng)
    fits = [vb.EVT(exceedances=500).fit(two_sided(y)) for y in samples]
    for name in ("xi_long", "scale_short"):
        spread = np.std([fit.params[name] for fit in fits])
        assert np.mean([fit.std_errors[name] for fit in fits]) == pytest.approx(spread, rel=0.1)


@pytest.mark.parametrize(
    ("n", "asked", "k"), [(1500, None, 100), (250, None, 25), (1500, 40, 40), (100, 0.29, 29)]
)
def test_how_many_exceedances(z, n, asked, k):
    params = vb.EVT(exceedances=asked).fit(z[:n]).params
    assert params["exceedances_long"] == params["exceedances_short"] == k
    assert params["threshold_long"] == np.sort(z[:n])[k]
    assert params["threshold_short"] == np.sort(z[:n])[-k - 1]


@pytest.mark.parametrize("asked", [5, 0, -1, 0.5, 0.9, 20.5, "100", True, np.nan])
def test_a_bad_count_is_refused(asked):
    with pytest.raises(ValueError, match="exceedances.*at least 10"):
        vb.EVT(exceedances=asked)


def test_too_few_or_too_many_exceedances_are_refused(z):
    with pytest.raises(ValueError, match="Too few exceedances for a Pareto fit: 5 from 50"):
        vb.EVT().fit(z[:50])
    with pytest.raises(ValueError, match="Too few exceedances for a Pareto fit: 5 from 500"):
        vb.EVT(exceedances=0.01).fit(z[:500])
    with pytest.raises(ValueError, match="tied with the threshold"):
        vb.EVT().fit(np.clip(z, -1, None))
    with pytest.raises(ValueError, match="need over 200"):
        vb.EVT(exceedances=100).fit(z[:200])
    with pytest.warns(vb.VarbookWarning, match="fewer than 25"):
        vb.EVT().fit(z[:200]).var(0.01)


def test_ties_with_the_threshold_are_not_exceedances(z):
    rounded = z.round(1)
    params = vb.EVT().fit(rounded).params
    assert params["exceedances_long"] == (rounded < params["threshold_long"]).sum() < 100


def test_a_shape_of_one_or_more_has_infinite_es_and_says_why():
    tail = vb.EVT().fit(two_sided(stats.genpareto.rvs(1.6, size=100, random_state=0)))
    with pytest.warns(vb.VarbookWarning) as caught:
        assert np.isfinite(tail.var([0.01, 0.2])).all()
        assert list(tail.es([0.01, 0.2])) == [-np.inf, -np.inf]
        assert tail.es(0.01, "short") == np.inf
    assert any("no mean, so its ES is infinite" in str(w.message) for w in caught)


def test_a_tail_that_piles_up_at_a_limit_stops_at_the_bound():
    y = np.random.default_rng(0).beta(3, 1, 100)
    tail = vb.EVT().fit(two_sided(y))
    assert tail.converged and tail.params["xi_long"] == -0.99 and tail.std_errors.isna().all()
    assert tail.ppf(1) >= 1 + y.max() and tail.cdf(100) == 1 and tail.cdf(-100) == 0
    with pytest.warns(vb.VarbookWarning, match="on its bound"):
        tail.var(0.01)


def test_inside_the_threshold_var_is_empirical_and_es_integrates_the_quantile(z):
    tail = vb.EVT().fit(z)
    with pytest.warns(vb.VarbookWarning, match="10% level lies inside"):
        var, es = tail.var(0.1), tail.es(0.1)
    assert var == np.sort(z)[149]
    pareto = integrate.quad(tail.ppf, 0, 100 / 1500)[0]
    assert es == pytest.approx((pareto + np.sort(z)[100:150].sum() / 1500) / 0.1)


def test_cdf_inverts_ppf_and_draws_follow_it(z):
    tail = vb.EVT().fit(z)
    p = np.array([1e-8, 0.001, 0.05, 0.2, 0.5, 0.95, 0.9999])
    assert tail.cdf(tail.ppf(p)) == pytest.approx(p)
    assert (np.diff(tail.ppf(np.linspace(0, 1, 15001))) >= 0).all()
    draws = tail.sample(400_000, seed=0)
    assert np.mean(draws < tail.var(0.01)) == pytest.approx(0.01, rel=0.05)
    assert draws[draws > tail.var(0.01, "short")].mean() == pytest.approx(tail.es(0.01, "short"), rel=0.02)


def test_the_plots_draw_the_right_numbers(z):
    tail = vb.EVT().fit(z)
    u, mean = tail.plot_mean_excess(side="short").lines[0].get_data()
    assert mean == pytest.approx([(z[z > level] - level).mean() for level in u])
    k, xi = tail.plot_stability().lines[0].get_data()
    assert xi[20] == vb.EVT(exceedances=int(k[20])).fit(z).params["xi_long"]
    loss, alphas = tail.plot().lines[1].get_data()
    assert tail.cdf(-loss[:-1]) == pytest.approx(alphas[:-1])
    assert "se_xi" in repr(tail)


def test_a_heap_of_near_ties_at_the_threshold_does_not_bend_the_tail():
    """Simulated residuals of a peg: 30 real losses, and stale days that differ only in late digits."""
    rng = np.random.default_rng(0)
    losses, heap = rng.exponential(size=30), 0.004 + np.geomspace(1e-6, 1e-16, 40)
    z = -np.concatenate([losses, heap, -rng.exponential(size=430)])
    tail = vb.EVT().fit(z)
    assert np.sum(losses > 0.1) <= tail.params["exceedances_long"] <= 30
    assert tail.var(0.01) == pytest.approx(np.quantile(z, 0.01), rel=0.25)
