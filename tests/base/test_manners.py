"""Limits are refused at once, and the caller's settings are left alone."""

import sys
import warnings

import joblib
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from statsmodels.iolib.table import SimpleTable

import ineqtests as it
from tests.custom import PositiveSlope, Reader, slope_model

MANY = pd.DataFrame({"y": np.arange(50_000.0), "k": np.arange(50_000) % 5000})


@pytest.mark.parametrize(
    ("call", "limit"),
    [
        (lambda: slope_model().fit(n_resamples=10**10), "10,000,000"),
        (lambda: it.rejection_rates(slope_model, 10**10), "10,000,000"),
        (lambda: it.rejection_rates(slope_model, 10, n_resamples=10**10), "10,000,000"),
        (lambda: Reader.from_formula("y ~ 1", MANY, controls="C(k)"), "2,000 columns"),
        (lambda: Reader.from_formula("y ~ 1", MANY, controls="C(k % 99):C(k // 99)"), "2,000 col"),
        (lambda: Reader.from_formula("y ~ 1", MANY, controls="bs(k, df=100000)"), "2,000 columns"),
        (lambda: Reader(MANY["y"], controls=MANY["k"].astype("category")), "2,000 columns"),
        (lambda: slope_model().fit(rng=0).summary(digits=10**9), "at most 100"),
    ],
)
def test_limits(call, limit):
    with pytest.raises(ValueError, match=limit):
        call()


def sometimes_infinite(rng):
    return PositiveSlope(
        rng.normal(size=9), rng.normal(size=9) if rng.random() < 0.7 else [np.inf] * 9
    )


def test_refused_replications_are_counted_and_reported():
    with pytest.warns(it.DataWarning, match=r"refused \d+ of 100 data sets.*infinite"):
        rates = it.rejection_rates(sometimes_infinite, 100, levels=0.5, n_resamples=19, rng=0)
    refused, rate = rates["refused"].iloc[0], rates["rate"].iloc[0]
    assert 15 < refused < 45
    assert rates["se"].iloc[0] == pytest.approx(np.sqrt(rate * (1 - rate) / (100 - refused)))
    with pytest.raises(it.DataError, match="infinite"):
        it.rejection_rates(lambda rng: PositiveSlope([np.inf], [1]), 5, methods="bootstrap")


def test_studies_on_threads_never_touch_the_warning_filters():
    class Doubtful(PositiveSlope):
        def cautions(self, plan):
            seen.append(any(category is it.SizeWarning for _, _, category, *_ in warnings.filters))
            return ["Beware."]

    seen = []
    with joblib.parallel_config(backend="threading"):
        rates = it.rejection_rates(lambda rng: slope_model(rng, cls=Doubtful), 40, n_jobs=2)
    assert set(rates["warned"]) == {1}
    assert set(seen) == {False}
    with pytest.warns(it.SizeWarning):
        slope_model(cls=Doubtful).fit()


def test_no_bar_without_a_stream_for_it(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert len(slope_model().fit(progress=True).null_distribution) == 999


def test_the_callers_own_labels_are_kept_with_their_mathematics():
    settings = dict(matplotlib.rcParams)
    samples = {"pay_$": np.arange(30), "bonus_$": np.arange(30) + 5}
    results = it.StochasticDominance.from_samples(samples).fit(rng=0)
    for kind in results.plot_kinds:
        figure, ax = plt.subplots()
        ax.set_title(r"$\beta$")
        ax.axhline(0, label=r"$\mu$")
        results.plot(kind, ax=ax).canvas.draw()
        results.plot(kind).canvas.draw()
        assert ax.get_title() == r"$\beta$"
        assert ax.get_legend().get_texts()[0].get_text() == r"$\mu$"
        assert all(text.get_parse_math() for text in [ax.title, ax.xaxis.label, ax.yaxis.label])
    assert dict(matplotlib.rcParams) == settings
    with pytest.raises(TypeError, match=r"one matplotlib Axes, such as figure.gca\(\)"):
        results.plot(ax=figure)
    assert results.plot(ax=figure.gca()) is figure


def test_a_subclass_can_write_mathematics_beside_the_users_names():
    class Greek(PositiveSlope):
        def plot_data(self, ax, results):
            super().plot_data(ax, results)
            ax.set_title(r"$\beta$")

    (ax,) = Greek(pd.Series([1, 3, 2], name="a_$ b_$"), [1, 2, 3]).fit().plot().axes
    assert (ax.get_title(), ax.get_ylabel()) == (r"$\beta$", r"a_\$ b_\$")


@pytest.mark.parametrize("form", ["text", "html", "latex", "csv"])
def test_edits_to_a_summary_show(form):
    results = slope_model().fit(rng=0)
    summary = results.summary(digits=np.int64(2))
    summary.tables[0][0][1].data = "Renamed"
    summary.tables[0].title = "Retitled"
    summary.tables[1].pop()
    summary.tables.append(SimpleTable([["Appended", 1]], headers=["a", "b"]))
    summary.extra_txt = "Rewritten"
    text = getattr(summary, f"as_{form}")(digits=5)
    assert all(word in text for word in ["Renamed", "Retitled", "Appended", "Rewritten"])
    assert f"{results.statistic:.5f}" in text
    assert not any(word in text for word in ["asymptotic", "H0"])


def test_a_summarys_own_tables_escape_their_text():
    table = PositiveSlope(pd.Series([1, 3, 2], name="=<b>&"), [1, 2, 3]).fit().summary().tables[0]
    assert "=&lt;b&gt;&amp;" in table.as_html()
    assert r"=\textless{}b\textgreater{}\&" in table.as_latex_tabular()
    assert "'=<b>&" in table.as_csv()
