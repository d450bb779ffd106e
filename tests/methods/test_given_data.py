"""`rank`, `cosi` and `neighbours` against their definitions, and the fast paths against the plain ones."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from coverage_of_intervals import coverage
from scipy import stats

import sabench
from sabench.analysis.user_data import read_sample
from sabench.methods.core.least_squares import explained_by
from sabench.methods.core.outputs import Outputs
from sabench.methods.core.ranks import RankedSample
from sabench.methods.variance.easi import FoldedHarmonics, fold
from sabench.methods.variance.fourier import line_spectrum
from sabench.methods.variance.neighbours import neighbour_effects
from sabench.methods.variance.polynomial import _explained
from sabench.support.errors import NotApplicableError

from helpers import LINEAR_INDICES, linear


def runs(n, k):
    rng = np.random.default_rng(0)
    return rng, rng.random((n, k))


def test_rank_is_the_mean_over_all_orders_of_tied_runs():
    x, y = np.array([0, 0, 0, 1, 2, 2, 3, 4.0]), runs(8, 1)[1][:, 0]
    orders = [
        [*first, 3, *second, 6, 7] for first in permutations([0, 1, 2]) for second in permutations([4, 5])
    ]
    each = [(np.mean(y[order] * np.roll(y[order], -1)) - y.mean() ** 2) / y.var() for order in orders]
    assert pytest.approx(np.mean(each)) == sabench.analyze(x[:, None], y, "rank").S1


def test_rank_follows_a_jump_that_harmonics_miss():
    case = sabench.case("switch")
    found = sabench.estimate(case.model, case.inputs, "rank", 40_000).S1
    np.testing.assert_allclose(found, case.reference.S1, atol=4 / 200)  # `easi` is off by 0.05.


def test_cosi_holds_exactly_its_first_cosines():
    x = runs(100, 1)[1]
    place = (stats.rankdata(x) - 0.5) / 100
    y = 2 * np.cos(10 * np.pi * place) + np.cos(11 * np.pi * place)
    shares = [sabench.analyze(x, y, "cosi", harmonics=harmonics).S1[0] for harmonics in (9, None, 11)]
    assert shares == pytest.approx([0, 4 / 5, 1])


@pytest.mark.parametrize(
    ("method", "options", "bias"),
    [("rank", {}, -1 / 399), ("cosi", {}, 20 / 399), ("cosi", {"bias_correction": True}, 0)],
)
def test_the_mean_index_of_pure_noise(method, options, bias):
    rng, x = runs(400, 1)
    first = sabench.analyze(x, rng.normal(size=(400, 2000)), method, **options).S1
    assert first.mean() == pytest.approx(bias, abs=4 * stats.sem(first, axis=None))


def by_all_pairs(distances, y):
    distances = distances + np.diag(np.full(len(y), np.inf))
    nearest = distances == distances.min(axis=1, keepdims=True)
    return np.mean((nearest * (y[:, None] - y) ** 2).sum(axis=1) / nearest.sum(axis=1)) / (2 * y.var(ddof=1))


@pytest.mark.parametrize("kind", ["continuous", "rounded", "grid", "text"])
def test_neighbours_agree_with_comparing_all_pairs(kind):
    rng, x = runs(81, 4)
    x = {"rounded": (3 * x).round(), "grid": np.array(list(product(range(3), repeat=4)))}.get(kind, x)
    table, y = pd.DataFrame(x), x @ [4, 2, 1, 0] + x[:, 0] * x[:, 1]
    steps = [np.subtract.outer(ranks, ranks) ** 2 for ranks in 2 * stats.rankdata(x, axis=0).T]
    if kind == "text":
        table[3] = levels = rng.choice(list("abcde"), 81)
        steps[3] = 2 * 81**2 * (levels[:, None] != levels)
    unresolved = by_all_pairs(sum(steps), y)
    expected = [(by_all_pairs(sum(steps) - step, y) - unresolved) / (1 - unresolved) for step in steps]
    found = neighbour_effects(RankedSample(read_sample(table)[0], Outputs.standardise(y, 81)))
    np.testing.assert_allclose(found.total[:, 0], expected, atol=1e-12)


def test_neighbours_take_off_noise_and_say_so():
    rng, x = runs(20_000, 3)
    clean = linear(x)
    result = sabench.analyze(x, clean + rng.normal(0, clean.std() / 2, len(x)), "neighbours", confidence=0.95)
    # The noise is a fifth of the variance. No standard error is above 2 / √n.
    np.testing.assert_allclose(result.ST, [*LINEAR_INDICES, 0], atol=0.045)
    low, high = result.interval("ST")
    assert ((low <= [*LINEAR_INDICES, 0]) & (high >= [*LINEAR_INDICES, 0])).all()
    assert "between nearest runs" in result.notes[0]
    assert not sabench.analyze(x[:2000], clean[:2000], "neighbours").notes


@pytest.mark.slow
@pytest.mark.parametrize("case", ["dependent_linear", "sobol_g"])
def test_intervals_of_neighbours_cover_with_and_without_bias(case):
    covered, _ = coverage("neighbours", case, 200, trials=60)["ST"]
    assert covered.min() >= 0.85  # Lower has a chance of 1 in 1,400 if the coverage is 95%.


def test_a_constant_input_is_nothing_to_neighbours():
    x = runs(200, 2)[1]
    found = sabench.analyze(np.insert(x, 1, 7, axis=1), linear(x), "neighbours").ST
    np.testing.assert_array_equal(found, np.insert(sabench.analyze(x, linear(x), "neighbours").ST, 1, 0))


def test_neighbours_refuse_a_large_sample_before_running_the_model():
    with pytest.raises(NotApplicableError, match="neighbours is limited to 3,000 runs for 20 inputs"):
        sabench.estimate(lambda x: pytest.fail("the model ran"), [stats.uniform()] * 20, "neighbours", 3001)
    x = runs(50, 101)[1]
    with pytest.raises(NotApplicableError, match="neighbours is limited to 100 inputs"):
        sabench.analyze(x, x[:, 0], "neighbours")


@pytest.mark.parametrize("n", [14, 15, 72, 101, 1000])
def test_folded_harmonics_are_lines_of_the_fft(n):
    y = runs(n, 3)[1]
    np.testing.assert_allclose(FoldedHarmonics(n, 6).explained(y), line_spectrum(fold(y), 6).sum(axis=0))


@pytest.mark.parametrize("gap", [1, 1e-3, 1e-5, 1e-8, 0])
def test_normal_equations_lose_no_digits_on_collinear_terms(gap):
    rng, terms = runs(20, 200)
    terms[0] = terms[1] + gap * terms[0]
    y = rng.normal(size=(200, 2))
    np.testing.assert_allclose(_explained(terms, y), explained_by(terms, y), rtol=1e-9)
