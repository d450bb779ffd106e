"""The length of the steps in another tool's Morris design, when no distributions are given."""

import numpy as np
import pytest
from scipy import stats

import sabench

SLOPES, WIDTHS = np.array([1, -2, 3]), np.array([1, 10, 0.1])


def trajectories(levels, jump):
    rng, runs = np.random.default_rng(0), []
    for _ in range(20):
        low, rising = rng.integers(levels - jump, size=3), rng.random(3) < 0.5
        moved = np.arange(4)[:, None] > rng.permutation(3)
        runs.append(low + jump * (moved == rising))
    return np.vstack(runs) / (levels - 1)


@pytest.mark.parametrize(("levels", "jump"), [(p, jump) for p in range(2, 9) for jump in range(1, p)])
def test_a_linear_effect_is_the_rise_over_the_range(levels, jump):
    x = (5 + trajectories(levels, jump) * WIDTHS).round(6)
    np.testing.assert_allclose(sabench.analyze(x, x @ SLOPES, "morris")["mu"], SLOPES * WIDTHS, rtol=1e-4)


def test_a_long_jump_is_named():
    x = trajectories(5, 3)
    assert "5 levels, with a jump of 3" in " ".join(sabench.analyze(x, x @ SLOPES, "morris").notes)


@pytest.mark.parametrize("law", [stats.triang(0.5), stats.truncnorm(-2, 2), stats.loguniform(1, 100)])
def test_uneven_levels_are_not_taken_for_a_long_jump(law):
    unit = trajectories(4, 2)
    np.testing.assert_allclose(sabench.analyze(law.ppf(unit), unit @ SLOPES, "morris")["mu"], SLOPES)


@pytest.mark.slow
def test_salib_divides_a_radial_step_by_its_physical_length():
    analysis = pytest.importorskip("SALib.analyze.radial_ee")
    from SALib.sample.radial import radial_sobol

    problem = {"num_vars": 3, "names": list("abc"), "bounds": [[0, width] for width in WIDTHS]}
    x = radial_sobol.sample(dict(problem), 10)
    y = x @ SLOPES + x[:, 0] * x[:, 1]
    ours = sabench.analyze(x, y, "morris", inputs=problem)["mu_star"]
    np.testing.assert_allclose(ours, analysis.analyze(problem, x, y, 10)["mu_star"] * WIDTHS)
