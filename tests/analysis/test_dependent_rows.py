"""Tables whose rows share values: other tools' designs, grids and replicates, in any order."""

import itertools

import numpy as np
import pandas as pd
import pytest
from commands import analyze, write
from SALib.sample import fast_sampler, morris, sobol

import sabench
from sabench.methods.registry import METHODS, given_data_methods
from sabench.sampling.design import Sample
from sabench.sampling.recognition import GRID, PICK_FREEZE, REPLICATES, TRAJECTORIES, recognised

seeds = pytest.mark.parametrize("seed", range(3))
ISHIGAMI = sabench.case("ishigami")


def problem(k, low=0.0, high=1.0, **more):
    return {"num_vars": k, "names": [f"x{i}" for i in range(k)], "bounds": [[low, high]] * k, **more}


def grid(*levels, replicates=1):
    points = itertools.product(*(np.linspace(0, 1, count) for count in levels))
    return np.repeat(list(points), replicates, axis=0)


def our_points(method, k, n, seed, **options):
    seen = []
    inputs = sabench.case("sobol_g", a=[0] * k).inputs
    sabench.estimate(lambda x: seen.append(x) or x[:, 0], inputs, method, n, seed, **options)
    return seen[0]


def with_levels(x):
    return np.column_stack([x[:, :-1], np.floor(3 * x[:, -1])])


DESIGNS = {
    "saltelli": (PICK_FREEZE, lambda k, seed: sobol.sample(problem(k), 128, seed=seed)),
    "first order": (
        PICK_FREEZE,
        lambda k, seed: sobol.sample(problem(k), 128, calc_second_order=False, seed=seed),
    ),
    "unscrambled": (PICK_FREEZE, lambda k, seed: sobol.sample(problem(k + 1), 256, scramble=False)),
    "rounded": (PICK_FREEZE, lambda k, seed: our_points("ihs", k + 1, 300, seed).round(3)),
    "with levels": (PICK_FREEZE, lambda k, seed: with_levels(our_points("ihs", k + 1, 200, seed))),
    "groups": (
        PICK_FREEZE,
        lambda k, seed: sobol.sample(
            problem(2 * k, groups=[f"g{i // 2}" for i in range(2 * k)]),
            64,
            calc_second_order=False,
            seed=seed,
        ),
    ),
    "morris": (TRAJECTORIES, lambda k, seed: morris.sample(problem(k + 2), 60, seed=seed)),
    "radial": (TRAJECTORIES, lambda k, seed: our_points("morris", k, 100, seed, radial=True)),
    "stairs": (TRAJECTORIES, lambda k, seed: our_points("winding_stairs", k + 1, 200, seed)),
    "grid": (GRID, lambda k, seed: grid(*[3 + seed] * min(k, 4), replicates=1 + seed)),
    "replicates": (
        REPLICATES,
        lambda k, seed: np.repeat(
            np.random.default_rng(seed).random((60, k)), 2 + seed * (np.arange(60) % 3), 0
        ),
    ),
}


@seeds
@pytest.mark.parametrize("k", [2, 3, 7])
@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_is_recognised_in_any_order_and_units(name, k, seed):
    kind, draw = DESIGNS[name]
    x, rng = draw(k, seed), np.random.default_rng(seed)
    found = recognised(Sample(x=np.exp(rng.permutation(x)[:, rng.permutation(x.shape[1])]))).structure
    assert found
    assert found.kind == kind or (name == "groups" and found.kind == TRAJECTORIES)


@pytest.mark.parametrize("seed", range(60))
def test_random_samples_pass_for_random_whatever_their_ties_and_dependence(seed):
    rng = np.random.default_rng(seed)
    n, k, rho = int(rng.choice([30, 200, 3000])), int(rng.integers(2, 9)), rng.choice([0, 0.5, 0.9, 0.99])
    x = np.sqrt(1 - rho) * rng.normal(size=(n, k)) + np.sqrt(rho) * rng.normal(size=(n, 1))
    for tied in (x.round(), x.round(1), x.round(2), x.round(3), x > 0, np.maximum(x, 0).round(2)):
        assert recognised(Sample(x=tied.astype(float))).structure is None


@pytest.mark.slow
def test_auto_on_salibs_default_design():
    x = sobol.sample(problem(3, -np.pi, np.pi), 1024, seed=1)
    result = sabench.analyze(x, ISHIGAMI.model(x), confidence=0.95)
    assert result.evaluations == len(x)
    assert f"the runs are {PICK_FREEZE}" in result.notes
    for index in ("S1", "ST"):  # The fit is exact, and the marginals are those of 2,048 Sobol' points.
        np.testing.assert_allclose(result[index], ISHIGAMI.reference[index], atol=0.002)


@pytest.mark.slow
def test_without_a_fit_auto_takes_jansens_total_from_the_twins():
    x = our_points("ihs", 3, 1500, 0)
    # A product of square waves: all is interaction, so S1 = 0 and ST = 1, and no smooth fit follows it.
    y = np.sign(np.sin(200 * x[:, 0]) * np.sin(300 * x[:, 1]))
    result = sabench.analyze(x, y, confidence=0.99)
    for index, truth in (("S1", [0, 0, 0]), ("ST", [1, 1, 0])):
        low, high = result.interval(index)
        assert ((low <= truth) & (truth <= high)).all()
        np.testing.assert_allclose(result[index], truth, atol=4 / np.sqrt(1500))


