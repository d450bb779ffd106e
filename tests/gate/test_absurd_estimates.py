"""One estimate that is absurd beside the baseline fails, which no test of means can see."""

import numpy as np
import pytest

from sabench.gate.compare import compare
from sabench.gate.replicates import Measured, ResultKey, profile

TRUTH = np.array([0.6, 0.3, 0.0])
PLUGIN = """
import numpy as np
def f(x, y, rng, wild=0.0):
    return np.array([0.75, 0]) + rng.normal(0, 0.02, 2) + wild * (rng.random() < 0.3)
"""


def absurd(before, after, index="S1", scale=1.0):
    key = ResultKey("case", "method", 100, "y", None, index)
    old, new = (profile(scale * values, scale * TRUTH, ("a", "b", "c"), 100) for values in (before, after))
    return compare({key: old}, {key: Measured(new)}).absurd


@pytest.mark.slow
@pytest.mark.parametrize("replicates", [2, 4, 25, 200])
@pytest.mark.parametrize(("index", "scale"), [("S1", 1), ("mu_star", 1e-9)])
def test_one_wild_estimate_fails_and_heavy_tails_do_not(replicates, index, scale):
    rng = np.random.default_rng(replicates)
    for _ in range(30):
        before, after = TRUTH + 0.01 * rng.standard_t(3, (2, replicates, 3))
        assert not absurd(before, after, index, scale)
        after[rng.integers(replicates), rng.integers(3)] = rng.choice([-1e6, 1e6])
        assert absurd(before, after, index, scale)


@pytest.fixture
def check(study, cli):
    study(PLUGIN, "mine.py")

    def check(wild, *flags, more=""):
        text = f"{{cases: [switch], sizes: [20], methods: [{{given_data: mine.py:f, wild: {wild}}}]{more}}}"
        return cli("check", study(text), "--baseline", "base.json", "--jobs", 1, *flags)

    return check


@pytest.mark.slow
def test_an_update_refuses_a_wild_run_or_flags_it(check, tmp_path):
    check(0, "--update")
    kept = (tmp_path / "base.json").read_bytes()
    for flags in ((), ("--update",)):
        result = check(1e6, *flags)
        assert result.exit_code == 1
        assert "one estimate of x" in result.stdout
    assert (tmp_path / "base.json").read_bytes() == kept
    assert "no share of a variance" in check("1e200").stdout
    (tmp_path / "base.json").unlink()
    for form in ("text", "markdown", "junit"):
        assert "estimator of zeros" in check(1e6, "--format", form, *["--update"] * (form == "text")).stdout


@pytest.mark.slow
def test_a_limit_on_an_index_that_a_plug_in_lacks_is_an_error(check):
    result = check(0, "--update", more=", limits: [{index: ST, rmse: 0.1}]")
    assert result.exit_code == 2
    assert "matches no result" in result.stderr
