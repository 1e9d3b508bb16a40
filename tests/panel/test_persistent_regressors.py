import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from tests.helpers import assert_rate

UNIT, PERIOD = np.divmod(np.arange(100 * 30), 30)


def persistent(rng, *shape):
    return rng.normal(size=(100, *shape))[UNIT] + rng.normal(size=(len(UNIT), *shape))


def test_an_interaction_with_a_trait_is_not_a_second_attribute():
    def make(rng):
        x = np.column_stack([rng.normal(size=len(UNIT)), rng.integers(2, size=100)[UNIT]])
        y = x.prod(axis=1) + persistent(rng)
        return it.LongPanelMonotonicity(y, x, entity=UNIT, time=PERIOD, index=x[:, 0])

    assert_rate(make, 200, at_most=0.05)


def test_a_persistent_regressor_warns_only_if_the_cubic_misses_its_effect():
    rng = np.random.default_rng(0)
    z = persistent(rng)
    y = z + 0.1 * persistent(rng)
    with pytest.warns(it.SizeWarning) as caught:
        it.LongPanelMonotonicity(y, np.exp(z), entity=UNIT, time=PERIOD).fit()
    assert "a cubic does not fit" in str(caught[0].message)
    assert not it.LongPanelMonotonicity(y, z, entity=UNIT, time=PERIOD).fit().cautions


@pytest.mark.parametrize("pattern", ["%b %Y", "%Y-%b"])
def test_month_names_do_not_sort_by_time(pattern):
    months = pd.date_range("2020", periods=30, freq="MS").strftime(pattern).to_numpy()[PERIOD]
    with pytest.warns(UserWarning, match="is text"):
        it.LongPanelMonotonicity(
            *persistent(np.random.default_rng(0), 2).T, entity=UNIT, time=months
        )
