"""The kernels' own exponential function has the digits that it promises."""

import numpy as np
import pytest

from varbook.core.arithmetic import quick_exp


@pytest.mark.parametrize(("reach", "error"), [(12, 1e-10), (30, 1e-7)])
def test_the_quick_exponential_agrees_with_numpys(reach, error):
    x = np.linspace(-reach, reach, 1001)
    np.testing.assert_allclose([quick_exp(each) for each in x], np.exp(x), rtol=error)


def test_beyond_that_range_it_still_vanishes_or_explodes():
    assert all(0 <= quick_exp(-x) < 1e-40 for x in (100.0, 1e3, 1e9, np.inf))
    assert all(quick_exp(x) > 1e40 for x in (100.0, 1e3, 1e9, np.inf))
