"""The adapters: array layout, seeding, and the real number of runs."""

import importlib.util

import numpy as np
import pytest
from scipy import stats

import sabench
from sabench.methods.registry import PEERS

# Three unequal shares on unequal distributions: a transposed or reordered array cannot pass.
INPUTS = [stats.uniform(0, 12**0.5), stats.norm(5, 2), stats.uniform(-1, 3 * 12**0.5)]
SHARES = np.array([1, 4, 9]) / 14
PROCESSES = [name for name in PEERS if name.endswith("_gp")]
OPTIONS = {"openturns_chaos": {"terms": 40}, "openturns_omp": {"terms": 40}}


def attempt(name, n, seed=0, **options):
    pytest.importorskip(PEERS[name].module)
    counted = []
    result = sabench.estimate(
        lambda x: counted.append(len(x)) or x.sum(axis=1),
        INPUTS,
        name,
        n,
        seed,
        **options,
        **OPTIONS.get(name, {}),
    )
    assert result.evaluations == sum(counted)
    return result


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, peer in PEERS.items() if "S1" in peer.indices])
def test_an_additive_model(name):
    result = attempt(name, 64 if name in PROCESSES else 4096)
    for index in {"S1", "ST"} & set(PEERS[name].indices):
        np.testing.assert_allclose(result[index], SHARES, atol=4 / 64)  # 4 / √n


@pytest.mark.slow
@pytest.mark.parametrize("name", PEERS)
def test_seeds_and_budget(name):
    budget = 64 if name in PROCESSES else 700
    first, again, other = (attempt(name, budget, seed, size_means="model_runs") for seed in (1, 1, 2))
    assert budget / 2 < first.evaluations <= budget
    assert first.to_frame().equals(again.to_frame())
    assert not first.to_frame().equals(other.to_frame())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "index"), [("salib_delta", "delta"), ("salib_pawn", "PAWN"), ("openturns_hsic", "HSIC")]
)
def test_other_measures_are_near_their_true_values(name, index):
    pytest.importorskip(PEERS[name].module)
    case = sabench.case("gaussian_linear", b=[1, 3, 2], rho=0)
    found = sabench.estimate(case.model, case.inputs, name, 1024)[index]
    # Four standard errors of 0.5 / √n, and the 0.83 √(9 / n) that noise adds to PAWN in ten slices.
    np.testing.assert_allclose(found, case.reference[index], atol=(2 + 2.5 * (index == "PAWN")) / 32)


@pytest.mark.slow
def test_salib_rbd_fast_is_easi_with_ten_harmonics():
    pytest.importorskip("SALib")
    x = np.random.default_rng(0).random((1000, 2))
    plain = sabench.analyze(x, x[:, 0] * x[:, 1], "easi", harmonics=10).S1
    # Its correction (Tissot and Prieur 2012) takes off λ / (1 - λ) of the rest, with λ = 2M / n.
    np.testing.assert_allclose(
        sabench.analyze(x, x[:, 0] * x[:, 1], "salib_rbd_fast").S1, plain - (1 - plain) / 49, atol=1e-3
    )


def test_a_missing_library_is_skipped_with_its_install_command(study, monkeypatch):
    real = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "SALib" else real(name))
    rows = sabench.run(
        {"cases": ["switch"], "methods": ["salib_sobol", "salib_delta"], "sizes": [100]}, jobs=1
    )
    assert set(zip(rows["status"], rows["message"], strict=True)) == {
        ("skipped", "needs SALib: install it with `pip install SALib`")
    }


QUICK = OPTIONS | {"pybass": {"iterations": 1000}}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["openturns_chaos", "openturns_omp", "salib_hdmr", "pybass"])
def test_a_fit_takes_discrete_and_fixed_inputs(name):
    """The terms of the sum have the variances 4 p (1 - p), 0, 4 (1/3) (2/3) and 4 / 12."""
    pytest.importorskip(PEERS[name].module)
    inputs = [stats.bernoulli(0.3), 2.5, stats.randint(0, 3), stats.uniform(0, 2)]

    def model(x):
        return 2 * x[:, 0] + x[:, 1] + 2 * (x[:, 2] == 1) + x[:, 3]

    result = sabench.estimate(model, inputs, name, 512, **QUICK.get(name, {}))
    variances = np.array([0.84, 0, 8 / 9, 1 / 3])
    np.testing.assert_allclose([result.S1, result.ST], [variances / variances.sum()] * 2, atol=4 / 512)
    assert result.ST[1] == 0


