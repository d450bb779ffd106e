"""The Level E solver against precise values, two other methods and the mass balance."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, sparse, stats

import sabench
from sabench.cases.level_e.constants import DISTRIBUTIONS, GRIDS, NUCLIDES, Constants
from sabench.cases.level_e.solver import true_peaks

import level_e_baseline
from level_e_values import CHAIN, IODINE, POINTS, TIMES

dose = sabench.cases.level_e.dose
INPUTS, CONSTANTS = sabench.case("level_e").inputs, Constants()
CORNERS = INPUTS.transform(np.array(list(itertools.product([0.0, 1.0], repeat=12))))
RANDOM = INPUTS.transform(np.random.default_rng(0).random((200, 12)))
FASTEST = [[100, 1e-2, 1e-5, 0.1, 100, 1, 3, 0.1, 50, 1, 3, 3e5]]


def relative_error(found, expected):
    return (np.abs(found - expected).max(axis=1) / np.max(expected, axis=1)).max()


def flux(x, times, nuclide, **constants):
    """mol/a"""
    factor = CONSTANTS.dose_factors[NUCLIDES.index(nuclide)] * CONSTANTS.water_intake
    return dose(x, times, nuclide, **constants) * np.asarray(x)[:, [-1]] / factor


def test_forty_digit_values():
    # They are printed with seven digits.
    assert relative_error(dose(POINTS, TIMES), np.add(IODINE, CHAIN)) < 1e-6
    assert relative_error(dose(POINTS, TIMES, "I-129"), IODINE) < 1e-6
    chain = sum(dose(POINTS, TIMES, nuclide) for nuclide in NUCLIDES[1:])
    np.testing.assert_allclose(chain, CHAIN, rtol=1e-6, atol=1e-15)


@pytest.mark.parametrize("x", [*RANDOM[:3], CORNERS[0], CORNERS[-1]])
def test_iodine_against_a_convolution_in_time(x):
    """A layer delays each atom by an inverse Gaussian time, and the source by an exponential one."""
    start, leach, _, v1, l1, r1, _, v2, l2, r2, *_ = x
    layers = [
        stats.invgauss(2 * d / length, scale=r * length**2 / (2 * d * v))
        for v, length, r, d in ((v1, l1, r1, 10), (v2, l2, r2, 5))
    ]
    elapsed = (sum(layer.mean() for layer in layers) + 1 / leach) * np.array([0.5, 0.8, 1.0, 1.3, 2.0])
    quick, slow = sorted(layers, key=lambda layer: layer.std())
    nodes, weights = np.polynomial.legendre.leggauss(300)
    (wait, of_wait), (delay, of_delay) = (
        (end * (nodes + 1) / 2, end * weights / 2 * law.pdf(end * (nodes + 1) / 2))
        for law, end in ((stats.expon(scale=1 / leach), 25 / leach), (quick, 12 * quick.mean()))
    )
    arrivals = np.array([of_wait @ slow.pdf(time - wait[:, None] - delay) @ of_delay for time in elapsed])
    expected = 100 * np.exp(-4.41e-8 * (start + elapsed)) * arrivals
    assert relative_error(flux([x], start + elapsed, "I-129"), [expected]) < 1e-6


@pytest.mark.slow
def test_the_chain_against_finite_differences():
    """Both layers as one system of ordinary equations, extrapolated from two grids."""
    x = [400, 1e-2, 6e-6, 0.05, 120, 1, 4, 0.03, 60, 1, 9, 1e6]
    times, decay = np.geomspace(1e5, 5e6, 8), np.array(CONSTANTS.decay_constants[1:])
    ingrowth = np.diag(-decay) + np.diag(decay[:2], -1)

    def solve(cells):
        blocks = [[sparse.csr_array(ingrowth - x[2] * np.eye(3)), None, None]]
        read = x[2] * sparse.eye_array(3)  # What feeds the next layer.
        for layer, (v, length, gamma, d) in enumerate([(x[3], x[4], x[6], 10), (x[7], x[8], x[10], 5)], 1):
            # The layer goes on past the point where it is read, far enough for its end not to be felt.
            step, size, retardation = (
                length / cells,
                int(cells * (1 + 14 * d / length)),
                gamma * np.array([100, 10, 100]),
            )
            behind, ahead = d * v / step**2 + v / (2 * step), d * v / step**2 - v / (2 * step)
            transport = sparse.diags_array(
                [behind, -behind - ahead, ahead], offsets=[-1, 0, 1], shape=(size, size)
            )
            row = [None] * 3
            row[layer] = sparse.kron(np.diag(1 / retardation), transport) + sparse.kron(
                ingrowth * retardation / retardation[:, None], sparse.eye_array(size)
            )
            row[layer - 1] = sparse.kron(np.diag(behind / retardation), sparse.eye_array(size, 1)) @ read
            read = sparse.kron(sparse.eye_array(3), sparse.eye_array(1, size, k=cells - 1))
            blocks.append(row)
        system = sparse.block_array(blocks, format="csc")
        state = np.zeros(system.shape[0])
        state[:3] = sparse.linalg.expm(ingrowth * x[0]) @ [1000, 100, 1000]
        states = integrate.solve_ivp(
            lambda _, y: system @ y, (x[0], times[-1]), state, "BDF", times, jac=system, rtol=1e-8, atol=1e-15
        ).y
        return read @ states[-read.shape[1] :]

    expected = (4 * solve(160) - solve(80)) / 3
    assert relative_error(np.vstack([flux([x], times, nuclide) for nuclide in NUCLIDES[1:]]), expected) < 1e-4


def released(x, nuclide, **constants):
    elapsed = np.geomspace(10, 1e10, 2500)
    return integrate.trapezoid(flux([x], x[0] + elapsed, nuclide, **constants)[0] * elapsed, np.log(elapsed))


@pytest.mark.parametrize("x", [*RANDOM[:5], CORNERS[0], CORNERS[-1]])
def test_mass_balance(x):
    # With stable end members, every atom comes out in the end.
    stable = {"decay_constants": [0, 3.24e-7, 4.37e-6, 0]}
    assert released(x, "I-129", **stable) == pytest.approx(100, rel=1e-6)
    assert sum(released(x, nuclide, **stable) for nuclide in NUCLIDES[1:]) == pytest.approx(2100, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("grid", GRIDS)
def test_the_whole_box_against_a_longer_inversion(grid):
    # Every other corner differs in W alone, which only scales the dose.
    x = np.vstack([CORNERS[::2][::7], RANDOM])
    precise = level_e_baseline.dose(x, GRIDS[grid], terms=50, averaged=25, damping=27)
    assert relative_error(dose(x, GRIDS[grid]), precise) < 1e-4


def test_never_negative_or_nan_and_nothing_before_containment_ends():
    doses = dose(CORNERS, [0, 50, 100, 101, 1000, 1001, *np.geomspace(2e3, 1e12, 30)])
    assert (doses >= 0).all()
    assert np.isfinite(doses).all()
    assert not doses[:, :3].any()


@pytest.mark.slow
@pytest.mark.parametrize("stretch", [0.11, 20, 500])
def test_fronts_sharper_or_flatter_than_any_in_the_box(stretch):
    x = RANDOM[:6] * [1, 1, 1, stretch, stretch, 1, 1, stretch, stretch, 1, 1, 1]
    times = np.geomspace(2e3, 5e7, 150)
    assert (
        relative_error(dose(x, times), level_e_baseline.dose(x, times, terms=700, averaged=30, damping=27))
        < 1e-4
    )


def test_where_two_diagonal_entries_meet():
    # R (s + λ) is the same for Np and U at this s, and 12.5 / s is the time whose Bromwich line crosses it.
    meeting = 100 + 12.5 / ((10 * 4.37e-6 - 100 * 3.24e-7) / 90)
    x = [[100, 1e-2, 1e-6, 1e-3, 100, 1, 30, 1e-2, 50, 1, 30, 1e5]]
    before, at, after = dose(x, meeting * np.array([0.9999, 1, 1.0001]), "chain")[0]
    assert at == pytest.approx(np.sqrt(before * after), rel=1e-4)


@pytest.mark.parametrize(
    ("nuclide", "peak", "time"),
    [
        ("I-129", 1.218e-5, 1473),
        ("Np-237", 3.534e-5, 4.625e5),
        ("U-233", 9.207e-6, 6.947e4),
        ("Th-229", 1.265e-5, 8.27e4),
    ],
)
def test_known_peaks(nuclide, peak, time):
    np.testing.assert_allclose(true_peaks(FASTEST, nuclide, CONSTANTS)[0], [peak, time], rtol=5e-4)


@pytest.mark.slow
def test_the_true_peak_is_the_top_of_a_dense_scan():
    x = np.vstack([RANDOM, CORNERS[::16]])
    peaks = sabench.case("level_e", peak="true").model(x)
    np.testing.assert_allclose(peaks[:, 0], dose(x, np.geomspace(500, 1e8, 3000)).max(axis=1), rtol=1e-4)
    np.testing.assert_allclose(dose(x[:20], peaks[:20, 2]).diagonal(), peaks[:20, 0], rtol=1e-6)


def test_the_outputs_come_from_one_curve():
    case = sabench.case("level_e")
    y, times = case.model(RANDOM), np.array([output.time for output in case.outputs[4:]])
    assert (len(times), times[0], times[-1]) == (25, 1e4, 1e7)
    np.testing.assert_array_equal(y[:, 4:], dose(RANDOM, times))
    np.testing.assert_array_equal(y[:, [0, 2]].T, [y[:, 4:].max(axis=1), times[y[:, 4:].argmax(axis=1)]])
    np.testing.assert_allclose(10 ** y[:, [1, 3]], y[:, [0, 2]])


@pytest.mark.slow
def test_iodine_alone_has_the_reviews_rank_regression():
    case = sabench.case("level_e_iodine")
    assert list(case.inputs) == ["T", "k_I", "v1", "l1", "R_I1", "v2", "l2", "R_I2", "W"]
    x = case.inputs.transform(np.random.default_rng(0).random((20_000, 9)))
    ranks = stats.zscore(stats.rankdata(np.column_stack([x, case.model(x)[:, [0, 2]]]), axis=0))
    coefficients = np.linalg.lstsq(ranks[:, :9], ranks[:, 9:])[0][[2, 3, 4, 8]].T
    # The review had 459 runs, so its values have standard errors of 0.01 to 0.02.
    np.testing.assert_allclose(
        coefficients, [[0.639, -0.118, -0.188, -0.747], [-0.885, 0.304, 0.255, 0]], atol=0.04
    )


@pytest.mark.parametrize(
    "change",
    [{"times": [1e4, 1e5]}, {"times": list(GRIDS["default"])}, {"water_intake": 1}, {"peak": "true"}],
)
def test_a_changed_model_has_no_reference(change):
    assert sabench.case("level_e", **change).reference.S1 is None


def test_a_named_grid_has_its_own_reference():
    default, printed = sabench.case("level_e"), sabench.case("level_e", times="printed", time_series=False)
    assert (default.reference.S1.shape, printed.reference.S1.shape) == ((29, 12), (4, 12))
    np.testing.assert_allclose(default.reference.S1[0, [3, 11]], [0.15, 0.21], atol=0.005)  # As published.
    assert printed.reference.S1[2, 3] > 10 * default.reference.S1[2, 3]


def test_columns_are_found_by_name():
    frame = pd.DataFrame(RANDOM, columns=list(DISTRIBUTIONS))
    np.testing.assert_array_equal(dose(frame.iloc[:, ::-1], TIMES), dose(RANDOM, TIMES))
    assert dose(RANDOM[:0], TIMES).shape == (0, 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": FASTEST[0]}, r"shape \(runs, 12\)"),
        ({"x": RANDOM.T}, r"shape \(runs, 12\)"),
        ({"x": RANDOM * ([1] * 3 + [-1] + [1] * 8)}, "v1 = .* in row 0 is not physical"),
        ({"x": RANDOM * ([1] * 11 + [0])}, "W = 0"),
        ({"x": RANDOM * np.nan}, "T = nan"),
        ({"x": np.full((2, 12), 0.5)}, "physical units"),
        ({"times": [-1]}, "years from 0"),
        ({"times": [np.nan]}, "years from 0"),
        ({"nuclide": "I129"}, "Did you mean 'I-129'"),
        ({"decay_constants": [1, 2, 2, 3]}, "must differ"),
        ({"inventory": 3}, "Did you mean 'inventories'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sabench.InputError, match=message):
        dose(**{"x": RANDOM, "times": TIMES} | arguments)


@pytest.mark.parametrize(
    ("times", "message"),
    [("print", "Did you mean 'printed'"), ([2, 1], "rise"), ([], "list of years"), ([-1], "greater than 0")],
)
def test_bad_grids(times, message):
    with pytest.raises(sabench.InputError, match=message):
        sabench.case("level_e", times=times)


@pytest.mark.slow
def test_a_study_with_doses_that_are_mostly_zero(study, cli, tmp_path):
    path = study(
        "replicates: 3\nsizes: [70]\ncases: [{case: level_e_iodine, times: [1e5, 3e6, 1e8]}]\nmethods: "
        "[ihs, efast]"
    )
    assert cli("run", path, "--jobs", 1).exit_code == 0
    rows = pd.read_parquet("results/study/results.parquet")
    assert set(rows.query("time == 1e5")["status"]) == {"ok"}
    assert set(rows.query("time == 1e8")["status"]) == {"skipped"}
    assert rows["reference"].isna().all()
    figures = {path.stem for path in tmp_path.glob("reports/study/figures/*.png")}
    assert {"level-e-iodine-doses", "level-e-iodine-peak-times", "level-e-iodine-dose-s1-ihs"} <= figures
