"""How stored results become verdicts."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sabench.scoring.bootstrap import Bootstrap
from sabench.scoring.claims import (
    CHANCE,
    DEPENDS,
    FAILS,
    HOLDS,
    NOT_KNOWN,
    NOT_REPRODUCED,
    REPRODUCED,
    Check,
    Claim,
    Held,
    Measurement,
    claims_table,
    judge_claim,
    other_reading,
)
from sabench.scoring.lookup import Lookup
from sabench.study.store import Stored

LEVELS = (np.arange(400) + 0.5) / 400


def results(values):
    """Estimates of a true 0.4."""
    rows = pd.DataFrame({"estimate": values, "replicate": range(len(values))})
    rows = rows.assign(
        case="c",
        output="y",
        index="S1",
        method="m",
        n=1,
        factor="x1",
        time=np.nan,
        reference=0.4,
        reference_se=0.0,
    )
    return Lookup(Stored(rows, {}, {}, {}))


def bias_of_at_least(limit, method="m"):
    return Check("the bias", lambda e: e(method, 1).bias, at_least=limit)


def verdict_on(*checks, held=None):
    """The bias is 0.1, with a standard error of 0.1 / √400 = 0.005."""
    return judge_claim(
        Claim("id", "1", "fig01", "c", "", checks), results(stats.norm(0.5, 0.1).ppf(LEVELS)), held
    )


def test_a_selection_keeps_the_order_of_the_methods_and_names_what_it_lacks():
    cells = list(itertools.product("ab", [10, 20], ["x1", None]))
    rows = pd.DataFrame(cells, columns=["method", "n", "factor"]).assign(case="c", output="y", index="S1")
    results = Lookup(Stored(rows, {}, {}, {}))
    found = results.rows("c", "S1", ["b", "z", "a"], factors=["x1", "x9"], sizes=[20])
    assert found[["method", "n", "factor"]].to_numpy().tolist() == [["b", 20, "x1"], ["a", 20, "x1"]]
    assert results.take_missing() == ["b on c for x9", "z on c", "a on c for x9"]


def test_a_measurement_has_the_standard_error_of_its_statistic():
    [measurement] = verdict_on(bias_of_at_least(0.05)).measurements
    assert measurement.value == pytest.approx(0.1)
    assert measurement.error == pytest.approx(0.005, rel=0.2)  # 200 resamples give it to 5%.


@pytest.mark.parametrize(
    ("limits", "word", "too_close"),
    [
        ([0.05], REPRODUCED, False),
        ([0.05, 0.095], REPRODUCED, True),
        ([0.105], NOT_REPRODUCED, True),
        ([0.105, 0.15], NOT_REPRODUCED, False),  # One clear failure settles it.
    ],
)
def test_a_check_within_two_standard_errors_of_its_limit_is_too_close_to_call(limits, word, too_close):
    [row] = claims_table([verdict_on(*map(bias_of_at_least, limits))]).itertuples()
    assert (row.verdict, row.marginal) == (word, too_close)
    assert row.measured.count("too close to call") == sum(abs(limit - 0.1) < 0.01 for limit in limits)


@pytest.mark.parametrize(
    ("limit", "seeds", "standing", "cause", "marginal"),
    [
        (0.105, 0, FAILS, NOT_KNOWN, True),  # A near miss on every seed is no chance.
        (0.15, 0, FAILS, NOT_KNOWN, False),
        (0.15, 2, FAILS, NOT_KNOWN, True),
        (0.15, 3, DEPENDS, CHANCE, True),
        (0.05, 1, FAILS, "", True),  # A lucky seed does not hide a disagreement.
        (0.05, 7, DEPENDS, "", True),
        (0.15, 8, HOLDS, CHANCE, True),
        (0.05, 10, HOLDS, "", False),
    ],
)
def test_the_share_of_seeds_decides_the_standing_and_what_is_chance(limit, seeds, standing, cause, marginal):
    verdict = verdict_on(bias_of_at_least(limit), held=Held(seeds, {}))
    [row] = claims_table([verdict]).itertuples()
    assert (verdict.standing, row.cause, row.marginal, row.held) == (standing, cause, marginal, seeds / 10)
    assert verdict.disagrees == (standing == FAILS)


@pytest.mark.parametrize(("replaces", "holds"), [(None, True), (1, True), (0, False), ((), False)])
def test_another_reading_stands_in_for_some_checks_and_decides_nothing(replaces, holds):
    other = other_reading("With less", bias_of_at_least(0.02), replaces=replaces)
    absent = other_reading("With a method that did not run", bias_of_at_least(0, "absent"))
    checks = bias_of_at_least(0.05), bias_of_at_least(0.2)
    verdict = verdict_on(*checks, other, absent, held=Held(0, {"With less": 9}))
    assert verdict.word == NOT_REPRODUCED
    assert [one.holds for one in verdict.turning] == [holds]
    word = REPRODUCED if holds else NOT_REPRODUCED
    [text] = claims_table([verdict])["other_reading"]
    assert text.startswith(f"With less, it is {word} in this run, and holds on 9 of 10 seeds. The bias")


def test_a_value_is_printed_with_the_digits_that_tell_it_from_its_limit():
    verdict = judge_claim(Claim("id", "1", "", "c", "", (bias_of_at_least(2),)), results([2.396, 2.396]))
    assert verdict.measurements[0].text == "1.996"


@pytest.mark.parametrize(
    ("errors", "shows"),
    [
        (stats.norm(0.01, 0.01).ppf(LEVELS), True),
        (stats.norm(0.003, 0.01).ppf(LEVELS), False),  # Six standard errors, but well inside the box.
        (stats.chi2(1).ppf(LEVELS) / 99, False),  # Two bins at an index of zero: the box starts at the truth.
        (stats.norm(1e-4, 1e-6).ppf(LEVELS), False),  # Within the width of a line.
        ([0.01, 0.03], False),  # Two replicates prove nothing.
    ],
)
def test_a_bias_counts_if_it_is_significant_and_shows_in_a_box_plot(errors, shows):
    assert (Bootstrap(results(np.add(errors, 0.4)), "c")("m", 1).visible_bias[0, 0] >= 1) == shows


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.123456, 0, "0.123"), (0.500012, 0, "0.50001"), (0.5, 0, "0.5"), (0.123456, 0.01234, "0.123 ± 0.012")],
)
def test_a_measure_has_three_digits_or_as_many_as_tell_it_from_its_limit(value, error, text):
    assert Measurement(Check("a measure", lambda _: value, at_most=0.5), value, error).text == text
