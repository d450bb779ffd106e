"""Templates as simulators have them, and formats that would lose an input."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from programs import evaluate, outputs, script

from sabench.evaluation.placeholders import placeholders_in, require_width, rounding_notes
from sabench.support.errors import InputError


def notes_on(text, values):
    columns = {"k": list(values)}
    found = list(placeholders_in(text, "deck", columns))
    for placeholder in found:
        require_width(placeholder, columns)
    return rounding_notes(found, columns)


@pytest.mark.parametrize(
    ("text", "values", "cause"),
    [
        ("{{k:.6f}}", np.geomspace(1e-9, 1e-7, 64), "64 of its 64 different values are written as 0.000000"),
        ("{{k:.6f}}", np.geomspace(1e-9, 1e-3, 64), "29 of its 64"),  # Those under 5e-7.
        ("{{k:.3E}}", np.linspace(1000, 1000.4, 64), "written as 1.000E"),
        ("{{k:.6f}}", [1e-9] * 8, "1e-09 is written as 0.000000"),
        ("{{k:.4}}", ["sand", "sandstone", "clay"], "2 of its 3"),
        ("{{k:8.3f}}", [1.0, 12345.678], "12345.678 needs 9"),
        ("{{k:10.4E}}", [1.0, -1.0], r"-1.0000E\+00 needs 11"),
        ("{{k:<4}}", ["clay", "granite"], "granite needs 7"),
    ],
)
def test_a_format_that_loses_an_input_or_shifts_a_field_is_refused(text, values, cause):
    with pytest.raises(InputError, match=cause):
        notes_on(text, values)


@pytest.mark.parametrize(
    ("text", "noted"),
    [("{{k:.1f}}", 1), ("{{k:.0f}} {{k}}", 1), ("{{k:.4f}}", 0), ("{{k:1.6E}}", 0), ("{{k}} {{1, 2}}", 0)],
)
def test_mild_rounding_gets_a_note(text, noted):
    assert len(notes_on(text, np.random.default_rng(0).random(256).tolist())) == noted


@pytest.mark.slow
def test_a_case_folder_is_copied_with_its_layout(design, cli):
    for folder in ("constant", "system", "results"):
        Path("case", folder).mkdir(parents=True)
    Path("case/constant/properties").write_text("{{a}}\n")
    mesh = b"\x04\0\0\0{{a}}\xff\0{{unknown}}"
    Path("case/constant/mesh").write_bytes(mesh)
    Path("case/system/controls").write_text("one")
    script(text='cp "$1" results/y && test -f "$2/system/controls"', name="case/Allrun")
    arguments = ["--template", "case", "--collect", "results/y", "--verify", 0]
    for controls in ("one", "two"):
        Path("case/system/controls").write_text(controls)
        result = evaluate(cli, *arguments, command="case/Allrun case/constant/properties case")
        assert "Made 32 runs" in result.stdout
    assert outputs()["y"].equals(design["a"])
    assert {path.read_bytes() for path in Path().glob("outputs-runs/*/*/constant/mesh")} == {mesh}
    Path("case/results/y").write_text("1")  # Left by a trial, and a failed run would pass for a good one.
    assert "that no template has" in evaluate(cli, *arguments, command="./Allrun").stderr


@pytest.mark.slow
def test_codes_and_words_may_be_levels_of_one_input(study, cli):
    """The program prints the length of the level that it got: 007 has three characters, and 7 has one."""
    cli("sample", study("inputs: {soil: {values: [007, A123, 12]}}", "inputs.yaml"), "-n", 32)
    script(text='echo "${#1}"')
    evaluate(cli, command="./model.sh {{soil}}")
    levels = pd.read_csv("design.csv", dtype=str)["soil"]
    assert set(zip(levels, outputs()["y"], strict=True)) == {("007", 3), ("A123", 4), ("12", 2)}


@pytest.mark.slow
@pytest.mark.parametrize("source", ["table", "design"])
def test_a_level_reaches_the_program_as_typed(study, cli, source):
    if source == "table":
        study("soil\n007\n010\n", "design.csv")
    else:
        cli(
            "sample",
            study("inputs: {soil: {values: ['007', 010], weights: [01, 1]}}", "inputs.yaml"),
            "-n",
            32,
        )
    evaluate(cli, command="echo y = 1.{{soil}}")
    assert set(outputs()["y"]) == {1.007, 1.01}
