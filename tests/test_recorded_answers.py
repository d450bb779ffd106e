"""The code still gives the answers that it gave when its accuracy and coverage were measured.

Many constants have no closed form: those of the searches, and the terms that widen an interval. Only the
benchmarks say that they are right, and those are too slow for a test. So this file proves no value right.
It notices that one has moved, on many kinds of runs. If that is meant, run the benchmark that the change
bears on, and then `python tests/test_recorded_answers.py`.
"""

import json
import re
import warnings
import zlib
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sabench
from sabench.analysis.answer import answers, as_a_whole
from sabench.api.surrogate import BeyondTheRuns
from sabench.methods.registry import METHODS
from sabench.methods.surrogates.choice import ChosenFits
from sabench.methods.surrogates.networks import ensemble, network
from sabench.methods.surrogates.process import langevin
from sabench.scoring.leaderboard import duels_table, leaderboard_table, leaderboards, suites_table
from sabench.scoring.summary import findings, pool_inputs, summarise
from sabench.study.leaderboard import shipped_study, stored_rows

from helpers import record_of

PATH = Path(__file__).parents[1] / "results/recorded-answers.json"
INPUTS = {"a": stats.uniform(), "b": stats.lognorm(0.5), "c": stats.norm(1, 0.5)}
FITS = "auto", "pce", "kriging", "shapley"
ON_TABLES = [name for name, kind in METHODS.items() if kind.default_design().name == "any sample"]


def smooth(x):
    a, b, c = np.asarray(x, float).T[:3]
    return np.sin(5 * a) + a * b + 0.3 * c**2


def front(x):
    a, b, c = np.asarray(x, float).T[:3]
    return np.maximum(np.tanh(4 * (a * b + c - 1.3)), 0) * np.exp(2 * a)


def tables():
    """For each kind of runs, the arguments of `analyze`."""
    rng = np.random.default_rng(0)

    def drawn(n, more=0):
        return np.column_stack([*(one.ppf(rng.random(n)) for one in INPUTS.values()), rng.random((n, more))])

    def noisy(x, size=0.3):
        return x, smooth(x) + size * rng.normal(size=len(x))

    few, many, wide, pairs, shared = (
        drawn(60),
        drawn(400),
        drawn(40, 9),
        drawn(40),
        drawn(10).repeat(8, axis=0),
    )
    yield "few runs", noisy(few), {}
    yield "few runs of known inputs", noisy(few, 0.05), {"inputs": INPUTS}
    yield "many inputs", (wide, np.exp(smooth(wide)) + wide[:, 3]), {}
    yield "a front", (many, front(many)), {}
    yield "a front of known inputs", (many, front(many) + 0.1 * rng.random(400)), {"inputs": INPUTS}
    yield (
        "a step and a kink",
        (many, (many[:, 0] > 0.6) * many[:, 1] + abs(many[:, 2] - 1)),
        {"inputs": INPUTS},
    )
    yield "an event", (many, smooth(many)), {"above": 2.0}
    yield (
        "a heavy tail",
        (few, np.column_stack([few[:, 1] ** 6 * few[:, 0], smooth(few)])),
        {"inputs": INPUTS},
    )
    failing = np.where(many[:150, 0] > 0.85, np.nan, np.exp(smooth(many[:150])))
    yield "failed runs", (many[:150], failing), {"missing": "drop", "transform": "log"}
    series = np.exp(-np.outer(few[:, 1], np.linspace(0.2, 2, 6))) + few[:, :1] * np.linspace(0, 1, 6)
    yield "a series", (few, series), {"aggregate": True}
    soil = rng.choice(3, 120, p=[0.2, 0.5, 0.3])
    mixed = pd.DataFrame(
        {"a": many[:120, 0], "wells": many[:120, 1].round(), "soil": np.array([*"xyz"])[soil]}
    )
    yield "levels", (mixed, noisy(mixed.assign(soil=soil))[1]), {}
    yield "dependent levels", (mixed.assign(a=mixed["a"] + soil), noisy(mixed.assign(soil=soil))[1]), {}
    yield "dependent", noisy(many[:150] @ np.triu(np.ones((3, 3)))), {}
    grid = np.array(list(product([0.1, 0.4, 0.9], [0.5, 1, 2], [0.2, 1, 1.4, 1.8])))
    yield "a grid", noisy(grid), {}
    yield "a grid with replicates", noisy(np.tile(grid, (3, 1))[2:]), {}
    yield "nodes of known inputs", (grid, smooth(grid)), {"inputs": INPUTS}
    yield "replicates", noisy(pairs.repeat(3, axis=0)), {}
    yield "nested loops", noisy(np.column_stack([shared[:, :2], drawn(80)[:, 2]])), {}
    hybrids = [np.where(np.arange(3) == i, few[:40], pairs) for i in range(3)]
    yield "pick-freeze", noisy(np.vstack([pairs, few[:40], *hybrids]), 1), {}
    signs = np.array(list(product([-1.0, 1.0], repeat=5)))
    aliased = np.column_stack([signs, signs[:, 0] * signs[:, 1]])
    yield "aliases", (aliased, aliased[:, 5] + 0.5 * aliased[:, 2]), {}
    yield "a tail to the left", (few, -np.exp(smooth(few)) + rng.random(60)), {}
    yield "a derived column", noisy(np.column_stack([few, few[:, 0] * few[:, 1]])), {}
    even = stats.qmc.LatinHypercube(3, rng=rng).random(60)
    yield "a Latin hypercube", noisy(even), {}
    yield "the wrong distributions", noisy(even), {"inputs": dict.fromkeys("abc", stats.beta(1, 4))}
    steps = sabench.sample(INPUTS, "morris", 12).x
    yield "trajectories", (steps, smooth(steps)), {"inputs": INPUTS}


