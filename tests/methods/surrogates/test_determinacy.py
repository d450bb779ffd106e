"""Runs on which a fit is exact, and yet other functions fit as well."""

import itertools

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.inputs.distributions import GaussianCopula, Inputs

U = stats.uniform()


def says(result, words):
    return any(words in note for note in result.notes)


def covers(result, index, truth):
    low, high = result.interval(index)
    return ((low <= np.add(truth, 1e-9)) & (np.subtract(truth, 1e-9) <= high)).all()


def fraction():
    """2^(7-2), in which x1 x2 = x3 x6."""
    x = np.array(list(itertools.product([-1.0, 1.0], repeat=5)))
    return np.column_stack([x, x[:, :3].prod(axis=1), x[:, [0, 1, 3, 4]].prod(axis=1)])


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.1])
def test_aliases_are_named_and_the_intervals_reach_each(noise):
    x = fraction()
    y = x[:, 2] * x[:, 5] + 0.5 * x[:, 3] + np.random.default_rng(0).normal(0, noise, 32)
    result = sabench.analyze(x, y, confidence=0.99)
    assert says(result, "the effects of x1, x2, x3, x6 are aliased")
    assert covers(result, "ST", [0, 0, 0.8, 0.2, 0, 0.8, 0])
    assert covers(result, "ST", [0.8, 0.8, 0, 0.2, 0, 0, 0])


@pytest.mark.slow
@pytest.mark.parametrize("generator", [[0, 1, 2], [0, 1, 2, 3, 4]])
def test_an_alias_of_a_product_of_three_inputs_is_found(generator):
    # The runs cannot tell x1 x2 x3 from x6 in the first half fraction, or from x4 x5 x6 in the second.
    x = fraction()[:, :6]
    x[:, 5] = x[:, generator].prod(axis=1)
    result = sabench.analyze(x, x[:, :3].prod(axis=1) + x[:, 3], confidence=0.95)
    assert says(result, "are aliased")
    assert covers(result, "ST", [0.5, 0.5, 0.5, 0.5, 0, 0])
    assert covers(result, "ST", [0, 0, 0, 0.5, 0, 0.5] if len(generator) == 3 else [0, 0, 0, 1, 0.5, 0.5])


def test_effects_that_the_same_fraction_determines_get_no_such_note():
    x = fraction()
    result = sabench.analyze(x, x[:, 3] + 2 * x[:, 4], confidence=0.95)  # Their aliases have four inputs.
    assert not says(result, "aliased")
    assert result.interval("ST")[0][4] > 0.7


def test_a_box_behnken_design_is_blind_to_three_inputs_at_once():
    x = np.zeros((43, 5))
    for row, (pair, signs) in enumerate(
        itertools.product(itertools.combinations(range(5), 2), itertools.product([-1, 1], repeat=2))
    ):
        x[row, list(pair)] = signs
    result = sabench.analyze(x, x[:, :3].prod(axis=1) + x[:, 3], confidence=0.95)
    triple = (16 / 43) ** 3  # Each input's mean square is 16 / 43.
    assert says(result, "an interaction of more would go unseen")
    assert covers(result, "ST", np.array([triple] * 3 + [16 / 43, 0]) / (triple + 16 / 43))


