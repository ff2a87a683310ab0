"""A reader's own edition, of a small book whose one chapter begins as the real ones do."""

import json
import runpy
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from browsing import ROOT
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from own_samples import CHAPTERS

from apsidal import bundled

SCRIPT = ROOT / "scripts" / "build_edition.py"
LABEL = 'Ours <b>*$x$* {eval}`1` "é"'


def write_book(folder):
    real = nbformat.read(ROOT / "notebooks" / "table1.ipynb", 4)
    opening = [cell for cell in real.cells if cell.cell_type == "code"][:2]
    closing = new_code_cell("yours.say(f'Seed {yours.options.seed}, {yours.n} objects.')")
    pages = {
        "index": [new_markdown_cell("# Front"), new_markdown_cell("The answer.")],
        "chapter": [new_markdown_cell("# A chapter"), *opening, closing],
    }
    folder.mkdir()
    for name, cells in pages.items():
        nbformat.write(new_notebook(cells=cells, metadata=real.metadata), folder / f"{name}.ipynb")
    (folder / "_toc.yml").write_text("format: jb-book\nroot: index\nchapters: [{file: chapter}]")
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    extensions = dict.fromkeys(("apsidal_book", "downloads"), str(ROOT / "book" / "_ext"))
    config["sphinx"] |= {"local_extensions": extensions, "extra_extensions": []}
    settings = config["sphinx"]["config"].items()
    config["sphinx"]["config"] = {key: value for key, value in settings if key.startswith("nb_")}
    (folder / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False))


def test_an_edition_has_the_sample_and_says_so(tmp_path, monkeypatch):
    """The files are named from the user's folder, which is not the book's."""
    edition, book = runpy.run_path(str(SCRIPT)), tmp_path / "book"
    write_book(book)
    shutil.copy(bundled("data/newer_objects.csv"), tmp_path / "new.csv")
    monkeypatch.chdir(tmp_path)
    words = ["--sample", "SCT26", "--add", "new.csv", "--seed", "7", "--label", LABEL]
    front = edition["build"](book, edition["parameters"](words))

    assert front == book / "_build" / "edition" / "index.html"
    assert [path.name for path in (book / "_build").iterdir()] == ["edition"]
    note = BeautifulSoup(front.read_bytes(), "html.parser").select_one("article .admonition")
    assert note.p.get_text().replace("“", '"').replace("”", '"').endswith(f"sample: {LABEL}")
    assert [link["href"] for link in note.select("a")] == ["chapter.html"]
    page = BeautifulSoup(front.with_name("chapter.html").read_bytes(), "html.parser")
    opening, closing = (box.get_text() for box in page.select(".apsidal-yours"))
    assert "2026 HZ21 added" in opening and closing == f"Your sample: {LABEL}Seed 7, 28 objects."

    download = nbformat.read(front.parent / "_sources" / "chapter.ipynb", 4)
    first = next(cell for cell in download.cells if cell.cell_type == "code")
    assert first.metadata == {"tags": ["parameters"]}  # not folded
    assert "sample = 'SCT26'" in first.source and "new.csv" in first.source

    (book / "chapter.ipynb").write_text("{")
    with pytest.raises(SystemExit, match="could not be built"):
        edition["build"](book, edition["parameters"](words))
    assert front.exists()


def test_the_edition_finds_every_chapter_that_takes_a_sample():
    cell_of = runpy.run_path(str(ROOT / "book" / "_ext" / "edition.py"))["parameters_cell"]
    paths = sorted((ROOT / "notebooks").glob("*.ipynb"))
    assert [path.stem for path in paths if cell_of(json.loads(path.read_bytes()))] == CHAPTERS


def test_files_are_found_from_any_folder_and_bundled_names_stay(tmp_path, monkeypatch):
    shutil.copy(bundled("data/newer_objects.csv"), tmp_path / "new.csv")
    monkeypatch.chdir(tmp_path)
    words = ["--sample", "new.csv", "--add", "SCT26", "--stability", "published"]
    values = runpy.run_path(str(SCRIPT))["parameters"](words)
    assert values["sample"] == str(tmp_path / "new.csv")
    assert values["options"] == {"add": ["SCT26"], "stability": ["published"]}


def test_bad_input_stops_before_the_build(tmp_path):
    command = [sys.executable, SCRIPT, "--sample", "lost.csv"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 2 and run.stderr.startswith("apsidal: error: lost.csv: no such file")
