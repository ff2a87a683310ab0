"""The built book in headless Chromium. Run ``python3 run.py book`` first."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from browsing import HTML, ROOT, VIEWS, show_as
from printing import print_faults
from serving import serve

from apsidal.analysis.tables import Grid

PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
FAULTS = Path(__file__).with_name("faults.js").read_text()
CLIPPED = Path(__file__).with_name("clipped.js").read_text()

#: How far down the screen the address's target is, in pixels, once the page has stopped moving.
#: A target too near the end of its page to reach the top counts as being there.
LANDING = """async () => {
  const top = () => document.querySelector(":target").getBoundingClientRect().top;
  await document.fonts.ready;
  for (let before; before !== top(); ) {
    before = top();
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  }
  const atEnd = scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
  return atEnd && top() < innerHeight ? Math.min(top(), 64) : top();
}"""

pytestmark = pytest.mark.book


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def broken_links(page, address, folder):
    for link in page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)"):
        if isinstance(link, str) and link.startswith(address):
            parts = urlsplit(link)
            path = folder / unquote(parts.path).lstrip("/")
            if (
                not path.is_file()
                or parts.fragment
                and "=" not in parts.fragment  # a state of the explorer, which has its own test
                and unquote(parts.fragment) not in anchors(path)
            ):
                yield f"broken link: {link}"


def late_section(name):
    """A section that has most of its page above it, and so most to shift it while it loads."""
    text = (HTML / f"{name}.html").read_text(encoding="utf-8")
    return re.findall(r'<section [^>]*?id="([^"]+)"', text)[-2:][0]


def landing_faults(page):
    """A link's target belongs just under the bar at the top of the screen."""
    top = page.evaluate(LANDING)
    return [] if 40 <= top <= 100 else [f"a link lands {top:.0f} px from the top: {page.url}"]


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, site, name, tmp_path):
    page, faults = visit(site, name, "phone-dark", late_section(name))
    faults += landing_faults(page)
    if page.locator("article :is(figure, details table)").count():
        faults += print_faults(page, tmp_path / "page.pdf")
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    page.add_style_tag(content="* { transition: none !important }")
    found = list(broken_links(page, site, HTML))
    for view in ("phone-dark", "desktop-light"):
        show_as(page, view)
        page.wait_for_selector(f"html[data-theme={VIEWS[view][1]}]")
        found += [f"{view}: {fault}" for fault in page.evaluate(FAULTS)]
    found += page.evaluate(CLIPPED)  # on the desktop alone, as a phone has to scroll a wide table
    assert faults + found == []


def test_the_check_finds_clipped_tables_and_cells_and_passes_a_full_line(visit, site):
    page, _ = visit(site, "notebooks/geometry")
    page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")
    cell = page.locator("details .cell_input pre").first
    cell.evaluate("node => node.textContent = 'x'.repeat(80)")
    assert page.evaluate(CLIPPED) == []
    cell.evaluate("node => node.textContent = 'x'.repeat(90)")
    wide = Grid(["Column"] * 12, [["123456789"] * 12])._repr_html_()
    page.locator("article.bd-article").evaluate(
        "(node, wide) => node.insertAdjacentHTML('beforeend', wide)", wide
    )
    faults = [fault.partition(" by ")[0] for fault in page.evaluate(CLIPPED)]
    assert faults == ["cell scrolls sideways", "table is clipped"]


def test_the_checks_find_every_kind_of_fault(visit, tmp_path):
    with serve(tmp_path) as address, serve(tmp_path) as other:
        (tmp_path / "bad.html").write_text(
            '<span class="math">x</span> <mjx-merror data-mjx-error="x"></mjx-merror> $y$'
            '<img src="gone.png"> <a href="bad.html#nowhere">link</a> <script>missing()</script>'
            f'<script src="{other}/a.js"></script><p style="width: 3000px; color: #eee">faint</p>'
        )
        page, faults = visit(address, "bad")
        faults += [*page.evaluate(FAULTS), *broken_links(page, address, tmp_path)]
    assert {fault.partition(":")[0] for fault in faults} == {
        *("unrendered maths", "bad maths", "raw markup", "broken image", "no alt text"),
        *("broken link", "missing file", "outside request", "script error", "low contrast"),
        "the page scrolls sideways",
    }


