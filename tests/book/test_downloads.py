"""The chapters as readers download them from the built book.

A few are run. APSIDAL_ALL_DOWNLOADS=1 runs them all, which takes as long as building the book.
"""

import ast
import os
import re
import sys
import tempfile
import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from browsing import HTML, ROOT, require
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbconvert.filters import markdown2html_mistune
from own_samples import CHAPTERS as TAKING_A_SAMPLE
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from test_install import installed

from apsidal._support.jupyter import own_kernel

PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
SOURCES = {page: next(ROOT.glob(f"{page}.*")) for page in PAGES}
CHAPTERS = [page for page, path in SOURCES.items() if "kernelspec" in path.read_text("utf-8")]
#: Quick ones that between them use the census, other data files, drawings and Markdown source.
QUICK = ["notebooks/geometry", "notebooks/table1", "book/paper_index"]
#: A role, a directive, its option, a label, or an equation's label.
MYST = re.compile(r"\{[\w:-]+\}`|(```|:::)\s*\{|^:[\w-]+:|^\([\w-]+\)=|\$\$ *\(\w", re.MULTILINE)

pytestmark = pytest.mark.book


@pytest.fixture(autouse=True)
def built():
    require((HTML / "index.html").exists(), "the book is not built")


@cache
def page_of(chapter):
    return BeautifulSoup((HTML / f"{chapter}.html").read_bytes(), "html.parser")


def download(chapter):
    """The one file behind the page's download button."""
    (link,) = page_of(chapter).select(".dropdown-download-buttons a[href]")
    return nbformat.read((HTML / chapter).parent / link["href"], 4)


def sources(notebook, kind):
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


@cache
def rendered(chapter):
    """Its prose as plain nbconvert renders it."""
    cells = map(markdown2html_mistune, sources(download(chapter), "markdown"))
    return BeautifulSoup("".join(cells), "html.parser")


def test_the_pattern_finds_myst_in_the_sources():
    for chapter in set(CHAPTERS) - {"book/paper_index"}:
        assert MYST.search("\n".join(sources(nbformat.read(SOURCES[chapter], 4), "markdown")))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_download_is_plain_and_whole(chapter):
    notebook, page, ours = download(chapter), page_of(chapter).article, rendered(chapter)
    nbformat.validate(notebook)
    text = "\n".join(sources(notebook, "markdown"))
    assert not MYST.search(text) and 'pip install ".[chapters]"' in notebook.cells[0].source
    assert not re.search(rf"{re.escape(str(ROOT))}/|_static/", nbformat.writes(notebook))
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in code)
    if SOURCES[chapter].suffix == ".ipynb":
        assert sources(notebook, "code") == sources(nbformat.read(SOURCES[chapter], 4), "code")

    # What the page shows, the notebook shows.
    words = " ".join(ours.get_text().split())
    for value in page.select("span.output.text_plain"):
        assert " ".join(value.get_text().split()) in words
    for number in page.select(".caption-number"):
        assert number.get_text().strip() in words
    numbers = [re.sub(r"\D", "", each.get_text()) for each in page.select(".eqno")]
    assert re.findall(r"\\tag\{(\d+)\}", text) == numbers
    assert len(ours.select("details")) == len(page.select(".dropdown, .sd-dropdown"))
    assert len(ours.select("td")) == len(page.select("table.table td"))
    assert sum(bool(cell.outputs) for cell in code) == len(page.select(".cell_output"))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_links_lead_somewhere(chapter):
    """With all the downloads in one folder."""
    files = {f"{Path(each).name}.ipynb": each for each in CHAPTERS}
    assert len(files) == len(CHAPTERS)
    for link in rendered(chapter).select("a[href]:not(.anchor-link)"):
        address = urlsplit(link["href"])
        if address.scheme not in ("http", "https"):
            headings = rendered((files | {"": chapter})[address.path]).select("[id]")
            assert unquote(address.fragment) in [unquote(each["id"]) for each in headings]


@pytest.mark.parametrize("name", TAKING_A_SAMPLE)
def test_a_download_takes_a_sample_in_its_first_cell(name):
    first = next(c for c in download(f"notebooks/{name}").cells if c.cell_type == "code")
    assert first.metadata == {"tags": ["parameters"]} and first.source.startswith("sample")


@cache
def what_the_install_brings():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted, found = project["dependencies"] + project["optional-dependencies"]["chapters"], set()
    while wanted:
        requirement = Requirement(wanted.pop())
        name = canonicalize_name(requirement.name)
        if name not in found and (not requirement.marker or requirement.marker.evaluate()):
            found.add(name)
            wanted += metadata.requires(name) or []
    providers = metadata.packages_distributions().items()
    modules = {module for module, names in providers if found & set(map(canonicalize_name, names))}
    return modules | sys.stdlib_module_names | {"apsidal"}


def imported(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def test_one_install_meets_every_import():
    code = {chapter: "\n".join(sources(download(chapter), "code")) for chapter in CHAPTERS}
    for folder in ("figures", "studies"):
        paths = (ROOT / "src/apsidal" / folder).glob("*.py")
        code |= {path.name: path.read_text("utf-8") for path in paths}
    there = what_the_install_brings()
    assert "sympy" in there and not there & {"statsmodels", "sphinx", "interactive"}
    assert {
        (name, each) for name in code for each in imported(code[name]) if each not in there
    } == set()


def test_downloads_run_in_an_empty_folder_against_the_wheel(tmp_path, monkeypatch):
    installed(ROOT, tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    for chapter in CHAPTERS if os.environ.get("APSIDAL_ALL_DOWNLOADS") else QUICK:
        notebook, folder = download(chapter), tmp_path / chapter
        folder.mkdir(parents=True)
        before = [len(cell.get("outputs", [])) > 0 for cell in notebook.cells]
        notebook.cells.append(nbformat.v4.new_code_cell("import apsidal; print(apsidal.__file__)"))
        with tempfile.TemporaryDirectory() as sockets:
            NotebookClient(
                notebook,
                timeout=600,
                kernel_manager_class=own_kernel(Path(sockets)),
                resources={"metadata": {"path": folder}},
            ).execute()
        assert notebook.cells.pop().outputs[0].text.startswith(str(tmp_path / "site")), chapter
        assert [len(cell.get("outputs", [])) > 0 for cell in notebook.cells] == before, chapter
