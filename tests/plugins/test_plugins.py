"""Users' estimators and cases, well-behaved and not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench

from helpers import LINEAR_INDICES, UNIT_SQUARE, comparable, linear

HEAD = "replicates: 2\nsizes: [200]\ncases: [switch]\n"
MINE = """
import os, signal, time
import numpy as np
import sabench

def same_as_easi(x, y, harmonics=6):
    print("chatter on standard output")
    return sabench.analyze(x, y, "easi", harmonics=harmonics).S1

def vandal(x, y):
    x[:], y[:] = 0, 0
    np.fft.rfft = None
    return {"ST": np.ones(x.shape[1]), "S1_conf": None}

def noisy(x, y, rng):
    return np.random.random(2) + rng.random(2)

def two_calls(model, k, n, rng):
    model(rng.random((n // 2, k)))
    return np.full(k, model(rng.random((7, k))).size)

def greedy(model, k, n, rng):
    try:
        model(rng.random((n + 1, k)))
    except Exception:
        pass
    return np.zeros(k)

def outside(model, k, n, rng): return model(np.full((k, k), 2.0))
def raises(x, y): raise KeyError("oops")
def short(x, y): return [0.5]
def nan(x, y): return [0.5, np.nan]
def nothing(x, y): pass
def hangs(x, y): time.sleep(1000)
def exits(x, y): raise SystemExit(3)
def dies(x, y): os._exit(7)
def killed(x, y): os.kill(os.getpid(), signal.SIGKILL)
"""


def by_method(rows, column):
    return {method: set(values) for method, values in rows.groupby("method")[column]}


@pytest.mark.slow
def test_plug_ins_get_the_shared_sample_their_options_and_only_the_rows_they_give(study):
    study(MINE, "mine.py")
    path = study(
        HEAD + "methods:\n- {given_data: mine.py:vandal}\n"
        "- {given_data: mine.py:same_as_easi, harmonics: 3, label: mine}\n"
        "- {method: easi, harmonics: 3}\n- {black_box: mine.py:two_calls}\n"
    )
    rows = sabench.run(path, jobs=1)
    assert set(rows["status"]) == {"ok"}
    assert by_method(rows, "estimate")["mine"] == by_method(rows, "estimate")["easi"]
    assert by_method(rows, "index") == {"vandal": {"ST"}, "mine": {"S1"}, "easi": {"S1"}, "two_calls": {"S1"}}
    assert by_method(rows, "evaluations")["two_calls"] == {107}


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_every_misbehaviour_fails_with_its_cause_and_costs_nothing_else(study, cli, jobs):
    causes = {
        "given_data: mine.py:raises": "KeyError: 'oops' (mine.py, line 30)",
        "given_data: mine.py:short": "shape (1,), not (2,)",
        "given_data: mine.py:nan": "NaN",
        "given_data: mine.py:nothing": "got None",
        "given_data: mine.py:hangs, time_limit: 0.3": "time_limit of 0.3 s",
        "given_data: mine.py:exits": "SystemExit",
        "given_data: mine.py:dies": "exit status 7",
        "given_data: mine.py:killed": "Killed",
        "black_box: mine.py:greedy": "201 model runs, past its budget of 200",
        "black_box: mine.py:outside": "outside the unit cube",
        "given_data: broken.py:estimate": "cannot be loaded: ModuleNotFoundError",
    }
    study(MINE.replace("import sabench\n", "\n"), "mine.py")
    study("import not_installed\ndef estimate(x, y): pass", "broken.py")
    text = HEAD + "size_means: model_runs\nmethods:\n"
    alone = sabench.run(study(text + "- easi\n- rbd", "alone.yaml"), jobs=1)
    path = study(text + "".join(f"- {{{entry}}}\n" for entry in causes) + "- easi\n- rbd")
    assert cli("run", path, "--no-report", "--jobs", jobs).exit_code == 1
    rows = pd.read_parquet("results/study/results.parquet")
    for (entry, cause), (_, failed) in zip(causes.items(), rows.groupby("method", sort=False), strict=False):
        assert failed["status"].tolist() == ["failed"] * 4, entry
        assert failed["message"].str.contains(cause, regex=False).all(), failed["message"].iloc[0]
    pd.testing.assert_frame_equal(comparable(rows.query("method in ['easi', 'rbd']")), comparable(alone))


@pytest.mark.slow
def test_editing_a_plug_in_or_what_it_imports_recomputes_its_cells_only(study, cli, tmp_path, monkeypatch):
    study("from tools import VALUE\ndef estimate(x, y): return [VALUE, 0]", "mine.py")
    path = study(HEAD + "methods: [easi, {given_data: mine.py:estimate}]")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")  # Paths start at the study file.
    for value, computed in ((1, 4), (1, 0), (2, 2)):
        study(f"VALUE = {value}", "tools.py")
        assert f"Computed {computed} fits" in cli("run", path, "--no-report", "--jobs", 1).stdout
        assert pd.read_parquet("results/study/results.parquet")["estimate"].max() == value


@pytest.mark.slow
def test_a_plug_ins_randomness_is_seeded(study):
    study(MINE, "mine.py")
    path = study(HEAD + "methods: [{given_data: mine.py:noisy}]")
    first, again = (sabench.run(path, jobs=jobs, fresh=True)["estimate"] for jobs in (1, 2))
    assert first.is_unique
    assert first.tolist() == again.tolist()


@pytest.mark.slow
def test_from_a_module_and_from_an_entry_point(study, tmp_path, monkeypatch, cli):
    (tmp_path / "site/pack-1.0.dist-info").mkdir(parents=True)
    study("def estimate(x, y): return [0.25, 0.5]", "site/pack.py")
    study("Metadata-Version: 2.1\nName: pack\nVersion: 1.0\n", "site/pack-1.0.dist-info/METADATA")
    study("[sabench.given_data]\nadvertised = pack:estimate\n", "site/pack-1.0.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path / "site")
    rows = sabench.run(
        study(HEAD + "methods: [{given_data: pack:estimate}, {given_data: advertised}]"), jobs=1
    )
    assert by_method(rows, "estimate") == {"estimate": {0.25, 0.5}, "advertised": {0.25, 0.5}}
    assert "advertised" in cli("list", "methods").stdout


def squared_correlation(x, y):
    return np.corrcoef(x.T, y)[-1, :-1] ** 2


def jansen(model, k, n, rng):
    a, b = rng.random((2, n, k))
    y = model(a)
    return {
        "ST": [np.mean((y - model(np.where(np.arange(k) == i, b, a))) ** 2) / 2 / y.var() for i in range(k)]
    }


@pytest.mark.slow
def test_functions_and_cases_in_python(study):
    x = np.random.default_rng(0).random((10_000, 2))
    np.testing.assert_allclose(
        sabench.analyze(x, linear(x), squared_correlation).S1, LINEAR_INDICES, atol=0.04
    )
    result = sabench.estimate(linear, UNIT_SQUARE, jansen, 10_000)
    np.testing.assert_allclose(result.ST, LINEAR_INDICES, atol=0.04)  # 4 / √n
    assert (result.S1, result.evaluations) == (None, 30_000)

    case = sabench.Case(
        lambda x: x[:, 0] + 2 * x[:, 1], {"a": stats.uniform(), "b": stats.uniform()}, {"S1": [0.2, 0.8]}
    )
    methods = [
        squared_correlation,
        {"black_box": jansen},
        {"given_data": lambda x, y: [1, 2], "label": "fixed"},
    ]
    rows = sabench.run(
        {"cases": [{"case": case, "label": "L"}], "methods": methods, "sizes": [100], "replicates": 1}, jobs=1
    )
    assert rows["method"].unique().tolist() == ["squared_correlation", "jansen", "fixed"]
    assert rows.query("method == 'fixed'")[["factor", "estimate", "reference"]].to_numpy().tolist() == [
        ["a", 1, 0.2],
        ["b", 2, 0.8],
    ]


def test_a_black_box_on_several_outputs_runs_the_model_once():
    calls = []

    def model(x):
        calls.append(len(x))
        return np.column_stack([linear(x), np.ones(len(x)), x[:, 0]])

    result = sabench.estimate(model, UNIT_SQUARE, jansen, 100)
    assert sum(calls) == result.evaluations == 300
    assert np.isnan(result.ST[1]).all()
    assert result.ST[2, 1] == 0


@pytest.mark.slow
def test_a_users_case_with_parameters(study):
    study(
        "import os, sabench\nfrom scipy import stats\n"
        "def line(slope=2):\n"
        "    shares = [1 / (1 + slope**2), slope**2 / (1 + slope**2)]\n"
        "    return sabench.Case(lambda x: x @ [1, slope], [stats.norm()] * 2, "
        "sabench.Reference(S1=shares))\n"
        "crash = sabench.Case(lambda x: os._exit(1), [stats.norm()])\n",
        "models.py",
    )
    rows = sabench.run(
        study(
            "replicates: 1\nsizes: [1024]\nmethods: [sobol]\ncases: [{case: models.py:line, slope: 3}, "
            "models.py:crash]"
        ),
        jobs=2,
    )
    assert set(rows.query("case == 'crash'")["status"]) == {"failed"}
    line = rows.query("case == 'line'")
    assert line["reference"].fillna(-1).tolist() == pytest.approx([0.1, 0.9, -1, -1])
    np.testing.assert_allclose(line["estimate"], [0.1, 0.9] * 2, atol=0.01)


def test_a_black_box_is_skipped_on_dependent_inputs(study):
    rows = sabench.run({"cases": ["dependent_linear"], "methods": [jansen], "sizes": [50]}, jobs=1)
    assert set(rows["status"]) == {"skipped"}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("methods: [{given_data: min.py:noisy}]", "Did you mean 'mine.py'"),
        ("methods: [{given_data: mine.py:noisi}]", "Did you mean 'noisy'"),
        ("methods: [{given_data: mine.py:same_as_easi, harmonic: 2}]", "Did you mean 'harmonics'"),
        ("methods: [{black_box: mine.py:raises}]", "takes 4 arguments"),
        ("methods: [{given_data: mine.py}]", "file.py:function"),
        ("methods: [{given_data: no.such.module:f}]", "no module"),
        ("methods: [{given_data: typo.py:f}]", "not valid Python"),
        ("methods: [{given_data: mine.py:nan, time_limit: 0}]", "greater than 0"),
        ("methods: [{given_data: mine.py:nan, method: easi}]", "not several"),
        ("methods: [mine.py:nan]", "given_data: mine.py:nan"),
        ("methods: [{given-data: mine.py:nan}]", "Did you mean 'given_data'"),
        ("methods: [easi]\nsweeps: [{cases: [wrong.py:case]}]", "must have shape (1,)"),
    ],
)
def test_a_wrong_entry_is_found_before_any_work(study, cli, entry, message):
    study(MINE, "mine.py")
    study("def f(:", "typo.py")
    study(
        "from scipy import stats\ncase = "
        "{'model': abs, 'inputs': [stats.norm()], 'reference': {'S1': [1, 0]}}",
        "wrong.py",
    )
    result = cli("run", study(HEAD + entry))
    assert (result.exit_code, Path("results").exists()) == (2, False)
    assert message in result.stderr
    assert ", line " in result.stderr
