"""The table that `sabench compare` writes for a paper."""

import shutil
import subprocess

import pandas as pd
import pytest

from sabench.report.comparison import _latex_table
from sabench.report.latex import latex
from sabench.scoring.leaderboard import leaderboards
from sabench.study.leaderboard import shipped_study, stored_rows


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("Müller", r"M\"{u}ller"),
        ("Mu\u0308ller", r"M\"{u}ller"),
        ("δ² µ", r"$\delta$$^2$ $\mu$"),
        ("π ω Ω", r"$\pi$ $\omega$ $\Omega$"),
        ("水", r"{[}U+6C34{]}\allowbreak{}"),
    ],
)
def test_letters_keep_their_meaning(text, written):
    assert latex(text) == written


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_compiles_and_fits_the_page(tmp_path):
    label = "[Ångström] δ² 水 ą 50% & $a_b{}\\ " + "W" * 30
    rows = pd.concat([stored_rows("openturns_omp-legendre"), stored_rows("easi").assign(method=label)])
    board = leaderboards(rows[rows["index"] == "S1"], None, shipped_study().describe())[0]
    every_character = " ".join(map(latex, map(chr, [*range(0x500), *range(0x2000, 0x2230)])))
    lines = [r"\documentclass{article}\begin{document}", *_latex_table(board, label)]
    lines += [rf"\raggedright {every_character}", r"\end{document}"]
    (tmp_path / "page.tex").write_text("\n".join(lines), encoding="ascii")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
