"""The report of a small study: its numbers, its marks and its page."""

import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PolyCollection

import sabench
from sabench.plotting.style import STUDY_STYLES, Style, method_styles
from sabench.report.build import build_report
from sabench.report.figures.boxes import Boxes
from sabench.report.figures.traces import Traces
from sabench.scoring.summary import findings, pool_inputs, summarise
from sabench.study.reader import read_study
from sabench.study.store import read_results
from sabench.support.text import number

HOSTILE = ["<script>alert(1)</script>", "$\\oops$ and $", "=1+1", "_日本語"]
STUDY = f"""
name: small
replicates: 8
sizes: [100, 3000]
cases: [ishigami, {{case: switch, label: '../<i>switch'}}]
methods:
  - fast
  - {{method: sobol, scramble: false, label: '{HOSTILE[0]}'}}
  - {{method: cr_ecv, label: '{HOSTILE[1]}'}}
  - {{method: cr_vce, bins: 2, label: '{HOSTILE[2]}'}}
  - {{method: summary, label: '{HOSTILE[3]}'}}
"""


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    root = tmp_path_factory.mktemp("small")
    (root / "study.yaml").write_text(STUDY, encoding="utf-8")
    rows = sabench.run(root / "study.yaml", results=root / "results", jobs=1)
    shutil.rmtree(root / "results/small/cache")  # The report reads the stored results alone.
    return rows, build_report(read_results(root / "results/small"), None, root / "report", jobs=1).page


@pytest.mark.slow
def test_summary_matches_the_definitions(small):
    rows, page = small
    errors = rows.query("case == 'ishigami' and method == '=1+1' and n == 100 and factor == 'x2'").eval(
        "estimate - reference"
    )
    summary = pd.read_csv(page.parent / "summary.csv")
    [found] = (
        summary[summary["method"] == "'=1+1"]
        .query("case == 'ishigami' and n == 100 and factor == 'x2'")
        .itertuples()
    )
    assert (found.bias, found.spread, found.rmse) == pytest.approx(
        (errors.mean(), errors.std(), np.sqrt((errors**2).mean()))
    )


@pytest.mark.slow
def test_findings_name_the_best_and_the_biased(small):
    first = findings(pool_inputs(summarise(small[0])))[0]
    assert (first.case, first.index, first.n) == ("ishigami", "S1", 3000)
    errors = small[0].query("case == 'ishigami' and index == 'S1' and n == 3000")
    squares = (errors.eval("estimate - reference") ** 2).groupby(errors["method"]).mean()
    assert first.best["method"].tolist() == squares.nsmallest(3).index.tolist()
    # Two bins see nothing of the even function of x2, and the unbiased ratio is not accused.
    assert first.biased.iloc[0]["clear_bias"] == pytest.approx(-0.4424, abs=0.002)
    assert HOSTILE[1] not in set(first.biased["method"])


def test_a_box_has_quartiles_a_median_and_outliers_past_three_ranges():
    values = [1, 2, 3, 4, 5, 6, 7, 18, 20]  # Quartiles 3 and 7, so the fence is at 19.
    numbers = pd.DataFrame(
        {"estimate": [*values, np.nan], "n": [10] * 9 + [20], "status": ["ok"] * 9 + ["skipped"]}
    )
    numbers = numbers.assign(method="m", index="S1", factor="x1", reference=4.0, reference_se=0.0)
    STUDY_STYLES.set({"m": Style("#000000", "o", "-")})
    [axes] = Boxes("case", (("S1", "x1"),), ("m",)).draw(numbers).axes
    by_kind = {type(collection): collection for collection in axes.collections}
    assert set(by_kind[PolyCollection].get_paths()[0].vertices[:, 1]) == {3, 7}
    assert by_kind[LineCollection].get_segments()[0][:, 1].tolist() == [1, 18]
    marks = {line.get_marker(): list(line.get_ydata()) for line in axes.lines}
    assert (marks["o"], marks["+"], marks["None"], len(marks["x"])) == ([5], [20], [4, 4], 1)


