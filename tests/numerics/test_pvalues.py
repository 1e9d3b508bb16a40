from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

from ineqtests.numerics.pvalues import adjust_pvalues


@settings(max_examples=8)
@given(st.lists(st.integers(1, 40).map(lambda count: count / 200), min_size=2, max_size=9))
def test_holm_equals_statsmodels(pvalues):
    assert_allclose(adjust_pvalues(pvalues, "holm"), multipletests(pvalues, method="holm")[1])


def test_a_product_lands_on_the_level():
    assert adjust_pvalues([0.05 / 11] + [1.0] * 10, "holm")[0] == 0.05
