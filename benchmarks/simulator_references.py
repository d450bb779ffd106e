"""Write the true indices of the simulators, and of the suites `wide` and `noisy`.

    python benchmarks/simulator_references.py [CASE | SUITE ...] [--missing]

Each reference is stored as soon as it is known. To resume a run, name the cases that it has not printed.
`--missing` leaves out the cases that have a reference.
"""

import argparse
import json
import time

import numpy as np
from scipy.stats import qmc

from sabench.cases.numerical import TARGET, numerical_reference
from sabench.cases.reference import as_record
from sabench.cases.simulators.base import REFERENCES, Stochastic
from sabench.cases.simulators.noisy import NOISY
from sabench.cases.simulators.scoring import SCORING
from sabench.cases.simulators.tuning import TUNING
from sabench.cases.simulators.wide import WIDE

SIMULATORS = (*TUNING, *SCORING, *WIDE, *NOISY)
BUDGET, SEED = 200_000_000, 1
SCRAMBLES, FIRST_ROWS, ROWS_A_CALL = 32, 2**10, 2**12
FINE_TARGET = 0.00035
"""We promise 0.0005. An error from 32 scrambles is uncertain by 13%, and this leaves three times that."""

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(10)
WEIGHTS /= WEIGHTS.sum()


def response(simulator, x):
    """Return the mean and the variance of the output over the noise, by Gauss-Hermite quadrature."""
    if not isinstance(simulator, Stochastic):
        return simulator.model(x), np.zeros(len(x))
    outcomes = simulator.outcome(x, NODES[:, None])
    mean = WEIGHTS @ outcomes
    return mean, WEIGHTS @ (outcomes - mean) ** 2


def sums_over_rows(simulator, a, b, active, centre):
    """Return the sums for the mean, the mean square and the noise's variance, and for each S1 and ST.

    Swapping an input between the samples A and B changes the mean response by d on A and by e on B. The
    mean of -d e is 2 V S1, and those of d² and e² are 2 V ST. Neither has a bias, and both have errors in
    proportion to ST, so a weak input needs few rows.
    """
    (of_a, noise_a), (of_b, noise_b) = response(simulator, a), response(simulator, b)
    centred = np.concatenate([of_a, of_b]) - centre
    first, total = np.zeros((2, a.shape[1]))
    for i in active:
        own_a, own_b = a[:, i].copy(), b[:, i].copy()
        a[:, i], b[:, i] = own_b, own_a
        d, e = response(simulator, a)[0] - of_a, response(simulator, b)[0] - of_b
        a[:, i], b[:, i] = own_a, own_b
        first[i], total[i] = -d @ e / 2, (d @ d + e @ e) / 4
    return np.hstack([centred.sum() / 2, centred @ centred / 2, np.sum(noise_a + noise_b) / 2, first, total])


def statistics(moments):
    mean, square, noise = moments[:3]
    variance = square - mean**2 + noise
    first, total = np.split(moments[3:] / variance, 2)
    return {
        "mean": mean,
        "variance": variance,
        "noise_share": noise / variance,
        "S1": first,
        "ST": total,
        "ST_with_noise": total + noise / variance,
    }


def with_errors(moments):
    """Return the statistics of the scrambles' moments, and their standard errors by the jackknife."""
    values = statistics(moments.mean(axis=0))
    without_one = [statistics(np.delete(moments, i, axis=0).mean(axis=0)) for i in range(len(moments))]
    return values, {
        key: np.std([one[key] for one in without_one], axis=0) * np.sqrt(len(moments) - 1) for key in values
    }


def of_mean_response(simulator, target=FINE_TARGET, scrambles=SCRAMBLES, first_rows=FIRST_ROWS):
    """Return the statistics, their errors and the runs spent. The rows double, and a known input leaves."""
    inputs, rng = simulator.inputs(), np.random.default_rng(SEED)
    assert inputs.independent
    k = len(inputs)
    active, per_input = np.arange(k), ("S1", "ST", "ST_with_noise")
    a, b = (inputs.quantiles(unit) for unit in rng.random((2, first_rows, k)))
    centre = response(simulator, a)[0].mean()
    # The first dimensions of the sequence are the most even, so they go to the inputs that matter most.
    places = np.argsort(np.argsort(-sums_over_rows(simulator, a, b, active, centre)[-k:], kind="stable"))
    sequences = [qmc.Sobol(2 * k, rng=child) for child in rng.spawn(scrambles)]
    sums, rows, runs = np.zeros((scrambles, 3 + 2 * k)), 0, 0
    values, errors = ({key: np.zeros(k) for key in per_input} for _ in range(2))
    while len(active):
        added = max(rows, first_rows)
        rows, runs = rows + added, runs + scrambles * added * 2 * (len(active) + 1)
        assert runs < BUDGET, f"{simulator.name} is too heavy-tailed for the budget"
        size = min(added, ROWS_A_CALL)
        for of_scramble, sequence in zip(sums, sequences, strict=True):
            for _ in range(added // size):
                unit = sequence.random(size)
                a, b = (inputs.quantiles(unit[:, 2 * places + side]) for side in (0, 1))
                of_scramble += sums_over_rows(simulator, a, b, active, centre)
        for kept, latest in zip((values, errors), with_errors(sums / rows), strict=True):
            for key in per_input:
                kept[key][active] = latest.pop(key)[active]
            kept.update(latest)
        active = np.flatnonzero(np.max([errors[key] for key in per_input], axis=0) > target)
    values["mean"] += centre
    return values, errors, runs


def rounded(values, keys):
    return {key: np.vectorize(lambda value: float(f"{value:.7g}"))(values[key]).tolist() for key in keys}


def compute(simulator):
    """Return a simulator's reference as plain data. In the suite `simulators`, noise counts in ST."""
    main, is_stochastic = ("mean", "variance", "S1", "ST"), isinstance(simulator, Stochastic)
    if simulator.suite == "simulators":
        record = as_record(numerical_reference(simulator.model, simulator.inputs(), BUDGET, SEED))
        values, errors = ({key: one[key][0] for key in main} for one in (record, record["standard_errors"]))
        source, others = record["source"], ("ST_without_noise", "noise_share") * is_stochastic
        if is_stochastic:
            for kept, found in zip((values, errors), of_mean_response(simulator)[:2], strict=True):
                kept.update(ST_without_noise=found["ST"], noise_share=found["noise_share"])
    else:
        values, errors, runs = of_mean_response(simulator)
        source, others = f"numerical, from {runs:,} runs", ("ST_with_noise", "noise_share") * is_stochastic
    record = rounded(values, main) | {"source": source, "standard_errors": rounded(errors, main + others)}
    return record | ({"others": rounded(values, others)} if others else {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="CASE | SUITE")
    parser.add_argument("--missing", action="store_true")
    asked = parser.parse_args()
    if unknown := set(asked.names) - {name for kind in SIMULATORS for name in (kind.name, kind.suite)}:
        parser.error(f"no such case or suite: {', '.join(sorted(unknown))}")
    records = json.loads(REFERENCES.read_bytes()) if REFERENCES.exists() else {}
    for kind in SIMULATORS:
        is_named = not asked.names or kind.name in asked.names or kind.suite in asked.names
        if not is_named or (asked.missing and kind.name in records):
            continue
        start = time.process_time()
        record = records[kind.name] = compute(kind())
        largest = max(record["standard_errors"]["S1"] + record["standard_errors"]["ST"])
        assert largest < TARGET
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(one)}" for name, one in records.items())
        REFERENCES.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
        seconds = time.process_time() - start
        print(f"{kind.name}: {record['source']}, errors up to {largest:.5f}, {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    main()
