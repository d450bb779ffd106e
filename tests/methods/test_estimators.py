"""Each estimator against exact indices, and against the bias that theory gives it."""

import numpy as np
import pytest
from scipy import stats

import sabench

from helpers import assert_mean, replicates

ISHIGAMI = sabench.case("ishigami").reference
PICK_FREEZE = [("ihs", {"estimator": name}) for name in ("correlation", "sobol_2007", "saltelli_2010")]


def square_wave_share(harmonics):
    """A square wave has 8 / (π m)² of its variance at each odd harmonic m."""
    return sum(8 / (np.pi * m) ** 2 for m in range(1, harmonics + 1, 2))


@pytest.mark.parametrize("index", ["S1", "ST"])
@pytest.mark.parametrize("case", ["ishigami", "switch", "sobol_g"])
@pytest.mark.parametrize(("method", "options"), [*PICK_FREEZE, ("sobol", {}), ("winding_stairs", {})])
def test_resampling_methods_are_unbiased(method, options, case, index):
    truth = getattr(sabench.case(case).reference, index)
    # A ratio of means is biased by the order of 1 / n.
    assert_mean(replicates(case, method, index, n=2048, **options), truth, slack=1 / 2048)


@pytest.mark.parametrize("index", ["S1", "ST"])
@pytest.mark.parametrize(("method", "options"), [*PICK_FREEZE, ("sobol", {})])
def test_pick_freeze_is_right_on_dependent_inputs(method, options, index):
    estimates = replicates("dependent_linear", method, index, n=2048, **options)
    assert_mean(estimates, 13 / 14 if index == "S1" else 1 / 14, slack=1 / 2048)


def test_conditional_sampling_with_three_inputs():
    from sabench.cases.linear import _SameHalf
    from sabench.inputs.distributions import Inputs

    # The shared half adds (3/2)² / 4 to the variance of the sum, and each position within it 1/48.
    inputs, variance = Inputs([stats.uniform()] * 3, _SameHalf()), 9 / 16 + 3 / 48
    result = sabench.estimate(lambda x: x.sum(axis=1), inputs, "sobol", 4096)
    assert result.evaluations == 4096 * 8
    np.testing.assert_allclose(result.S1, (9 / 16 + 1 / 48) / variance, atol=2e-3)
    np.testing.assert_allclose(result.ST, 1 / 48 / variance, atol=2e-3)


@pytest.mark.parametrize("method", ["ihs", "sobol", "winding_stairs", "fast", "efast", "rbd"])
def test_the_reports_single_transform_gives_one_fourteenth_and_says_so(method):
    case = sabench.case("dependent_linear")
    result = sabench.estimate(case.model, case.inputs, method, 20_000, dependence="single_transform")
    assert result.S1[1] == pytest.approx(1 / 14, abs=0.03)  # 4 standard errors of the noisiest, at 1 / √n.
    assert "pitfall" in result.notes[0]


@pytest.mark.parametrize("method", ["winding_stairs", "fast", "efast", "rbd"])
def test_other_designs_refuse_dependent_inputs(method):
    case = sabench.case("dependent_linear")
    with pytest.raises(ValueError, match="needs independent inputs"):
        sabench.estimate(case.model, case.inputs, method)


def test_saltelli_2010_agrees_with_scipy_on_the_same_runs():
    case, seen = sabench.case("ishigami"), []
    ours = sabench.estimate(lambda x: seen.append(case.model(x)) or seen[0], case.inputs, "sobol", 256)
    y = seen[0].reshape(5, 1, 256)
    theirs = stats.sobol_indices(func={"f_A": y[0], "f_B": y[1], "f_AB": y[2:]}, n=256)
    np.testing.assert_allclose([ours.S1, ours.ST], [theirs.first_order, theirs.total_order], atol=1e-12)


def test_sobol_2007_beats_the_correlation_formula_on_a_small_index():
    spread = {
        name: replicates("sobol_g", "ihs", n=1000, estimator=name)[:, 4].std()
        for name in ("correlation", "sobol_2007")
    }
    # Their errors scale as 1 and as √(2 ST) = 0.015.
    assert spread["sobol_2007"] < spread["correlation"] / 20


