"""The results table, its reproducibility and the reuse of finished work."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import sabench
from sabench.cases.base import built
from sabench.cases.switches import Switch
from sabench.methods.variance.easi import Easi
from sabench.study import cell
from sabench.support import identity

from helpers import KEY, comparable

HEAD = "replicates: 3\nsizes: [40, 100]\n"
STUDY = HEAD + "cases: [switch, ishigami]\nmethods: [easi, poly_fit, summary, fast, ihs]\n"
RESULTS = Path("results/study/results.parquet")


@pytest.fixture
def replace_switch(monkeypatch):
    built.cache_clear()
    yield lambda model: monkeypatch.setattr(Switch, "model", staticmethod(model))
    built.cache_clear()


def run(cli, path, *flags):
    result = cli("run", path, "--no-report", "--jobs", 1, *flags)
    assert result.exit_code == 0, result.output
    return int(result.stdout.split()[1])  # The fits that it computed.


def test_the_table_keeps_the_contract(study):
    rows = sabench.run(study(STUDY), jobs=1)
    pd.testing.assert_frame_equal(rows, pd.read_parquet(RESULTS))
    assert set(rows) == {
        *KEY,
        "evaluations",
        "estimate",
        "reference",
        "reference_se",
        "status",
        "message",
        "seconds",
    }
    assert not rows.duplicated(KEY).any()
    assert rows["time"].isna().all()
    assert set(rows["replicate"]) == {0, 1, 2}
    assert rows.query("method == 'summary'")["factor"].isna().all()
    assert set(rows.query("method == 'ihs' and case == 'ishigami' and n == 40")["evaluations"]) == {200}
    truth = rows.query("case == 'switch' and index == 'ST' and factor == 'x2'")
    assert set(zip(truth["reference"], truth["reference_se"], strict=True)) == {(0.25, 0)}
    assert (rows["estimate"].notna() == (rows["status"] == "ok")).all()

    skipped = rows.query("method == 'fast' and case == 'ishigami'")
    assert len(skipped) == 2 * 3 * 6
    assert set(skipped["message"]) == {"needs n of at least 343 for 3 inputs"}
    partly = rows.query("method == 'poly_fit' and case == 'ishigami' and n == 40")
    assert set(zip(partly["index"], partly["status"], strict=True)) == {("S1", "ok"), ("ST", "skipped")}

    metadata = json.loads(pq.read_schema(RESULTS).metadata[b"sabench"])
    assert metadata["format_version"] == 1
    assert metadata["study"]["methods"]["easi"]["harmonics"] == 6
    assert metadata["versions"]["numpy"] == np.__version__


@pytest.mark.slow
def test_numbers_do_not_depend_on_workers_order_company_or_time_slices(study, monkeypatch):
    expected = comparable(sabench.run(study(STUDY), jobs=1))
    pd.testing.assert_frame_equal(
        comparable(sabench.run(study(STUDY), jobs=2, fresh=True)), expected, check_exact=True
    )
    monkeypatch.setattr(cell, "SLICE_SECONDS", 0)
    other = study(
        "replicates: 3\nsizes: [100, 40]\ncases: [ishigami, switch]\nmethods: [ihs, rbd, easi]\n", "b.yaml"
    )
    pd.testing.assert_frame_equal(
        comparable(sabench.run(other, jobs=1).query("method != 'rbd'")),
        comparable(expected.query("method in ['ihs', 'easi']")),
        check_exact=True,
    )


def test_replicates_and_seeds_differ(study):
    estimates = [
        sabench.run(study(f"{HEAD}seed: {seed}\ncases: [switch]\nmethods: [easi]"), jobs=1)["estimate"]
        for seed in (1, 2)
    ]
    assert pd.concat(estimates).is_unique


def test_methods_on_one_design_share_the_model_runs(study, replace_switch):
    calls = []
    replace_switch(lambda x: calls.append(len(x)) or x[:, 0])
    sabench.run(study("replicates: 3\nsizes: [77]\ncases: [switch]\nmethods: [easi, cr_vce, cr_ecv]"), jobs=1)
    assert calls == [77] * 3


def test_an_unscrambled_design_has_one_estimate_a_size(study):
    rows = sabench.run(study(HEAD + "cases: [switch]\nmethods: [{method: sobol, scramble: false}]"), jobs=1)
    assert set(rows["replicate"]) == {0}


@pytest.mark.slow
def test_a_rerun_computes_only_what_changed(study, cli):
    def methods(text):
        return study(f"{HEAD}cases: [switch]\nmethods: [{text}]")

    assert run(cli, methods("easi, rbd")) == 12
    assert run(cli, methods("rbd, {method: easi, label: renamed, harmonics: 6}")) == 0
    assert set(pd.read_parquet(RESULTS)["method"]) == {"rbd", "renamed"}
    assert run(cli, methods("rbd, {method: easi, harmonics: 4}")) == 6
    assert run(cli, methods("easi, rbd, clm")) == 6
    assert run(cli, study(methods("easi").read_text().replace("replicates: 3", "replicates: 4"))) == 2
    assert run(cli, methods("easi"), "--fresh") == 6


def test_editing_an_estimator_recomputes_it_alone(study, cli, monkeypatch):
    path = study(HEAD + "cases: [switch]\nmethods: [easi, ihs]")
    run(cli, path)
    real = identity._source
    monkeypatch.setattr(
        identity,
        "_source",
        lambda module: ("edited", real(module)[1]) if module == Easi.__module__ else real(module),
    )
    identity.code_digest.cache_clear()
    try:
        assert run(cli, path) == 6
    finally:
        identity.code_digest.cache_clear()


def test_the_source_hash_follows_a_module_imported_from_its_package():
    # `functions.py` has only `from sabench.plugins import calls`, and an edit there can change its numbers.
    assert "sabench.plugins.calls" in identity._source("sabench.methods.core.functions")[1]


@pytest.mark.slow
def test_filters_compute_a_part_and_lose_nothing(study, cli):
    path = study(STUDY)
    assert run(cli, path, "--case", "switch", "--method", "easi") == 6
    assert set(pd.read_parquet(RESULTS)["method"]) == {"easi"}
    run(cli, path)
    everything = comparable(pd.read_parquet(RESULTS))
    assert run(cli, path, "--method", "ihs", "--fresh") == 12
    pd.testing.assert_frame_equal(comparable(pd.read_parquet(RESULTS)), everything)
    assert "Did you mean 'easi'" in cli("run", path, "--method", "esi").stderr


@pytest.mark.slow
def test_a_failure_is_recorded_spares_the_rest_and_is_never_reused(study, cli, monkeypatch):
    path = study(HEAD + "cases: [switch]\nmethods: [easi, cr_ecv]")
    with monkeypatch.context() as patch:
        patch.setattr(Easi, "estimate", lambda self, sample: 1 / 0)
        result = cli("run", path, "--jobs", 1)
    assert result.exit_code == 1
    assert "ZeroDivisionError" in result.stderr
    rows = pd.read_parquet(RESULTS)
    assert set(zip(rows["method"], rows["status"], strict=True)) == {("easi", "failed"), ("cr_ecv", "ok")}
    assert "estimates failed" in Path("reports/study/index.html").read_text()
    assert run(cli, path) == 6
    assert set(pd.read_parquet(RESULTS)["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("value", "status", "message"), [(np.nan, "failed", "40 of 40 runs"), (2.0, "skipped", "constant")]
)
def test_a_model_without_usable_output(study, replace_switch, value, status, message):
    replace_switch(lambda x: np.full(len(x), value))
    rows = sabench.run(study("replicates: 1\nsizes: [40]\ncases: [switch]\nmethods: [easi]"), jobs=1)
    assert set(rows["status"]) == {status}
    assert rows["message"].str.contains(message).all()


def test_a_damaged_cache_is_computed_again(study, cli):
    path = study(HEAD + "cases: [switch]\nmethods: [easi]")
    run(cli, path)
    [batch] = Path("results/study/cache").iterdir()
    batch.write_bytes(batch.read_bytes()[:100])
    assert run(cli, path) == 6


def test_results_of_a_later_release_are_neither_read_nor_overwritten(study, cli):
    path = study(HEAD + "cases: [switch]\nmethods: [easi]")
    run(cli, path)
    pq.write_table(
        pq.read_table(RESULTS).replace_schema_metadata({"sabench": '{"format_version": 99}'}), RESULTS
    )
    for command in ("run", "report"):
        result = cli(command, path)
        assert (result.exit_code, "format 99" in result.stderr) == (2, True)
