"""Reference values against published numbers, and against the models themselves."""

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.cases.engineering import Borehole
from sabench.cases.reference import reference_for
from sabench.cases.registry import CASES
from sabench.inputs.distributions import GaussianCopula

from helpers import assert_mean

PUBLISHED = [
    ("ishigami", {}, [0.313905, 0.442411, 0], [0.557589, 0.442411, 0.243684]),
    ("switch", {}, [3 / 4, 0], [1, 1 / 4]),
    ("dependent_linear", {}, [13 / 14] * 2, [1 / 14] * 2),
    (
        "sobol_g",
        {},
        [0.716192, 0.179048, 0.023676, 0.007162, *[0.0000716] * 4],
        [0.787144, 0.242198, 0.034317, 0.010460, *[0.000105] * 4],
    ),
]
SOME_PUBLISHED = [
    ("linear", {}, "S1", {0: 1 / 91, 1: 9 / 91, 2: 81 / 91}),
    ("linear_sobol", {}, "S1", {10: 0, 21: 11**4 / (2 * 25333 + 11**4)}),
    ("monotonic", {}, "S1", {0: 75 / 139}),
    ("monotonic", {"upper": 3}, "S1", {0: 25 / 15577}),
    ("monotonic", {"upper": 5}, "S1", {0: 3 / 40003}),
    ("sobol_levitan", {}, "S1", {0: 0.286993, 1: 0.105712}),
    ("sobol_levitan", {}, "ST", {0: 0.396179, 5: 0.161558}),
    ("sobol_levitan", {"b": [0.6] * 10 + [0.4] * 10}, "S1", {0: 0.0561551, 10: 0.0250405}),
    ("quotient", {}, "S1", {0: 0.202963, 1: 0.786445}),
    ("quotient", {"half_width": 0.5}, "S1", {0: 0.261914, 1: 0.510983}),
    ("morris_20", {}, "S1", {0: 0.005020, 8: 0.150324}),
    ("morris_20", {}, "ST", {0: 0.253477}),
    ("bungee", {}, "S1", {0: 0.440485, 1: 0.011066, 2: 0.547999}),
    ("two_spheres", {}, "S1", {0: 0.128992, 5: 0.128992}),
    ("two_spheres", {}, "ST", {0: 0.206724}),
    ("smooth_switch", {"c": 1e9}, "ST", {0: 1, 1: 1 / 4}),  # It tends to the switch.
    # x1 (x2 - 1) has variance 7/144, of which each input explains 3/144.
    ("bratley", {"k": 2}, "ST", {0: 4 / 7, 1: 4 / 7}),
    # Var y = 3 and E[y | x1] = 1.5 x1. Given x2, a variance of 1 - 0.5² is left.
    ("gaussian_linear", {"b": [1, 1]}, "S1", {0: 3 / 4}),
    ("gaussian_linear", {"b": [1, 1]}, "ST", {0: 1 / 4}),
    ("sobol_g_star", {"a": [0, 1, 4.5, 9, 99, 99, 99, 99]}, "S1", {0: 0.716192}),  # A shift changes no index.
]
# The suites `wide` and `noisy` have cheaper checks of their own, in test_wide_and_noisy.py.
SAMPLED = [name for name, kind in CASES.items() if kind.suite not in ("wide", "noisy")]
KINDS = ["smooth", "kinked", "stepped", "periodic", "steep"]
OTHER_PARAMETERS = [
    ("sobol_levitan", {"b": [-2, 0, 1]}),
    ("ishigami", {"a": 2, "b": -0.3}),
    ("sobol_g", {"a": [0, 0.5, 3]}),
    ("sobol_g_star", {"a": [0, 1, 9], "alpha": 0.5, "delta": [0.1, 0.5, 1]}),
    ("gaussian_linear", {"b": [1, -2], "rho": -0.8}),
    *(("metafunction", {"kind": kind, "k": 4}) for kind in KINDS),
]


@pytest.mark.parametrize(("name", "parameters", "first", "total"), PUBLISHED)
def test_published_indices(name, parameters, first, total):
    reference = sabench.case(name, **parameters).reference
    np.testing.assert_allclose([reference.S1, reference.ST], [first, total], atol=6e-7)


@pytest.mark.parametrize(("name", "parameters", "index", "values"), SOME_PUBLISHED)
def test_single_indices(name, parameters, index, values):
    found = getattr(sabench.case(name, **parameters).reference, index)
    np.testing.assert_allclose(found[list(values)], list(values.values()), atol=6e-7)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "parameters"), [(name, {}) for name in SAMPLED] + OTHER_PARAMETERS)
def test_every_reference_agrees_with_its_model(name, parameters):
    case = sabench.case(name, **parameters)
    assert case.reference.source != "none"
    assert all(hasattr(law, "rvs") for law in case.inputs.values())
    scalar = [output.time is None for output in case.outputs]  # Tails over time are too heavy for this size.

    def model(x):
        y = np.reshape(case.model(x), (len(x), len(case.outputs)))
        return y[:, scalar]

    for method, n in (("sobol", 2048), ("summary", 8192)):
        results = [sabench.estimate(model, case.inputs, method, n, seed) for seed in range(16)]
        for index in {"S1", "ST", "mean", "variance", "R2", "R2_rank"} & set(results[0].to_frame()["index"]):
            groups = [(i,) for i in range(len(case.inputs))] if method == "sobol" else [()]
            for group in groups:
                truth, error = (
                    np.broadcast_to(part, len(scalar))[scalar]
                    for part in reference_for(case.reference, index, group)
                )
                if not np.isnan(truth).any():
                    bias = len(case.inputs) / n if index.startswith("R2") else np.abs(truth) / n + 1e-6
                    assert_mean(
                        [result[index][:, *group] for result in results], truth, slack=bias + 4 * error
                    )