# Mean and standard deviation over 25 replicates at n = 10,000, from an independent implementation.
INDEPENDENT = {
    "cr_vce": ((0.448, 0.007), 0.010, 0.749),
    "cr_ecv": ((0.442, 0.007), 0.000, 0.747),
    "poly_fit": ((0.444, 0.007), 0.002, 0.705),
    "easi": ((0.443, 0.007), 0.001, 0.701),
    "rbd": ((0.444, 0.006), 0.001, 0.700),
    "ihs": ((0.441, 0.007), 0.001, 0.751),
    "fast": ((0.4424, 0), 0, 0.712),
    "efast": ((0.48, 0.13), 0, 0.742),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", INDEPENDENT)
def test_means_and_spreads_match_an_independent_implementation(method):
    (second, spread), third, switch = INDEPENDENT[method]
    options = {"frequencies": "simple"} if method == "efast" else {}
    ishigami = replicates("ishigami", method, n=10_000, **options)
    ours = np.column_stack([ishigami[:, 1:], replicates("switch", method, n=10_000, **options)[:, 0]])
    # Both means carry a standard error, and theirs is rounded to three decimals.
    tolerance = 4 * np.sqrt(2) * ours.std(axis=0, ddof=1) / 5 + 5e-4
    np.testing.assert_array_less(np.abs(ours.mean(axis=0) - [second, third, switch]), tolerance)
    # The ratio of two standard deviations of 25 values is within a factor of 2.1 at the 0.1% level.
    assert spread / 2.1 - 1e-4 < ours[:, 0].std(ddof=1) < spread * 2.1 + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options", "parameters"),
    [
        ("cr_vce", {}, 17),
        ("cr_vce", {"bins": 2}, 1),
        ("cr_vce", {"per_bin": 5}, 59),
        ("cr_vce", {"bins": 10, "partition": "width"}, 9),
        ("cr_ecv", {}, 0),
        ("cr_ecv", {"per_bin": 5}, 0),
        ("poly_fit", {}, 10),
        ("clm", {}, 9),
        ("easi", {}, 12),
        ("easi", {"bias_correction": True}, 0),
        ("rbd", {}, 12),
        ("rbd", {"bias_correction": True}, 0),
    ],
)
def test_a_fit_with_p_parameters_explains_p_over_n_minus_one_of_noise(method, options, parameters):
    inputs = [stats.uniform()] * 2
    estimates = [
        sabench.estimate(lambda x: x[:, 0], inputs, method, 300, seed, **options).S1[1] for seed in range(300)
    ]
    assert_mean(estimates, parameters / 299)


@pytest.mark.parametrize(
    ("method", "options", "harmonics"),
    [
        ("easi", {}, 6),
        ("rbd", {"harmonics": 3}, 3),
        ("fast", {}, 8),
        ("efast", {}, 4),
        ("efast", {"frequencies": "simple"}, 35),
    ],
)
def test_fourier_methods_lose_the_tail_of_a_jump(method, options, harmonics):
    estimates = replicates("switch", method, n=10_000, **options)[:, 0]
    assert_mean(estimates, 0.75 * square_wave_share(harmonics), slack=1e-3)  # Noise and aliasing.


def test_only_equal_widths_put_an_edge_on_the_jump():
    def step(x):
        return x[:, 0] > 0.5

    inputs = [stats.uniform()] * 2
    assert sabench.estimate(step, inputs, "cr_vce", 100, partition="width").S1[0] == pytest.approx(1)
    assert sabench.estimate(step, inputs, "cr_vce", 100, sampling="lhs").S1[0] == pytest.approx(1)
    by_count = [sabench.estimate(step, inputs, "cr_vce", 100, seed).S1[0] for seed in range(10)]
    assert np.mean(by_count) < 0.99


def test_correlation_ratios_are_a_one_way_analysis_of_variance():
    rng = np.random.default_rng(0)
    x, noise = rng.random((60, 1)), rng.normal(size=60)
    y = x[:, 0] + noise
    f = stats.f_oneway(*y[np.argsort(x[:, 0])].reshape(4, 15)).statistic
    between, within = 3 * f, 56
    assert sabench.analyze(x, y, "cr_vce", bins=4).S1[0] == pytest.approx(between / (between + within))
    assert sabench.analyze(x, y, "cr_ecv", bins=4).S1[0] == pytest.approx(1 - 59 / (between + within))


