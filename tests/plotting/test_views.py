"""Plots of one result: each shows the right numbers, and says what it leaves out."""

import base64
import pickle
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.plotting.canvas import distinct_labels, house_style
from sabench.plotting.data import PlotData
from sabench.plotting.registry import VIEWS, choose_view
from sabench.report.default_plots import worth_showing
from sabench.report.result_page import save_page, save_plot
from sabench.report.standard import standard_figures
from sabench.scoring.lookup import Lookup
from sabench.scoring.summary import summarise
from sabench.study.store import read_results

from helpers import record_of

NAMES = ["$\\oops$ and $", "<script>x</script>", "_a:b\x01 日本語"]
DISTRIBUTIONS = dict.fromkeys(NAMES, stats.uniform())
X = pd.DataFrame(np.random.default_rng(0).random((200, 3)), columns=NAMES)


def linear(x):
    return np.asarray(x) @ [1, -2, 0] + 3


def numbers(result, kind=None, *, times=None, **options):
    data = PlotData.of(record_of(result), times)
    return choose_view(data, kind, options).numbers(data)


@pytest.fixture(scope="module")
def results():
    series = np.column_stack([np.zeros(200), linear(X), X.iloc[:, 2]])
    return {
        "ranking": sabench.analyze(X, linear(X), "regression", confidence=0.9),
        "outputs": sabench.analyze(X, series, "cr_ecv", confidence=0.9),
        "mu_sigma": sabench.estimate(linear, DISTRIBUTIONS, "morris", 8, confidence=0.9),
        "effects": sabench.estimate(linear, DISTRIBUTIONS, "factorial", 8, pairs=True),
        "split": sabench.analyze(X, linear(X), "filtering"),
        "csm": sabench.analyze(X, linear(X), "csm", permutations=199),
        "reweighted": sabench.estimate(
            linear, DISTRIBUTIONS, "reweight", 500, laws={NAMES[1]: stats.uniform(0, 0.5)}
        ),
        "distribution": sabench.analyze(X, linear(X), "summary"),
    }


