"""Indices of pairs and groups: their references, estimators, labels and refusals."""

import pickle
import re
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.methods.core.ranks import RankedInput, sort_into_cells
from sabench.methods.variance.easi import along_plough_track, plough_track
from sabench.sampling.design import Sample

from helpers import assert_mean, replicates

CUBE = [stats.uniform(-1, 2)] * 3
given_data = pytest.mark.parametrize("method", ["easi", "cr_vce", "cr_ecv"])
UNBIASED = [("easi", {"bias_correction": True, "harmonics": 2}), ("cr_ecv", {"bins": 5})]


def product(x):
    """On `CUBE` the three terms are orthogonal, with the variances 1/3, 4/3 and 1: in all 8/3."""
    return x[:, 0] + 2 * x[:, 1] + 3 * x[:, 0] * x[:, 2]


def mixed_runs(n=3000):
    """Continuous, rounded, zero-inflated, text and constant inputs."""
    rng = np.random.default_rng(0)
    u = rng.random((4, n))
    x = pd.DataFrame(
        {
            "a": u[0],
            "b": u[1].round(2),
            "c": (u[2] - 0.5).clip(0),
            "text": np.where(u[3] < 0.5, "p", "q"),
            "fixed": 1.0,
        }
    )
    return x, u[0] * np.sign(u[3] - 0.5) + u[1] * u[2]


def test_references_follow_the_closed_forms():
    ishigami = sabench.case("ishigami").reference
    # The only interaction is all of x3's total effect.
    np.testing.assert_allclose(ishigami.S2, [0, ishigami.ST[2], 0], rtol=1e-12)
    assert ishigami.closed((2, 0)) == pytest.approx(1 - ishigami.S1[1])
    g = sabench.case("sobol_g").reference
    assert g.S2[0] == pytest.approx(1 / 3 * 1 / 12 / g.variance)  # V12 = V1 V2 in a product.
    assert sabench.case("switch").reference.closed((1, 0)) == 1
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(sabench.case("sobol_g"))).reference.S2, g.S2)


def test_dependent_inputs_have_a_closed_index_but_no_second_order_one(study):
    text = """
        cases: [dependent_linear]
        sizes: [100]
        replicates: 1
        methods: [{method: cr_ecv, pairs: true, groups: [[1, 2]]}]
    """
    references = sabench.run(study(dedent(text)), jobs=1).groupby("index")["reference"].mean()
    assert references["S_closed"] == 1
    assert np.isnan(references["S2"])


@pytest.mark.parametrize("tracks", [3, 5])
def test_the_plough_track_steps_from_each_cell_to_a_neighbour(tracks):
    cells = np.random.default_rng(0).permutation(np.indices([tracks] * 3).reshape(3, -1).T)
    inputs = RankedInput.each_of(Sample(x=cells.astype(float)))
    path = cells[sort_into_cells(plough_track(inputs, tracks))[0]]
    assert (np.abs(np.diff(path, axis=0)).sum(axis=1) == 1).all()


def test_sorted_inputs_have_the_frequencies_of_the_paper():
    x = np.random.default_rng(0).random((10_000, 3))
    spectrum = np.abs(np.fft.rfft(x[along_plough_track(x, 5)] - 0.5, axis=0))
    assert spectrum.argmax(axis=0).tolist() == [121, 11, 1]


def test_fast_finds_each_term():
    result = sabench.estimate(product, CUBE, "fast", 5000, pairs=True, groups=[[3, 1], [1, 2, 3]])
    # A triangle wave has 3e-4 of its variance past the eighth harmonic, and a product twice that.
    np.testing.assert_allclose(result["S2"], [0, 3 / 8, 0], atol=2e-3)
    np.testing.assert_allclose(result["S_closed"], [1 / 2, 1], atol=2e-3)


def test_a_grid_finds_what_its_steps_can_hold():
    case = sabench.case("switch")
    # The interaction sign(x1 - 1/2)(x2 - 1/2) has the share 1/4, and b steps hold 1 - 1/b² of a line.
    found = replicates(case, "cr_ecv", "S2", n=4000, bins=4, partition="width", pairs=True)
    assert_mean(found, (1 - 1 / 16) / 4)


def test_easi_finds_the_interaction_less_what_the_strips_lose():
    found = [
        sabench.estimate(product, CUBE, "easi", 10_000, seed, pairs=True, bias_correction=True)["S2"]
        for seed in range(25)
    ]
    # 13 strips lose 1/169 of the slow input. Their staircase puts 1/169 of its main effect, 1/2 for x2, on
    # lines of the pair: a sawtooth, of which three harmonics are read and 17% is not.
    leak = 1 / 2 / 169 * (1 + 1 / 4 + 1 / 9) * 6 / np.pi**2
    assert_mean(found, [leak, 3 / 8 * (1 - 1 / 169), 0], slack=3 / 8 * 2 * 8e-4)  # Past the sixth harmonic.


