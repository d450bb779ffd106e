"""A hypothesis on the report's log peak dose: `python benchmarks/log_peak_dose.py`.

The report finds that two ways to read the peak can differ by a factor of 5,000. This makes a random share of
our peaks that much too low, and prints the indices of v1 and W. The report has 0.37 and 0.46.
"""

import numpy as np
import pandas as pd

import sabench
from sabench.cases.level_e.constants import GRIDS

RUNS, FACTOR = 300_000, 5_000


def main() -> None:
    inputs, rng = sabench.case("level_e").inputs, np.random.default_rng(0)
    x = inputs.transform(rng.random((RUNS, len(inputs))))
    log_peak = np.log10(sabench.cases.level_e.dose(x, GRIDS["default"]).max(axis=1))
    runs, luck = pd.DataFrame(x, columns=list(inputs)), rng.random(RUNS)
    for share in (0, 0.0025, 0.005, 0.01):
        y = log_peak - np.log10(FACTOR) * (luck < share)
        found = sabench.analyze(runs, y, "cr_ecv").to_frame().set_index("factor")["estimate"]
        print(f"{share:.2%} of the peaks too low: v1 {found['v1']:.3f}, W {found['W']:.3f}")


if __name__ == "__main__":
    main()