def test_the_usual_plot_follows_from_the_indices(results):
    for kind, result in results.items():
        assert choose_view(PlotData.of(record_of(pickle.loads(pickle.dumps(result)))), None, {}).name == kind
    assert choose_view(PlotData.of(record_of(results["outputs"]), [1, 2, 3]), None, {}).name == "time"
    assert (
        choose_view(PlotData.of(record_of(results["outputs"]), [1, 2, 3]), None, {"output": "y3"}).name
        == "ranking"
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", VIEWS)
def test_every_kind_keeps_names_as_text(kind, results, tmp_path):
    home = {"time": "outputs", "curves": "outputs", "pairs": "effects", "half_normal": "effects"}.get(
        kind, kind
    )
    result = results.get(home, results["ranking"])
    if kind in ("predicted", "main_effects"):
        result = sabench.analyze(X, pd.Series(linear(X), name=NAMES[0]))
    growing = pd.concat(result.to_frame().assign(n=n) for n in (50, 200))
    save_plot(
        record_of(result), tmp_path / "a.svg", kind, times=np.arange(len(result.outputs)), convergence=growing
    )
    text = " ".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert {"distribution": "Cumulative", "reweighted": "Cumulative", "curves": "median"}.get(
        kind, "$\\oops$"
    ) in text


def test_bars_are_the_estimates_in_order_of_size(results):
    result = results["ranking"]
    [axes] = sabench.plot(result, index="SRC").axes
    assert [label.get_text() for label in axes.get_yticklabels()][:2] == [NAMES[1], NAMES[0]]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(result["SRC"][[1, 0, 2]])
    ends = np.array(axes.collections[0].get_segments())[:, :, 0]
    assert ends == pytest.approx(np.transpose(result.interval("SRC"))[[1, 0, 2]])


def test_many_inputs_are_cut_openly_and_stay_distinct():
    names = [
        f"a long start that is all the same {i} and then a long end that is the same" for i in range(100)
    ]
    x = pd.DataFrame(np.random.default_rng(1).random((300, 100)), columns=names)
    [axes] = sabench.plot(sabench.analyze(x, x[names[77]], "cr_ecv")).axes
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert "25 largest of 100" in axes.get_title("left")
    assert len(set(labels)) == 25
    assert " 77 " in labels[0]
    assert len(set(distinct_labels([f"{a}:{b}" for a in names[:5] for b in names[:5]]))) == 25


def test_times_may_come_in_any_order(results):
    result = results["outputs"]
    line = sabench.plot(result, times=[5, 9, 7], inputs=result.inputs[0]).axes[0].lines[0]
    assert list(line.get_xdata()) == [5, 7, 9]
    np.testing.assert_array_equal(line.get_ydata(), result.S1[[0, 2, 1], 0])


def test_a_pair_sits_between_its_inputs_though_a_name_has_a_colon():
    result = sabench.estimate(
        lambda x: (x[:, 0] - 0.5) * (x[:, 2] - 0.5), DISTRIBUTIONS, "factorial", 8, pairs=True
    )
    matrix = sabench.plot(result, "pairs").axes[0].images[0].get_array().filled(0)
    assert np.argwhere(np.abs(matrix) > 1e-9).tolist() == [[2, 0]]


def test_the_gap_between_the_split_curves_is_the_smirnov_distance():
    x = X.assign(rock=np.resize(["clay", "salt", "granite", "tuff"], 200))
    y = linear(X) + x["rock"].isin(["salt", "tuff"])
    result = sabench.analyze(x, y, "filtering", quantile=0.7)
    for name, rows in numbers(result).groupby("factor"):
        curves = rows.pivot(index="value", columns="curve", values="probability").ffill().fillna(0)
        assert np.ptp(curves, axis=1).max() == pytest.approx(result["smirnov"][result.inputs.index(name)])


def test_csm_curves_agree_with_the_test(results):
    result, curves = results["csm"], numbers(results["csm"])
    curves = (
        curves.assign(gap=(curves["share"] - curves["quantile"]).abs()).groupby("factor", sort=False).max()
    )
    assert curves["gap"].to_numpy() == pytest.approx(result["CSM"])
    assert curves["p"].to_numpy() == pytest.approx(result["p_CSM"])
    assert list(curves["gap"] > curves["band"]) == list(result["p_CSM"] <= 0.05)


def test_the_reweighted_curve_has_the_reported_median(results):
    curves = numbers(results["reweighted"])
    changed = curves[curves["curve"].str.startswith("changed") & (curves["probability"] >= 0.5 - 1e-12)]
    assert changed["value"].iloc[0] == results["reweighted"]["median"]


def test_a_conditional_cobweb_has_the_runs_of_that_range(results):
    shown = numbers(results["ranking"], "cobweb", quantiles=(0.9, 1))
    assert set(shown["run"]) == set(np.argsort(linear(X))[-20:])
    tied = sabench.analyze(X, linear(X) > 3, "cr_ecv")
    assert set(numbers(tied, "cobweb", quantiles=(0.6, 1))["run"]) == set(np.flatnonzero(linear(X) > 3))
    with pytest.raises(sabench.InputError, match="same output"):
        numbers(tied, "cobweb", quantiles=(0.99, 1))


def test_a_log_scale_counts_the_zeros_that_it_drops():
    y = np.maximum(linear(X) - 2, 0)
    shown = numbers(sabench.analyze(X, y, "cr_ecv"), "scatter", scale="log")
    assert f"{(y == 0).sum()} with output 0 left out" in shown.attrs["title"]
    assert np.sort(shown.query("variable == 'y'")["value"]) == pytest.approx(np.sort(np.log10(y[y > 0])))


def test_a_transformed_output_is_labelled_and_not_transformed_again():
    result = sabench.analyze(X, 10 ** linear(X), "cr_ecv", transform="log")
    axes = sabench.plot(result, "scatter", scale="log").axes[0]
    assert axes.get_ylabel() == "log₁₀ y"
    assert np.sort(axes.lines[0].get_ydata()) == pytest.approx(np.sort(linear(X)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "cobwb"}, "Did you mean 'cobweb'"),
        ({"kind": "mu_sigma"}, "needs the index mu_star and sigma. This result suits: outputs, ranking"),
        ({"kind": "time"}, "their times"),
        ({"times": [1, 2]}, "each of the 3 outputs"),
        ({"times": [1, 2, 2]}, "differ"),
        ({"output": "y1"}, "'y1' has no value"),
        ({"output": "dose"}, "unknown output"),
        ({"index": "ST"}, "unknown index"),
        ({"kind": "scatter", "inputs": "x9"}, "unknown input"),
        ({"kind": "scatter_3d", "inputs": NAMES}, "room for 2"),
        ({"kind": "cobweb", "quantiles": 0.9}, "two rising numbers"),
        ({"colour": "red"}, "unknown option"),
        ({"convergence": [1]}, "column n"),
    ],
)
def test_bad_requests_name_their_cause(results, arguments, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.plot(results["outputs"], **arguments)


@pytest.mark.slow
def test_files_and_notebooks(results, tmp_path):
    before = dict(matplotlib.rcParams)
    figure = sabench.plot(results["ranking"])
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert dict(matplotlib.rcParams) == before
    for name, start in (("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")):
        save_plot(record_of(results["ranking"]), tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(sabench.InputError, match=r"\.png, \.svg, \.pdf"):
        save_plot(record_of(results["ranking"]), tmp_path / "a.bmp")


@pytest.mark.slow
def test_the_page_stands_alone_with_the_answer_first(results, tmp_path):
    result = results["outputs"]
    save_page(replace(record_of(result), repeats=[]), tmp_path / "a.html", title="<b>runs", times=[1, 2, 3])
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<b>" not in page
    assert (
        page.index("For y2: ")
        < page.index("<img")
        < page.index("the output is constant")
        < page.index("<table")
    )
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    first_row = re.search(r"<summary>y2.*?<tbody>\s*(.*?)</tr>", page, re.S)[1]
    low, high = result.interval("S1")
    assert "&lt;script" in first_row
    assert f"{result.S1[1, 1]:.3f}" in first_row
    assert f"{low[1, 1]:.3f} to {high[1, 1]:.3f}" in first_row
    pictures = [ElementTree.fromstring(base64.b64decode(one)) for one in re.findall(r'base64,([^"]*)', page)]
    assert len(pictures) == 4  # Over time, over the outputs, and a ranking for the two that vary.


@pytest.mark.slow
def test_a_study_gets_usual_plots_and_none_of_p_values(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "{replicates: 3, sizes: [40], cases: [ishigami], methods: [regression, morris, filtering, csm, "
        "cr_ecv], samples: [{name: kept, case: ishigami, method: csm, n: 50}]}"
    )
    rows = sabench.run(tmp_path / "s.yaml", results=tmp_path, jobs=1)
    stored = read_results(tmp_path / "s")
    summary, lookup = summarise(stored.rows), Lookup(stored)
    plots = {one.name: one for part in standard_figures(stored, summary).values() for one in part}
    usual = ["ranking-regression", "mu-sigma-morris", "ranking-filtering", "ranking-csm"]
    expected = [*(f"ishigami-{name}" for name in usual), "kept-scatter", "kept-cobweb", "kept-csm"]
    assert set(expected) <= set(plots)
    assert not worth_showing(summary)["index"].str.startswith("p_").any()
    for name in set(plots) - set(expected):
        assert all(not index.startswith("p_") for index, _ in plots[name].plot.panels)
    for name in expected:
        assert "reference" not in plots[name].numbers(lookup)
    spec = plots["ishigami-mu-sigma-morris"]
    table = pickle.loads(pickle.dumps(spec.numbers(lookup)))  # As it reaches a worker.
    with house_style():
        points = [line.get_xydata()[0] for line in spec.plot.draw(table).axes[0].lines[1:4]]
    means = rows.groupby(["index", "factor"])["estimate"].mean().unstack(0)[["mu_star", "sigma"]]
    assert np.array(points) == pytest.approx(means.sort_values("mu_star", ascending=False).to_numpy())
