"""Write the true indices of the real models: `python benchmarks/real_references.py [CASE ...]`.

It needs the extra `real`. Each case is stored as it ends, so after an interruption name those that are left.
"""

import json
import sys
import time

import numpy as np
import simulator_references

from sabench.cases.real.base import REFERENCES
from sabench.cases.real.models import REAL

SMALLER_START = {"scrambles": 16, "first_rows": 512}
"""These models are far slower than the simulators, so their first round has a quarter of the runs."""
TARGET = 0.001
"""We promise 0.002. An error from 16 scrambles is itself uncertain by 18%, which this leaves room for."""


def stored_points(inputs):
    """Return the points of the runs by which a change of the library or of the set-up is noticed."""
    return inputs.transform(np.random.default_rng(1).random((5, len(inputs))))


def compute(spec):
    start, version = time.process_time(), spec.package_versions()[spec.package]
    *found, runs = simulator_references.of_mean_response(spec, TARGET, **SMALLER_START)
    values, errors = (simulator_references.rounded(one, ("mean", "variance", "S1", "ST")) for one in found)
    source = f"numerical, from {runs:,} runs of {spec.package} {version}"
    largest, seconds = max(errors["S1"] + errors["ST"]), time.process_time() - start
    print(f"{spec.name}: {source}, errors up to {largest:.5f}, {seconds:.0f} s", flush=True)
    reference, x = values | {"source": source, "standard_errors": errors}, stored_points(spec.inputs())
    return {"version": version, "reference": reference, "x": x.tolist(), "y": spec.model(x).tolist()}


def main() -> None:
    kinds = {kind.name: kind for kind in REAL}
    if unknown := [name for name in sys.argv[1:] if name not in kinds]:
        sys.exit(f"{unknown[0]} is none of {', '.join(kinds)}.")
    records = json.loads(REFERENCES.read_bytes()) if REFERENCES.exists() else {}
    for spec in [kinds[name].parse({}) for name in sys.argv[1:] or kinds]:
        records[spec.name] = compute(spec)
        lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(record)}" for name, record in records.items())
        REFERENCES.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