def test_hdmr_refuses_splines_that_no_run_determines():
    pytest.importorskip("SALib")
    with pytest.raises(ValueError, match="Lower intervals"):
        sabench.estimate(lambda x: x.sum(axis=1), [stats.bernoulli(0.5)] * 2, "salib_hdmr", 512, intervals=8)


@pytest.mark.parametrize("name", ["openturns_rank", "salib_rbd_fast"])
def test_sorted_rows_do_not_leak_through_ties(name):
    pytest.importorskip(PEERS[name].module)
    rng = np.random.default_rng(0)
    x = np.column_stack([np.sort(rng.random(1024)), rng.integers(2, size=1024), np.ones(1024)])
    np.testing.assert_allclose(sabench.analyze(x, x[:, 0], name).S1, [1, 0, 0], atol=4 / 32)


# OpenTURNS's LARS is left out, since a change in the last digit makes it choose other terms.
@pytest.mark.parametrize("name", [name for name in PEERS if name != "openturns_chaos"])
def test_the_unit_of_the_output_does_not_matter(name):
    pytest.importorskip(PEERS[name].module)
    plain, tiny = (
        sabench.estimate(
            lambda x, unit=unit: unit * (np.exp(x[:, 0]) * x[:, 1] + x[:, 2]),
            [stats.uniform()] * 3,
            name,
            64 if name in PROCESSES else 300,
            **QUICK.get(name, {}),
        ).to_frame()["estimate"]
        for unit in (1, 1e-200)
    )
    np.testing.assert_allclose(tiny, plain, atol=1e-8)


@pytest.mark.parametrize("name", PROCESSES)
def test_a_process_fits_the_logarithm_of_a_product(name):
    """For exp(a x1) exp(b x2), each factor's variance over its squared mean is (a / 2) coth(a / 2) - 1."""
    pytest.importorskip(PEERS[name].module)
    rates = np.array([6.0, 3.0])
    result = sabench.estimate(lambda x: np.exp(x @ rates), [stats.uniform()] * 2, name, 64)
    parts = rates / 2 / np.tanh(rates / 2) - 1
    np.testing.assert_allclose(result.S1, parts / (np.prod(1 + parts) - 1), atol=2e-3)


def test_the_textbook_process_predicts_a_left_out_run_as_a_fit_without_it_does():
    rng = np.random.default_rng(0)
    unit = rng.random((30, 2))
    y = np.sin(3 * unit[:, 0]) + unit[:, 1] + 0.1 * rng.normal(size=30)
    found = PEERS["sklearn_gp"].configure({}).fit(unit, y, 1, None)
    process = found.predict.__self__
    without = type(process)(process.kernel_, optimizer=None).fit(unit[1:], y[1:])
    assert found.left_out[0] == pytest.approx(without.predict(unit[:1])[0], abs=1e-8)


@pytest.mark.parametrize("options", [{}, {"kernel": "gauss"}, {"nugget": False}])
def test_our_prediction_from_a_fit_of_libkriging_is_its_own(options):
    library, rng = pytest.importorskip("pylibkriging"), np.random.default_rng(0)
    unit, points, peer = rng.random((40, 3)), rng.random((5, 3)), PEERS["pylibkriging_gp"].configure(options)
    y = np.sin(3 * unit[:, 0]) + unit[:, 1] + 0.1 * rng.normal(size=40)
    own = library.Kriging(
        y, np.asfortranarray(unit), peer.kernel, objective="LMP" if peer.robust else "LL",
        noise="nugget" if peer.nugget else None,
    )  # fmt: skip
    expected = np.ravel(own.predict(np.asfortranarray(points), False)[0])
    np.testing.assert_allclose(peer.fit(unit, y, 1, None).predict(points), expected, atol=1e-9)


@pytest.mark.parametrize("name", ["sklearn_gp", "pylibkriging_gp"])
def test_a_peers_process_does_not_take_a_wave_for_noise(name):
    pytest.importorskip(PEERS[name].module)
    case = sabench.case("ishigami")
    found = sabench.estimate(case.model, case.inputs, name, n=128)
    assert found.S1[1] > case.reference["S1"][1] / 2  # From long lengths alone, the search gives x2 nothing.
