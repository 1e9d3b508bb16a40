"""The attribute and the structural function, and panels in which the long test cannot see."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it


def structure(x, rank, period=0):
    return 5 + x + period + (2 + 0.5 * x) * rank


def simulate(n_units, n_periods, noise, trend=0):
    rng = np.random.default_rng(0)
    unit, period = np.divmod(np.arange(n_units * n_periods), n_periods)
    x, ranks = rng.uniform(-1, 1, len(unit)), (rng.permutation(n_units) + 0.5) / n_units
    y = structure(x, ranks[unit], trend * period) + noise * rng.normal(size=len(unit))
    data = pd.DataFrame({"firm": unit + 100, "year": period, "x": x, "y": y})
    return data.sample(frac=1, random_state=0).set_index(["firm", "year"]), ranks


@pytest.mark.parametrize(
    ("cls", "shape", "trend"),
    [(it.ShortPanelMonotonicity, (600, 2, 0), 1), (it.LongPanelMonotonicity, (100, 60, 0.3), 0)],
)
def test_the_estimates_recover_the_model(cls, shape, trend):
    data, ranks = simulate(*shape, trend)
    results = cls.from_formula("y ~ x", data).fit(n_resamples=9, rng=0)
    assert results.attribute.index.name == "firm"
    # A rank among some 60 neighbours, twice over, has a standard error of about 0.04.
    assert (results.attribute.loc[100 + np.arange(len(ranks))] - ranks).std() < 0.05
    table = results.structural_function([0.25, 0.75])
    pd.testing.assert_series_equal(table["x"], data["x"].sort_index(), check_index_type=False)
    for rank in (0.25, 0.75):
        truth = structure(table["x"], rank, trend * table.index.get_level_values("year"))
        assert (table[rank] - truth).abs().mean() < 0.05
    assert len(results.plot("structure").axes[0].lines) == 3
    with pytest.raises(ValueError, match="ranks"):
        results.structural_function([50])


def test_units_that_stay_in_their_cells_get_a_warning_of_little_power():
    rng = np.random.default_rng(0)
    unit, period = np.divmod(np.arange(48 * 17), 17)
    growth = rng.normal(size=len(unit))
    level = rng.normal(size=48)[unit] + 0.1 * growth
    y = np.sin(4 * level) + rng.normal(size=48)[unit] + 0.05 * rng.normal(size=len(unit))
    with pytest.warns(it.SizeWarning) as caught:
        results = it.LongPanelMonotonicity(y, level, entity=unit, time=period).fit()
    assert "little power" in str(caught[0].message)
    cell = pd.qcut(level, 5, labels=False).reshape(48, 17)
    movers = [np.sum((cell == k).any(axis=1) & (cell != k).any(axis=1)) for k in range(5)]
    assert 0 < results.settings["informative_units"] <= min(movers) < 20
    notes = " ".join(results.summary().extra_txt.split())
    assert not results.reject()
    assert notes.index("little power") < notes.index("Had the test rejected")

    y = rng.normal(size=48)[unit] + rng.normal(size=len(unit))
    advised = it.LongPanelMonotonicity(y, growth, entity=unit, time=period).fit()
    assert not advised.cautions
    assert advised.settings["informative_units"] > 40
