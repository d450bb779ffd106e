"""The pick-freeze formulas, their pairs, groups and intervals, and McKay's method."""

from typing import get_args

import numpy as np
import pytest
from coverage_of_intervals import coverage
from scipy import stats

import sabench
from sabench.inputs.distributions import GaussianCopula, Inputs
from sabench.methods.intervals.leave_one_out import share_interval
from sabench.methods.registry import configure_method
from sabench.methods.variance.pick_freeze import Estimator

from helpers import UNIT_SQUARE, assert_mean, linear, replicates

ISHIGAMI = sabench.case("ishigami")
FORMULAS = [("ihs", {"estimator": name}) for name in get_args(Estimator)]
OWN_DESIGNS = [("azzini", {}), ("owen", {})]


def repeated(case, method, n, count=25, **options):
    results = [sabench.estimate(case.model, case.inputs, method, n, seed, **options) for seed in range(count)]
    return lambda index: np.array([result[index] for result in results])


def with_outputs(method, **options):
    """A result on Ishigami, and its outputs by block."""
    seen = []
    result = sabench.estimate(
        lambda x: seen.append(ISHIGAMI.model(x)) or seen[0], ISHIGAMI.inputs, method, 256, **options
    )
    return result, seen[0].reshape(-1, 256)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ishigami", "sobol_g_star"])
@pytest.mark.parametrize(("method", "options"), FORMULAS + OWN_DESIGNS)
def test_every_formula_is_unbiased(method, options, name):
    case = sabench.case(name)
    found = repeated(case, method, 2048, **options)
    for index in ("S1", "ST"):  # A ratio of means is biased by the order of 1 / n.
        assert_mean(found(index), getattr(case.reference, index), slack=1 / 2048)


@pytest.mark.parametrize("sampling", ["lhs", "sobol", "sobol_shifted"])
@pytest.mark.parametrize(("method", "options"), [("ihs", {"estimator": "janon"}), *OWN_DESIGNS])
def test_on_every_random_point_set(method, options, sampling):
    found = repeated(ISHIGAMI, method, 512, sampling=sampling, **options)
    assert_mean(found("S1"), ISHIGAMI.reference.S1, slack=1 / 512)


@pytest.mark.parametrize("estimator", ["sobol_homma", "jansen", "saltelli_2002", "janon"])
def test_new_formulas_are_right_on_dependent_inputs(estimator):
    found = repeated(sabench.case("dependent_linear"), "ihs", 2048, estimator=estimator)
    assert_mean(found("S1"), 13 / 14, slack=1 / 2048)
    assert_mean(found("ST"), 1 / 14, slack=1 / 2048)


def printed(estimator, a, b, ab):
    """S1 and ST in the papers' own arrangement, with raw moments."""

    def m(values):
        return values.mean(axis=-1)

    def janon(y):
        square = m((y + ab) / 2) ** 2
        return (m(y * ab) - square) / (m((y**2 + ab**2) / 2) - square)

    pooled, homma = np.var([a, b]), 1 - (m(a * ab) - m(a) ** 2) / a.var()
    return {
        "sobol_homma": [(m(b * ab) - m(b) ** 2) / b.var(), homma],
        "saltelli_2002": [(m(b * ab) - m(a * b)) / a.var(), homma],
        "janon": [janon(b), 1 - janon(a)],
        "jansen": [1 - m((b - ab) ** 2) / 2 / pooled, m((a - ab) ** 2) / 2 / pooled],
    }[estimator]


@pytest.mark.parametrize("estimator", ["sobol_homma", "jansen", "saltelli_2002", "janon"])
def test_is_the_printed_formula_on_centred_outputs(estimator):
    result, y = with_outputs("ihs", estimator=estimator)
    y = y - y[:2].mean()
    np.testing.assert_allclose([result.S1, result.ST], printed(estimator, y[0], y[1], y[2:]), atol=1e-12)


@pytest.mark.parametrize("sampling", ["srs", "lhs", "sobol"])
def test_the_total_is_chosen_apart_and_agrees_with_scipy(sampling):
    result, y = with_outputs("ihs", sampling=sampling, estimator="sobol_2007", total_estimator="jansen")
    theirs = stats.sobol_indices(func={"f_A": y[:1], "f_B": y[1:2], "f_AB": y[2:, None]}, n=256)
    np.testing.assert_allclose([result.S1, result.ST], [theirs.first_order, theirs.total_order], atol=1e-12)


def test_azzini_keeps_s1_below_st_and_equal_to_it_for_an_additive_input():
    found = repeated(ISHIGAMI, "azzini", 8)
    assert (found("S1") <= found("ST") + 1e-12).all()
    np.testing.assert_allclose(found("S1")[:, 1], found("ST")[:, 1], atol=1e-12)


def test_owen_is_far_more_precise_on_a_small_index():
    # The errors scale as ST = 1e-4 and as √ST = 0.01.
    owen = replicates("sobol_g", "owen", n=512, sampling="srs")[:, 4].std()
    assert owen < replicates("sobol_g", "ihs", n=512, estimator="saltelli_2010")[:, 4].std() / 20