def of_result(result):
    record = record_of(result)
    headline = answers(as_a_whole(record, None))
    return result.to_frame()[["estimate", "low", "high"]], *result.notes, *headline, str(result.fixable)


def of_table(method, runs, settings):
    options = {"laws": {"a": stats.beta(2, 2)}} if method == "reweight" and "inputs" in settings else {}
    if "groups" in METHODS[method].option_fields() and not hasattr(runs[0], "columns"):
        options = {
            "groups": [["a", "b"] if "inputs" in settings else ["x1", "x2"]],
            "pairs": runs[0].shape[1] < 4,
        }
    return of_result(sabench.analyze(*runs, method, confidence=0.95, jobs=1, **settings, **options))


def of_design(method, case="", n=200, **options):
    model, inputs = (smooth, INPUTS) if not case else (sabench.case(case).model, sabench.case(case).inputs)
    return of_result(sabench.estimate(model, inputs, method, n, confidence=0.95, **options))


def of_fit(runs, settings):
    fit, x = sabench.analyze(*runs, jobs=1, **settings).surrogate, runs[0]
    yield from (fit.to_frame(x[:5]), fit.quantile(0.9), fit.exceedance(np.nanquantile(runs[1], 0.7)))
    yield fit.main_effect(fit.inputs[0]).iloc[::4, 1:]
    yield fit.main_effect(fit.inputs[2]).iloc[::4, 1:]
    if not hasattr(x, "columns"):
        ends = zip(fit.inputs, *np.quantile(x, [0.2, 0.8], axis=0), strict=True)
        yield from of_result(fit.analyze({name: stats.uniform(low, high - low) for name, low, high in ends}))


