"""The accuracy gate: what trips it, what does not, and its baseline file."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.gate.baseline import read_baseline
from sabench.gate.compare import compare
from sabench.gate.replicates import Measured, ResultKey, measure, profile
from sabench.gate.statistics import welch_test
from sabench.methods.core.runs import Estimates
from sabench.methods.distribution.summary import Summary
from sabench.methods.registry import METHODS
from sabench.methods.variance.correlation_ratio import CrEcv
from sabench.methods.variance.easi import Easi
from sabench.study.reader import read_study

STUDY = "cases: [ishigami]\nmethods: [easi]\nsizes: [1000]\n"
BASELINE = Path("baseline.json")
KEY = ResultKey("case", "method", 100, "y", None, "S1")
TRUTH = np.array([0.5, 0.3, 0.0])

ROOT = Path(__file__).parents[2]


@pytest.fixture
def check(cli, study):
    return lambda text, *flags: cli("check", study(text), "--baseline", BASELINE, "--jobs", 1, *flags)


def noise(seed, replicates=25):
    return np.random.default_rng(seed).normal(size=(replicates, 3))


def profiled(estimates, reference=TRUTH):
    return profile(np.atleast_2d(estimates), reference, ("x1", "x2", "x3"), 100)


def changes(old, new, reference=TRUTH, new_reference=None):
    """What got worse, and what got better."""
    now = Measured(profiled(new, reference if new_reference is None else new_reference), message="constant")
    found = compare({KEY: profiled(old, reference)}, {KEY: now})
    return [one.what for one in found.regressions], [one.what for one in found.improvements]


def test_the_t_test_is_welchs():
    old, new = noise(0)[:, 0], 1 + 2 * noise(1)[:, 0]
    expected = stats.ttest_ind(new, old, equal_var=False, alternative="greater").pvalue
    assert welch_test(new.mean() - old.mean(), old.std(ddof=1), new.std(ddof=1), 25, 25) == pytest.approx(
        expected
    )


def test_bias_and_spread_fail_when_they_grow_and_pass_when_they_shrink():
    # A gap of two means has the standard error 0.01 √(2 / 25) = 0.003, so 0.02 is seven of them.
    old, new = TRUTH + 0.01 * noise(0), TRUTH + 0.01 * noise(1)
    assert changes(old, new) == ([], [])
    for worse, what in ((new - [0, 0.02, 0], "bias of x2"), (TRUTH + 0.03 * noise(1), "spread")):
        assert changes(old, worse) == ([what], [])
        assert changes(worse, old) == ([], [what])


def test_intervals_fail_when_they_miss_more_often_or_grow_wider():
    def measured(seed, reach):
        """Intervals of `reach` standard deviations each way. At 1.96 they miss in 5%, and at 0.5 in 62%."""
        estimates = (TRUTH + 0.01 * noise(seed)).ravel()
        columns = KEY._asdict() | {"index": "S1", "evaluations": 100, "status": "ok", "message": ""}
        columns |= {"replicate": np.arange(75) // 3, "factor": ["x1", "x2", "x3"] * 25, "estimate": estimates}
        columns |= {"low": estimates - 0.01 * reach, "high": estimates + 0.01 * reach}
        return measure(pd.DataFrame(columns | {"reference": np.tile(TRUTH, 25), "reference_se": 0.0}))

    old = {key: one.profile for key, one in measured(0, 1.96).items()}
    for reach, worse in {2.3: [], 0.5: ["share of misses"], 3: ["width"], np.nan: ["status"]}.items():
        assert [one.what for one in compare(old, measured(1, reach)).regressions] == worse


def test_pooling_finds_a_shift_that_no_input_shows():
    # Errors that sum to zero: 0.012 is 1.7 standard errors of an input, and the average has no noise.
    errors = 0.03 * (noise(0) - noise(0).mean(axis=1, keepdims=True))
    old = TRUTH + errors - errors.mean(axis=0)
    assert changes(old, old + 0.012)[0] == ["pooled bias"]


def test_a_significant_change_must_also_matter():
    assert changes(TRUTH + 1e-12 * noise(0), TRUTH + 1e-8 + 1e-9 * noise(1)) == ([], [])
    # Seven standard errors, but a tenth of the error.
    assert changes(TRUTH + 0.01 * noise(0, 10_000), TRUTH + 0.001 + 0.011 * noise(1, 10_000)) == ([], [])


def test_one_deterministic_estimate_is_judged_by_size():
    old = TRUTH + 0.01
    assert changes(old, old + 0.001) == changes(old, TRUTH - 0.01) == ([], [])
    assert changes(old, old + np.array([0.003, 0, 0]))[0] == ["bias of x1"]  # Past a fifth of 0.01.


def test_without_a_reference_a_shift_either_way_fails():
    old, none = TRUTH + 0.01 * noise(0), np.full(3, np.nan)
    for shift in (-0.03, 0.03):
        assert changes(old, old + np.array([shift, 0, 0]), none) == (["estimate of x1"], [])


def test_a_changed_reference_cannot_pass_for_an_improvement():
    old = TRUTH + 0.05 + 0.01 * noise(0)
    assert changes(old, old, new_reference=TRUTH + 0.05) == (["reference of x1"], [])
    assert changes(old, old, new_reference=TRUTH + 1e-5) == ([], [])


def test_a_few_wild_estimates_are_pointed_out():
    # By Fisher's exact test, 3 of 25 against none has a chance of 0.12, so it cannot fail the check.
    old = TRUTH + 0.01 * noise(0)
    new = old + (np.arange(25) < 3)[:, None]
    found = compare({KEY: profiled(old)}, {KEY: Measured(profiled(new))})
    assert (found.regressions, found.doubtful) == ([], [KEY])


def test_a_few_replicates_may_be_skipped_by_chance():
    old = TRUTH + 0.01 * noise(0)
    for skipped, expected in ((2, []), (15, ["replicates"]), (25, ["status"])):
        new = old.copy()
        new[:skipped] = np.nan
        assert changes(old, new)[0] == expected


@pytest.mark.slow
@pytest.mark.parametrize("sizes", [(25, 25), (100, 8), (8, 100)])
def test_false_alarms_are_rare_with_skewed_and_correlated_errors(sizes):
    rng = np.random.default_rng(0)

    def draw(count):
        return TRUTH + 0.01 * rng.lognormal(size=(count, 1)) * rng.lognormal(0, 0.5, (count, 3))

    # At a true rate of 1%, more than 12 of 500 has a chance of 0.2%.
    assert sum(bool(changes(*map(draw, sizes))[0]) for _ in range(500)) <= 12


@pytest.mark.slow
def test_another_seed_passes_and_only_the_baseline_is_left(check):
    text = "cases: [ishigami, switch]\nmethods: [easi, fast, summary]\nsizes: [3000]\n"
    assert check(text, "--update").exit_code == 0
    written = BASELINE.read_bytes()
    result = check(text + "seed: 2\nreplicates: 30\n")
    assert result.exit_code == 0
    assert "Another number of replicates" in result.stdout
    assert check(text, "--update").exit_code == 0
    assert BASELINE.read_bytes() == written
    assert {path.name for path in Path().iterdir()} == {"study.yaml", BASELINE.name}


def test_the_shipped_study_and_its_baseline_have_every_method():
    built_in = {name for name in METHODS if not name.startswith(("salib_", "scipy_", "openturns_"))}
    methods = read_study("ci").methods
    guarded = read_baseline(ROOT / "results/ci-baseline.json").profiles
    assert {method.name for method in methods.values()} == built_in
    assert {key.method for key in guarded} == set(methods)


@pytest.mark.slow
def test_a_wrong_formula_trips_the_gate(monkeypatch, check):
    # Without its degrees of freedom, cr_ecv gains (1 - S)(bins - 1) / n: 0.03 at n = 1,000.
    check("cases: [sobol_g]\nmethods: [cr_ecv]\nsizes: [1000]", "--update")
    monkeypatch.setattr(CrEcv, "unbiased", False)
    with pytest.raises(AssertionError, match=r"cr_ecv on sobol_g, n = 1000, S1: bias of x\d \S+ -> 0.0[23]"):
        sabench.assert_accuracy("study.yaml", BASELINE, jobs=1)


@pytest.mark.slow
def test_a_quantile_is_judged_in_the_outputs_unit(check, monkeypatch):
    # The median is 0.0005, and its mean over the replicates has a standard error of 0.6%. So a tenth more
    # is plain to see, although it is under the 0.0001 that never matters in a share of the variance.
    text = "cases: [{case: monotonic, upper: 0.001}]\nmethods: [summary]\nsizes: [1000]\n"
    check(text, "--update")
    assert check(text + "seed: 2").exit_code == 0
    real = Summary.estimate

    def biased(self, runs):
        values = real(self, runs).values
        return Estimates(values | {"median": 1.1 * values["median"]})

    monkeypatch.setattr(Summary, "estimate", biased)
    result = check(text)
    assert result.exit_code == 1
    assert "median: estimate" in result.stdout


@pytest.mark.slow
def test_failed_skipped_and_missing_results_fail(check, monkeypatch):
    check(STUDY, "--update")
    written = BASELINE.read_bytes()
    for method, cause in (("cr_vce", "missing"), ("{method: easi, harmonics: 900}", "skipped: needs n")):
        result = check(STUDY.replace("easi", method))
        assert result.exit_code == 1
        assert f"ok -> {cause}" in result.stdout
    assert "settings of easi differ from the baseline's: harmonics" in result.stdout
    monkeypatch.setattr(Easi, "estimate", lambda *_: 1 / 0)
    for flags in ((), ("--update",)):
        result = check(STUDY, *flags)
        assert result.exit_code == 1
        assert "failed: ZeroDivisionError" in result.stdout
    assert BASELINE.read_bytes() == written


def test_one_random_replicate_is_refused(check):
    assert "one replicate cannot tell" in check(STUDY + "replicates: 1", "--update").stderr


@pytest.mark.slow
def test_labels_stay_text(check):
    text = STUDY.replace("easi", "{method: easi, label: '<b>é|*x*', harmonics: %d}")
    check(text % 6, "--update")
    # One harmonic misses all of x2's effect, which is 0.44.
    assert (
        r"| \<b\>é\|\*x\* on ishigami, n = 1000, S1 | bias of x2 |"
        in check(text % 1, "--format", "markdown").stdout
    )
    root = ElementTree.fromstring(check(text % 1, "--format", "junit").stdout)
    assert root.get("failures") == "1"
    assert root.find(".//testcase[failure]").get("name").startswith("<b>é|*x* on")


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_the_baseline_reads_the_same_from_windows(check, encoding):
    check(STUDY, "--update")
    expected = check(STUDY).stdout
    BASELINE.write_bytes(BASELINE.read_text().replace("\n", "\r\n").encode(encoding))
    assert check(STUDY).stdout == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"results"', '<<<<<<< HEAD\n"results"', "damaged or is not a baseline (line"),
        ("sabench baseline", "something else", "not a baseline"),
        ('"format_version": 1', '"format_version": 2', "Upgrade"),
        ('"mean": [', '"mean": [0.1, ', "in result 1"),
        ('"ok": 25', '"ok": NaN', "in result 1"),
    ],
)
def test_a_bad_baseline_is_neither_read_nor_overwritten(check, old, new, cause):
    assert "--update" in check(STUDY).stderr
    check(STUDY, "--update")
    BASELINE.write_text(damaged := BASELINE.read_text().replace(old, new))
    for flags in ((), ("--update",)):
        result = check(STUDY, *flags)
        assert result.exit_code == 2
        assert cause in result.stderr
    assert BASELINE.read_text() == damaged


@pytest.mark.slow
def test_a_limit_is_on_the_rmse_over_inputs_and_replicates(check, study):
    rows = sabench.run(study(STUDY), jobs=1)
    rmse = np.sqrt(np.mean((rows["estimate"] - rows["reference"]) ** 2))
    assert check(STUDY + f"limits: [{{rmse: {0.999 * rmse}}}]", "--update").exit_code == 1
    assert not BASELINE.exists()
    assert check(STUDY + f"limits: [{{rmse: {1.001 * rmse}}}]", "--update").exit_code == 0
    assert f"RMSE limit 0.001 -> {rmse:.4g}" in check(STUDY + "limits: [{rmse: 0.001}]").stdout
    skipped = check(STUDY.replace("1000", "3, 1000") + "limits: [{n: 3, rmse: 1}]")
    assert skipped.exit_code == 1
    assert "no estimate" in skipped.stdout


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("{method: eazi, rmse: 1}", "Did you mean 'easi'"),
        ("{method: easi, index: mean, rmse: 1}", "matches no result"),
        ("{index: R2_rank, rmse: 1}", "has a reference"),
        ("{n: 1000}", "'rmse' is required"),
        ("{rmse: 0}", "greater than 0"),
        ("0.05", "a limit is a block"),
    ],
)
def test_a_bad_limit_has_a_line(check, limit, cause):
    text = f"cases: [level_e]\nmethods: [easi, summary]\nlimits:\n  - {{rmse: 1}}\n  - {limit}\n"
    result = check(text, "--update")
    assert result.exit_code == 2
    assert "line 5" in result.stderr
    assert cause in result.stderr


def test_two_small_inputs_that_change_places_fail_if_the_baseline_resolves_them():
    """The large input's error of 0.03 would let a shift of 0.0034 pass as too small to matter."""
    truth = np.array([0.8, 0.0034, 0.000003])
    for errors, found in (([0.03, 0.0005, 0.000001], ["bias of x3"]), ([0.03, 0.02, 0.02], [])):
        old, new = (truth + errors * noise(seed) for seed in (1, 2))
        assert changes(old, new, truth)[0] == []
        assert changes(old, new[:, [0, 2, 1]], truth)[0][:1] == found


def test_skipped_replicates_fail_from_where_fishers_test_says():
    old = TRUTH + 0.01 * noise(0)
    for skipped in range(5, 14):
        new = np.where(np.arange(25)[:, None] < skipped, np.nan, old)
        chance = stats.fisher_exact([[25 - skipped, skipped], [25, 0]], alternative="less").pvalue
        # The check's one result has all of the 0.5%, and this test has a fifth of that.
        assert ("replicates" in changes(old, new)[0]) == (chance < 0.001)


@pytest.mark.parametrize("left", [1, 2])
def test_one_estimate_of_a_random_method_cannot_be_tested_and_two_can(left):
    old = profiled(np.where(np.arange(25)[:, None] < left, TRUTH + 0.01 * noise(0), np.nan))
    assert len(compare({KEY: old}, {KEY: Measured(old)}).compared) == left - 1


def test_a_baseline_with_a_result_twice_is_refused(check):
    assert check(STUDY, "--update").exit_code == 0
    content = json.loads(BASELINE.read_text())
    BASELINE.write_text(json.dumps(content | {"results": content["results"] * 2}))
    with pytest.raises(sabench.InputError, match="an earlier result is repeated"):
        read_baseline(BASELINE)