def test_dependent_inputs_have_uniform_margins_and_share_their_half():
    x = sabench.case("dependent_linear").inputs.transform(np.random.default_rng(0).random((5000, 2)))
    np.testing.assert_array_equal(x[:, 0] > 0.5, x[:, 1] > 0.5)
    assert min(stats.kstest(column, "uniform").pvalue for column in x.T) > 1e-3


def test_modified_morris_has_the_mean_slopes_of_its_manual():
    """Every slope is positive, so mu* is the mean slope, which for a quadratic is that at the centre."""
    model, steps = sabench.case("modified_morris").model, np.eye(4) / 2
    np.testing.assert_allclose(model(0.5 + steps) - model(0.5 - steps), [90.05, 71.045, 41.47, 20.825])


@pytest.mark.slow
def test_wing_weight_is_the_model_of_openturns():
    theirs = pytest.importorskip("openturns.usecases.wingweight_function").WingWeightModel()
    case = sabench.case("wing_weight")
    x = case.inputs.transform(np.random.default_rng(0).random((20, 10)))
    np.testing.assert_allclose(case.model(x), np.ravel(theirs.model(x)), rtol=1e-12)


@pytest.mark.slow
def test_more_nodes_do_not_move_the_borehole(monkeypatch):
    shipped = Borehole().build().reference
    monkeypatch.setattr(Borehole, "orders", tuple(order + 1 for order in Borehole.orders))
    finer = Borehole().build().reference
    np.testing.assert_allclose([shipped.S1, shipped.ST], [finer.S1, finer.ST], atol=1e-9, rtol=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_metafunction_agrees_with_a_fine_grid(kind, seed):
    """Midpoints misplace a jump by up to half a cell of 1/1000, in a level that is at least 0.1 wide."""
    case, middles = sabench.case("metafunction", seed=seed, k=2, kind=kind), (np.arange(1000) + 0.5) / 1000
    y = case.model(np.stack(np.meshgrid(middles, middles, indexing="ij"), -1).reshape(-1, 2)).reshape(
        1000, -1
    )
    first = np.array([y.mean(axis=1).var(), y.mean(axis=0).var()]) / y.var()
    np.testing.assert_allclose(case.reference.S1, first, atol=5e-3 if kind == "stepped" else 1e-4)


@pytest.mark.slow
def test_a_metafunction_of_100_inputs_has_consistent_indices():
    reference = sabench.case("metafunction", k=100).reference
    assert (reference.S1 > 0).all()
    assert (reference.ST > reference.S1 - 1e-12).all()
    assert reference.S1.sum() < 1 < reference.ST.sum()


def test_a_seed_keeps_its_metafunction():
    """Recorded, not derived: published results name their functions by seed, so a draw must never change."""
    assert sabench.case("metafunction", seed=1001, k=20).reference.variance == pytest.approx(
        5.45379191248, rel=1e-9
    )


def test_the_gaussian_copula_redraws_within_the_joint_law():
    correlation = np.array([[1, 0.7, -0.3], [0.7, 1, 0.2], [-0.3, 0.2, 1]])
    copula, (first, second) = GaussianCopula(correlation), np.random.default_rng(0).random((2, 40_000, 3))
    known = copula.conditional(first, (), first)
    redrawn = copula.conditional(second, (2, 0), known)
    np.testing.assert_array_equal(redrawn[:, [0, 2]], known[:, [0, 2]])
    for points in (known, redrawn):  # A covariance has a standard error of at most sqrt(2 / n).
        np.testing.assert_allclose(
            np.cov(stats.norm.ppf(points).T), correlation, atol=4.5 * (2 / 40_000) ** 0.5
        )


@pytest.mark.parametrize(
    ("matrix", "message"),
    [([1, 0], "square"), ([[1, 0.5], [0.4, 1]], "symmetric"), ([[1, 1], [1, 1]], "positive definite")],
)
def test_bad_correlations(matrix, message):
    with pytest.raises(sabench.InputError, match=message):
        GaussianCopula(matrix)


def test_a_caller_cannot_change_the_truth():
    with pytest.raises(ValueError, match="read-only"):
        sabench.case("ishigami").reference.S1[0] = 0


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("ishigamy", {}, "Did you mean 'ishigami'"),
        ("sobol_g", {"a": [1, -1]}, "greater than or equal to 0"),
        ("sobol_g", {"a": []}, "at least 1"),
        ("ishigami", {"a": float("nan")}, "finite"),
        ("metafunction", {"k": 101}, "less than or equal to 100"),
        ("sobol_g_star", {"delta": [0.5]}, "needs 10 values"),
        ("gaussian_linear", {"b": [0, 0]}, "largest of 'b'"),
        ("switch", {"a": 1}, "None is accepted"),
    ],
)
def test_bad_cases(name, parameters, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.case(name, **parameters)