@pytest.mark.parametrize("name", ["saltelli", "morris", "stairs", "grid", "replicates"])
@pytest.mark.parametrize("method", [name for name in given_data_methods() if "S1" in METHODS[name].indices])
def test_a_method_is_right_or_refuses_and_names_the_design(method, name):
    kind, draw = DESIGNS[name]
    x = np.random.default_rng(0).permutation(draw(3, 1))
    y = x[:, 0] + 2 * x[:, 1]
    if kind in METHODS[method].misled_by:
        with pytest.raises(ValueError, match=f"{kind}.*Use auto"):
            sabench.analyze(x, y, method)
    elif method != "kriging":  # On a grid it would need ten points an input between the levels.
        parts = np.array([1, 4, *[0] * (x.shape[1] - 2)]) * (
            np.unique(x, axis=0) if name == "replicates" else x
        ).var(axis=0)
        np.testing.assert_allclose(sabench.analyze(x, y, method).S1, parts / parts.sum(), atol=1e-6)


@pytest.mark.slow
@seeds
def test_every_replicate_counts_and_the_noise_is_reported(seed):
    rng = np.random.default_rng(seed)
    x = rng.permutation(np.repeat(rng.random((100, 3)), 10, axis=0))
    result = sabench.analyze(x, x[:, 0] + 2 * x[:, 1] + rng.normal(0, 0.6, 1000), confidence=0.999)
    truth = np.array([1, 4, 0]) / 12 / (5 / 12 + 0.36)
    for index in ("S1", "ST"):
        low, high = result.interval(index)
        assert ((low <= truth) & (truth <= high)).all()
        np.testing.assert_allclose(result[index], truth, atol=0.08)  # Four standard errors of 100 points.
    [note] = [note for note in result.notes if "noise, which is" in note]
    assert float(note.split("which is ")[1][:2]) == pytest.approx(100 * 0.36 / (5 / 12 + 0.36), abs=10)


@seeds
def test_a_grid_gives_the_exact_analysis_of_variance_of_any_function(seed):
    table = np.random.default_rng(seed).random((3, 4, 5))
    result = sabench.analyze(grid(3, 4, 5), table.ravel(), pairs=True)
    first = [table.mean(axis=others).var() for others in ((1, 2), (0, 2), (0, 1))]
    np.testing.assert_allclose(result.S1 * table.var(), first)
    np.testing.assert_allclose(result.ST * table.var(), [table.var(axis=i).mean() for i in range(3)])
    assert result["S2"][0] * table.var() == pytest.approx(table.mean(axis=2).var() - sum(first[:2]))


def test_rank_warns_of_our_own_quasi_random_points_too(study, cli):
    case = sabench.case("ishigami")
    result = sabench.estimate(case.model, case.inputs, "rank", 64, sampling="sobol")
    assert any("misleads rank" in note for note in result.notes)
    design = sabench.sample(case.inputs, n=128)
    design.save("design.csv")
    pd.read_csv("design.csv")[["run"]].assign(y=case.model(design.x)).to_csv("y.csv", index=False)
    assert "misleads rank" in " ".join(
        cli("analyze", "design.csv", "y.csv", "--method", "rank").stdout.split()
    )


def test_rank_warns_of_a_search_curve_and_not_of_dependence():
    x = fast_sampler.sample(problem(3), 1000, seed=1)
    assert any("misleads rank" in note for note in sabench.analyze(x, x[:, 0], "rank").notes)
    x = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 1000)
    assert not any("misleads rank" in note for note in sabench.analyze(x, x[:, 0], "rank").notes)


def test_a_column_that_cannot_be_an_input_is_named():
    x = pd.DataFrame(grid(5, 5, replicates=8), columns=["a", "b"]).assign(serial=np.arange(200))
    assert any(note.startswith("serial decides a, b") for note in sabench.analyze(x, x["a"], "rank").notes)
    x = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (300, 3)), columns=["w", "h", "other"])
    for derived in (x["w"] * x["h"], x["w"] / x["h"] ** 3, (x["w"] + x["h"]).round(4)):
        notes = sabench.analyze(x.assign(area=derived), x["w"], "rank").notes
        assert any(note.startswith("area is a function of w, h") for note in notes)
    assert not any("function of" in note for note in sabench.analyze(x, x["w"], confidence=0.9).notes)


@pytest.mark.slow
def test_convergence_halves_a_design_by_its_blocks(study):
    x = sobol.sample(problem(2), 64, seed=1)
    write(pd.DataFrame(x, columns=["a", "b"]).assign(y=x[:, 0] + 2 * x[:, 1]), "runs.csv")
    study("inputs: {a: {law: uniform, low: 0, high: 1}, b: {law: uniform, low: 0, high: 1}}", "laws.yaml")
    rows, _ = analyze("runs.csv --output y --laws laws.yaml --convergence")
    assert sorted(set(rows["n"])) == [48, 96, 192, 384]
    np.testing.assert_allclose(rows["estimate"][(rows["index"] == "S1") & (rows["factor"] == "a")], 0.2)
