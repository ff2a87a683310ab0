"""The report as one HTML page, written without starting a Jupyter kernel.

The notebook ``analyze_sample.ipynb`` is its outline, so the page and a papermill run cannot drift
apart. The page takes its prose from the notebook's Markdown cells. Each code cell that has no tag
names one part, as ``report.show("summary")`` or ``plates.show("orbits")``, and the page puts that
part there. No code from the notebook is run.
"""

import html
import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any

from apsidal._support.errors import InputWarning
from apsidal._support.files import bundled
from apsidal.report.contents import Report
from apsidal.report.plates import Plates


def write_report(sample: str, output_dir: Path, **parameters: Any) -> Path:
    """Write the report's files and return the path of its page. A failed run changes no file."""
    report = Report({"sample": sample, "output_dir": output_dir, **parameters})
    plates = Plates(report)
    frame = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    page = frame.substitute(title=html.escape(report.name), body="\n".join(_body(report, plates)))
    report.write(output_dir, {**plates.pdf, "report.html": page.encode(errors="replace")})
    for message in report.result.warnings:
        warnings.warn(message, InputWarning, stacklevel=2)
    return output_dir / "report.html"


def _body(report: Report, plates: Plates) -> Iterator[str]:
    """The page's HTML, cell by cell."""
    for cell in json.loads(bundled("notebooks/analyze_sample.ipynb").read_bytes())["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield from map(_prose, source.split("\n\n"))
        elif figure := re.fullmatch(r'plates\.show\("(\w+)"\)', source):
            yield plates.show(figure[1]).html()
        elif text := re.fullmatch(r'report\.show\("(\w+)"\)', source):
            part = report.show(text[1])
            yield part._repr_html_() if part else ""
        elif not cell["metadata"].get("tags"):  # the parameters, set-up and files have tags
            raise ValueError(f"a cell of the report's notebook names no part: {source}")


def _prose(block: str) -> str:
    """A heading or a plain paragraph, which is all the Markdown that the notebook may use."""
    text = block.lstrip("#")
    tag = "p" if text == block else f"h{len(block) - len(text)}"
    return f"<{tag}>{html.escape(text.strip())}</{tag}>"
