"""Compute the stored references of Level E.

    python benchmarks/level_e_references.py [--case C] [--grid G] [--jobs N]

Pick-freeze on 32 independent scrambles of the Sobol' sequence, with jackknife standard errors over the
scrambles. W enters only as a factor 1 / W, so it is held at 1 and integrated exactly.

Some doses owe most of their variance to the rare runs with the fastest or the slowest transport. The
inputs that bear on speed are therefore drawn more often near both of their ends, and weighted back.
"""

import argparse
import json
import math

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import qmc

from sabench.cases.level_e.cases import FOLDER
from sabench.cases.level_e.constants import DISTRIBUTIONS, GRIDS, SCALAR_OUTPUTS
from sabench.cases.registry import CASES
from sabench.inputs.distributions import Inputs

SEED, SCRAMBLES, BLOCK = 2009, 32, 4096
ROWS = {"level_e": 2**17, "level_e_iodine": 2**15}
TILTS = {"v1": 0.5, "l1": 0.4, "R_I1": 0.25, "gamma_C1": 0.5, "v2": 0.3, "l2": 0.2, "gamma_C2": 0.4}
LOW, HIGH = DISTRIBUTIONS["W"].support()


def tilted(unit, strength):
    """Points that crowd towards 0 and 1, and their weights: a smooth map, so that the net stays good."""
    angle = 2 * np.pi * unit
    return unit - strength * np.sin(angle) / (2 * np.pi), 1 - strength * np.cos(angle)


def moments(case, grid, rows, scramble):
    """For each input but W, six means over one scramble at W = 1: shape (6, inputs, outputs)."""
    spec = CASES[case].parse({"times": grid})
    names = spec.input_names[:-1]
    inputs, k = Inputs({name: DISTRIBUTIONS[name] for name in names}), len(names)
    strength = np.array([TILTS.get(name, 0.0) for name in names])
    engine, sums = qmc.Sobol(2 * k, rng=np.random.default_rng([SEED, scramble])), np.zeros((k, 6, 1))

    def model(x):
        return spec.model(np.column_stack([x, np.ones(len(x))]))

    for _ in range(rows // BLOCK):
        (a, weights_a), (b, weights_b) = (
            tilted(half, strength) for half in np.hsplit(engine.random(BLOCK), 2)
        )
        a, b, of_a, of_b = (
            inputs.transform(a),
            inputs.transform(b),
            weights_a.prod(axis=1),
            weights_b.prod(axis=1),
        )
        f_a, f_b = model(a), model(b)
        mean, square = ((of_a @ f_a**power + of_b @ f_b**power) / 2 for power in (1, 2))
        block = []
        for i in range(k):
            f_ab = model(np.where(np.arange(k) == i, b, a))
            change, of_both, of_pair = f_ab - f_a, of_a * of_b, of_a * weights_b[:, i]
            first_order = of_both @ change, of_both @ (f_b * change)
            total = of_pair @ change**2 / 2, of_pair @ (f_a**2 + f_ab**2) / 2
            block.append([mean, square, *first_order, *total])
        sums = sums + np.array(block)
    return np.moveaxis(sums, 1, 0) / rows


@np.errstate(invalid="ignore")  # No iodine is left at the last time, so it has no indices.
def indices(means):
    """Put W back. Each output is y = f Z + C, where Z and C depend on W alone."""
    mean, square, change, product, jansen, square_of_pairs = means
    mean, square, span = mean[0], square[0], math.log(HIGH / LOW)
    names = np.array([*SCALAR_OUTPUTS, *["dose"] * (len(mean) - len(SCALAR_OUTPUTS))])
    is_dose, is_log = np.isin(names, ["peak_dose", "dose"]), names == "log_peak_dose"
    z = np.where(is_dose, (1 / LOW - 1 / HIGH) / span, 1.0)
    z_squared = np.where(is_dose, (LOW**-2 - HIGH**-2) / (2 * span), 1.0)
    c, c_variance = is_log * -math.log10(LOW * HIGH) / 2, is_log * math.log10(HIGH / LOW) ** 2 / 12

    def variance(second_moment):
        return z_squared * second_moment - (z * mean) ** 2 + c_variance

    first = np.vstack([z**2 * (product - mean * change), (z_squared - z**2) * mean**2 + c_variance])
    # Under a heavy tail, a few runs dominate Jansen's sum. A variance from the same runs cancels them.
    total = np.where(is_dose, z_squared * jansen / variance(square_of_pairs), jansen / variance(square))
    total_of_flow = ((z_squared - z**2) * square + c_variance) / variance(square)
    return {
        "S1": (first / variance(square)).T,
        "ST": np.vstack([total, total_of_flow]).T,
        "mean": z * mean + c,
        "variance": variance(square),
    }


def references(case, grid, rows, jobs):
    scrambles = np.array(
        Parallel(jobs)(delayed(moments)(case, grid, rows, scramble) for scramble in range(SCRAMBLES))
    )
    values = indices(scrambles.mean(axis=0))
    without_one = [indices((scrambles.sum(axis=0) - one) / (SCRAMBLES - 1)) for one in scrambles]
    errors = {
        index: np.std([one[index] for one in without_one], axis=0) * math.sqrt(SCRAMBLES - 1)
        for index in values
    }

    def rounded(tables, digits):
        return {
            index: np.vectorize(lambda value: float(f"{value:.{digits}g}"))(table).tolist()
            for index, table in tables.items()
        }

    return {
        "seed": SEED,
        "scrambles": SCRAMBLES,
        "model_runs": SCRAMBLES * rows * (scrambles.shape[2] + 2),
        "inputs": CASES[case].input_names,
        "outputs": [*SCALAR_OUTPUTS, *GRIDS[grid]],
        "values": rounded(values, 7),
        "standard_errors": rounded(errors, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=ROWS)
    parser.add_argument("--grid", choices=GRIDS)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    for case in [arguments.case] if arguments.case else ROWS:
        for grid in [arguments.grid] if arguments.grid else GRIDS:
            stored = references(case, grid, ROWS[case], arguments.jobs)
            text = json.dumps(stored).replace("NaN", "null").replace("], ", "],\n").replace(', "', ',\n"')
            (FOLDER / f"{case}-{grid}.json").write_text(text + "\n", encoding="utf-8")
            for index in ("S1", "ST"):
                worst = zip(stored["outputs"], np.max(stored["standard_errors"][index], axis=1), strict=True)
                print(
                    case,
                    grid,
                    index,
                    "largest standard error:",
                    *(f"{of}: {error:.2g};" for of, error in worst),
                    flush=True,
                )


if __name__ == "__main__":
    main()
