"""The manual describes the code as it is, and its examples run."""

import json
import re
import runpy
import shlex
from decimal import Decimal
from difflib import SequenceMatcher
from pathlib import Path

import pandas as pd
import pytest
import yaml

from sabench.study.reader import read_study

ROOT = Path(__file__).parents[1]
GENERATE, REPLAY = (runpy.run_path(ROOT / f"docs/{name}.py") for name in ("generate", "replay"))
PAGES = {page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8") for page in REPLAY["PAGES"]}
NUMBER = re.compile(r"\d+(?:[.,]\d+)*(?:e[-+]\d+)?")


def blocks(text, language):
    return [body for kind, _, body in REPLAY["BLOCK"].findall(text) if kind == language]


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", REPLAY["BLOCK"].sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES)
def test_generated_parts_are_current_and_links_lead_somewhere(page):
    assert GENERATE["refreshed"](PAGES[page]) == PAGES[page], "run python docs/generate.py"
    prose = re.sub("`.*?`", "", REPLAY["BLOCK"].sub("", PAGES[page]))
    for path, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)", prose):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert [page for page in PAGES if f"({page})" not in PAGES["README.md"]] == ["README.md"]
    assert all(f"pictures/{path.name}" in "".join(PAGES.values()) for path in ROOT.glob("docs/pictures/*"))


def without_times(text):
    """A table of standings without its last column, which depends on the machine."""
    header = re.search(r"(?m)^(.*)Time, ms$", text)
    return "\n".join(line[: header and len(header[1])] for line in text.splitlines())


def differences(shown, printed):
    """The numbers that a page shows and the command does not print, and the share of its words that match.

    A number agrees to its last digit. On another processor a trained fit differs by a part of its own error,
    so a share of the variance may be off by 0.01 more, and any other fraction by 5%.
    """
    old, new = (without_times(text).split() for text in (shown, printed))
    masked = ([NUMBER.sub("0", word) for word in words] for words in (old, new))
    matches, wrong = SequenceMatcher(None, *masked, autojunk=False).get_matching_blocks(), []
    for before, now in ((old[a + i], new[b + i]) for a, b, size in matches for i in range(size)):
        for text, other in zip(NUMBER.findall(before), NUMBER.findall(now), strict=True):
            value, found = (Decimal(one.replace(",", "")) for one in (text, other))
            digit = Decimal(10) ** value.as_tuple().exponent
            drift = Decimal("0.01") if re.fullmatch(r"[01]\.\d{3}", text) else value / 20
            wrong += [(before, now)] * (abs(value - found) > digit + drift if digit < 1 else value != found)
    return wrong, sum(size for _, _, size in matches) / max(len(old), len(new))


def test_a_wrong_number_in_a_page_would_be_found():
    shown = "x1 0.314 (0.300 to 0.330) from 1,024 runs, with an RMSE of 0.0011"
    assert differences(shown, shown.replace("0.314", "0.318")) == ([], 1)
    for old, new in ("0.314", "9.999"), ("0.314", "0.334"), ("1,024", "1,025"), ("0.0011", "0.0014"):
        assert len(differences(shown, shown.replace(old, new))[0]) == 1


def after_the_simulator(cli):
    # The peak is a product, so in logarithms nothing interacts. The leach rate only shapes the pulse.
    found = pd.read_csv("peak.csv").query("index == 'ST'").set_index("factor")["estimate"]
    assert found.sum() == pytest.approx(1, abs=0.02)
    assert found["leach_rate"] < 0.01
    # The well dilutes the dose, and does not move its peak.
    line = "analyze design.csv outputs.csv --time time --derive peak_time --transform log"
    assert cli(*line.split(), "--save", "when.csv").exit_code == 0
    assert pd.read_csv("when.csv").query("index == 'ST' and factor == 'well_flow'")["estimate"].item() < 0.01


def after_the_gate(cli):
    runpy.run_path("test_accuracy.py")["test_accuracy"]()
    steps = yaml.safe_load(Path(".github/workflows/accuracy.yml").read_text())["jobs"]["check"]["steps"]
    assert cli(*shlex.split(steps[-1]["run"].partition(">>")[0])[1:], "--jobs", 1).exit_code == 0
    assert json.loads(Path("accuracy.json").read_text())["format_version"] == 1


def after_the_studies(cli):
    assert read_study("demo.yaml").name == "demo"


AFTERWARDS = {
    "docs/tutorials/simulator.md": after_the_simulator,
    "docs/tutorials/ci.md": after_the_gate,
    "docs/studies.md": after_the_studies,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if blocks(text, "python") or page in AFTERWARDS]
)
def test_the_examples_run_and_print_what_the_page_shows(page, study, cli, tmp_path):
    if "salib" in page:
        pytest.importorskip("SALib")
    now = REPLAY["replayed"](PAGES[page], tmp_path)
    for shown, printed in zip(blocks(PAGES[page], "console"), blocks(now, "console"), strict=True):
        wrong, alike = differences(shown, printed)
        assert not wrong, f"run python docs/replay.py {page}\n{printed}"
        assert alike > 0.85, f"run python docs/replay.py {page}\n{printed}"
    assert all((tmp_path / source).exists() for _, source in REPLAY["PICTURE"].findall(now))
    if page in AFTERWARDS:
        AFTERWARDS[page](cli)


def test_the_readmes_example_is_right(capsys):
    exec(blocks(PAGES["README.md"], "python")[0], {})
    assert f"{25 / 29:.6f}" in capsys.readouterr().out  # Variances of 25/12, 3/12 and, together, 1/12.
