"""A small table of text for notebooks, pages and the terminal."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    """A small table of text, which shows as HTML in a notebook and as columns when printed.

    Parameters
    ----------
    header : sequence of str
        The columns' titles.
    rows : sequence of sequences
        The cells, each shown as its ``str``. Any markup in them stays text.

    Examples
    --------
    >>> print(Grid(["Sample", "N"], [["BB21", 11], ["SCT26", 25]]))
    Sample  N
    ------  --
    BB21    11
    SCT26   25
    """

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def __str__(self) -> str:
        lines = [[str(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Iterable[object]) -> str:
            inner = ""
            for text in map(str, cells):
                style = ' style="white-space: nowrap"' if tag == "td" and len(text) < 20 else ""
                inner += f"<{tag}{style}>{html.escape(text)}</{tag}>"
            return f"<tr>{inner}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return (  # MathJax leaves an element of these classes alone, so a "$" stays a "$"
            '<div class="apsidal-grid tex2jax_ignore mathjax_ignore"><table>'
            f"<thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table></div>"
        )
