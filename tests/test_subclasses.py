"""Parts that readers write, as the Contributing page says now and as it said in version 0.1.0."""

import numpy as np
import pytest
from scipy import stats

import varbook as vb
from varbook.distributions.quadrature import ByQuadrature
from varbook.inputs import Array
from varbook.parts import Parameter

LOGISTIC = stats.logistic(scale=np.sqrt(3) / np.pi)


def partial_mean(self, q, shape):
    return np.array([LOGISTIC.expect(lambda z: z, ub=end) for end in q])


class Logistic(vb.Distribution):
    name = "logistic"
    partial_mean = partial_mean

    def logpdf_formula(self, z, shape):
        return LOGISTIC.logpdf(z)

    def cdf_formula(self, z, shape):
        return LOGISTIC.cdf(z)

    def ppf_formula(self, p, shape):
        return LOGISTIC.ppf(p)

    def skewness_kurtosis(self, shape):
        return 0.0, 4.2


class FormerLogistic(vb.Distribution):
    name = "logistic"
    _partial_mean = partial_mean

    def _logpdf(self, z: Array, shape: Array) -> Array:
        return LOGISTIC.logpdf(z)

    def _cdf(self, z, shape):
        return LOGISTIC.cdf(z)

    def _ppf(self, p, shape):
        return LOGISTIC.ppf(p)

    def _skewness_kurtosis(self, shape):
        return 0.0, 4.2


class FormerByQuadrature(ByQuadrature):
    name = "logistic"

    def _logpdf(self, z, shape):
        return LOGISTIC.logpdf(z)

    def _bend(self, shape):
        return 0.0, 1.0

    def _skewness_kurtosis(self, shape):
        return 0.0, 4.2


@pytest.mark.parametrize("family", [Logistic, FormerLogistic, FormerByQuadrature])
def test_a_written_logistic_is_the_packages_own(family, sp500):
    ours, theirs = (vb.Model(vb.GARCH(), d).fit(sp500[:600]) for d in (vb.EGB2(p=1, q=1), family()))
    assert theirs.loglik == pytest.approx(ours.loglik, abs=1e-5)
    assert theirs.forecast().es == pytest.approx(ours.forecast().es, rel=1e-4)
    assert family().cdf(-1.0) == pytest.approx(LOGISTIC.cdf(-1.0))
    assert family().moments()["kurtosis"] == 4.2


def test_former_names_override_and_reach_the_parent():
    class Reflected(vb.SkewT):
        parameters = (Parameter("nu", 2.05, 500.0), Parameter("log_skew", -2.5, 2.5))

        def _ppf(self, p, shape):
            return super()._ppf(p, self._mirror(self._shape()))

    assert Reflected(nu=5, log_skew=0.3).ppf(0.01) == vb.SkewT(nu=5, log_skew=-0.3).ppf(0.01)


def test_a_missing_formula_is_named():
    class Unfinished(vb.Distribution):
        def _logpdf(self, z, shape):
            return LOGISTIC.logpdf(z)

    with pytest.raises(TypeError, match="cdf_formula"):
        Unfinished()