def test_fits_agree_with_plain_least_squares():
    rng = np.random.default_rng(1)
    x = rng.random((200, 3))
    y = np.exp(x[:, 0] * x[:, 1]) + x[:, 2] ** 3

    def r_squared(terms):
        terms = np.column_stack(terms)
        return 1 - np.var(y - terms @ np.linalg.lstsq(terms, y)[0]) / np.var(y)

    a, b, c = x.T
    fit = sabench.analyze(x, y, "poly_fit", degree=3)
    assert fit.S1[0] == pytest.approx(r_squared([a**p for p in range(4)]))
    assert fit.ST[0] == pytest.approx(1 - r_squared([b**p * c**q for p in range(4) for q in range(4 - p)]))

    halves = [(column > np.median(column), column < np.median(column)) for column in x.T]
    clm = sabench.analyze(x, y, "clm", bins=2)
    assert clm.S1[0] == pytest.approx(r_squared([half * a**p for half in halves[0] for p in (0, 1)]))
    cells = [of_b & of_c for of_b in halves[1] for of_c in halves[2]]
    assert clm.ST[0] == pytest.approx(1 - r_squared([cell * term for cell in cells for term in (1.0, b, c)]))


def test_a_polynomial_is_recovered_on_a_very_skewed_input():
    x = np.random.default_rng(2).lognormal(sigma=2, size=(500, 1))
    assert sabench.analyze(x, x[:, 0] ** 2 - x[:, 0], "poly_fit").S1[0] == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("method", ["poly_fit", "clm"])
def test_totals_are_left_out_when_their_terms_do_not_fit(method):
    case = sabench.case("sobol_g")
    result = sabench.estimate(case.model, case.inputs, method, 1000)
    assert result.ST is None
    assert result.S1.shape == (8,)
    assert "terms" in result.notes[0]


@pytest.mark.parametrize("method", ["fast", "efast"])
def test_fourier_totals(method):
    # Under 1% of Ishigami's variance lies beyond the harmonics that these two read.
    assert_mean(replicates("ishigami", method, "ST", n=10_000), ISHIGAMI.ST, slack=0.01)


@pytest.mark.parametrize(
    ("case", "method", "options", "smallest"),
    [
        ("ishigami", "fast", {}, 343),
        ("ishigami", "efast", {"frequencies": "simple"}, 129),
        ("sobol_g", "efast", {"frequencies": "simple"}, 344),
        ("sobol_g", "efast", {}, 65),
    ],
)
def test_every_harmonic_stays_below_the_nyquist_frequency(case, method, options, smallest):
    case = sabench.case(case)
    with pytest.raises(ValueError, match=f"at least {smallest} "):
        sabench.estimate(case.model, case.inputs, method, smallest - 1, **options)
    assert sabench.estimate(case.model, case.inputs, method, smallest, **options).S1.max() <= 1


def test_shared_slow_frequencies_are_announced():
    case = sabench.case("sobol_g")
    assert "share a frequency" in sabench.estimate(case.model, case.inputs, "efast", 100).notes[0]
    assert not sabench.estimate(case.model, case.inputs, "efast", 1000).notes


def test_summary_against_numpy_and_scipy():
    rng = np.random.default_rng(3)
    x = rng.random((50, 1))
    y = np.exp(3 * x[:, 0]) + rng.normal(size=50)
    result = sabench.analyze(x, y, "summary")
    assert result["mean"] == pytest.approx(y.mean())
    assert result["variance"] == pytest.approx(y.var(ddof=1))
    assert result["R2"] == pytest.approx(stats.pearsonr(x[:, 0], y).statistic ** 2)
    assert result["R2_rank"] == pytest.approx(stats.spearmanr(x[:, 0], y).statistic ** 2)
    assert result.S1 is None


def test_power_of_two_rounds_up_for_a_base_sample_and_down_for_a_budget():
    case = sabench.case("ishigami")

    def runs(**options):
        return sabench.estimate(case.model, case.inputs, "sobol", 1000, **options).evaluations

    assert (runs(), runs(power_of_two=False), runs(size_means="model_runs")) == (5120, 5000, 640)


def test_easi_gives_the_same_by_matrix_products_and_by_the_fft(monkeypatch):
    x = np.random.default_rng(0).random((301, 3))
    y = np.column_stack([np.sin(9 * x[:, 0]) + x[:, 1], x.prod(axis=1)])
    by_products = sabench.analyze(x, y, "easi").S1
    monkeypatch.setattr("sabench.methods.variance.easi._FEW_HARMONICS", 0)
    np.testing.assert_allclose(sabench.analyze(x, y, "easi").S1, by_products, atol=1e-12)
