"""The docs describe the code as it is."""

import re
import runpy
from pathlib import Path

import pytest

from sabench.study.reader import read_study

ROOT = Path(__file__).parents[1]
every_page = pytest.mark.parametrize(
    "page", [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


@every_page
def test_tables_are_current_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert runpy.run_path(ROOT / "docs/generate.py")["refreshed"](text) == text, "run python docs/generate.py"
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_python_example_runs(study):
    names = {}
    exec("\n".join(blocks(ROOT / "docs/python.md", "python")), names)
    assert abs(names["error"]).max() < 0.005
    assert len(names["rows"])


def test_the_readmes_example_runs(capsys):
    exec(blocks(ROOT / "README.md", "python")[0], {})
    assert f"{25 / 29:.6f}" in capsys.readouterr().out  # Variances of 25/12, 3/12 and, together, 1/12.


def test_the_examples_of_a_costly_function_and_of_salib_run(study):
    exec(blocks(ROOT / "docs/simulator.md", "python")[0], names := {"__name__": "__main__"})
    assert names["result"].S1.tolist() == names["same"].S1.tolist()
    pytest.importorskip("SALib")
    exec(blocks(ROOT / "docs/other-tools.md", "python")[0], names)
    assert names["closer"].S1[0] == pytest.approx(1 / 22)  # Variances of 1/12 and 21/12.


def test_the_example_study_resolves(study):
    assert read_study(study(blocks(ROOT / "docs/studies.md", "yaml")[0])).name == "demo"


@pytest.mark.slow
def test_the_comparison_tutorial_runs(study, cli):
    page = ROOT / "docs/compare.md"
    estimators, case, script = blocks(page, "python")
    study(estimators, "mine.py")
    study(case, "models.py")
    path = study(blocks(page, "yaml")[0])
    result = cli("run", path, "--jobs", 1)
    assert result.exit_code == 0
    assert "neighbours" in result.stdout
    names = runpy.run_path("mine.py")
    exec(script, names)
    assert set(names["rows"]["status"]) == {"ok"}
    assert len(read_study(study("methods: [easi]\n" + blocks(page, "yaml")[1])).cases) == 1
