"""The numbers that come with a fitted distribution, and moments that do not exist."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import varbook as vb


def test_the_likelihood_of_a_fit_is_scipys():
    x = stats.t.rvs(6, 2, 3, size=300, random_state=0)
    nu, location, scale = stats.t.fit(x)
    mean, sd, fitted = vb.StudentT().fit_location_scale(x)
    peer = stats.t(nu, location, scale)
    assert [mean, sd, fitted.params["nu"]] == approx([peer.mean(), peer.std(), nu], rel=1e-3)
    for ours, shift in [(fitted, 0), (vb.StudentT().fit((x - mean) / sd), 300 * np.log(sd))]:
        assert ours.loglik == approx(peer.logpdf(x).sum() + shift, abs=1e-4)


@pytest.mark.parametrize("nu", [2.5, 3, 3.01, 4, 4.01])
def test_a_t_has_only_the_moments_below_its_degrees_of_freedom(nu):
    skewness, excess = stats.t.stats(nu, moments="sk")
    for member in (vb.StudentT(nu=nu), vb.SkewT(nu=nu, log_skew=0)):
        assert member.moments().tolist() == approx([0, 1, skewness, excess + 3], nan_ok=True)
