import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from ineqtests import FunctionalInequality, SizeWarning
from ineqtests.inequality import inversion
from tests.inequality.samples import intervals, line_between, noise

MODEL = FunctionalInequality(*intervals(np.random.default_rng(0)))
LINES = {"intercept": np.linspace(-1, 3, 9), "slope": np.linspace(-1, 5, 7)}
LEVEL = FunctionalInequality(*noise(), restriction="==")
RUN = {"n_resamples": 99, "rng": 0}


def deviation(theta, endog, exog):
    return endog - theta


@pytest.mark.parametrize(
    ("keywords", "method"),
    [
        ({}, None),
        ({"p": 2, "weighting": "uniform"}, None),
        ({"weighting": "uniform"}, "asymptotic"),
    ],
)
def test_each_point_is_the_test_of_its_moments(keywords, method):
    model = FunctionalInequality(MODEL.endog, MODEL.exog, **keywords)
    table = model.confidence_set(line_between, LINES, method=method, **RUN).to_frame()
    for point in table.itertuples():
        moments = line_between((point.intercept, point.slope), model.endog, model.exog)
        test = FunctionalInequality(np.column_stack(moments), model.exog, **keywords)
        results = test.fit(method, **RUN)
        assert_allclose([point.statistic, point.pvalue], [results.statistic, results.pvalue])
        assert point.accepted != results.reject()
    assert table["pvalue"].between(0.02, 0.98).any()


def test_lots_share_their_resamples(monkeypatch):
    whole = MODEL.confidence_set(line_between, LINES, **RUN).to_frame()
    monkeypatch.setattr(inversion, "LOT_NUMBERS", 20_000)
    assert_frame_equal(MODEL.confidence_set(line_between, LINES, **RUN).to_frame(), whole)


def test_set_holds_the_truth_and_reports_its_bounds():
    found = MODEL.confidence_set(line_between, LINES, **RUN)
    assert [1, 2] in found.points.to_numpy().tolist()
    assert not found.is_empty
    assert not found.touches_edge
    assert_array_equal(found.bounds.loc["slope"], found.points["slope"].agg(["min", "max"]))
    assert "projections" in pickle.loads(pickle.dumps(found)).summary().as_text()


def test_points_may_come_as_a_table_or_an_array():
    crossed = MODEL.confidence_set(line_between, LINES, **RUN).to_frame()
    table = crossed[list(LINES)]
    assert_frame_equal(MODEL.confidence_set(line_between, table, **RUN).to_frame(), crossed)
    unnamed = MODEL.confidence_set(line_between, table.to_numpy(), **RUN).to_frame()
    assert_array_equal(unnamed, crossed)


def test_recorded_seed_repeats_the_set():
    first = LEVEL.confidence_set(deviation, np.linspace(-1, 1, 21), n_resamples=99)
    again = LEVEL.confidence_set(
        deviation, np.linspace(-1, 1, 21), n_resamples=99, rng=first.settings["seed"]
    )
    assert_frame_equal(first.to_frame(), again.to_frame())


def test_an_empty_set_says_so():
    with pytest.warns(UserWarning, match="is empty.*theta = 1;"):
        found = LEVEL.confidence_set(deviation, [3, 2, 1], **RUN)
    assert found.is_empty
    assert found.bounds.empty
    assert "is empty" in found.summary().as_text()
    assert "(empty)" in found.plot().axes[0].get_title()


def test_a_set_at_the_edge_says_so():
    with pytest.warns(UserWarning, match="touches the edge of the grid for 'slope',"):
        found = MODEL.confidence_set(line_between, LINES | {"slope": [2, 3, 4, 5]}, **RUN)
    assert found.touches_edge
    assert "touches the edge" in found.summary().as_text()


def test_a_set_in_pieces_says_so():
    found = LEVEL.confidence_set(lambda t, y, x: y + t**2 - 1, [-2, -1, 0, 1, 2], **RUN)
    assert_array_equal(found.points["theta"], [-1, 1])
    assert "not an interval" in found.summary().as_text()


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_moments_that_vanish_are_satisfied(method):
    model = FunctionalInequality(*noise(), weighting="uniform")
    found = model.confidence_set(lambda t, y, x: t**2 * x, [-1, 0, 1], method=method, **RUN)
    assert found.to_frame()["pvalue"][1] == 1
    assert list(found.points.index) == [1]


def test_cautions_concern_the_moments():
    def quantile(theta, endog, exog):
        return (endog <= theta) - 0.98

    with pytest.warns(SizeWarning, match="A moment is strongly skewed"):
        found = LEVEL.confidence_set(quantile, np.linspace(0, 5, 26), corrections=False, **RUN)
    assert len(found.cautions) == 1


@pytest.mark.parametrize(
    ("moments", "parameters", "keywords", "message"),
    [
        (lambda t, y, x: y[:, 0] - t * x, [1], {}, r"Got shape \(300, 300\)"),
        (lambda t, y, x: y.mean() - t, [1], {}, "one value for each row"),
        (lambda t, y, x: y * np.nan, [1], {}, "at theta = 1.0, must return finite"),
        (lambda t, y, x: [y] * int(t), [1, 2], {}, "same number of columns"),
        (deviation, [], {}, "parameters must be"),
        (deviation, 0.5, {}, "parameters must be"),
        (deviation, [0, np.nan], {}, "missing"),
        (deviation, {"a": []}, {}, "parameters must be"),
        (deviation, dict.fromkeys("abcdefgh", range(100)), {}, "coarser grid"),
        (deviation, pd.DataFrame({"pvalue": [1]}), {}, "rename"),
        (deviation, [0], {"alpha": 95}, "alpha must be"),
        (deviation, [0], {"n_resamples": 9}, "can reject nothing"),
        (deviation, [0], {"method": "refined"}, "not available"),
    ],
)
def test_bad_arguments_are_refused(moments, parameters, keywords, message):
    with pytest.raises(ValueError, match=message):
        LEVEL.confidence_set(moments, parameters, **keywords)


def test_plots_for_one_and_two_parameters():
    curve = LEVEL.confidence_set(deviation, np.linspace(1, -1, 21), **RUN)
    assert_array_equal(curve.plot().axes[0].lines[0].get_ydata(), curve.to_frame()["pvalue"][::-1])
    region = MODEL.confidence_set(line_between, LINES | {"fixed": [0]}, **RUN)
    assert_array_equal(
        region.plot().axes[0].collections[1].get_offsets(), region.points[list(LINES)]
    )
    with pytest.warns(UserWarning, match="edge"):
        solid = MODEL.confidence_set(line_between, LINES | {"third": [0, 1]}, **RUN)
    with pytest.raises(ValueError, match="one or two parameters"):
        solid.plot()
