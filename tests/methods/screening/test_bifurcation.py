"""Sequential bifurcation."""

import numpy as np
import pytest
from scipy import stats
from screening import SPARSE_INPUTS, sparse_search

import sabench

CODED = stats.uniform(-1, 2)
# Figure 4.4.2.2 of the review: the first input of each group in the last iteration, and the group's effect.
PRINTED = {
    1: 0.06655364,
    2: 42.47244855,
    3: 0.53272005,
    5: 0.98734019,
    8: 0.12394334,
    9: 87.03867644,
    10: 0.42195223,
    11: 0.73810447,
    14: 55.61885057,
    15: 0.51008848,
    16: 51.42242299,
    17: 1.10861541,
    20: 2.01392355,
    26: 32.54224589,
    39: 3.32395487,
}


def search(slopes, n=1024, **options):
    return sabench.estimate(lambda x: x @ slopes, [CODED] * len(slopes), "bifurcation", n, **options)


def review_example():
    """The review prints only the groups' effects. We spread each evenly, but for that of x33."""
    sizes = np.diff([*PRINTED, 51])
    effects = np.repeat(list(PRINTED.values()) / sizes, sizes)
    effects[25:38] = 0.2
    effects[32] = PRINTED[26] - 12 * 0.2
    pairs = np.triu(np.random.default_rng(0).uniform(0, 0.1, (50, 50)), 1)
    pairs[0, 1], pairs[4, 8] = 5, 12
    return effects, lambda x: x @ effects / 2 + ((x @ pairs) * x).sum(axis=1)


def test_fifteen_iterations_end_in_the_groups_of_the_review():
    effects, model = review_example()
    result = sabench.estimate(model, [CODED] * 50, "bifurcation", 30, mirror=True)
    alone = np.array([1, 2, 8, 9, 10, 14, 15, 16]) - 1
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(result["effect"])), alone)
    np.testing.assert_allclose(result["effect"][alone], effects[alone])
    assert (
        "budget ran out before these groups were split: x26 to x38 (32.54), x39 to x50 (3.324)"
        in result.notes[1]
    )
    assert (
        "x20 to x25 (2.014), x17 to x19 (1.109), x5 to x7 (0.9873), x11 to x13 (0.7381), x3 to x4"
        in result.notes[2]
    )
    assert np.isnan(result["active"][25:]).all()


def test_with_more_runs_it_finds_the_fifth_input_and_needs_the_mirror_runs():
    effects, model = review_example()
    mirrored, plain = (
        sabench.estimate(model, [CODED] * 50, "bifurcation", mirror=flag) for flag in (True, False)
    )
    np.testing.assert_array_equal(mirrored["active"], effects > 1)
    assert mirrored.evaluations == 40  # Four more cuts down to x33, and one in x39 to x50.
    assert abs(plain["effect"][8] - effects[8]) > 12
    assert "contradict" in plain.notes[1]


def test_three_inputs_of_128():
    slopes = np.zeros(128)
    slopes[[67, 112, 119]] = 1, 2, 3
    result = search(slopes)
    np.testing.assert_array_equal(result["effect"], 2 * slopes)
    np.testing.assert_array_equal(result["active"], slopes > 0)
    # Two ends, 7 cuts down to x68, 5 more to x113 from where the paths part, and 2 more to x120.
    assert (result.evaluations, search(slopes, mirror=True).evaluations) == (16, 30)


@pytest.mark.parametrize("seed", range(5))
def test_eight_inputs_of_128_take_at_most_a_cut_for_each_group_that_holds_one(seed):
    cuts = 1 + 2 + 4 + 4 * 8
    found, runs = sparse_search(8, seed)
    assert found
    assert runs <= 2 + cuts
    assert sparse_search(8, seed, interactions=True, mirror=True) == (True, 2 * runs - 2)
    assert not sparse_search(8, seed, interactions=True)[0]


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("size_means", ["base_sample", "model_runs"])
def test_all_outputs_share_the_runs_and_the_budget(mirror, size_means):
    rows, slopes = [], np.random.default_rng(0).random((128, 3)) ** 20
    result = sabench.estimate(
        lambda x: rows.append(len(x)) or x @ slopes,
        SPARSE_INPUTS,
        "bifurcation",
        41,
        0,
        size_means,
        mirror=mirror,
    )
    assert sum(rows) == result.evaluations == 41 - mirror
    known = np.isfinite(result["effect"])
    assert known.any()
    np.testing.assert_allclose(result["effect"][known], 2 * slopes.T[known], atol=1e-12)


def test_known_signs():
    slopes = np.array([3, -3, 0, 0, 0, 0, 1, 0])
    result = search(slopes, decreasing=["x2"])
    np.testing.assert_array_equal(result["effect"], 2 * slopes)
    assert len(result.notes) == 1
    # Without the sign, x1 and x2 cancel, and no run shows it.
    unaware = search(slopes)
    assert unaware["active"].tolist() == [0, 0, 0, 0, 0, 0, 1, 0]
    assert "assumes that the output rises with every input" in unaware.notes[0]


def test_a_wrong_sign_is_reported_and_no_group_is_then_called_inactive():
    result = search(np.array([3, -3, 0, 0, 0, -2, 1, 0]))
    np.testing.assert_array_equal(result["effect"], [np.nan] * 4 + [0, -4, 2, 0])
    assert np.isnan(result["active"][:4]).all()
    assert "contradict the assumed signs" in result.notes[1]
    assert result.notes[1].endswith("x6 (-4)")


def test_effects_that_cancel_entirely_are_not_taken_for_a_constant_output():
    slopes = np.tile([1, -1], 4)
    assert search(slopes)["effect"][:2].tolist() == [2, -2]
    short = search(slopes, n=5)
    assert np.isnan(short["active"]).all()
    assert "or effects of opposite signs cancel" in short.notes[-1]


def test_a_model_that_reuses_its_array():
    buffer = np.empty(2)

    def model(x):
        return np.matmul(x, [1, 2, 3, 4], out=buffer[: len(x)])

    assert sabench.estimate(model, [CODED] * 4, "bifurcation")["effect"].tolist() == [2, 4, 6, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decreasing": ["x9"]}, "unknown input 'x9'"),
        ({"threshold": 1}, "less than 1"),
        ({"n": 3}, "at least 4"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sabench.InputError, match=message):
        search(np.ones(4), **options)
