"""The optimised Latin hypercube, shifted Sobol' points and Hammersley points."""

import numpy as np
import pytest
from scipy.stats import qmc

import sabench
from sabench.sampling import ese
from sabench.sampling.cube import AnySample
from sabench.support.errors import NotApplicableError

from helpers import UNIT_SQUARE, assert_mean, linear


def points(sampling, n, dimensions, seed=0):
    return AnySample(sampling=sampling).points(n, dimensions, np.random.default_rng(seed))


@pytest.mark.slow
@pytest.mark.parametrize(("n", "dimensions"), [(2, 3), (4, 2), (9, 1), (33, 5)])
def test_the_search_keeps_a_latin_hypercube_and_follows_the_seed(n, dimensions):
    found = points("lhs_ese", n, dimensions)
    assert (np.sort((found * n).astype(int), axis=0) == np.arange(n)[:, None]).all()
    np.testing.assert_array_equal(found, points("lhs_ese", n, dimensions))


def test_the_change_by_an_exchange_is_that_of_scipys_discrepancy():
    places, terms = np.random.default_rng(0).random((3, 13)), np.empty(13)
    products = ese._products(places)
    for column, a, b in [(0, 2, 7), (1, 7, 12), (0, 0, 2)]:
        before = qmc.discrepancy(places.T, method="WD")
        change = ese._change(places[column], products, a, b, terms) * (4 / 3) ** 3
        ese._exchange(places[column], products, a, b)
        assert change == pytest.approx(qmc.discrepancy(places.T, method="WD") - before)


@pytest.mark.slow
def test_the_search_beats_the_best_of_many_plain_hypercubes():
    plain = min(qmc.discrepancy(points("lhs", 40, 4, seed), method="WD") for seed in range(200))
    assert qmc.discrepancy(points("lhs_ese", 40, 4), method="WD") < plain


@pytest.mark.slow
@pytest.mark.parametrize("sampling", ["lhs_ese", "sobol_shifted"])
def test_averages_are_unbiased(sampling):
    # This product shows points that avoid the corners. Each factor has a mean of 1.
    means = [(12 * (points(sampling, 8, 3, seed) - 0.5) ** 2).prod(axis=1).mean() for seed in range(150)]
    assert_mean(means, 1)


def test_shifted_points_are_the_sobol_sequence_on_a_torus():
    found = points("sobol_shifted", 16, 3)
    np.testing.assert_allclose((found - found[0]) % 1, qmc.Sobol(3, scramble=False).random(16), atol=1e-12)


def test_hammersley_points_are_radical_inverses_in_mid_cell():
    corners = [[0, 0, 0], [1 / 4, 1 / 2, 1 / 3], [2 / 4, 1 / 4, 2 / 3], [3 / 4, 3 / 4, 1 / 9]]
    np.testing.assert_allclose(points("hammersley", 4, 3), np.add(corners, [1 / 8, 1 / 8, 1 / 18]))
    np.testing.assert_allclose(points("hammersley", 2, 1), [[1 / 4], [3 / 4]])
    assert not AnySample(sampling="hammersley").random


@pytest.mark.parametrize("n", [6, 8, 9, 27, 100])
def test_hammersley_points_keep_off_the_faces(n):
    found = points("hammersley", n, 3)
    assert np.minimum(found, 1 - found).min() > 1 / (6 * n)  # Half a cell, of at least 1 / 3n.


@pytest.mark.parametrize(("method", "smallest"), [("poly_fit", 13 * 17), ("ihs", 43 * 47), ("owen", 79 * 83)])
def test_hammersley_is_refused_while_its_columns_correlate(method, smallest):
    case = sabench.case("sobol_g")
    with pytest.raises(NotApplicableError, match=f"at least {smallest} "):
        sabench.estimate(case.model, case.inputs, method, smallest - 1, sampling="hammersley")


def test_hammersley_warns_of_its_cycles():
    assert "cycles" in sabench.estimate(linear, UNIT_SQUARE, "easi", 100, sampling="hammersley").notes[0]


def test_the_search_states_its_limit():
    with pytest.raises(NotApplicableError, match="at most 4,096 points"):
        sabench.estimate(linear, UNIT_SQUARE, "ihs", 4097, sampling="lhs_ese")


def test_bratley_and_foxs_points_start_as_published_and_fill_every_stratum():
    found = points("bratley_fox", 1023, 40)
    assert found[:3, :3].tolist() == [[0.5, 0.5, 0.5], [0.75, 0.25, 0.75], [0.25, 0.75, 0.25]]
    # With the origin, 2¹⁰ points of any Sobol' sequence put one point on each multiple of 2⁻¹⁰.
    assert (np.sort(found, axis=0) * 1024 == np.arange(1, 1024)[:, None]).all()
    # Joe and Kuo kept the first two dimensions.
    np.testing.assert_array_equal(found[:, :2], qmc.Sobol(2, scramble=False).random(1024)[1:])
    with pytest.raises(NotApplicableError, match="40 dimensions, and this design needs 41"):
        points("bratley_fox", 8, 41)
