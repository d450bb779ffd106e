"""A stand-in for a simulator: `python model.py DECK` reads an input deck and writes dose.csv.

A nuclide leaches from waste, decays, crosses rock as a spreading pulse and reaches a well.
"""

import math
import sys
from pathlib import Path

RETARDATION = {"granite": 1.0, "clay": 2.0}
DECAY, DOSE_FACTOR = 2e-6, 1e3
TIMES = [1000 * 10 ** (step / 8) for step in range(25)]

lines = [line.partition("!")[0].split() for line in Path(sys.argv[1]).read_text().splitlines()]
deck = dict(line for line in lines if line)
velocity, length, leach_rate, well_flow = (
    float(deck[key]) for key in ("VELOCITY", "LENGTH", "LEACH", "WELL")
)
arrival = length * RETARDATION[deck["ROCK"]] / velocity
spread = 0.5 + 0.1 * math.log1p(1 / (leach_rate * arrival))

rows = ["time,dose"]
for time in TIMES:
    pulse = math.exp(-(math.log(time / arrival) ** 2) / (2 * spread**2)) / (spread * time)
    rows.append(f"{time:.0f},{DOSE_FACTOR * pulse * math.exp(-DECAY * time) / well_flow:.6e}")
Path("dose.csv").write_text("\n".join(rows) + "\n")
