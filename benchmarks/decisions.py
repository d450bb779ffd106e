"""The answers of auto's fit against the model's own: `python benchmarks/decisions.py PART [tuning]`.

The parts are `answers` (predictions, quantiles, exceedance, main effects and other distributions, on the
simulators at 256 runs), `fixable` (on the wide cases), `advice` (on the runs that a note asks for) and
`speed`.
"""

import sys
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import sabench
from sabench.analysis.fit.runs import even_points
from sabench.cases.simulators.base import Stochastic
from sabench.cases.simulators.scoring import SCORING
from sabench.cases.simulators.tuning import TUNING
from sabench.cases.simulators.wide import WIDE
from sabench.inputs.distributions import Inputs
from sabench.inputs.tabulated import from_quantiles

from timing import show

HALF = "tuning" if "tuning" in sys.argv else "scoring"
NOISY = {kind.name for kind in (*TUNING, *SCORING) if issubclass(kind, Stochastic)}
REPLICATES, TRUTH_POINTS = 8, 2**18


def outputs(case, x):
    return np.ravel(case.model(x))


def each(function, tasks):
    found = Parallel(-1)(delayed(function)(*task) for task in tasks)
    return pd.DataFrame([row for rows in found for row in rows])


def narrowed(case, i):
    """The inputs with one of them cut to the probabilities from 0.45 to 0.95."""
    marginals, probabilities = list(case.inputs.marginals), np.linspace(0, 1, 201)
    marginals[i] = from_quantiles(marginals[i].ppf(0.45 + 0.5 * probabilities), probabilities)
    return Inputs(dict(zip(case.inputs.names, marginals, strict=True)))


def answers_on(name):
    warnings.simplefilter("ignore")
    case = sabench.case(name)
    x = even_points(case.inputs, TRUTH_POINTS)
    y, new = outputs(case, x), case.inputs.transform(np.random.default_rng(1).random((4000, x.shape[1])))
    quantile, strongest = np.quantile(y, 0.95), int(np.argmax(case.reference.S1))
    limit = np.quantile(y, 0.9) if np.mean(y > np.quantile(y, 0.9)) else y.mean()
    if case.inputs.independent:
        other = narrowed(case, strongest)
        what_if = sabench.estimate(lambda x: outputs(case, x), other, "sobol", 2**14)
        moments = outputs(case, even_points(other, TRUTH_POINTS))
    rows = []
    for seed in range(REPLICATES):
        design = sabench.sample(case.inputs, n=256, seed=seed)
        runs = outputs(case, design.x)
        fit = design.analyze(runs).surrogate
        (low, high), values = fit.interval(new), outputs(case, new)
        found, chance, slack = fit.quantile(0.95), fit.exceedance(limit), 1e-9 * y.std()
        row = {
            "case": name,
            "predictions": np.mean((low <= values) & (values <= high)),
            "quantile": found[1] - slack <= quantile <= found[2] + slack,
            "exceedance": chance[1] <= np.mean(y > limit) <= chance[2],
            "fit's error": ((found[0] - quantile) / y.std()) ** 2,
            "runs' error": ((np.quantile(runs, 0.95) - quantile) / y.std()) ** 2,
        }
        if case.inputs.independent:
            curve, held = fit.main_effect(case.inputs.names[strongest]), x[:8192].copy()
            means = [
                outputs(case, np.where(np.arange(x.shape[1]) == strongest, value, held)).mean()
                for value in curve["value"]
            ]
            row["main effect"] = np.mean((curve["low"] <= means) & (means <= curve["high"]))
            asked = fit.analyze(other)
            # Pick-freeze counts a model's noise in ST, and itself errs by about 0.002.
            truths = {"S1": (what_if.S1, 0.002), "mean": (moments.mean(), 0), "variance": (moments.var(), 0)}
            truths |= {} if name in NOISY else {"ST": (what_if.ST, 0.002)}
            for index, (truth, margin) in truths.items():
                low, high = asked.interval(index)
                row[f"other {index}"] = np.mean((low - margin <= truth) & (truth <= high + margin))
        rows.append(row)
    return rows