@pytest.mark.slow
@pytest.mark.parametrize(("method", "options"), [FORMULAS[-1], ("sobol", {}), *OWN_DESIGNS])
def test_pairs_and_groups_keep_their_labels(method, options):
    case = sabench.case("sobol_g", a=[2, 0, 0.5, 9])
    options = options | {"pairs": True, "groups": [["x4", "x2"], [3], [1, 2, 3], [2, 4]]}
    groups, others = [(3, 1), (2,), (0, 1, 2), (1, 3)], [(0, 2), (0, 1, 3), (3,), (0, 2)]
    found, reference = repeated(case, method, 2048, **options), case.reference
    assert_mean(found("S2"), reference.S2, slack=1 / 2048)
    assert_mean(found("S_closed"), [reference.closed(group) for group in groups], slack=1 / 2048)
    assert_mean(found("ST_group"), [1 - reference.closed(rest) for rest in others], slack=1 / 2048)
    frame = sabench.estimate(case.model, case.inputs, method, 64, confidence=0.9, **options).to_frame()
    assert list(frame.query("index == 'ST_group'")["factor"]) == ["x4:x2", "x3", "x1:x2:x3", "x2:x4"]
    assert ((frame["low"] <= frame["estimate"]) & (frame["estimate"] <= frame["high"])).all()


@pytest.mark.parametrize(
    ("method", "options", "blocks"),
    [
        ("sobol", {"pairs": True}, 8),
        ("sobol", {"groups": [[1, 3], [3, 1], [2]]}, 6),  # One new set of inputs.
        ("azzini", {"pairs": True}, 8),
        ("azzini", {"groups": [[1, 3]]}, 10),
        ("owen", {}, 8),
        ("owen", {"pairs": True, "groups": [[1, 3]]}, 13),
    ],
)
def test_runs_are_counted_and_extra_blocks_change_no_other_index(method, options, blocks):
    result, y = with_outputs(method, **options)
    assert y.size == result.evaluations == 256 * blocks
    assert configure_method(method, options).design.runs(ISHIGAMI.inputs, 256) == y.size
    np.testing.assert_allclose(result.S1, with_outputs(method)[0].S1, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("k", [2, 3])
def test_groups_of_dependent_inputs_are_right_and_pairs_are_left_out(k):
    correlation = np.array([[1, 0.5, -0.3], [0.5, 1, 0.2], [-0.3, 0.2, 1]])[:k, :k]
    weights = np.arange(1.0, k + 1)
    case = sabench.Case(lambda x: x @ weights, Inputs([stats.norm()] * k, GaussianCopula(correlation)))

    def closed(group):
        """The R² of the sum on these normal inputs."""
        covariances = (correlation @ weights)[group]
        explained = covariances @ np.linalg.solve(correlation[np.ix_(group, group)], covariances)
        return explained / (weights @ correlation @ weights)

    options = {"pairs": True, "groups": [[k, 1]]}
    found = repeated(case, "sobol", 512, **options)
    assert_mean(found("S_closed"), closed([0, k - 1]), slack=1 / 512)
    assert_mean(found("ST_group"), 1 - closed(list(range(1, k - 1))), slack=1 / 512)
    result = sabench.estimate(case.model, case.inputs, "sobol", 64, confidence=0.9, **options)
    assert result.evaluations == configure_method("sobol", options).design.runs(case.inputs, 64)
    assert "S2" not in result
    assert "no unique split" in result.notes[0]


@pytest.mark.parametrize("method", ["azzini", "owen", "mckay"])
def test_dependent_inputs_are_refused(method):
    case = sabench.case("dependent_linear")
    with pytest.raises(ValueError, match="needs independent inputs"):
        sabench.estimate(case.model, case.inputs, method)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "case", "n"),
    [("sobol", "sobol_g", 512), ("azzini", "ishigami", 256), ("mckay", "sobol_g", 100)],
)
def test_coverage_with_tiny_indices_among_them(method, case, n):
    for covered, width in coverage(method, case, n, trials=100).values():
        assert covered.min() >= 0.87  # Lower has a chance of 1 in 2,000 if the coverage is 95%.
        assert width < 10 / np.sqrt(n)


def test_the_interval_of_a_symmetric_mean_is_students_and_of_a_skewed_one_leans():
    def ends(values):
        column = values[:, None]
        return share_interval(lambda mean: mean(column, np.ones_like(column)), 0.95)[:, 0]

    even = np.linspace(0, 1, 50)
    np.testing.assert_allclose(ends(even), stats.ttest_1samp(even, 0).confidence_interval())
    below, above = np.abs(ends(even**8) - np.mean(even**8))
    assert above > below


@pytest.mark.slow
@pytest.mark.parametrize("hypercubes", [2, 10])
@pytest.mark.parametrize("name", ["ishigami", "sobol_g_star"])
def test_mckay_is_unbiased(name, hypercubes):
    found = replicates(name, "mckay", n=1000, hypercubes=hypercubes)
    assert_mean(found, sabench.case(name).reference.S1, slack=1 / 1000)


def test_mckay_on_a_discrete_input():
    case = sabench.Case(lambda x: x.sum(axis=1), [stats.bernoulli(0.5), stats.uniform()])
    assert_mean(replicates(case, "mckay", n=200), [0.75, 0.25], slack=1 / 200)  # Variances 1/4 and 1/12.


def test_mckay_drops_whole_hypercubes():
    def attempt(hypercubes):
        def model(x):
            return np.where(np.arange(len(x)) == 7, np.nan, linear(x))

        options = {"hypercubes": hypercubes, "missing": "drop", "confidence": 0.9}
        return sabench.estimate(model, UNIT_SQUARE, "mckay", 100, **options)

    assert attempt(3).evaluations == 200
    assert attempt(2).S1 is None
    assert any("two hypercubes" in note for note in attempt(2).notes)
