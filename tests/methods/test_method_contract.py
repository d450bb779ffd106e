"""What holds for every registered method."""

import re

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.methods.core.method import GivenData
from sabench.methods.registry import INDICES, METHODS
from sabench.sampling.design import AdaptiveDesign

from helpers import LINEAR_INDICES, UNIT_SQUARE, linear

GIVEN_DATA = [name for name, method in METHODS.items() if issubclass(method, GivenData)]
SHARES = [name for name, method in METHODS.items() if "S1" in method.indices]
GIVEN_DATA_SHARES = [name for name in GIVEN_DATA if name in SHARES]
RANDOM = [name for name, method in METHODS.items() if method.default_design().random]
every_method = pytest.mark.parametrize("method", METHODS)
seeds = pytest.mark.parametrize("seed", range(3))


def shares(result):
    """All estimates that do not carry the output's unit."""
    frame = result.to_frame()
    return frame.loc[[not INDICES[index].has_unit for index in frame["index"]], "estimate"].to_numpy()


def large(method, n):
    """Kriging has a size limit, and fits a plane from few runs."""
    return 400 if method == "kriging" else n


def product(x):
    return np.abs(x[:, 0] - 0.3) * np.exp(x[:, 1])


def random_runs(seed, n=400):
    rng = np.random.default_rng(seed)
    x = rng.random((n, 3))
    return rng, x, np.sin(x @ rng.uniform(1, 4, 3)) + x[:, 0] * x[:, 2]


@every_method
def test_gives_what_it_declares_and_counts_its_runs(method):
    calls = []
    result = sabench.estimate(lambda x: calls.append(len(x)) or linear(x), UNIT_SQUARE, method, 500)
    frame = result.to_frame()
    assert tuple(frame["index"].unique()) == tuple(METHODS[method].indices)
    assert list(frame) == ["output", "index", "factor", "estimate", "low", "high"]
    assert np.isfinite(frame["estimate"]).all()
    assert sum(calls) == result.evaluations
    assert len(calls) == 1 or isinstance(METHODS[method].default_design(), AdaptiveDesign)
    assert all(field.description for field in METHODS[method].option_fields().values())


@pytest.mark.parametrize("method", SHARES)
def test_linear_model_with_named_inputs(method):
    inputs = {"z": stats.uniform(), "a": stats.uniform(-0.5, 1)}
    result = sabench.estimate(linear, inputs, method, large(method, 40_000))
    assert result.inputs == ("z", "a")
    for estimate in (result.S1, result.ST):
        if estimate is not None:  # No standard error is above 1 / √n.
            np.testing.assert_allclose(estimate, LINEAR_INDICES, atol=4 / 200)


@every_method
@pytest.mark.parametrize("size_means", ["base_sample", "model_runs"])
def test_the_smallest_size_that_it_names_works_and_is_the_smallest(method, size_means):
    def attempt(n):
        return sabench.estimate(linear, UNIT_SQUARE, method, n, size_means=size_means)

    with pytest.raises(ValueError, match="at least") as refusal:
        attempt(1)
    smallest = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    assert np.isfinite(attempt(smallest).to_frame()["estimate"]).all()
    with pytest.raises(ValueError, match="at least"):
        attempt(smallest - 1)


@every_method
@pytest.mark.parametrize("budget", [333, 1000, 1025])
def test_spends_most_of_a_budget_and_no_more(method, budget):
    result = sabench.estimate(linear, UNIT_SQUARE, method, budget, size_means="model_runs")
    assert result.evaluations <= budget
    assert result.evaluations > budget / 2 or method not in RANDOM  # A fixed plan has no use for more.


@every_method
@pytest.mark.parametrize(("scale", "shift"), [(1, 1e6), (-3, 0), (1e-200, 0), (1e150, 0)])
def test_units_of_the_output_do_not_matter(method, scale, shift):
    plain = sabench.estimate(linear, UNIT_SQUARE, method, 300)
    moved = sabench.estimate(lambda x: scale * linear(x) + shift, UNIT_SQUARE, method, 300)
    if scale > 0 or method in SHARES:  # Other measures have a sign, or look at one end of the output.
        np.testing.assert_allclose(shares(moved), shares(plain), atol=1e-8)


