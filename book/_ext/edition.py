"""Give a reader's sample to every chapter that takes one, and say so on the front page.

Only ``scripts/build_edition.py`` loads this, and puts the parameters in ``apsidal_edition``.
"""

import json
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

PARAMETERS = ("sample", "label", "options")


def parameters_cell(notebook: dict[str, Any]) -> dict[str, Any] | None:
    """The cell in which a chapter takes a sample, if it takes one."""
    for cell in notebook["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            names = re.findall(r"^\w+", "".join(cell["source"]), re.MULTILINE)
            return cell if set(names) >= set(PARAMETERS) else None
    return None


def notice(app: Sphinx) -> str:
    """The front page's note, in which every mark in the label is escaped so that it stays text."""
    label = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", app.config.apsidal_edition["label"])
    pages = app.config.external_site_map  # in the order of the table of contents
    paths = {page: Path(app.env.doc2path(page)) for page in pages}
    links = [
        f"- {{doc}}`/{page}`"
        for page, path in paths.items()
        if path.suffix == ".ipynb" and parameters_cell(json.loads(path.read_bytes()))
    ]
    lines = [
        f":::{{admonition}} This edition has your sample: {label}",
        "It joins the published samples in the chapters below, and each ends with what it gives.",
        "All other text, on this page too, is about the published samples.",
        "",
        *links,
        ":::",
    ]
    return "\n".join(lines)


def rewrite(app: Sphinx, page: str, source: list[str]) -> None:
    if Path(app.env.doc2path(page)).suffix != ".ipynb":
        return
    notebook = json.loads(source[0])
    if cell := parameters_cell(notebook):
        values = app.config.apsidal_edition
        lines = "".join(cell["source"]).splitlines()
        others = [line for line in lines if re.split(r"\W", line)[0] not in PARAMETERS]
        cell["source"] = "\n".join([*(f"{key} = {values[key]!r}" for key in PARAMETERS), *others])
    if page == app.config.root_doc:
        note = {"cell_type": "markdown", "id": "edition", "metadata": {}, "source": notice(app)}
        notebook["cells"].insert(1, note)  # under the title
    source[0] = json.dumps(notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("apsidal_edition", {}, "env")
    app.connect("source-read", rewrite)
    return {"parallel_read_safe": True}
