"""Small programs for `sabench evaluate`. Most are shell scripts, because those start quickly."""

from collections import Counter
from pathlib import Path

import pandas as pd
import psutil

INPUTS = "inputs: {a: {law: uniform, low: 0, high: 1}, soil: {values: [sand, 'wet clay; x']}}"
ECHO = 'echo "$1" >> "$LOG"; {extra}; printf "y,soil length\\n%s,%s\\n" "$2" "${{#3}}"'
COMMAND = "./model.sh {{run}} {{a}} {{soil}}"


def script(extra=":", text=None, name="model.sh"):
    Path(name).write_text(f"#!/bin/sh\n{text or ECHO.format(extra=extra)}\n")
    Path(name).chmod(0o755)


def started():
    return Counter(Path("started").read_text().split() if Path("started").exists() else ())


def outputs():
    return pd.read_csv("outputs.csv", float_precision="round_trip")


def evaluate(cli, *more, command=COMMAND):
    return cli("evaluate", "design.csv", "--command", command, *more)


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