@every_method
def test_outputs_are_independent_and_a_constant_one_is_undefined(method):
    def model(x):
        return np.column_stack([linear(x), np.full(len(x), 0.1), x[:, 0] * x[:, 1]])

    together = sabench.estimate(model, UNIT_SQUARE, method, 300)
    by_output = shares(together).reshape(3, -1)
    for column in (0, 2):
        alone = sabench.estimate(lambda x, column=column: model(x)[:, column], UNIT_SQUARE, method, 300)
        np.testing.assert_allclose(by_output[column], shares(alone), atol=1e-12)
    assert np.isnan(by_output[1]).all()
    assert together.notes[-1] == "y2: the output is constant, so its indices are undefined"
    with pytest.raises(ValueError, match="constant"):
        sabench.estimate(lambda x: np.sin(x[:, 0]) ** 2 + np.cos(x[:, 0]) ** 2, UNIT_SQUARE, method, 300)


@every_method
def test_the_seed_decides_everything(method):
    first, again, other = (
        sabench.estimate(product, UNIT_SQUARE, method, 300, seed).to_frame()["estimate"] for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert np.array_equal(first, other) == (method not in RANDOM)


@every_method
def test_a_model_that_changes_its_argument_changes_no_result(method):
    def careless(x):
        y = linear(x)
        x[:] = 0
        return y

    expected = shares(sabench.estimate(linear, UNIT_SQUARE, method, 300))
    np.testing.assert_array_equal(shares(sabench.estimate(careless, UNIT_SQUARE, method, 300)), expected)


@pytest.mark.parametrize("method", SHARES)
def test_a_single_input_explains_everything(method):
    result = sabench.estimate(lambda x: x[:, 0], [stats.uniform()], method, large(method, 40_000))
    np.testing.assert_allclose(result.S1, 1, atol=4 / 200)


@pytest.mark.parametrize(
    ("method", "options"),
    [(name, {}) for name in METHODS]
    + [(name, {"sampling": "sobol", "scramble": False}) for name in ("sobol", "easi")],
)
def test_no_extreme_value_of_a_normal_law_reaches_the_model(method, options):
    def model(x):
        assert np.abs(x).max() < 6  # A chance of 2e-9 a value; the edge of the cube would give 8.
        return linear(x)

    assert sabench.estimate(model, [stats.norm()] * 2, method, 255, **options).evaluations >= 3


@pytest.mark.slow
@pytest.mark.parametrize("method", GIVEN_DATA)
@seeds
def test_order_of_rows_does_not_matter_even_with_ties(method, seed):
    rng, x, y = random_runs(seed)
    x[:, 1], x[:, 2] = x[:, 1].round(2), x[:, 2].round()
    expected = shares(sabench.analyze(x, y, method))
    for order in (rng.permutation(len(y)), np.argsort(y)):
        np.testing.assert_allclose(shares(sabench.analyze(x[order], y[order], method)), expected, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("method", GIVEN_DATA_SHARES)
@seeds
def test_order_and_units_of_inputs_do_not_matter(method, seed):
    rng, x, y = random_runs(seed)
    order = rng.permutation(3)
    plain, moved = (
        sabench.analyze(x, y, method),
        sabench.analyze(x[:, order] * [1e-9, 1, 1e9] + [0, 50, 0], y, method),
    )
    # A greedy search breaks its ties by position, and a fit may take the logarithm of a positive input.
    # The sampling error here is 0.02.
    tolerance = 1e-3 if METHODS[method]().uses_distributions else 1e-8
    for index in {"S1", "ST"} & set(METHODS[method].indices):
        np.testing.assert_allclose(moved[index], plain[index][order], atol=tolerance)


@pytest.mark.parametrize("method", ["cr_vce", "cr_ecv", "easi"])
@seeds
def test_methods_on_ranks_ignore_a_monotone_map(method, seed):
    _, x, y = random_runs(seed)
    np.testing.assert_array_equal(
        sabench.analyze(np.exp(20 * x), y, method).S1, sabench.analyze(x, y, method).S1
    )


@pytest.mark.parametrize("method", GIVEN_DATA_SHARES)
def test_constant_and_two_valued_inputs_in_rows_sorted_by_the_output(method):
    rng, n = np.random.default_rng(0), large(method, 4000)
    x = np.column_stack([np.full(n, 0.3), rng.integers(2, size=n), rng.random(n)])
    y = x[:, 1] + x[:, 2]  # Variances 1/4 and 1/12.
    order = np.argsort(y)
    result = sabench.analyze(x[order], y[order], method)
    assert result.S1[0] == 0
    assert result.ST is None or result.ST[0] == 0
    assert result.S1[1] == pytest.approx(0.75, abs=1.3 / np.sqrt(n))  # Four standard errors.
