"""Replace each chapter's download with an ordinary notebook.

The code and its outputs come from the notebook that the build executed, and the prose from the
finished page, so nothing runs twice. What cannot be converted is a warning, which fails the build.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.util import logging

from apsidal._support.files import write_atomically

from .links import Links
from .markdown import CannotConvert, Writer, escape, quoted

logger = logging.getLogger(__name__)


def first_note(app: Sphinx, chapter: str) -> str:
    repository = app.config.html_theme_options.get("repository_url")
    title, address = f"*{escape(app.config.html_title)}*", app.config.html_baseurl.rstrip("/")
    return quoted(
        f"**A chapter of {f'[{title}]({address}/{chapter}.html)' if address else title}.** "
        'To run it, install once with `pip install ".[chapters]"` in a clone of '
        f"{f'[the project]({repository})' if repository else 'the project'}. Then, in any folder, "
        f"open it with `jupyter lab {Path(chapter).name}.ipynb`.\n\n"
        "The numbers in the text come from the book's run, and do not follow your changes. "
        "Click a folded cell to see its code."
        + ("" if address else " A link to another chapter needs its download in the same folder.")
    )


def parts(node: nodes.Element) -> Iterator[nodes.Element]:
    """A page's headings, blocks and code cells, in order."""
    for child in node.children:
        yield from parts(child) if isinstance(child, nodes.section) else [child]


def plain_code(cell: NotebookNode) -> NotebookNode:
    """The cell with Jupyter's own marks in place of the book's, and outputs that stand alone."""
    tags, alt = cell.metadata.get("tags", []), cell.metadata.get("mystnb", {}).get("image", {})
    cell.metadata = {"tags": ["parameters"]} if "parameters" in tags else {}
    folded = any(re.fullmatch("(hide|remove)-(input|cell)", tag) for tag in tags)
    if folded and "parameters" not in tags:  # those are there to be changed
        cell.metadata["jupyter"] = {"source_hidden": True}
    if {"remove-output", "remove-cell"} & set(tags):
        cell.outputs = []
    for output in cell.outputs:
        data = output.get("data", {})
        if "text/html" in data:  # the book's scripts stay behind; each figure has a still picture
            data["text/html"] = re.sub(r"(?s)<script\b.*?</script>", "", data["text/html"])
        if "image/png" in data and "alt" in alt:
            output.metadata.setdefault("image/png", {})["alt"] = alt["alt"]
    return cell


def convert(app: Sphinx, chapter: str, links: Links) -> NotebookNode:
    executed = nbformat.read(app.outdir.parent / "jupyter_execute" / f"{chapter}.ipynb", 4)
    code = {k: cell for k, cell in enumerate(executed.cells) if cell.cell_type == "code"}
    write = Writer(app.env, chapter, links)
    cells = [new_markdown_cell(first_note(app, chapter)), new_markdown_cell()]
    for part in parts(links.tree(chapter)):
        if part.get("nb_element") == "cell_code":
            # A cell that the page leaves out must still run.
            cells += [plain_code(code.pop(k)) for k in list(code) if k <= part["cell_index"]]
            cells += [new_markdown_cell(write.blocks(part.findall(nodes.caption)))]
            cells += [new_markdown_cell()]
        elif isinstance(part, nodes.title):
            cells.append(new_markdown_cell(write(part)))
        else:
            cells[-1].source = f"{cells[-1].source}\n\n{write(part)}".strip()
    cells += [*map(plain_code, code.values()), new_markdown_cell(links.appendix())]
    cells = [cell for cell in cells if cell.source]
    for k, cell in enumerate(cells):
        cell.id = f"cell-{k}"
    kept = {k: v for k, v in executed.metadata.items() if k in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=kept)


def refuse_local_paths(app: Sphinx, notebook: NotebookNode) -> None:
    folders = (app.srcdir, sys.prefix, Path.home(), tempfile.gettempdir())
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            shown = [v for k, v in output.get("data", {}).items() if k.startswith("text/")]
            for text in (*shown, output.get("text", "")):
                if found := [
                    f for f in folders if re.search(rf"(?<![\w/+]){re.escape(str(f))}/", text)
                ]:
                    raise CannotConvert(f"an output that shows this computer's folder {found[0]}")


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return

    @cache
    def tree(page: str) -> nodes.document:
        with logging.suppress_logging():  # writing the page has already given these warnings
            return app.env.get_and_resolve_doctree(page, app.builder)

    for chapter in sorted(app.env.all_docs):
        if app.env.metadata[chapter].get("kernelspec"):
            path = Path(app.outdir, "_sources", f"{chapter}.ipynb")
            try:
                notebook = convert(app, chapter, Links(app.env, chapter, tree))
                if "edition" not in app.extensions:  # which may well name its reader's files
                    refuse_local_paths(app, notebook)
            except CannotConvert as form:
                path.unlink(missing_ok=True)
                logger.warning(f"a plain notebook cannot hold {form}", location=chapter)
            else:
                write_atomically(path, nbformat.writes(notebook))


def offer_only_the_notebook(
    app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any
) -> None:
    """A chapter written in Markdown would offer its MyST source."""
    if app.env.metadata.get(page, {}).get("kernelspec"):
        for group in context.get("header_buttons", []):
            if group.get("label") == "download-buttons":
                link = next(each for each in group["buttons"] if each["type"] == "link")
                link |= {"url": context["pathto"](f"_sources/{page}.ipynb", 1), "text": ".ipynb"}
                link["tooltip"] = "Download as a notebook"
                group["buttons"] = [link, *(b for b in group["buttons"] if b["type"] != "link")]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", offer_only_the_notebook, priority=900)
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}
