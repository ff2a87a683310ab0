"""The report's Table 1 and Figure 3."""

import json
import re
import shutil
import subprocess
from dataclasses import astuple

import pytest

from apsidal import analyze
from apsidal.cli import main
from apsidal.report import manuscript
from apsidal.report.manuscript import Cell, Column
from apsidal.studies.table1 import PUBLISHED

ADDITIONS = ["2017 OF201", "2021 RR205", "2023 KQ14", "2024 FX26"]
LABEL = r"Ours_1 & <b>$\x{ 5% κ≥λ"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A report on SCT25 with the paper's four additions."""
    folder = tmp_path_factory.mktemp("manuscript")
    picks = [word for name in ADDITIONS for word in ("--pick", name)]
    assert main(["report", "SCT25", *picks, "--label", LABEL, "-o", str(folder)]) == 0
    return folder


def body(latex):
    """The cells below the table's header."""
    lines = latex.split(r"\hline")[2].strip().splitlines()
    return [[cell.strip() for cell in line.removesuffix(r"\\").split("&")] for line in lines]


def compile_in(folder, text):
    start = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
    (folder / "paper.tex").write_text(rf"{start}{text}\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "paper"]
    run = subprocess.run(command, cwd=folder, capture_output=True)
    assert run.returncode == 0 and b"Overfull" not in run.stdout, run.stdout


def test_sct25_with_the_four_additions_gives_the_column_of_sct26(folder):
    rows = body((folder / "table1.tex").read_text(encoding="utf-8"))
    assert [row[0] for row in rows] == ["$N$", "Simple", "", "2D C.-L.", "", "3D C.-L.", ""]
    assert rows[0][1:] == ["11", "21", "25", "25"]
    assert all(sct25 != sct26 == ours for _, _, sct25, sct26, ours in rows)
    assert rows[4][4] == "$143^{+34}_{-55}$ deg"  # as the paper prints it


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_column_is_what_analyze_gives(name):
    """If it is not, run scripts/table1_columns.py."""
    stored, full = manuscript.recomputed(name), Column.of(analyze(name))
    assert stored.n == full.n
    for ours, expected in zip(stored.cells, full.cells, strict=True):
        assert astuple(ours) == pytest.approx(astuple(expected), rel=1e-3)


def test_the_label_takes_the_place_of_the_files_names(folder):
    record = json.loads((folder / "results.json").read_text())
    assert record["label"] == LABEL and record["sample"] == "SCT25 + 4 from the census"
    for name in ("table1.tex", "results.tex"):
        text = (folder / name).read_text(encoding="utf-8")
        assert r"Ours\_1 \& " in text and "from the census" not in text
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "Verdict on Ours_1 &amp; &lt;b&gt;" in page


def test_a_column_cannot_take_a_published_name():
    result = analyze("BB21", flips=9)
    assert list(manuscript.columns(result, "SCT26")) == [*PUBLISHED, "Your SCT26"]
    assert list(manuscript.columns(result, None)) == [*PUBLISHED, "This work"]


@needs_latex
def test_the_table_and_figure_compile_and_fit_the_page(folder):
    compile_in(folder, r"\input{table1}\noindent\includegraphics[width=\linewidth]{figure3}")


def test_limits_and_undefined_values_are_not_printed_as_results(tmp_path):
    cells = (
        Cell(4.75, 1e-6, True, 10.0, 20.0, 20.0),
        Cell(9.0, 1e-5, True, 10.0, 2.0, 3.0),
        Cell(None, 1.0, False, None, None, None),
    )
    table = {name: manuscript.recomputed(name) for name in PUBLISHED} | {"Odd": Column(9, cells)}
    latex = manuscript.as_latex(table, analyze("BB21", flips=9, date="discovery"))
    _, simple, _, flat, interval, solid, where = (row[-1] for row in body(latex))
    assert re.search(r"\\geq}4.75.*\\leq}1.0{\\times}10\^{-6}", simple) and r"\leq" in flat
    assert (interval, solid, where) == ("$10^{+2}_{-3}$ deg", "undefined", "unconstrained")
    assert "``discovery''" in latex and "Every object" not in latex
    assert [row[-1] for row in manuscript.as_grid(table).rows[4:7]] == [
        "9.00",
        "≤ 1.00e-05",
        "10 +2 −3",
    ]
    if shutil.which("pdflatex"):
        compile_in(tmp_path, latex)
