"""What students and teachers write, as HTML that is safe to put into a page."""

import functools
import re
from collections.abc import Sequence
from html import escape
from html.parser import HTMLParser
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins import amsmath, dollarmath

#: Code, which is passed over, or a displayed formula. Only one that begins on a line of its own
#: may hold a blank line, so that a stray $$ cannot swallow the paragraphs after it.
_DISPLAY = re.compile(
    r"""(?P<code> ^[ ]*(?P<fence>```|~~~) .*? ^[ ]*(?P=fence) | `[^`\n]+` | \\\$ )
    | ^[ ]*\$\$[ ]*\n .*? \$\$
    | \$\$ (?:(?!\n[ ]*\n).)+? \$\$""",
    re.M | re.S | re.X,
)
_ADDRESS = re.compile(r"(https?://[^\s<>]*[^\s<>.,;:!?)\"'])")
_NEW_TAB = 'target="_blank" rel="noreferrer"'


def _on_one_line(found: re.Match[str]) -> str:
    """A formula without its line breaks, after which Markdown would read "- b" as a list."""
    if found["code"] or "\n" not in found[0]:
        return found[0]
    lines = found[0].split("\n")
    opening = found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.start()]
    if opening.lstrip().startswith(">"):  # the formula is inside a quotation
        lines = [re.sub(r"^ *>", "", line) for line in lines]
    uncommented = [re.sub(r"(?<!\\)%.*", "", line) for line in lines[:-1]]
    return " ".join([*uncommented, lines[-1]])


def _link_open(_: Any, tokens: Sequence[Token], k: int, *__: Any) -> str:
    return f'<a href="{escape(str(tokens[k].attrs["href"]))}" {_NEW_TAB}>'


def _text_with_links(_: Any, tokens: Sequence[Token], k: int, *__: Any) -> str:
    """Plain text, in which a bare web address becomes a link unless it is inside one."""
    pieces = list(map(escape, _ADDRESS.split(tokens[k].content)))
    if not sum(token.nesting for token in tokens[:k] if token.tag == "a"):
        pieces[1::2] = [f'<a href="{each}" {_NEW_TAB}>{each}</a>' for each in pieces[1::2]]
    return "".join(pieces)


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(("http://", "https://", "mailto:"))


@functools.cache
def _parser(links: bool) -> MarkdownIt:
    parser = _Markdown("js-default", {"html": False, "breaks": True})
    parser.disable(["image", "reference"])
    parser.use(amsmath.amsmath_plugin)
    parser.use(dollarmath.dollarmath_plugin, allow_labels=False, double_inline=True)
    if links:
        parser.add_render_rule("link_open", _link_open)
        parser.add_render_rule("text", _text_with_links)
    else:
        parser.disable(["link", "autolink"])
    return parser


def markdown(text: str, links: bool = False) -> str:
    """Markdown as HTML, with each formula in an element of the class ``math``.

    HTML in the text stays as it was typed. So do links, unless ``links`` is set, which it is only
    for what the teacher wrote.
    """
    return _parser(links).render(_DISPLAY.sub(_on_one_line, text.replace("\r\n", "\n")))


_KEPT = (
    *("p", "blockquote", "pre", "code", "sup", "sub", "b", "strong", "i", "em", "u", "s", "del"),
    *("ul", "ol", "li", "dl", "dt", "dd", "table", "caption", "thead", "tbody", "tr", "th", "td"),
)
#: The page round the text is built of divisions and headings, so the text may have none.
_AS_PARAGRAPHS = ("div", "h1", "h2", "h3", "h4", "h5", "h6")
_UNSEEN = ("script", "style", "title")
_COUNTS = ("colspan", "rowspan", "start")
#: The two ways of typing a formula in Moodle's and Canvas's editors.
_TYPED_MATHS = re.compile(r"\\\((.+?)\\\)|\$\$(.+?)\$\$", re.S)


class _Rewriter(HTMLParser):
    """Writes a document afresh from its text and a few tags. None of its markup is copied."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        #: Each tag that is open, with what to write when it closes.
        self.open: list[tuple[str, str]] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        if tag in ("br", "hr"):
            self.pieces.append("<br>")
        elif tag == "img":
            self.pieces.append(escape(f"[image: {values.get('alt') or 'see the original'}]"))
        elif tag == "a" and values.get("href"):
            self.open.append((tag, escape(f" [{values['href']}]")))
        elif tag in _UNSEEN:
            self.open.append((tag, ""))
        elif tag in _KEPT or tag in _AS_PARAGRAPHS:
            written = tag if tag in _KEPT else "p"
            counts = [n for n in _COUNTS if re.fullmatch(r"[0-9]{1,2}", values.get(n, ""))]
            attributes = "".join(f' {name}="{values[name]}"' for name in counts)
            self.pieces.append(f"<{written}{attributes}>")
            self.open.append((tag, f"</{written}>"))

    def handle_endtag(self, tag: str) -> None:
        if tag in dict(self.open):
            closed = ""
            while closed != tag:
                closed, ending = self.open.pop()
                self.pieces.append(ending)

    def handle_data(self, data: str) -> None:
        if not (self.open and self.open[-1][0] in _UNSEEN):
            self.pieces.append(_TYPED_MATHS.sub(r'<span class="math">\1\2</span>', escape(data)))


def harmless(html: str) -> str:
    """Text that was typed into Moodle or Canvas, with its structure and nothing that can act."""
    rewriter = _Rewriter()
    try:
        rewriter.feed(html)
        rewriter.close()
    except AssertionError:  # which is how the parser refuses a malformed declaration
        return escape(html)
    endings = [ending for _, ending in reversed(rewriter.open)]
    return "".join(rewriter.pieces + endings).strip()
