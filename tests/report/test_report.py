import csv
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
from html.parser import HTMLParser
from string import Template

import matplotlib
import numpy as np
import pytest
from astropy.table import Table
from browsing import chromium
from matplotlib.figure import Figure
from parameters import defaults

from apsidal import InputError, analyze, figures, load_sample, weigh_planets
from apsidal._support.files import bundled
from apsidal.cli import main
from apsidal.report.contents import Report
from apsidal.report.plates import Plates

NAMES = ["<script>alert(1)</script>", "=1+1", "a_b%$", r"$\frac$ {x}#&~^"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def report_on(sample, **chosen):
    return Report(defaults("analyze_sample") | {"sample": sample, "flips": 99} | chosen)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The SCT26 orbits, four of them renamed, in a file with an awkward name."""
    table = Table.read(bundled("data/census.csv"))
    table["designation"] = table["designation"].astype("U40")
    members = load_sample("SCT26").table["designation"]
    table = table[[name in members for name in table["designation"]]]
    table["designation"][:4] = NAMES
    path = tmp_path_factory.mktemp("report") / "my {list} <b>_1%.csv"
    table.write(path)
    return path


@pytest.fixture(scope="module")
def folder(source):
    words = ["--a-min", "170", "--exclude", "=1+1", "--flips", "999"]
    assert main(["report", str(source), "-o", str(source.parent / "out"), *words]) == 0
    return source.parent / "out"


def test_the_json_is_that_of_analyze_with_the_scan(source, folder):
    record = json.loads((folder / "results.json").read_text(), parse_constant=pytest.fail)
    scan = record.pop("a_min_scan")["3d"]
    del record["planets"], record["planets_verdict"], record["label"]
    assert record == analyze(source, a_min=170, exclude="=1+1", flips=999).to_dict()
    assert record["input_sha256"] == hashlib.sha256(source.read_bytes()).hexdigest()
    assert (scan["a_min"][0], scan["n"][0]) == (170, record["n"])
    assert scan["z"][0] == pytest.approx(record["conditional_3d"]["z"])


def test_the_manual_names_every_file_and_key(folder):
    manual = bundled("book/outputs.md").read_text(encoding="utf-8")
    record = json.loads((folder / "results.json").read_text())
    names = [*contents(folder), *record, *record["simple"], *record["conditional_3d"]]
    names += [*record["inbound"], *record["orbit_errors"], *record["geometry"]]
    names += [*record["angles"], *record["angles"]["peri"]]
    assert [n for n in [*names, *record["a_min_scan"]["2d"]] if f"`{n}`" not in manual] == []
    assert [path.read_bytes()[:5] for path in folder.glob("*.pdf")] == [b"%PDF-"] * 9


def test_the_page_stands_alone_and_names_stay_text(folder):
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "link", "b"} & {tag for tag, _ in page.tags}
    images = [attributes for tag, attributes in page.tags if tag == "img"]
    assert len(images) == 9 and all(image["src"].startswith("data:") for image in images)
    assert len({image["alt"] for image in images}) == 9
    assert set(NAMES) <= set(page.texts)
    assert any("not above 170 au" in text for text in page.texts)


def test_the_node_and_the_argument_of_perihelion_are_on_the_page_and_in_the_csv(folder):
    angles = json.loads((folder / "results.json").read_text())["angles"]
    texts = Page((folder / "report.html").read_text(encoding="utf-8")).texts
    rows = list(csv.DictReader((folder / "results.csv").read_text().splitlines()))
    for row, (name, fit) in zip(rows[3:], angles.items(), strict=True):
        assert (row["method"], float(row["p"])) == (name, fit["p_exact"])
        assert f"{fit['z']:.2f}" in texts[texts.index("Other angle") :][:25]


@pytest.mark.book  # it needs the browser that the book's tests do
def test_the_main_tables_fit_a_phone(tmp_path):
    """Three objects are separated, which puts the longest words in the cells."""
    frame = Template(bundled("src/apsidal/report/page.html").read_text())
    reports = (report_on("SCT26", a_min=a_min) for a_min in (None, 750))
    names = ("summary", "angles", "evidence", "table1", "limits", "scan_summary")
    tables = [each.show(name) for each in reports for name in names]
    body = "".join(table._repr_html_() for table in tables)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 360, "height": 700})
        page.set_content(frame.substitute(title="", body=body))
        spill = "all => all.map(grid => grid.scrollWidth - grid.clientWidth)"
        assert page.eval_on_selector_all(".apsidal-grid", spill) == [0] * 12


def test_names_stay_text_in_csv_and_the_objects_read_back(folder):
    dropped = csv.DictReader((folder / "dropped.csv").read_text().splitlines())
    assert "'=1+1" in [row["designation"] for row in dropped]
    record = json.loads((folder / "results.json").read_text())
    again = analyze(folder / "objects.csv", flips=9)
    assert again.to_dict()["objects"] == record["objects"] and again.warnings == ()
    assert set(Table.read(folder / "objects.csv")["prior_scale"]) == {1.0}
    assert again.conditional_3d.z == pytest.approx(record["conditional_3d"]["z"], abs=1e-9)


def test_names_are_escaped_in_latex(folder):
    assert r"a\_b\%\$ & " in (folder / "objects.tex").read_text()
    assert r"my \{list\} \textless{}b\textgreater{}\_1\%" in (folder / "results.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles(folder, tmp_path):
    tables = "".join((folder / f"{name}.tex").read_text() for name in ("results", "objects"))
    text = rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}"
    (tmp_path / "paper.tex").write_text(text)
    run = subprocess.run(["pdflatex", "-interaction=batchmode", "paper"], cwd=tmp_path)
    assert run.returncode == 0


def test_names_are_not_read_as_maths_in_figures():
    ax = Figure().add_subplot()
    figures.influence(ax, NAMES, {"2D": np.arange(4.0)})
    ax.figure.draw_without_rendering()  # would fail on the unfinished \frac
    assert [label.get_text() for label in ax.get_yticklabels()] == NAMES


def test_a_failed_run_says_why_and_changes_nothing(folder, capsys):
    before = contents(folder)
    assert main(["report", "SCT26", "-o", str(folder), "--a-min", "900"]) == 2
    message = capsys.readouterr().err
    assert "too few objects" in message and "Traceback" not in message
    assert contents(folder) == before


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_a_slow_run_shows_progress_and_ctrl_c_changes_nothing(folder):
    before = contents(folder)
    with subprocess.Popen(
        [sys.executable, "-m", "apsidal", "report", "census", "-o", folder, "--flips", "9999999"]
        + ["--date", "2020-01-01"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        assert "s so far" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 130 and contents(folder) == before


def test_the_page_opens_with_the_verdict_and_ends_the_table_with_the_simple_method(folder):
    text = " ".join(Page((folder / "report.html").read_text(encoding="utf-8")).texts)
    verdict = json.loads((folder / "results.json").read_text())["verdict"]
    places = [text.index(words) for words in (verdict, "3D conditional", "ignores footprint")]
    assert places == sorted(places)


def test_the_page_weighs_the_planets_against_the_objects_that_were_kept(source, folder):
    texts = Page((folder / "report.html").read_text(encoding="utf-8")).texts
    expected = weigh_planets(source, a_min=170, exclude="=1+1")
    assert expected.verdict in texts and len(expected.planets) >= 6
    assert {cell for row in expected.table().rows for cell in row if cell} <= set(texts)


def test_the_planets_results_are_in_the_json_and_the_csv_in_full(source, folder):
    expected = json.loads(weigh_planets(source, a_min=170, exclude="=1+1").to_json())
    record = json.loads((folder / "results.json").read_text())
    assert record["planets"] == expected["planets"]
    assert record["planets_verdict"] == expected["verdict"]
    rows = list(csv.DictReader((folder / "planets.csv").read_text(encoding="utf-8").splitlines()))
    for row, planet in zip(rows, expected["planets"], strict=True):
        assert row["name"] == planet["name"] and "checks" not in row
        for key in ("ratio", "ratio_mean", "ratio_max"):
            assert (float(row[key]) if row[key] else None) == planet[key]


def test_planets_that_were_not_weighed_leave_no_old_results(folder, tmp_path, monkeypatch):
    shutil.copy(folder / "planets.csv", tmp_path)
    monkeypatch.setattr("apsidal.report.contents.MAX_WEIGHED", 10)
    report = report_on("BB21")
    report.write(tmp_path, {})
    record = json.loads((tmp_path / "results.json").read_text())
    assert record["planets"] is None and "above 10 objects" in record["planets_verdict"]
    assert record["planets_verdict"] in report.planets()
    assert (tmp_path / "planets.csv").read_text() == "name\n"


def test_the_same_objects_get_one_p_value():
    """The scan draws its flips, where the main test counts them all."""
    report = report_on("SCT26", flips=None)
    _, _, n, _, p, _ = report.scan_summary().rows[0]
    assert n == 25 and p == report.table("summary").rows[0][2]


def test_the_planets_section_takes_any_sample():
    nearby = report_on("census", a_max=100, date="2020-01-01", flips=9)
    assert {each.verdict for each in nearby.weighing.planets.values()} == {"untested"}
    assert nearby.weighing.verdict in Page(nearby.planets()).texts


def test_the_figures_ignore_the_users_matplotlibrc():
    report = report_on("BB21")
    usual, odd = Plates(report), Plates(report)
    expected = usual.show("varpi_a")
    settings = {"text.usetex": True, "savefig.bbox": "tight", "axes.facecolor": "k"}
    with matplotlib.rc_context(settings | {"savefig.dpi": 20, "font.family": "serif"}):
        assert odd.show("varpi_a") == expected and odd.pdf == usual.pdf


def test_names_in_a_figure_do_not_overlap():
    ax = Figure().add_subplot()
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    ax.scatter(x, y)
    figures.name_points(ax, x, y, [*NAMES, *(f"Object {k}" for k in range(56))])
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert 30 < len(boxes) < 60 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_papermill_takes_a_number_for_a_folder_and_compares_runs(tmp_path):
    earlier = bundled("tests/released/results")
    words = ["-p", "output_dir", "2026", "-p", "flips", "99", "-p", "since", earlier]
    notebook = bundled("notebooks/analyze_sample.ipynb")
    command = [sys.executable, "-m", "papermill", notebook, "run.ipynb", *words]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert len(json.loads((tmp_path / "2026/results.json").read_text())["since"]["joined"]) == 4
    executed = (tmp_path / "run.ipynb").read_text(encoding="utf-8")
    assert "Since the earlier run" in executed and executed.count('"image/png": "') == 9


@pytest.mark.parametrize("name", [1.1, None, True])
def test_a_folder_name_that_papermill_may_have_changed_is_refused(name):
    with pytest.raises(InputError, match="use -r"):
        report_on("BB21", output_dir=name)


def test_the_released_notebooks_parameters_are_enough(tmp_path):
    record = json.loads(bundled("tests/released/results/results.json").read_text())
    Report({"sample": "SCT25", **record["parameters"]}).write(tmp_path, {})
    again = json.loads((tmp_path / "results.json").read_text())
    assert again.keys() > record.keys() and again["format_version"] == record["format_version"]
    for method in ("simple", "conditional_2d", "conditional_3d"):
        old = {key: value for key, value in record[method].items() if key != "p_exact"}
        assert {key: again[method][key] for key in old} == pytest.approx(old, abs=1e-3)
    old, new = (
        Table.read(f / "objects.csv") for f in (bundled("tests/released/results"), tmp_path)
    )
    assert new.colnames[: len(old.colnames)] == old.colnames


def test_a_report_does_not_overwrite_its_input(folder):
    with pytest.raises(InputError, match="overwrite its input"):
        report_on(folder / "objects.csv").write(folder, {})


def test_three_objects_get_a_report_without_a_scan(tmp_path):
    report = report_on("SCT26", a_min=750)
    report.write(tmp_path, {})
    assert Plates(report).show("scan").png.startswith(b"\x89PNG")
    assert "at least 5 objects" in report.skipped["scan"]
    assert json.loads((tmp_path / "results.json").read_text())["a_min_scan"] is None