@pytest.mark.parametrize("more", [1, 5])
def test_a_few_more_rows_do_not_redeem_one_input_at_a_time(more):
    x = np.random.default_rng(0).random((60 + more, 3))
    x[:60] = np.where(np.arange(60)[:, None] // 20 == np.arange(3), x[:60], 0.5)
    with pytest.raises(ValueError, match="one input at a time"):
        sabench.analyze(x, x.sum(axis=1))


@pytest.mark.parametrize(("outer", "inner"), [(10, 1), (10, 4), (6, 1)])
def test_nested_loops_have_as_many_runs_as_outer_draws(outer, inner):
    rng = np.random.default_rng(0)
    x = np.hstack([np.repeat(rng.random((outer, 2)), 100, axis=0), rng.random((100 * outer, inner))])
    result = sabench.analyze(x, 2 * x[:, 0] + x[:, 2], confidence=0.99)
    assert says(result, "nested loops")
    assert covers(result, "S1", [0.8, 0, 0.2] + [0] * (inner - 1))
    assert np.ptp(result.interval("S1"), axis=0)[0] > 0.1  # Ten draws know a variance to about 30%.
    with pytest.raises(ValueError, match="nested loops"):
        sabench.analyze(x, x[:, 0], "easi")


@pytest.mark.parametrize("nodes", [5, 9])
def test_quadrature_nodes_are_no_sample_of_their_distribution(nodes):
    x = np.array(list(itertools.product(np.polynomial.hermite_e.hermegauss(nodes)[0], repeat=2)))
    result = sabench.analyze(x, x[:, 0] + x[:, 1] ** 2, inputs=[stats.norm()] * 2)
    np.testing.assert_allclose(result.S1, [1 / 3, 2 / 3], atol=1e-6)  # Var x² is 2.
    assert says(result, "only a few values of x1, x2")
    assert not says(result, "do not follow")


@pytest.mark.slow
def test_two_levels_say_nothing_of_a_curve_between_them():
    x = np.array(list(itertools.product([0.0, 1.0], repeat=5)))
    result = sabench.analyze(x, x[:, 0] + 2 * x[:, 1], inputs=[U] * 5, confidence=0.95)
    assert np.ptp(result.interval("S1"), axis=0)[1] > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("inputs", [None, [U] * 8], ids=["table", "stated"])
def test_the_curves_of_fast_are_no_dependence(inputs):
    """One curve for each input, on which it is fast and the others have the frequencies 1 and 2."""
    rng, s, case = np.random.default_rng(1), 2 * np.pi * np.arange(129) / 129, sabench.case("sobol_g")
    curves = [
        np.outer(s, np.insert(np.arange(7) % 2 + 1, i, 16)) + rng.uniform(0, 2 * np.pi) for i in range(8)
    ]
    x = 0.5 + np.arcsin(np.sin(np.vstack(curves))) / np.pi
    result = sabench.analyze(x, case.model(x), inputs=inputs)
    np.testing.assert_allclose(result.S1, case.reference.S1, atol=0.03)
    assert not says(result, "inputs are dependent")


@pytest.mark.slow
def test_correlated_columns_of_a_design_keep_the_stated_distributions():
    x, weights = sabench.sample([U] * 30, n=64, sampling="sobol").x, 1 / np.arange(1, 31)
    result = sabench.analyze(x, x @ weights, inputs=[U] * 30)
    np.testing.assert_allclose(result.S1, weights**2 / (weights @ weights), atol=0.005)
    assert says(result, "the runs are a design in which")


@pytest.mark.slow
def test_a_latin_hypercube_of_dependent_inputs_stays_dependent():
    scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 400)
    x = (stats.rankdata(scores, axis=0) - 0.5) / 400
    assert says(sabench.analyze(x, x[:, 0]), "do not look independent")


def test_a_stated_correlation_that_the_runs_lack_is_pointed_out():
    inputs = Inputs([U, U], GaussianCopula([[1, 0.7], [0.7, 1]]))
    x = np.random.default_rng(0).random((200, 2))
    assert says(sabench.analyze(x, x[:, 0], "easi", inputs=inputs), "in the stated distribution")
    x = inputs.transform(x)
    assert not says(sabench.analyze(x, x[:, 0], "easi", inputs=inputs), "in the stated distribution")


def test_an_early_stop_says_how_rare_an_event_it_could_have_missed():
    assert says(sabench.estimate(lambda x: x[:, 0], [U, U], tolerance=0.05), "up to 2.3%")  # 3 / 128


@pytest.mark.slow
def test_an_effect_that_grows_without_bound_is_pointed_out():
    assert says(
        sabench.estimate(lambda x: 20 * x[:, 0] + x[:, 1] ** -0.45, [U, U]), "effect of x2 lies in one run"
    )
    assert not says(sabench.estimate(lambda x: np.abs(x[:, 0] - x[:, 1]), [U, U]), "lies in one run")


@pytest.mark.slow
def test_with_a_few_events_an_idle_input_is_never_called_active():
    for seed in range(8):
        x = np.random.default_rng(seed).random((200, 4))
        result = sabench.analyze(x, 1.0 * (x[:, 0] + x[:, 1] > 1.717), confidence=0.95)
        assert not result.interval("ST")[0][2:].any()


def test_inputs_that_an_unvisited_region_may_need_are_not_fixed_together():
    # No run of this design moves three inputs at once, so x1 x2 x3 is 0 on all of them.
    pairs = itertools.product(itertools.combinations(range(5), 2), itertools.product([-1, 1], repeat=2))
    x = np.array([np.eye(5)[list(pair)].T @ signs for pair, signs in pairs] + [np.zeros(5)] * 3)
    result = sabench.analyze(x, x[:, :3].prod(axis=1) + x[:, 3], confidence=0.95, fixable_share=0.25)
    highs = dict(zip(result.inputs, result.interval("ST")[1], strict=True))
    assert sum(highs[name] for name in result.fixable) < 0.25
    assert len(result.fixable) < 4