def test_boxes_show_a_methods_name_a_level_and_one_size_close_up():
    numbers = pd.DataFrame({"estimate": [1, 5, 9, 4.9, 5, 5.1], "n": [10] * 3 + [20] * 3, "status": "ok"})
    numbers = numbers.assign(method="m-2", index="S1", factor="x1", reference=5.0, reference_se=0.0)
    STUDY_STYLES.set(method_styles({"m-2": {"method": "easi"}}, names={"m-2": "Plain name"}))
    boxes = Boxes("case", (("S1", "x1"),), ("m-2",), columns=2, close_up_at=20, levels={"x1": 4.0})
    whole, close = boxes.draw(numbers).axes
    assert {text.get_text() for text in whole.texts} == {"Plain name", "n = 10", "n = 20"}
    assert {text.get_text() for text in close.texts} == {"Plain name", "n = 20"}
    low, high = close.get_ylim()
    assert 3.5 < low < 4  # Just below the level.
    assert 5.1 < high < 5.5  # Just above the largest estimate of that size.


def test_the_sum_of_the_traces_includes_the_grey_ones():
    numbers = pd.DataFrame(
        {"factor": list("aabbcc"), "time": [1, 10] * 3, "mean": [0.4, 0.1, 0.2, 0.1, 0.1, 0.1], "position": 0}
    )
    numbers = numbers.assign(case="case", method="m-2", index="S1", reference=np.nan, reference_se=np.nan)
    STUDY_STYLES.set(method_styles({"m-2": {"method": "easi"}}, names={"m-2": "Plain name"}))
    traces = Traces("case", ("m-2",), "time", ("method",), ("factor",), emphasis=("a",), with_sum=True)
    [axes] = traces.draw(numbers).axes
    [total] = [line for line in axes.lines if line.get_linestyle() == ":"]
    assert list(total.get_ydata()) == pytest.approx([0.7, 0.3])
    assert axes.get_title("left") + axes.get_title() == "Plain name"


def test_every_label_of_the_main_study_has_its_own_colour():
    styles = method_styles(read_study("pamina").describe()["methods"])
    assert len({style.colour for style in styles.values()}) == len(styles)


@pytest.mark.slow
def test_labels_stay_text_in_figures(small):
    figures = small[1].parent / "figures"
    assert {path.suffix for path in figures.glob("ishigami-s1.*")} == {".png", ".svg", ".pdf", ".csv"}
    assert HOSTILE[1] in (figures / "ishigami-s1.svg").read_text()
    assert "<script>" not in (figures / "ishigami-s1.svg").read_text()


@pytest.mark.slow
def test_the_page_in_a_browser(small, browser):
    page, requests, dialogs = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: dialogs.append(dialog) or dialog.dismiss())
    page.goto(small[1].as_uri())
    assert not dialogs
    assert all(url.startswith(("file:", "data:")) for url in requests)
    assert page.locator("h2").first.inner_text() == "Leaderboard"
    assert all(label in page.locator("main").text_content() for label in HOSTILE)
    assert page.evaluate(
        "document.images.length > 0 && [...document.images].every(image => image.naturalWidth)"
    )


@pytest.mark.slow
def test_a_new_report_removes_its_old_figures_only(study, cli, tmp_path):
    text = "replicates: 2\nsizes: [50]\nmethods: [easi]\ncases: [{}]"
    cli("run", study(text.format("switch")))
    (tmp_path / "reports/study/figures/mine.png").touch()
    cli("run", study(text.format("ishigami")))
    assert {
        path.name for path in tmp_path.glob("reports/study/figures/*.png") if "leaderboard" not in path.name
    } == {
        "mine.png",
        "ishigami-s1.png",
    }


@pytest.mark.slow
def test_a_study_in_which_everything_is_skipped_has_a_report(study, cli, tmp_path):
    assert cli("run", study("sizes: [10]\ncases: [sobol_g]\nmethods: [fast]")).exit_code == 0
    assert "needs n of at least 5764801" in (tmp_path / "reports/study/index.html").read_text()


def test_report_before_run(study, cli):
    result = cli("report", study("cases: [switch]\nmethods: [easi]"))
    assert (result.exit_code, "Run the study first" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0996, "0.10"), (-0.01234, "−0.012"), (1234, "1,200"), (4.2e-8, "4.2×10⁻⁸"), (np.nan, "–")],
)
def test_numbers_have_two_digits(value, text):
    assert number(value) == text