def answers():
    table = each(answers_on, [(kind.name,) for kind in (TUNING if HALF == "tuning" else SCORING)])
    means = table.set_index("case").astype(float).groupby("case", sort=False).mean()
    ours, theirs = (np.sqrt(means.pop(name)) for name in ("fit's error", "runs' error"))
    ratios = (ours / theirs)[theirs > 0]  # The quantile of an output with two values is no estimate.
    print(means.assign(ratio=ratios).round(2).to_string())
    for name, covered in means.mean().items():
        show(f"Coverage: {name}", covered, "≥ 0.9")
    show("The quantile's error over the runs' own", stats.gmean(ratios.clip(1e-3)), "≤ 0.5")


def fixable_on(name, n):
    case, rows = sabench.case(name), []
    a, b = (
        case.inputs.transform(one) for one in np.random.default_rng(0).random((2, 2**15, len(case.inputs)))
    )
    y = outputs(case, a)
    most = np.searchsorted(np.cumsum(np.sort(np.ravel(case.reference.ST))), 0.02)
    for seed in range(4, 8):  # The bound's rule was chosen on the seeds before these.
        fixed = np.isin(
            case.inputs.names,
            sabench.estimate(case.model, case.inputs, n=n, seed=seed, confidence=0.95).fixable,
        )
        joint = np.mean((outputs(case, np.where(fixed, b, a)) - y) ** 2) / 2 / y.var()
        rows.append(
            {"case": name, "n": n, "held": joint < 0.02, "joint": joint, "fixed": fixed.sum(), "most": most}
        )
    return rows


def fixable():
    table = each(fixable_on, [(kind.name, n) for kind in WIDE for n in (64, 128, 256)])
    print(
        table.groupby(["case", "n"], sort=False)[["fixed", "most", "joint"]]
        .mean()
        .unstack()
        .round(3)
        .to_string()
    )
    show("Sets whose joint effect is under 0.02", table["held"].mean(), "≥ 0.95")
    show("The same, of those that are not empty", table.query("fixed > 0")["held"].mean(), "≥ 0.95")


def advice_on(name, method, seed):
    case = sabench.case(name)
    first = sabench.estimate(case.model, case.inputs, method, 64, seed, confidence=0.95)
    facts = next((note.facts for note in first.notes if getattr(note, "facts", {}).get("times")), None)
    if not facts:
        return []
    later = sabench.estimate(case.model, case.inputs, method, 64 * facts["times"], seed, confidence=0.95)
    widest = max(np.ptp(later.interval(index), axis=0).max() for index in facts["indices"])
    return [{"method": method, "held": widest < 0.1, "widest": widest}]


def advice():
    names = "ishigami", "sobol_g", "borehole", "lake_tipping", "tuned_damper", "drug_peak", "fish_recruits"
    methods = "auto", "pce", "easi", "cr_ecv", "rank", "sobol", "ihs"
    table = each(
        advice_on, [(name, method, seed) for name in names for method in methods for seed in range(3)]
    )
    print(
        table.groupby("method").agg(notes=("held", "size"), held=("held", "mean"), widest=("widest", "max"))
    )
    show("Advice that held when it was taken", table["held"].mean(), "≥ 0.95")


def speed():
    """Beside the time to draw the points, and with the memory beyond that of the points themselves."""
    warnings.simplefilter("ignore")
    for name, n in ("ishigami", 256), ("lake_tipping", 256), ("resistor_ladder", 128), ("pipe_network", 256):
        case = sabench.case(name)
        fit, start = sabench.estimate(case.model, case.inputs, n=n).surrogate, time.perf_counter()
        x = case.inputs.transform(np.random.default_rng(0).random((10**6, len(case.inputs))))
        drawn, start = time.perf_counter() - start, time.perf_counter()
        fit.predict(x)
        seconds = time.perf_counter() - start
        tracemalloc.start()
        fit.predict(x)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name}, {fit}: {seconds:.1f} s, {seconds / drawn:.1f} times the drawing, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    {"answers": answers, "fixable": fixable, "advice": advice, "speed": speed}[sys.argv[1]]()
