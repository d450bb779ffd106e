"""`reference: compute`, on a user's case and on one of UQTestFuns."""

from types import SimpleNamespace

import numpy as np
import pytest

import sabench
from sabench.cases import numerical
from sabench.inputs.distributions import Inputs

from helpers import UNIT_SQUARE

MODELS = """
from scipy import stats
import sabench

def product():
    return sabench.Case(model=lambda x: x[:, 0] * x[:, 1], inputs=[stats.uniform()] * 2)
"""


@pytest.mark.parametrize("pace", [1e-4, 10.0])
def test_the_pace_of_a_model_is_not_that_of_its_first_small_call(monkeypatch, pace):
    """Each call also costs 0.01 s, whatever its size."""
    calls, told = [], []
    clock = SimpleNamespace(perf_counter=lambda: 0.01 * len(calls) + pace * sum(calls))
    monkeypatch.setattr(numerical, "time", clock)

    def model(x):
        calls.append(len(x))
        return x.sum(axis=1)

    numerical.numerical_reference(model, Inputs(UNIT_SQUARE), 40_000, on_pace=told.append)
    assert told == [pytest.approx(pace, rel=0.2)]


@pytest.mark.slow
def test_a_reference_is_announced_computed_once_and_kept_to_its_budget(study, caplog):
    study(MODELS, "models.py")
    case = {"case": "models.py:product", "reference": "compute", "reference_budget": 40_000}
    content = {"cases": [case], "methods": ["easi"], "sizes": [100], "replicates": 1}
    rows = sabench.run(content, jobs=1).query("index == 'S1'")
    assert "at most 40,000 model runs" in caplog.text
    # Each main effect has variance 1/48, of 7/144 in all.
    assert (np.abs(rows["reference"] - 3 / 7) < 4 * rows["reference_se"]).all()
    assert rows["reference_se"].between(1e-9, 0.001).all()
    caplog.clear()
    assert list(sabench.run(content, jobs=1).query("index == 'S1'")["reference"]) == list(rows["reference"])
    assert not caplog.text


def test_a_budget_too_small_for_any_reference_is_refused():
    with pytest.raises(ValueError, match="reference_budget of at least"):
        sabench.case("ishigami", reference="compute", reference_budget=100)


@pytest.mark.slow
def test_ishigami_from_uqtestfuns_has_our_closed_form():
    pytest.importorskip("uqtestfuns")
    theirs = sabench.case("uqtestfuns", function="Ishigami", reference="compute").reference
    for index in ("S1", "ST"):
        errors = np.abs(theirs[index] - sabench.case("ishigami").reference[index])
        assert (errors < 4 * theirs.standard_errors[index]).all()
