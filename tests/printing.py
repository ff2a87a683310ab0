"""Print a page to PDF, and compare the PDF with the page. Poppler's tools read it."""

import re
import shutil
import subprocess
import unicodedata
from collections import Counter
from xml.etree import ElementTree

from browsing import require

#: For each figure, its caption and the size in pixels of each picture in it.
FIGURES = """() => [...document.querySelectorAll("article figure")].map((figure) => [
  figure.querySelector("figcaption")?.textContent.trim().slice(0, 40),
  [...figure.querySelectorAll("img")].map((image) => [image.naturalWidth, image.naturalHeight]),
])"""
#: The text of every cell of every table, folded or not, unless it holds maths.
CELLS = """() => [...document.querySelectorAll("article :is(th, td)")]
  .filter((cell) => !cell.querySelector(".math"))
  .flatMap((cell) => [...cell.childNodes].map((part) => part.textContent))"""


def poppler(tool, *arguments):
    require(shutil.which(tool), f"{tool}, from Poppler, is not on the PATH")
    return subprocess.run([tool, *arguments], capture_output=True, check=True).stdout


def words(text):
    return set(re.findall(r"[A-Za-z0-9]+", text))


def missing_figures(figures, pdf):
    rows = [line.split() for line in poppler("pdfimages", "-list", pdf).splitlines()[2:]]
    printed = Counter((int(row[3]), int(row[4])) for row in rows if row[2] == b"image")
    for caption, sizes in figures:
        wanted = Counter(map(tuple, sizes))
        if not wanted or wanted - printed:
            yield f"figure not printed: {caption}"
        printed -= wanted


def faults_in_text(cells, pdf):
    document = ElementTree.fromstring(poppler("pdftohtml", "-xml", "-i", "-stdout", pdf))
    colours = {font.get("id"): font.get("color") for font in document.iter("fontspec")}
    lines = [(colours[run.get("font")], "".join(run.itertext())) for run in document.iter("text")]
    letters = Counter()
    for colour, text in lines:
        letters[colour] += len(text)
    [(commonest, _)] = letters.most_common(1)
    if max(bytes.fromhex(commonest[1:])) > 0x60:
        yield f"pale text: {commonest}"
    # A narrow column may break a word, so look for each in the text with its gaps closed.
    printed = "".join(text for _, text in lines)
    printed = unicodedata.normalize("NFKC", printed)  # which turns a ligature back into letters
    if lost := sorted(word for word in words(" ".join(cells)) if word not in printed):
        yield f"table not printed whole: {' '.join(lost[:8])}"


def print_faults(page, pdf):
    """What a reader would miss on paper. The PDF is written to the path ``pdf``."""
    figures, cells = page.evaluate(FIGURES), page.evaluate(CELLS)
    page.pdf(path=pdf, format="A4", margin=dict.fromkeys(("top", "right", "bottom", "left"), "1cm"))
    return [*missing_figures(figures, pdf), *faults_in_text(cells, pdf)]
