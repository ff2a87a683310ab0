"""Markdown and typed HTML keep their meaning, and can do no harm."""

import random
import re

import pytest

pytest.importorskip("mdit_py_plugins")

from apsidal.classroom.markup import harmless, markdown


def formulas(html):
    return [" ".join(each.split()) for each in re.findall(r'"math \w+">(.*?)</', html, re.S)]


@pytest.mark.parametrize(
    "text",
    [
        "So\n$$\na\n- b\n+ c\n$$\nfollows.",
        "So $$a\n- b\n+ c$$ follows.",
        "So\r\n$$ a % a remark\r\n- b\r\n+ c $$",
        "So\n$$\na\n\n- b\n+ c\n$$",
        "1. So\n   $$\n   a\n   - b\n   + c\n   $$",
        "> So\n> $$\n> a\n> - b\n> + c\n> $$",
        "Type `$$`, then\n$$a\n- b\n+ c$$",
    ],
)
def test_a_displayed_formula_is_never_read_as_a_list(text):
    html = markdown(text)
    assert formulas(html) == ["a - b + c"] and "<ul>" not in html


def test_an_environment_straight_after_text_is_whole():
    tex = "\\begin{align}\na\n- b\n\\end{align}"
    assert formulas(markdown(f"So\n{tex}")) == [" ".join(tex.split())]


def test_code_and_a_stray_pair_of_dollars_keep_their_lines():
    assert "$$\na\n- b\n$$" in markdown("```\n$$\na\n- b\n$$\n```")
    assert markdown("It costs $$.\n\n- one\n- two $$").count("<li>") == 2


def test_only_the_teachers_web_links_are_live():
    text = "[a](https://x.example/?a=1&b), http://y.example/b. [http://z.example](http://z.example)"
    text += ' [c](javascript:1) [d](file:///d) ![e](data:image/png,e) http://w.example/"onclick="1'
    addresses = "https://x.example/?a=1&amp;b", "http://y.example/b", "http://z.example"
    expected = [*addresses, "http://w.example/&quot;onclick=&quot;1"]
    assert re.findall(r'<a href="(.*?)"', markdown(text, links=True)) == expected
    assert "<a" not in markdown(text)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ('<p dir="ltr">r<sup>2</sup> v<SUB>r</SUB></p>', "<p>r<sup>2</sup> v<sub>r</sub></p>"),
        ('<ol start="3"><li>a</li><li>b</ol>', '<ol start="3"><li>a</li><li>b</li></ol>'),
        (
            '<table style="position:fixed"><tr><td colspan="2" onclick="x">1</td></tr></table>',
            '<table><tr><td colspan="2">1</td></tr></table>',
        ),
        ("<title>t</title><style>s</style><h1>a<br>b</h1><script>c</script>", "<p>a<br>b</p>"),
        (
            '<a href="http://x.example">a</a><img src="b" alt="x^2">',
            "a [http://x.example][image: x^2]",
        ),
        (r"&lt;b&gt; and \(a&lt;b\)", '&lt;b&gt; and <span class="math">a&lt;b</span>'),
    ],
)
def test_typed_text_keeps_its_structure(typed, shown):
    assert harmless(typed) == shown


def test_no_jumble_of_markup_gets_a_tag_of_its_own_through():
    pieces = "<", ">", "</", "<!--", "-->", "<![", '"', "=", " ", "&lt;", "\\(", "\\)", "$$", "/"
    pieces += "script", "<svg onload=1>", "<td colspan=", "<a href=", "<img alt=", "<b>", "</b>"
    pieces += "<table>", "</table>", "<div>", "</div>", "2"
    ours = r'</?(b|p|table|td|span)>|<td colspan="\d+">|<span class="math">'
    rng = random.Random(0)
    for _ in range(3000):
        shown = harmless("".join(rng.choices(pieces, k=12)))
        assert not set("<>") & set(re.sub(ours, "", shown))
        assert shown.count("<table>") == shown.count("</table>")
