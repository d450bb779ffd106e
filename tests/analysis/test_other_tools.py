"""SALib's problems and samples, checked against SALib's own results."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sabench
from sabench.inputs.inputs_file import as_inputs

pytest.importorskip("SALib")
from SALib.analyze import morris, sobol
from SALib.sample import morris as morris_sample
from SALib.sample import sobol as sobol_sample
from SALib.util import read_param_file, scale_samples

PROBLEM = {"num_vars": 4, "names": list("abcd"), "bounds": [[0, 1], [-2, 2], [1, 5], [0, 3]]}
GROUPED = PROBLEM | {"groups": ["rock", "water", "rock", "well"]}


def model(x):
    return x[:, 0] * x[:, 1] + np.sin(x[:, 2]) + 0.3 * x[:, 3] ** 2


@pytest.mark.filterwarnings("ignore:Two-value")
@pytest.mark.parametrize(
    ("kind", "bounds"),
    [
        ("unif", [-1, 3]), ("logunif", [0.01, 5]), ("triang", [1, 3, 0.25]), ("triang", [3, 0.5]),
        ("norm", [5, 2]), ("truncnorm", [1, 4, 2, 3]), ("truncnorm", [0, np.inf, 1, 2]),
        ("lognorm", [1, 0.5]), ("weibull", [2, 3]), ("weibull", [2, 3, 1]),
    ],
)  # fmt: skip
def test_a_distribution_is_the_one_that_salib_samples(kind, bounds):
    problem = {"num_vars": 1, "names": ["a"], "bounds": [bounds], "dists": [kind]}
    unit = np.linspace(0.01, 0.99, 9)[:, None]
    np.testing.assert_allclose(as_inputs(problem).quantiles(unit), scale_samples(unit.copy(), problem))


@pytest.mark.parametrize("mark", [",", " ", "\t", ";"])
def test_a_parameter_file(study, mark):
    text = "a,0,1,G,unif\nb,2.5,1e-1,NA,norm\nc,1,2,G,logunif\n".replace(",", mark)
    theirs = as_inputs(read_param_file(str(study(text, "plain.txt")), delimiter=mark))
    ours = sabench.read_inputs(
        study(("# Mine\r\n" + text.replace("\n", "\r\n")).encode("utf-16"), "saved.txt")
    )
    assert (ours.content, ours.groups) == (theirs.content, {"G": (0, 2), "b": (1,)})


@pytest.mark.parametrize("problem", [PROBLEM, GROUPED])
@pytest.mark.parametrize("second", [False, True])
def test_salibs_sobol_design_gives_its_indices(problem, second):
    x = sobol_sample.sample(dict(problem), 1024, calc_second_order=second, seed=1)
    theirs = sobol.analyze(dict(problem), model(x), calc_second_order=second, num_resamples=2)
    ours = sabench.analyze(x, model(x), "sobol", inputs=problem, confidence=0.95)
    assert ours.inputs == tuple(dict.fromkeys(problem.get("groups", problem["names"])))
    np.testing.assert_allclose(ours.ST, theirs["ST"], rtol=1e-9)
    # It centres the outputs on all runs, and we on A and B. S2 has another formula, of the same expectation.
    np.testing.assert_allclose(ours.S1, theirs["S1"], atol=1e-5)
    assert (ours.S2 is None) != second
    if second:
        np.testing.assert_allclose(np.triu(ours.S2, 1), np.nan_to_num(theirs["S2"]), atol=0.01)
        np.testing.assert_array_equal(ours.S2, ours.S2.T)


@pytest.mark.parametrize("layout", ["A B AB", "A AB B", "B A AB"])
def test_stacked_blocks_in_any_order_of_the_inputs(layout):
    a, b = np.random.default_rng(0).random((2, 50, 4))
    hybrids = [np.where(np.arange(4) == i, b, a) for i in range(4)]
    parts = {"A": [a], "B": [b], "AB": hybrids[::-1]}
    x = np.vstack([block for name in layout.split() for block in parts[name]])
    jansen = [np.mean((model(a) - model(one)) ** 2) / 2 / np.var([model(a), model(b)]) for one in hybrids]
    np.testing.assert_allclose(sabench.analyze(x, model(x), "sobol").ST, jansen)


@pytest.mark.parametrize("levels", [4, 8])
@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(
    "problem", [PROBLEM, GROUPED, PROBLEM | {"dists": ["unif", "unif", "logunif", "unif"]}]
)
def test_salibs_trajectories_give_its_statistics(problem, known, levels):
    x = morris_sample.sample(dict(problem), 30, num_levels=levels, seed=1)
    theirs = morris.analyze(dict(problem), x, model(x), num_levels=levels, num_resamples=2)
    ours = sabench.analyze(x, model(x), "morris", inputs=problem if known else None, confidence=0.95)
    for index in ["mu_star"] + ["mu", "sigma"] * ("groups" not in problem):
        np.testing.assert_allclose(ours[index], theirs[index], atol=1e-9)
    assert ("mu" in ours) != ("groups" in problem)


@pytest.mark.parametrize("method", ["sobol", "morris"])
@pytest.mark.parametrize("fault", ["random", "shuffled", "short", "edited", "the other", "grid"])
def test_other_points_are_refused(method, fault):
    designs = {
        "sobol": sobol_sample.sample(dict(PROBLEM), 32),
        "morris": morris_sample.sample(dict(PROBLEM), 32, seed=0),
    }
    x, rng = designs.pop(method), np.random.default_rng(0)
    edited = x.copy()
    edited[12] += 0.1
    grid = np.indices([5] * 4).reshape(4, -1).T
    x = {
        "random": rng.random(x.shape), "shuffled": rng.permutation(x), "short": x[:-1], "edited": edited,
        "the other": designs.popitem()[1], "grid": grid,
    }[fault]  # fmt: skip
    with pytest.raises(sabench.InputError, match="needs its own design"):
        sabench.analyze(x, model(x), method)


def test_a_failed_run_is_named_by_its_own_row_and_costs_its_block():
    x = sobol_sample.sample(dict(PROBLEM), 32, calc_second_order=False)
    y = np.where(np.arange(len(x)) == 7, np.nan, model(x))
    with pytest.raises(sabench.InputError, match=r"rows 7,"):
        sabench.analyze(x, y, "sobol")
    kept = np.arange(len(x)) // 6 != 1
    np.testing.assert_allclose(
        sabench.analyze(x, y, "sobol", missing="drop").ST, sabench.analyze(x[kept], y[kept], "sobol").ST
    )


@pytest.mark.slow
def test_the_files_of_salibs_command_line(study, cli):
    x = sobol_sample.sample(dict(PROBLEM), 64, seed=1)
    np.savetxt("X.txt", x, fmt="%.8e")
    np.savetxt("Y.txt", model(x))
    study("a 0 1\nb -2 2\nc 1 5\nd 0 3\n", "params.txt")
    result = cli("analyze", "X.txt", "Y.txt", "--laws", "params.txt", "--method", "sobol", "--save", "s.csv")
    assert result.exit_code == 0, result.stderr
    found = pd.read_csv("s.csv").query("index == 'ST'")
    assert found["factor"].tolist() == list("abcd")
    np.testing.assert_allclose(found["estimate"], sobol.analyze(dict(PROBLEM), model(x))["ST"])
    assert cli("sample", "params.txt").exit_code == 0
    assert Path("design.csv").read_text().startswith("run,a,b,c,d")


def test_distributions_follow_the_columns_names_and_groups_are_estimated():
    x = pd.DataFrame(
        scale_samples(np.random.default_rng(0).random((200, 4)), dict(PROBLEM)), columns=list("abcd")
    )
    result = sabench.analyze(x[list("dcba")], x["a"] + x["b"] / 4, inputs=GROUPED)
    np.testing.assert_allclose(result.S1, [0, 0, 0.5, 0.5], atol=1e-6)  # Both terms have a width of 1.
    assert result.to_frame().query("index == 'S_closed'")["factor"].tolist() == ["d", "c:a", "b"]
    assert sabench.estimate(model, GROUPED, "sobol", 64)["ST_group"].shape == (3,)
    with pytest.raises(sabench.InputError, match="outside its distribution"):
        sabench.analyze(x + 1, x["a"], inputs=PROBLEM)