def of_kind(place, runs, settings):
    """With so little training, the processes and the networks would seldom be chosen."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ChosenFits, "_best", lambda self, kinds, column: list(kinds)[: place + 1][-1])
        yield from of_table("auto", runs, settings)
        if np.ndim(runs[1]) == 1 and "above" not in settings:
            yield from of_fit(runs, settings)


def of_scores(*cases):
    """Stored rows of which one method has fewer replicates, and one lacks some sizes."""
    rows = pd.concat(stored_rows(one, cases) for one in ("easi", "cr_ecv", "sobol", "fast", "morris"))
    rows = rows.query("n <= 1024 and replicate < 4 + 2 * (method != 'cr_ecv')").assign(seconds=1.0)
    truths = rows.query("method == 'sobol' and index == 'ST' and replicate == 0 and n == 256")
    totals = truths[["case", "output", "time", "factor", "reference", "reference_se"]]
    boards = leaderboards(rows, totals, shipped_study().describe(), "easi")
    summary = summarise(rows)
    for table in (
        leaderboard_table(boards),
        suites_table(boards),
        duels_table(boards),
        summary,
        pool_inputs(summary),
    ):
        numbers = table.select_dtypes("number").astype(float).replace(np.inf, np.nan)
        yield from (numbers.abs().mean(), numbers.count())
    yield from (str(one) for one in findings(pool_inputs(summary)))


def scenarios():
    for kind, runs, settings in tables():
        for method in ON_TABLES:
            if method != "shapley" or kind in ("few runs of known inputs", "dependent", "dependent levels"):
                yield f"{method} on {kind}", partial(of_table, method, runs, settings)
        if kind.startswith(("few", "a front", "a step", "dependent", "levels", "failed", "replicates")):
            yield f"auto's fit on {kind}", partial(of_fit, runs, settings)
        if kind.startswith(("few", "an event", "a heavy", "a series", "levels", "a front of")):
            for place, fit in (1, "second"), (2, "third"), (3, "fourth"):
                yield f"auto's {fit} kind of fit on {kind}", partial(of_kind, place, runs, settings)
    for method in METHODS.keys() - set(ON_TABLES):
        together = {"groups": [["a", "c"]], "pairs": True}
        options = {key: value for key, value in together.items() if key in METHODS[method].option_fields()}
        n = 6000 if method == "fast" else 400
        yield f"{method} on its design", partial(of_design, method, n=n, **options)
        yield f"{method} on its design, twice", partial(of_design, method, n=n, repeats=2)
        yield f"{method} on dependent inputs", partial(of_design, method, "gaussian_linear", n)
    for method, option, value in [
        *(
            ("ihs", "estimator", name)
            for name in ("sobol_homma", "jansen", "saltelli_2002", "sobol_2007", "janon")
        ),
        *(("pawn", "statistic", name) for name in ("mean", "max")),
        *((name, "bias_correction", True) for name in ("easi", "cosi", "rbd", "hfr")),
        *(("regression", name, True) for name in ("quadratic", "interactions", "stepwise")),
        *((name, "partition", "width") for name in ("cr_vce", "clm")),
        ("morris", "radial", True),
        ("bifurcation", "mirror", True),
        ("auto", "adaptive", True),
        ("auto", "tolerance", 0.02),
    ]:
        yield f"{method} with {option} {value}", partial(of_design, method, n=300, **{option: value})
    for method in "auto", "shapley":
        yield f"{method} on a known copula", partial(of_design, method, "dependent_linear", 64)
    for cases in ("ishigami", "borehole", "dependent_linear"), ("ishigami", "switch", "fish_recruits"):
        yield f"scores on {' and '.join(cases)}", partial(of_scores, *cases)


SCENARIOS = dict(sorted(scenarios()))


def answer(name, monkeypatch):
    """A checksum of its words without their digits and six sums of its numbers, and then its sentences."""
    # Training amplifies a processor's rounding. A few steps of it do not, and use the same formulas.
    monkeypatch.setattr(langevin, "_WARM_UP", 4)
    monkeypatch.setattr(langevin, "_KEPT", 6)
    monkeypatch.setattr(ensemble, "_STEPS", 3)
    monkeypatch.setattr(ensemble, "_FURTHER_STEPS", 1)
    monkeypatch.setattr(network, "_STEPS_BEFORE_DECAY", 0)
    monkeypatch.setattr(network, "_DECAY_EVERY", 3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BeyondTheRuns)
        try:
            parts = list(SCENARIOS[name]())
        except sabench.InputError as refusal:
            parts = [str(refusal)]
    sentences = [str(one) for one in parts if isinstance(one, str)] + [
        str(one.message) for one in caught if one.category is BeyondTheRuns
    ]
    numbers = np.concatenate([[], *(np.ravel(one) for one in parts if not isinstance(one, str))]).astype(
        float
    )
    # A column's sum, with unequal weights, moves with any of its values, and keeps the file small.
    columns = np.pad(np.nan_to_num(numbers, nan=-1, posinf=-2, neginf=-3), (0, -len(numbers) % 6)).reshape(
        -1, 6
    )
    sums = np.cos(np.arange(len(columns))) @ np.arcsinh(columns)
    words = "\n".join(re.sub(r"-?\d[\d.,]*(e[-+]\d+)?", "0", one) for one in sentences)
    return [zlib.crc32(words.encode()), *sums.round(7).tolist()], sentences


@pytest.fixture(scope="module")
def recorded():
    return json.loads(PATH.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * name.startswith((*FITS, "scores"))) for name in SCENARIOS],
)
def test_the_answer_is_the_recorded_one(name, recorded, monkeypatch):
    (words, *sums), sentences = answer(name, monkeypatch)
    # Fits use single precision. On a grid some of their terms tie, and rounding chooses among those.
    tied = re.search("replicates$|aliases|nodes", name)
    tolerance = 1e-6 if not name.startswith(FITS) else 1e-2 if tied else 1e-3
    assert sums == pytest.approx(recorded[name][1:], abs=tolerance)
    assert words == recorded[name][0], f"the wording has changed: {sentences}"


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {answer(name, pytest.MonkeyPatch())[0]}" for name in SCENARIOS]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