def test_the_checks_find_a_bad_landing_and_every_fault_in_print(visit, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<article style="color: #ddd"><p id="above"></p><h2 id="target">A long, pale heading</h2>'
        "<figure><canvas></canvas></figure>"
        "<details><summary></summary><table><tr><td>Folded</table></details>"
        '<p style="height: 3000px"></p></article>'
    )
    with serve(tmp_path) as address:
        page, _ = visit(address, "bad", label="target")
        page.evaluate("scrollBy(0, 300)")
        faults = landing_faults(page) + print_faults(page, tmp_path / "bad.pdf")
    starts = ["a link lands", "figure not printed", "pale text", "table not printed whole"]
    assert all(fault.startswith(start) for fault, start in zip(faults, starts, strict=True))


def test_a_link_from_the_essay_lands_on_the_update_rule_and_then_lets_go(visit, site):
    page, _ = visit(site, "notebooks/essay")
    page.locator("article a[href$='#sec-update-rule']").first.click()
    page.wait_for_url("**#sec-update-rule")
    page.evaluate("async () => { await MathJax.startup.promise; }")
    assert landing_faults(page) == []
    page.keyboard.press("Shift")
    page.evaluate("scrollTo(0, 0); document.querySelector('h1').style.height = '500px'")
    assert page.evaluate(LANDING) > 720


def test_printing_leaves_the_screen_as_it_was(visit, site, tmp_path):
    page, _ = visit(site, "notebooks/samples")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.locator("article details").first.evaluate("node => node.open = true")
    state = "[document.documentElement.dataset.theme, document.querySelectorAll('[open]').length]"
    page.locator(".apsidal-interactive output:not(:empty)").wait_for(timeout=120_000)
    assert print_faults(page, tmp_path / "page.pdf") == []
    assert page.evaluate(state) == ["dark", 1]


def test_a_search_for_e_value_finds_and_marks_that_word_alone(visit, site):
    page, faults = visit(site, "search")

    def pages_with(query):
        page.goto(f"{site}/search.html?q={query}")
        page.get_by_text("Search finished").wait_for()
        return set(page.locator("ul.search a").evaluate_all("all => all.map(a => a.pathname)"))

    assert pages_with("value") > pages_with("e-value")
    page.locator("ul.search a[href*='notebooks/evidence']").first.click()
    page.wait_for_url("**/evidence.html*")
    page.locator("article .highlighted").first.wait_for(state="attached")
    assert {text.lower() for text in page.locator(".highlighted").all_text_contents()} == {
        "e-value"
    }
    assert faults == []


def test_a_tap_enlarges_a_figure_on_a_phone_alone(visit, site):
    page, _ = visit(site, PAGES[0], "phone-dark")
    image, button = page.locator("#fig-headline img"), page.locator("#fig-headline button")
    image.click()
    assert image.bounding_box()["width"] > 600 and page.evaluate(FAULTS) == []
    button.click()
    assert image.bounding_box()["width"] < 375
    show_as(page, "desktop-light")
    assert not button.is_visible()


def test_the_first_screen_has_the_answer_and_the_picture(visit, site):
    page, _ = visit(site, PAGES[0])
    for part in (page.get_by_text("The answer, so far."), page.locator("#fig-headline img")):
        box = part.bounding_box()
        assert box["y"] + box["height"] < 720


@pytest.mark.parametrize("name", ["notebooks/geometry", "notebooks/samples"])
def test_an_interactive_figure_follows_its_slider(visit, site, name):
    page, faults = visit(site, name)
    figure = page.locator(".apsidal-interactive")
    figure.locator("output:not(:empty)").wait_for(timeout=120_000)
    before = figure.locator(".plot").screenshot()
    figure.locator("input").fill("2")
    for _ in range(60):  # software WebGL redraws slowly on a busy machine
        page.wait_for_timeout(500)
        if (after := figure.locator(".plot").screenshot()) != before:
            break
    assert after != before and faults == []


def test_the_contents_open_on_a_phone(visit, site):
    page, _ = visit(site, PAGES[0], "phone-dark")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-sidebar-primary").get_by_text("Glossary").click()
    page.wait_for_url("**/glossary.html")


def test_a_pages_own_contents_close_when_a_section_is_chosen_on_a_phone(visit, site):
    page, _ = visit(site, "notebooks/geometry", "phone-dark")
    page.locator(".secondary-toggle:visible").click()
    drawer = page.locator(".bd-sidebar-secondary")
    drawer.locator("a").nth(2).click()
    drawer.wait_for(state="hidden")
    assert landing_faults(page) == []
