"""The one integrator of fits that only predict, on functions whose indices are known."""

import numpy as np
import pytest
from integrator import largest_error

import sabench
from sabench.methods.core.integrator import indices_of_fit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("ishigami", {}),
        ("borehole", {}),
        ("metafunction", {"seed": 4, "k": 4, "kind": "stepped"}),
        pytest.param("sobol_g", {"a": [1, 4, 9] + [99] * 97}, marks=pytest.mark.slow),
    ],
)
def test_an_exact_model_gets_its_indices_to_a_thousandth(name, parameters):
    assert largest_error(sabench.case(name, **parameters), seed=0)[0] < 0.001


def integrate(function, k=2, steps=None, truth=None):
    unit = np.random.default_rng(0).random((256, k))
    y = (truth or function)(unit)
    return indices_of_fit(lambda *_: function, unit, y, steps or {}, np.random.default_rng(1))


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_a_discrete_input_is_asked_only_at_its_values_in_any_unit(unit):
    """At the middles 1/8 and 5/8, the first input has the variance (1/2)² 3/16, and the second has 1/12."""
    found = integrate(lambda u: unit * (1e3 + u.sum(axis=1)), steps={0: np.array([0, 0.25, 1])})
    for index in ("S1", "ST"):
        np.testing.assert_allclose(found[index], [9 / 25, 16 / 25], atol=1e-3)


@pytest.mark.slow
def test_a_fit_that_only_remembers_its_runs_is_not_integrated_as_an_exact_one():
    from sklearn.neighbors import KNeighborsRegressor

    case, rng, sizes = sabench.case("sobol_g"), np.random.default_rng(0), []

    def fit(unit, y):
        nearest = KNeighborsRegressor(1).fit(unit, y)
        return lambda points: sizes.append(len(points)) or nearest.predict(points)

    unit = rng.random((64, 8))
    indices_of_fit(fit, unit, case.model(unit), {}, rng)
    assert sum(sizes) < 2**19  # To a thousandth, its steps would take many millions.


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda u: u, "shape"), (lambda u: u[:, 0] * np.nan, "NaN")],
)
def test_a_broken_fit_has_no_indices(function, cause):
    with pytest.raises(sabench.InputError, match=cause):
        integrate(function, truth=lambda u: u[:, 0])
