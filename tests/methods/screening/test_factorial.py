"""Two-level designs, their aliases and their tests, with the example in section 4.2.1 of the review."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.methods.screening.factorial import anova, mad_scale, mad_test, yates

CODED = stats.uniform(-1, 2)
SEVEN = dict.fromkeys("ABCDEFG", CODED)
FIRST = ["D = A:B", "E = A:C", "F = A:B:C", "G = B:C"]
JOINT = ["E = B:C:D", "F = A:B:C", "G = A:C:D"]
# Tables 4.2.1.1 and 4.2.1.2, by whether D = AB, with A alternating fastest.
TEMPERATURES = np.array(
    [[1768, 1038, 1701, 1009, 1824, 1038, 1783, 1010], [1768, 1033, 1715, 1013, 1826, 1045, 1781, 1003]]
)


def reactor(x):
    a, b, c, d, e, f, g = x.T
    half = d * a * b
    np.testing.assert_array_equal([e, f, g], [half * a * c, a * b * c, half * b * c])
    return TEMPERATURES[(half > 0).astype(int), (x[:, :3] > 0) @ [1, 2, 4]]


def points(inputs, n=1024, **options):
    seen = []
    result = sabench.estimate(lambda x: seen.append(x) or x[:, 0], inputs, "factorial", n, **options)
    return result, seen[0]


def test_the_saturated_design_of_the_review():
    result = sabench.estimate(reactor, SEVEN, "factorial", generators=FIRST)
    assert result.evaluations == 8
    np.testing.assert_allclose(result["effect"], [-749, -40, 31.5, 9, -30.5, -7.5, -3.5])  # G is misprinted.
    assert result["active"].tolist() == [1, 0, 0, 0, 0, 0, 0]
    assert "p_anova" not in result
    assert result.notes[0] == "a 2^(7-4) fraction of resolution 3, with " + ", ".join(FIRST)
    assert "A + B:D + C:E + F:G, B + A:D + C:G + E:F, C + A:E + B:G + D:F" in result.notes[1]


def test_the_joint_design_of_the_review():
    result = sabench.estimate(reactor, SEVEN, "factorial", generators=JOINT)
    assert "resolution 4" in result.notes[0]
    np.testing.assert_allclose(result["effect"], [-747.125, -40.625, 33.125, -1.875, 1.875, -6.875, -5.125])
    # The printed residual of 4,614 is 100 short of what the data leave, which can move the last digit.
    np.testing.assert_allclose(result["p_anova"], [0, 0.01, 0.03, 0.88, 0.88, 0.58, 0.68], atol=0.01)
    y = reactor(points(SEVEN, generators=JOINT)[1])
    assert 16 * y.var() - 4 * (result["effect"] ** 2).sum() == pytest.approx(4714, abs=1)
    pairs = sabench.estimate(reactor, SEVEN, "factorial", generators=JOINT, pairs=True).to_frame()
    pairs = pairs.set_index(["index", "factor"])["estimate"]
    np.testing.assert_allclose(pairs["effect2"][["A:B", "A:C", "B:C"]], [10.875, -32.375, 1.625])
    assert pairs["active2"][["A:C", "B:C"]].tolist() == [1, 0]


def test_the_last_anova_table_of_the_review():
    """Its model is A, B, C and all their interactions, which are the first seven contrasts."""
    contrasts = yates(reactor(points(SEVEN, generators=JOINT)[1])[:, None].astype(float))
    residual = np.arange(15) >= 7
    assert (4 * contrasts[residual] ** 2).sum() == pytest.approx(171, abs=0.5)
    assert anova(contrasts, residual, np.zeros(1))[:7, 0].round(2).tolist() == [0, 0, 0, 0, 0, 0.5, 0.02]


def test_effects_and_p_values_are_those_of_least_squares():
    x = points([CODED] * 5)[1]
    terms = np.column_stack([x, *(x[:, i] * x[:, j] for i, j in combinations(range(5), 2))])
    y = np.random.default_rng(0).normal(size=32) + x[:, 0] * x[:, 3]
    slopes, [squares], *_ = np.linalg.lstsq(terms, y - y.mean())
    result = sabench.estimate(lambda _: y, [CODED] * 5, "factorial", pairs=True)
    np.testing.assert_allclose([*result["effect"], *result["effect2"]], 2 * slopes)
    t = np.abs(slopes) / np.sqrt(squares / 16 / 32)
    np.testing.assert_allclose([*result["p_anova"], *result["p_anova2"]], 2 * stats.t.sf(t, 16))


@pytest.mark.parametrize(
    ("k", "resolution", "runs"),
    [
        (7, 3, 8),
        (8, 3, 16),
        (8, 4, 16),
        (9, 4, 32),
        (5, 5, 16),
        (8, 5, 64),
        (11, 5, 128),
        (9, 6, 128),
        (4, 9, 16),
    ],
)
def test_a_resolution_takes_the_runs_of_the_classic_tables(k, resolution, runs):
    x = points([CODED] * k, resolution=resolution)[1]
    assert len(x) == runs
    for size in range(1, resolution):
        assert all(x[:, word].prod(axis=1).sum() == 0 for word in combinations(range(k), size))


@pytest.mark.parametrize(
    ("n", "runs", "kind"), [(8, 8, "tion 3"), (31, 16, "tion 4"), (64, 64, "tion 7"), (999, 128, "full")]
)
def test_by_default_it_is_the_largest_design_within_n(n, runs, kind):
    result = points(SEVEN, n)[0]
    assert result.evaluations == runs
    assert kind in result.notes[0]


def test_seven_inputs_in_32_runs_have_the_least_aberration():
    x = points(SEVEN, 32)[1]
    assert sum(abs(x[:, word].prod(axis=1).sum()) == 32 for word in combinations(range(7), 4)) == 1


def test_a_negative_generator_subtracts_the_alias():
    result = sabench.estimate(
        lambda x: 5 * x[:, 2] + x[:, 0] * x[:, 1],
        [CODED] * 3,
        "factorial",
        generators="x3 = -x1:x2",
        pairs=True,
    )
    assert (result["effect"][2], result["effect2"][0]) == pytest.approx((10 - 2, 2 - 10))
    assert result.notes[1].endswith("x1 - x2:x3, x2 - x1:x3, x3 - x1:x2")


def test_the_levels_of_unbounded_discrete_and_constant_inputs():
    inputs = [
        stats.norm(),
        stats.loguniform(1, 100),
        stats.randint(1, 7),
        stats.bernoulli(0.1),
        stats.randint(2, 3),
    ]
    result = sabench.estimate(lambda x: x.sum(axis=1), inputs, "factorial")
    np.testing.assert_allclose(result["effect"], [2 * stats.norm.ppf(0.95), 99, 5, 1, 0])
    assert [note.split()[-1] for note in result.notes[1:4]] == ["x1", "x3", "x5"]


def test_a_constant_input_does_not_inherit_its_alias():
    inputs = [CODED, CODED, stats.randint(2, 3)]
    assert sabench.estimate(lambda x: x[:, 0] * x[:, 1], inputs, "factorial", 4)["effect"][2] == 0


@pytest.mark.parametrize("offset", [0, 1e6])
def test_rounding_errors_are_no_effects(offset):
    slopes = np.array([0.1, 0, 0.7, 0, 0, 1 / 3, 0, 0])
    result = sabench.estimate(
        lambda x: x @ slopes + offset, [stats.uniform(0.1, 0.7)] * 8, "factorial", pairs=True
    )
    np.testing.assert_array_equal(result["active"], slopes > 0)
    np.testing.assert_allclose(result["p_anova"], slopes == 0, atol=1e-9)
    assert not result["active2"].any()


@pytest.mark.parametrize("count", [7, 31, 2047])
def test_the_mad_test_has_its_level_on_noise(count):
    alarms = mad_test(np.random.default_rng(1).normal(size=(count, 2000)), np.zeros(1)).any(axis=0)
    assert alarms.mean() == pytest.approx(0.05, abs=0.02)  # Four standard errors.


def test_the_mad_scale_leaves_out_what_stands_out():
    # The medians are 4, then 3 without the two largest, then 2.5 without the 12.
    assert mad_scale(np.array([[1, -2, 3, 4, 12, 50, -90]]).T) == pytest.approx(2.5 / 0.6578)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"generators": ["D"]}, "write a generator as"),
        ({"generators": ["D = A:Z"]}, "unknown input 'Z'"),
        ({"generators": ["D = A:A"]}, "twice"),
        ({"generators": ["D = A"]}, "'D' would move with 'A'"),
        ({"generators": ["D = A:B", "E = -B:A"]}, "'E' would move with 'D'"),
        ({"generators": ["D = A:B", "D = A:C"]}, "two generators"),
        ({"generators": ["D = A:B", "E = C:D"]}, "itself generated"),
        ({"generators": FIRST, "resolution": 3}, "not both"),
        ({"resolution": 2}, "resolution"),
        ({"resolution": 5, "n": 63}, "at least 64"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sabench.InputError, match=message):
        points(SEVEN, **options)


@pytest.mark.parametrize("options", [{"resolution": 10**9}, {"generators": []}])
def test_a_huge_design_is_refused(options):
    with pytest.raises(sabench.InputError, match="limit"):
        points([CODED] * 40, 10**9, **options)
