"""The chapters that take a reader's own sample.

Each runs here with three objects. APSIDAL_ALL_SAMPLES=1 runs each with every awkward sample, which
takes several minutes.
"""

import ast
import os
import re
import subprocess
import sys
import warnings
from dataclasses import dataclass, field

import matplotlib.pyplot as plt
import papermill
import pytest
from bs4 import BeautifulSoup
from own_samples import AWKWARD, CHAPTERS, write_awkward
from parameters import code_cells, defaults

from apsidal import analyze, bundled, figures

LABEL = r"_Ours <b>*$\x{"
ADDITIONS = ["2017 OF201", "2021 RR205", "2023 KQ14", "2024 FX26"]
SAMPLES = AWKWARD if os.environ.get("APSIDAL_ALL_SAMPLES") else ["three"]


@dataclass
class Shown:
    """What a chapter showed: its HTML, and the text in each figure."""

    pages: list = field(default_factory=list)
    figures: list = field(default_factory=list)

    @property
    def boxes(self):
        """The text of each box on the reader's sample."""
        return [box.get_text() for page in self.pages for box in page.select(".apsidal-yours")]

    def display(self, value):
        if hasattr(value, "_repr_html_") and not isinstance(value, plt.Figure):
            self.pages.append(BeautifulSoup(value._repr_html_(), "html.parser"))

    def show(self):
        figure = plt.gcf()
        figure.draw_without_rendering()  # fails if a name is read as maths
        self.figures.append([text.get_text() for text in figure.findobj(plt.Text)])
        if folder := os.environ.get("APSIDAL_KEEP_FIGURES"):
            test = re.sub(r"\W+", "-", os.environ["PYTEST_CURRENT_TEST"].partition("::")[2])
            figure.savefig(f"{folder}/{test}{len(self.figures)}.png", dpi=70)
        plt.close(figure)


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a chapter's code in this process. Like the book's build, it allows no warning."""

    def run(chapter, **parameters):
        plt.switch_backend("agg")
        shown = Shown()
        monkeypatch.setattr("apsidal.figures.yours.display", shown.display)
        monkeypatch.setattr(plt, "show", shown.show)
        monkeypatch.syspath_prepend(bundled("notebooks"))
        space = defaults(chapter) | parameters
        with plt.style.context(figures.STYLE), warnings.catch_warnings(action="error"):
            for source, _ in code_cells(chapter)[1:]:
                tree = ast.parse(source.replace("notebook.start()", ""))
                last = tree.body.pop() if tree.body and type(tree.body[-1]) is ast.Expr else None
                exec(compile(tree, chapter, "exec"), space)
                if last:
                    shown.display(eval(ast.unparse(last), space))
        assert capsys.readouterr().err == ""
        return shown

    return run


def test_the_chapters_on_the_real_objects_take_a_sample():
    assert set(CHAPTERS) >= {"samples", "table1", "calibration", "evidence"}


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_papermill_sees_the_parameters_and_the_next_cell_reads_them(chapter):
    assert [defaults(chapter)[key] for key in ("sample", "label", "options")] == [None, None, {}]
    listed = papermill.inspect_notebook(bundled(f"notebooks/{chapter}.ipynb"))
    assert set(listed) == set(defaults(chapter))
    assert "notebook.your_sample(sample, label, options)" in code_cells(chapter)[1][0]


def test_the_awkward_samples_are_what_they_claim(tmp_path):
    separated, strong = (
        analyze(write_awkward(name, tmp_path), flips=9).conditional_3d
        for name in ("separated", "strong")
    )
    assert separated.separated and not strong.separated and strong.log_e_value > 30


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_an_awkward_sample_runs_to_the_end(run, chapter, name, tmp_path):
    shown = run(chapter, sample=str(write_awkward(name, tmp_path)), label=LABEL)
    opening, *_, closing = shown.boxes
    assert f"has {AWKWARD[name][0]:,} objects, and shares none with SCT26" in opening
    assert LABEL in closing and "SCT26" in closing
    assert not re.search(r"\b(nan|inf|None)\b", closing)
    assert not any(page.select("b") for page in shown.pages)
    in_figures = [text for figure in shown.figures for text in figure]
    has_table = any(page.select(".apsidal-yours table") for page in shown.pages)
    in_tables = [cell.get_text() for page in shown.pages for cell in page.select("th, td")]
    assert has_table or any("Ours" in text for text in in_figures + in_tables)
    if (chapter, name) == ("calibration", "three"):
        assert any(text.startswith("Cannot be drawn") for text in in_figures)


def test_sct25_with_the_four_additions_gives_the_column_of_sct26(run):
    shown = run("table1", sample="SCT25", options={"pick": ADDITIONS}, label="SCT26")
    ours, theirs = shown.pages[1].select("table")
    head, *rows = ([cell.get_text(" ") for cell in row] for row in ours.select("tr"))
    assert head[1:] == ["BB21", "SCT25", "SCT26", "Your SCT26"] and len(theirs.tr) == 4
    assert len(rows) == 3 and all(sct25 != sct26 == own for _, _, sct25, sct26, own in rows)
    assert "the same as that of SCT26" in shown.boxes[-1] and "is 0° from" in shown.boxes[-1]


def test_the_closing_words_give_the_numbers_of_analyze(run):
    options = {"exclude": "2013 FT28", "pick": "2015 TG387", "date": "designation", "flips": 999}
    with warnings.catch_warnings(action="ignore"):
        fit = analyze("SCT26", **options).conditional_3d
    opening, closing = run("table1", sample="SCT26", options=options).boxes
    assert "with 2015 TG387 added, and without 2013 FT28" in opening
    assert "Warning: detection dates inferred" in opening
    step = round(fit.z, 2) - 1.92
    assert step > 0 and f"Z = {fit.z:.2f}, which is {step:.2f} above" in closing
    assert f"p = {fit.p_exact:.3g}, against 0.349" in closing


def test_bad_input_stops_papermill_in_the_first_cell_with_the_usual_message(tmp_path):
    command = [sys.executable, "-m", "papermill", bundled("notebooks/table1.ipynb"), "out.ipynb"]
    run = subprocess.run([*command, "-p", "sample", "lost.csv"], cwd=tmp_path, capture_output=True)
    assert run.returncode != 0
    assert b'at "In [3]":\napsidal: error: lost.csv: no such file' in run.stderr.replace(b"\r", b"")
