"""Write the true indices of the simulators: `python benchmarks/simulator_references.py [CASE ...]`."""

import json
import sys

import numpy as np
from joblib import Parallel, delayed

from sabench.cases.numerical import TARGET, numerical_reference
from sabench.cases.reference import as_record
from sabench.cases.simulators.base import REFERENCES
from sabench.cases.simulators.scoring import SCORING
from sabench.cases.simulators.tuning import TUNING

BUDGET, SEED = 200_000_000, 1


def of_the_one_output(record):
    rounded = np.vectorize(lambda value: float(f"{value:.7g}"))
    return {key: rounded(value)[0].tolist() for key, value in record.items() if isinstance(value, list)}


def compute(simulator):
    record = as_record(numerical_reference(simulator.model, simulator.inputs(), BUDGET, SEED))
    errors = of_the_one_output(record["standard_errors"])
    largest = max(errors["S1"] + errors["ST"])
    print(f"{simulator.name}: {record['source']}, standard errors up to {largest:.5f}", flush=True)
    assert largest < TARGET
    return simulator.name, of_the_one_output(record) | {"source": record["source"], "standard_errors": errors}


def main() -> None:
    chosen = [kind() for kind in (*TUNING, *SCORING) if kind.name in sys.argv[1:] or not sys.argv[1:]]
    records = json.loads(REFERENCES.read_bytes()) if REFERENCES.exists() else {}
    records |= Parallel(-1)(map(delayed(compute), chosen))
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(record)}" for name, record in records.items())
    REFERENCES.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
