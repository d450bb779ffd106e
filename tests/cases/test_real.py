"""The models of other people. A test that runs one is skipped without the extra `real`."""

import importlib.util
import json

import numpy as np
import pytest
from real_references import stored_points

import sabench
from sabench.cases.real.base import REFERENCES
from sabench.cases.real.models import REAL, AragoniteSaturation, SolarYield, Warming
from sabench.study.reader import read_study

RECORDS = json.loads(REFERENCES.read_bytes())
each_model = pytest.mark.parametrize("kind", REAL, ids=lambda kind: kind.name)


def installed(kind):
    pytest.importorskip(kind.package)
    return kind()


def stored_inputs(kind):
    return dict(zip(kind.distributions, np.transpose(RECORDS[kind.name]["x"]), strict=True))


@each_model
def test_a_reference_is_precise_and_belongs_to_the_present_ranges(kind):
    record = RECORDS[kind.name]
    first, total = (np.array(record["reference"][index]) for index in ("S1", "ST"))
    errors = np.array([record["reference"]["standard_errors"][index] for index in ("S1", "ST")])
    assert errors.max() < 0.002
    assert (total - first > -4 * errors.sum(axis=0)).all()
    assert record["reference"]["source"].endswith(f"{kind.package} {record['version']}")
    np.testing.assert_allclose(stored_points(kind.model_construct().inputs()), record["x"], rtol=1e-9)


@each_model
def test_the_library_repeats_the_runs_behind_the_reference(kind):
    """Recorded, not derived. After a failure, renew the reference with `benchmarks/real_references.py`."""
    spec, record = installed(kind), RECORDS[kind.name]
    np.testing.assert_allclose(spec.model(np.array(record["x"])), record["y"], rtol=1e-6)


@each_model
def test_a_run_does_not_depend_on_its_batch(kind, monkeypatch):
    spec, x = installed(kind), np.array(RECORDS[kind.name]["x"])
    together = spec.model(x)
    monkeypatch.setattr("sabench.cases.real.base._BATCH", 2)
    np.testing.assert_allclose(spec.model(x), together, rtol=1e-10)


@pytest.mark.slow
@each_model
def test_a_reference_agrees_with_plain_monte_carlo(kind):
    """Half the mean square of the change when one input is redrawn is its ST times the variance."""
    case, rows = installed(kind).build(), 400
    base, other = map(case.inputs.transform, np.random.default_rng(0).random((2, rows, len(case.inputs))))
    hybrids = [np.where(redrawn, other, base) for redrawn in np.eye(len(case.inputs), dtype=bool)]
    changes = case.model(np.vstack(hybrids)).reshape(-1, rows) - case.model(base)
    shares = changes**2 / 2 / case.reference.variance
    errors = np.hypot(shares.std(axis=1) / np.sqrt(rows), case.reference.standard_errors["ST"])
    np.testing.assert_array_less(np.abs(shares.mean(axis=1) - case.reference.ST), 4.5 * errors)


def test_another_version_is_refused_only_if_its_numbers_differ(monkeypatch):
    spec = installed(AragoniteSaturation)
    record = spec.record() | {"version": "0.1"}
    monkeypatch.setattr(AragoniteSaturation, "record", lambda _: record)
    assert spec.build().reference.S1.tolist() == record["reference"]["S1"]
    record["y"][-1] *= 1.0001
    with pytest.raises(sabench.InputError, match=r"other numbers .* `pip install PyCO2SYS==0\.1`"):
        spec.build()


def test_without_the_extra_the_study_is_refused_with_the_install_command(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "pvlib" else find(name))
    with pytest.raises(sabench.InputError, match=r"needs pvlib.*pip install '\.\[real\]'"):
        read_study("real")


def test_a_loss_lowers_the_yield_in_proportion_unless_the_inverter_clips():
    """The inverter's efficiency changes a little with its load, which the tolerance allows for."""
    spec, given = installed(SolarYield), stored_inputs(SolarYield) | {"dc_ac_ratio": np.full(5, 0.9)}
    clean, soiled = (spec.simulate(given | {"soiling": np.full(5, loss)}) for loss in (0.0, 5.0))
    np.testing.assert_allclose(soiled / clean, 0.95, atol=0.002)


def test_constants_without_errors_give_the_answer_of_pyco2sys_itself():
    spec, given = installed(AragoniteSaturation), stored_inputs(AragoniteSaturation)
    import PyCO2SYS

    exact = {name: np.zeros(5) for name in given if name.startswith("pk_")} | {"borate_factor": np.ones(5)}
    water = {name: values for name, values in given.items() if name not in exact}
    theirs = PyCO2SYS.sys(water.pop("alkalinity"), water.pop("carbon"), 1, 2, **water)["saturation_aragonite"]
    np.testing.assert_allclose(spec.simulate(given | exact), theirs, rtol=1e-9)
    # The saturation is a product of concentrations over the solubility, which one unit of pK divides by ten.
    np.testing.assert_allclose(spec.simulate(given | exact | {"pk_aragonite": np.ones(5)}), 10 * theirs)


@pytest.mark.parametrize(("step", "tolerance"), [(5, 1e-10), (1, 0.01)])
def test_warming_is_that_of_fair_without_our_shortcuts(step, tolerance):
    """Our faster set-up of its matrices changes nothing, and steps of five years less than 1%."""
    spec, given = installed(Warming), stored_inputs(Warming)
    climate = spec.prepared(given, step)
    climate.run(progress=False)
    np.testing.assert_allclose(spec.simulate(given), climate.temperature.loc[2100, "ours", :, 0], tolerance)
