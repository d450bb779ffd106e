"""Classic FAST, the hybrid FAST-RBD, and their frequencies."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.sampling.frequencies import MAX_FREQUENCIES, interfere, interference_free

from helpers import UNIT_SQUARE, assert_mean, linear, replicates

both = pytest.mark.parametrize("method", ["hfr", "classic_fast"])


def cube(k):
    return [stats.uniform()] * k


def first_input(x):
    return x[:, 0]


def points(method, k, n, **options):
    seen = []
    sabench.estimate(lambda x: seen.append(x.copy()) or x[:, 0], cube(k), method, n, **options)
    return seen[0]


@pytest.mark.parametrize("k", range(1, MAX_FREQUENCIES + 1))
def test_default_frequencies_are_free_of_interference(k):
    # Odd numbers cannot cancel in threes or fives. Four cancel as a + b = c + d or a + b + c = d.
    frequencies = interference_free(k)
    assert len(set(frequencies)) == k
    assert all(frequency % 2 for frequency in frequencies)
    pairs = [sum(pair) for pair in combinations_with_replacement(frequencies, 2)]
    assert len(set(pairs)) == len(pairs)
    assert set(frequencies).isdisjoint(map(sum, combinations_with_replacement(frequencies, 3)))


@pytest.mark.slow
def test_interference_is_found_where_its_definition_finds_it():
    weights = np.array([a for a in product(range(-5, 6), repeat=3) if 0 < np.abs(a).sum() <= 5])
    for frequencies in product(range(1, 14), repeat=3):
        assert interfere(frequencies) == (weights @ frequencies == 0).any()


def test_the_papers_frequencies_and_smallest_size():
    assert interference_free(5) == (11, 21, 27, 35, 39)
    with pytest.raises(ValueError, match="at least 8377 for 20 inputs"):
        sabench.estimate(first_input, cube(20), "classic_fast", 8376)


@both
@pytest.mark.parametrize("shift", [True, False])
def test_a_polynomial_in_the_curves_cosines_is_resolved_exactly(method, shift):
    # cos(mπx) is harmonic m alone, with variance 1/2; the product has 1/4. 4 × 39 is just below Nyquist.
    def model(x):
        waves = np.cos(np.pi * x * [1, 1, 2, 3, 4])
        return waves @ np.arange(1, 6) + waves[:, 0] * waves[:, 1]

    n = 313 if method == "classic_fast" else 314
    result = sabench.estimate(model, cube(5), method, n, frequencies=[11, 21, 27, 35, 39], shift=shift)
    parts = np.arange(1, 6) ** 2 / 2
    np.testing.assert_allclose(result.S1, parts / (parts.sum() + 1 / 4), atol=1e-12)


def test_without_shifts_the_curve_is_the_papers():
    n = 105
    angles = np.outer(2 * np.pi * np.arange(n) / n, interference_free(3))
    expected = 0.5 + np.arcsin(np.sin(angles)) / np.pi
    # An eighth of a step at a slope of 2 moves a point by 1 / 4n.
    np.testing.assert_allclose(points("classic_fast", 3, n, shift=False), expected, atol=0.251 / n)


@both
@pytest.mark.parametrize("n", range(400, 408))
def test_no_point_lies_on_a_face(method, n):
    x = points(method, 2, n, frequencies=[8, 35], shift=False)
    assert np.minimum(x, 1 - x).min() > 0.24 / n


@pytest.mark.slow
@pytest.mark.parametrize("bias_correction", [False, True])
def test_only_inputs_on_another_shuffle_feel_the_noise_of_an_input(bias_correction):
    # Groups x1 to x3 and x4, x5: x4 shares the shuffle of x1. A random order spreads the variance evenly over
    # n - 1 terms, and four harmonics take eight of them.
    def model(x):
        return np.cos(np.pi * x[:, 0])

    options = {"frequencies": [11, 35], "bias_correction": bias_correction}
    found = np.array(
        [sabench.estimate(model, cube(5), "hfr", 501, seed, **options).S1 for seed in range(200)]
    )
    noise = 0 if bias_correction else 8 / 500
    assert_mean(found, [1, noise, noise, 0, noise])


def test_hybrid_gives_the_means_of_the_papers_table_2():
    means = [0.7057, 0.1783, 0.0277, 0.0114, 0.0012, 0.0036, 0.0043, 0.0043]
    spreads = np.array([0.0061, 0.0147, 0.0066, 0.0045, 0.0006, 0.0017, 0.0016, 0.0025])
    found = replicates("sobol_g", "hfr", n=2000, count=50, frequencies=[11, 35], shift=False)
    error = np.sqrt((spreads**2 + found.var(axis=0, ddof=1)) / 50)  # Both sides have 50 replicates.
    np.testing.assert_array_less(np.abs(found.mean(axis=0) - means), 4.5 * error)


@pytest.mark.parametrize("k", [1, 2, 3, 7, 20, 101])
def test_hybrid_defaults_suit_any_number_of_inputs(k):
    result = sabench.estimate(lambda x: np.cos(np.pi * x[:, -1]), cube(k), "hfr", 317)
    assert result.S1[-1] == pytest.approx(1)  # The output is its first harmonic.
    assert not result.notes


@both
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequencies": [7, 7]}, "must all differ"),
        ({"frequencies": [0, 7]}, "frequencies"),
        ({"frequencies": []}, "at least 1"),
        ({"frequencies": [3, 7, 19]}, "frequencies"),
        ({"frequencies": [21, 35], "harmonics": 6}, "harmonic 5 of frequency 21 is harmonic 3 of 35"),
        ({"harmonics": 7}, "harmonic 7 of frequency 3"),
        ({"frequencies": [11, 125]}, "at least 100[12]"),  # Harmonic 4 would lie on the Nyquist frequency.
    ],
)
def test_refuses_frequencies_that_cannot_work(method, options, cause):
    with pytest.raises(ValueError, match=cause):
        sabench.estimate(linear, UNIT_SQUARE, method, 1000, **options)


@both
def test_notes_interference_and_repeated_values(method):
    assert "interfere" in sabench.estimate(linear, cube(3), method, 1009, frequencies=[11, 18, 29]).notes[0]
    assert "after 10 runs" in sabench.estimate(linear, cube(2), method, 350, frequencies=[11, 35]).notes[0]


def test_classic_fast_names_its_limit():
    with pytest.raises(ValueError, match="at most 50 inputs"):
        sabench.estimate(first_input, cube(51), "classic_fast", 1000)


@pytest.mark.parametrize("n", [256, 300, 1000, 1024, 10_000])
def test_wider_frequencies_keep_ishigamis_interaction_off_the_second_input(n):
    """With (1, 9, 13) it adds 0.064 to S2. Four harmonics hold all of sin², and 98% of the sine."""
    case = sabench.case("ishigami")
    np.testing.assert_allclose(
        sabench.estimate(case.model, case.inputs, "classic_fast", n).S1, case.reference.S1, atol=0.01
    )
