"""Results changed by about as much as a paper's claim denies, on which its criteria must fail.

No change is absurd. A shift is at most twice the error of a good estimate, and is smaller for a small index
that is well estimated. Errors change by a factor of four, which is "much" twice over. A claim that one method
or input beats another is denied by a tie or an exchange, and one that a method errs by its being right.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from sabench.scoring.claims import GOOD, MUCH, NOT_REPRODUCED, judge_claim
from sabench.scoring.lookup import Lookup

QUANTITY = ["method", "n", "factor", "time"]


class Forged(Lookup):
    """Results in which `forge` rewrites the selections whose keys start with `part`."""

    def __init__(self, honest, made, forge=None, part=()):
        """`made` keeps the tables for other instances, since many checks read the same ones."""
        self.honest, self.made, self.forge, self.part, self.asked = honest, made, forge, part, []

    def rows(self, case, index, methods, **selection):
        key = (case, index, *methods, repr(selection))
        return self.forged(key, lambda: self.honest.rows(case, index, methods, **selection))

    def side_table(self, kind, of):
        return self.forged((kind, of), lambda: self.honest.side_table(kind, of))

    def forged(self, key, select):
        self.asked.append(key)
        forge = self.forge if key[: len(self.part)] == self.part else None
        if (key, None) not in self.made:
            self.made[key, None] = select()
        if (key, forge) not in self.made:
            self.made[key, forge] = forge(self.made[key, None].copy())
        return self.made[key, forge]

    def take_missing(self):
        return self.honest.take_missing()


def estimates(change):
    return lambda rows: rows.assign(estimate=change(rows)) if "estimate" in rows else rows


def over_replicates(rows, values, how="mean"):
    return values.groupby([rows[name] for name in QUANTITY], dropna=False).transform(how)


def truth(rows):
    """The reference, or where there is none, the mean of the estimates."""
    return rows["reference"].fillna(over_replicates(rows, rows["estimate"]))


def shifted(sign):
    def change(rows):
        error = np.sqrt(over_replicates(rows, (rows["estimate"] - truth(rows)) ** 2))
        size = truth(rows).abs()
        # A quantity above 1, such as Morris's μ*, is no share, and moves by a tenth of itself.
        return rows["estimate"] + sign * np.minimum(
            2 * GOOD * size.clip(lower=1), np.maximum(size, 4 * error)
        )

    return estimates(change)


def errors_times(factor):
    return estimates(lambda rows: truth(rows) + factor * (rows["estimate"] - truth(rows)))


def without_bias(rows):
    return rows["estimate"] - over_replicates(rows, rows["estimate"], "median") + truth(rows)


def without_interactions(rows):
    """The indices of the inputs add up to 1."""
    together = rows.groupby(["method", "n", "replicate", "time"], dropna=False)["estimate"]
    return rows["estimate"] / together.transform("sum")


def inputs_moved(step):
    """Each input gets the estimates of another."""

    def change(rows):
        together = rows.groupby(["method", "n", "replicate", "time"], dropna=False)["estimate"]
        return together.transform(lambda values: np.roll(values, step))

    return estimates(change)


def errors_of(other, factor):
    """The selection has the errors of another one that the same check reads, times a factor."""

    def change(rows):
        if len(other) != len(rows):
            return rows["estimate"]
        if rows["reference"].isna().any():
            return factor * other["estimate"].to_numpy()
        return rows["reference"] + factor * (other["estimate"] - truth(other)).to_numpy()

    return estimates(change)


def noise(table):
    return np.random.default_rng(len(table)).normal(size=len(table))


def column(name, change):
    return lambda table: table.assign(**{name: change(table)}) if name in table else table


OF_ESTIMATES = [
    *map(shifted, (1, -1)),
    *map(errors_times, (MUCH**2, MUCH**-2)),
    estimates(without_bias),
    estimates(lambda rows: truth(rows) + 1e-6 * (-1) ** rows["replicate"]),  # Right, and without bias.
    *map(inputs_moved, (1, -1)),
    estimates(without_interactions),
    column("status", lambda rows: "ok"),
    column("status", lambda rows: "skipped"),
]
OF_SIDE_TABLES = [
    # As much noise as signal, and an output in which every input has the same effect.
    column("y", lambda table: table["y"] + table["y"].std() * noise(table)),
    column("y", lambda table: table.drop(columns="y").sum(axis=1)),
    *(
        column(name, lambda table, name=name, power=power: table[name] ** power)
        for name in ("peak_dose", "peak_time")
        for power in (MUCH, 1 / MUCH)
    ),
    column("peak_dose", lambda table: np.roll(table["peak_dose"], 1)),
    *(
        column("peak_time", lambda table, factor=factor: table["peak_time"] * factor)
        for factor in (MUCH, 1 / MUCH)
    ),
    column("dose at 10000", lambda table: table.filter(like="dose at").iloc[:, 4]),  # Twice as late.
    column("runs", lambda table: table["runs"].to_numpy()[::-1]),
    column("mean", lambda table: table["mean"] * np.where(table["part"] == "total", 1, 1 / MUCH)),
]


def can_fail(claim, honest, made):
    """Whether a claim fails with all that it reads changed, or one method's results, or one selection."""
    spy = Forged(honest, made)
    if judge_claim(claim, spy).word == NOT_REPRODUCED:
        return True
    read = list(dict.fromkeys(spy.asked))
    parts = dict.fromkeys([(), *(key[:3] for key in read), *read])
    others = [made[key, None] for key in read if "estimate" in made[key, None]]
    ties = (errors_of(other, factor) for other in others[:12] for factor in (1, MUCH, 1 / MUCH))
    return any(
        judge_claim(claim, Forged(honest, made, forge, part)).word == NOT_REPRODUCED
        for forge in chain(OF_ESTIMATES, OF_SIDE_TABLES, ties)
        for part in parts
    )


def too_lenient(claims, honest):
    """The checks, those of other readings included, that none of these changes makes false."""
    made = {}
    return [
        f"{claim.id}: {check.what}"
        for claim in claims
        for check in chain(claim.checks, *(reading.checks for reading in claim.readings))
        if not can_fail(replace(claim, criteria=(check,)), honest, made)
    ]