@pytest.mark.slow
@pytest.mark.parametrize(("method", "options"), UNBIASED)
@pytest.mark.parametrize("discrete", [False, True])
def test_corrected_indices_of_noise_are_zero(method, options, discrete):
    rng, found = np.random.default_rng(0), []
    for _ in range(200):
        x = rng.random((300, 3))
        x[:, 1] = (2 * x[:, 1]).round() if discrete else x[:, 1]
        result = sabench.analyze(
            x, rng.normal(size=300), method, pairs=True, groups=[[1, 2], [1, 2, 3]], **options
        )
        found.append([*result["S2"], *result["S_closed"]])
    assert_mean(found, 0)  # Uncorrected, they are 0.03 to 0.4, with standard errors below 0.005.


@pytest.mark.parametrize("method", ["easi", "cr_vce", "cr_ecv", "fast"])
def test_a_group_of_one_is_the_first_order_index(method):
    result = sabench.estimate(product, CUBE, method, 1000, groups=[[1], ["x2"], [3]])
    np.testing.assert_allclose(result["S_closed"], result.S1, atol=1e-12)


@given_data
def test_order_of_rows_does_not_leak_through_ties(method):
    x, y = mixed_runs()
    options = {"pairs": True, "groups": [["b", "c"], ["c", "text", "b"], ["text", "fixed"]]}
    order = np.argsort(y)
    plain, moved = (
        sabench.analyze(x.iloc[rows], y[rows], method, **options) for rows in (slice(None), order)
    )
    for index in ("S2", "S_closed"):
        np.testing.assert_allclose(moved[index], plain[index], atol=1e-10, equal_nan=False)


@given_data
def test_a_constant_input_adds_nothing(method):
    result = sabench.analyze(*mixed_runs(), method, pairs=True, groups=[["fixed", "a"], ["text", "fixed"]])
    np.testing.assert_allclose(result["S_closed"], result.S1[[0, 3]], atol=1e-12)
    pairs = result.to_frame().query("index == 'S2'")
    np.testing.assert_allclose(pairs.loc[pairs["factor"].str.contains("fixed"), "estimate"], 0, atol=1e-12)


@given_data
def test_exclusive_or_of_two_text_inputs_is_pure_interaction(method):
    x = pd.DataFrame({"a": list("ppqq") * 500, "b": list("rsrs") * 500})
    result = sabench.analyze(x, [0, 1, 1, 0] * 500, method, pairs=True, groups=[["a", "b"]])
    assert result["S_closed"] == pytest.approx(1)
    assert result["S2"] == pytest.approx(1, abs=2.1 / 2000)  # ECV takes 1 / n off each main effect of 0.


@given_data
def test_the_smallest_size_that_it_names_works_and_is_the_smallest(method):
    def attempt(n):
        return sabench.estimate(product, CUBE, method, n, groups=[[1], [1, 2, 3]])

    smallest = int(re.search(r"no S_closed: needs n of at least (\d+)", attempt(14).notes[0])[1])
    assert np.isfinite(attempt(smallest)["S_closed"]).all()
    assert "S_closed" not in attempt(smallest - 1)
    assert attempt(smallest - 1).S1 is not None


def test_a_study_labels_each_group_as_written(study):
    text = """
        cases: [ishigami]
        sizes: [5000]
        replicates: 1
        methods: [{method: fast, pairs: true, groups: [[x3, 1], [2, x1]]}]
    """
    rows = sabench.run(study(dedent(text)), jobs=1).query("index in ['S2', 'S_closed']")
    assert rows["factor"].tolist() == ["x1:x2", "x1:x3", "x2:x3", "x3:x1", "x2:x1"]
    np.testing.assert_allclose(rows["reference"], [0, 0.2437, 0, 0.5576, 0.7563], atol=1e-4)
    # The references lie 0.2 apart. FAST loses under 2% to the harmonics past the eighth.
    np.testing.assert_allclose(rows["estimate"], rows["reference"], rtol=0.02, atol=1e-3)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([["x1", "X3"]], "unknown input 'X3'. Did you mean 'x3'"),
        ([[0, 1]], "count from 1 to 3"),
        ([[1, 4]], "count from 1 to 3"),
        ([["x1", 1]], "has 'x1' twice"),
        ([[1, 2], ["x1", "x2"]], "listed twice"),
        (["x1", "x2"], "each a list of inputs"),
        ([[]], "each a list of inputs"),
        ([[True, 1.5]], "names of inputs"),
    ],
)
def test_a_bad_group_is_refused_before_the_model_runs(groups, message):
    with pytest.raises(ValueError, match=message):
        sabench.estimate(lambda x: pytest.fail("the model ran"), CUBE, "easi", groups=groups)


def test_a_study_gives_the_line_and_the_case_of_a_bad_group(study):
    text = """
        cases: [ishigami, switch]
        methods:
          - method: easi
            groups:
              - [x1, x2]
              - [x1, x3]
    """
    with pytest.raises(ValueError, match=r"line 7: on 'switch', .*unknown input 'x3'"):
        sabench.run(study(dedent(text)), jobs=1)
