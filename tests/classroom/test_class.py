"""A made-up class from hand-out to feedback, with the marking done in a browser.

The students' code runs in this process: test_grade.py is where real kernels are tried.
"""

import json
import re
import zipfile

import pytest
from browsing import chromium
from classroom.course import COMMENT, SIZE, WHY, rows_of, submission, type_into

pytest.importorskip("nbgrader")

#: What a student's function returns, and the automatic points for that.
CODE = [("abs(x)", 3), ("x", 1), ("-x", 2), ("2", 0)]
IDS = {k: str(1000 + k) for k in range(1, 31)}
LATE, REPEATED, STRAY, MISSING, REVISED, TWIN = 5, 6, 7, 8, 9, 10
#: Two students have one name, and one name is not ASCII.
NAMES = {k: f"Student {k:02}" for k in IDS} | {TWIN: "Student 11", 12: "Étudiante 12"}
HOSTILE = "</div><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> {{ 7 * 7 }}"
LINKS = " [Read this](https://example.org/a) and [not this](javascript:1)."
MARKDOWN = r"""

- **Bold**, $a_1 * b_1 * c$ and $\href{javascript:1}{y}$ and $</span><img src=x>$
- [a link](javascript:1), <http://127.0.0.1/> and ![a picture](http://127.0.0.1/a.png)

$$ x^2 $$

\begin{align} </div><img src=x> \end{align}
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def context(browser):
    context, faults = browser.new_context(offline=True), []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    yield context
    context.close()
    assert faults == []


def visit(context, csv):
    page = context.new_page()
    page.goto(csv.with_suffix(".marking.html").as_uri())
    return page


def field(page, id, kind="mark", question="why"):
    return page.locator(f'[data-question={question}] [data-student="{id}"] [data-kind={kind}]')


def save(page, folder):
    """Press the button, and keep the download under the name that a browser would give it."""
    with page.expect_download() as waiting:
        page.click("#save")
    name = waiting.value.suggested_filename.replace(".json", "")
    waiting.value.save_as(path := folder / f"{name} ({len(list(folder.glob('*.json')))}).json")
    return path


def test_a_class_of_thirty(tiny, classroom, context, tmp_path, no_kernel, capsys):
    roster, downloads, week1, week2 = (tmp_path / n for n in ("r.csv", "in", "w1.csv", "w2.csv"))
    roster.write_text("id,name\n" + "".join(f"{IDS[k]},{NAMES[k]}\n" for k in IDS), "utf-8")
    assert classroom("release", tiny, "-o", tmp_path / "handed") == 0
    handed = (tmp_path / "handed" / tiny.name).read_text("utf-8")
    assert "SECRET" not in handed

    def work(k, why=None):
        notebook = json.loads(handed)
        notebook["cells"][2]["source"] = f"def size(x):\n    return {CODE[k % 4][0]}"
        notebook["cells"][5]["source"] = why or f"Answer number {k}."
        return json.dumps(notebook)

    def canvas(k, late="", end=""):
        family_first = "".join(NAMES[k].lower().split()[::-1])
        return f"{family_first}_{late}{IDS[k]}_{9000 + k}_tiny{end}.ipynb"

    def grade(files, csv, *flags):
        with zipfile.ZipFile(download := tmp_path / "download.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        assert classroom("grade", tiny, download, "--roster", roster, "-o", csv, *flags) == 0
        return rows_of(csv), capsys.readouterr().err

    # Week 1 comes from Canvas.
    files = {canvas(k): work(k) for k in IDS if k not in (LATE, STRAY, MISSING)}
    files |= {canvas(REPEATED, end="-1"): work(1, "A draft."), "Untitled.ipynb": work(STRAY)}
    files[canvas(REVISED)] = work(REVISED, "A first try.")
    rows, said = grade(files, week1)
    assert list(rows) == list(IDS.values())
    assert re.findall(r"(\d+): NOT RUN: missing", said) == [IDS[LATE], IDS[STRAY], IDS[MISSING]]
    assert re.findall(r"(\d+): NOT RUN: several", said) == [IDS[REPEATED]]
    assert re.findall(r"UNMATCHED: (\S+):", said) == ["Untitled.ipynb"]
    assert rows[IDS[REPEATED]][SIZE] == ""

    def mark_what_is_shown(page):
        """Each mark comes from the answer beside its box, so a mix-up would show."""
        shown = page.eval_on_selector_all(
            "[data-question=why] article",
            "all => all.map(a => [a.dataset.student, a.innerText, a.querySelector('input').value])",
        )
        for id, text, mark in shown:
            if not mark and (k := re.search(r"Answer number (\d+)", text)):
                field(page, id).fill(k[1])
                field(page, id, "comment").fill(f'=Comment "{k[1]}",\nend.')

    page = visit(context, week1)
    mark_what_is_shown(page)
    field(page, IDS[REVISED]).fill("0.5")
    save(page, downloads)
    assert classroom("marks", week1, downloads) == 0
    field(page, IDS[1], "comment").fill("Typed, but not saved before the regrade.")

    # The late work arrives, one student hands in again, and the teacher settles two doubts.
    files |= {canvas(LATE, "LATE_"): work(LATE), canvas(REVISED): work(REVISED)}
    use = f"--use={IDS[REPEATED]}={canvas(REPEATED)}", f"--use={IDS[STRAY]}=Untitled.ipynb"
    rows, said = grade(files, week1, "--overwrite", *use)
    assert "LATE" in rows[IDS[LATE]]["notes"] and rows[IDS[LATE]][WHY] == ""
    assert {id: row[WHY] for id, row in rows.items() if row["recheck"]} == {IDS[REVISED]: "0.5"}
    page.close()
    page = visit(context, week1)
    assert field(page, IDS[1], "comment").input_value().startswith("Typed")
    assert page.locator(".recheck:visible").count() == 1
    field(page, IDS[1], "comment").fill('=Comment "1",\nend.')
    field(page, IDS[REVISED]).fill("")
    mark_what_is_shown(page)
    assert "to mark" not in page.inner_text("nav")
    save(page, downloads)
    assert classroom("marks", week1, downloads) == 0

    # Week 2 comes from Moodle, whose folders cannot tell the namesakes apart, and is marked in a
    # spreadsheet that writes semicolons and decimal commas.
    folders = {k: f"{NAMES[k]}_{500 + k}_assignsubmission_file_/tiny (1).ipynb" for k in IDS}
    files = {folders[k]: work(k + 1) for k in IDS}
    _, said = grade(files, week2)
    assert re.findall(r"UNMATCHED: (.+?):", said) == [folders[TWIN], folders[11]]
    grade(files, week2, "--overwrite", *(f"--use={IDS[k]}={folders[k]}" for k in (TWIN, 11)))
    type_into(week2, {(IDS[k], WHY): f"{30 - k},5" for k in IDS}, "utf-8-sig", ";")

    assert classroom("feedback", week1, week2, "-o", tmp_path / "out") == 0
    assert capsys.readouterr().err == ""
    book = rows_of(tmp_path / "out" / "gradebook.csv")
    for k, id in IDS.items():
        first = [0, 0] if k == MISSING else [CODE[k % 4][1], k]
        marks = [*first, CODE[(k + 1) % 4][1], 30.5 - k]
        columns = [f"w{n} {q}" for n in (1, 2) for q in ("1.1 size (/3)", "1.2 why (/30)")]
        assert [float(book[id][column]) for column in columns] == marks
        assert (float(book[id]["w1 total (/33)"]), book[id]["name"]) == (sum(first), NAMES[k])
        assert (float(book[id]["total"]), book[id]["out_of"]) == (sum(marks), "66")
        html = (tmp_path / "out" / "students" / f"{id}.html").read_text("utf-8")
        assert f">{sum(marks)} / 66<" in html
        assert re.findall(r">=Comment &#34;(\d+)&#34;,\nend", html) == [str(k)] * (k != MISSING)
        answers = re.findall(r"<p>Answer number (\d+)", html)
        assert answers == [str(k)] * (k != MISSING) + [str(k + 1)]
        assert "SECRET" not in html and "31337" not in html


@pytest.fixture
def pair(tiny, classroom, tmp_path, no_kernel):
    """Two students, graded, and a way to grade them again."""
    (folder := tmp_path / "in").mkdir()
    (folder / "a.ipynb").write_text(submission(HOSTILE + MARKDOWN))
    (folder / "b.ipynb").write_text(submission("Because.", kind="markdown"))

    def grade(source=tiny):
        return classroom("grade", source, folder, "-o", tmp_path / "w.csv", "--overwrite")

    assert grade() == 0
    return tmp_path / "w.csv", grade


def test_students_text_stays_text_and_maths_is_typeset(pair, classroom, context, tmp_path):
    csv, _ = pair
    assert "size-answer was turned to Markdown" in rows_of(csv)["b"]["notes"]
    type_into(csv, {("a", COMMENT): (comment := "</textarea>" + HOSTILE + " *So* $y^2$." + LINKS)})
    assert classroom("marks", csv) == classroom("feedback", csv, "-o", tmp_path) == 0
    page = visit(context, csv)
    assert field(page, "a", "comment").input_value() == comment
    assert re.search("Show that.*Model answer", page.inner_text("aside:visible"), re.S)
    feedback = context.new_page()
    feedback.goto((tmp_path / "students" / "a.html").as_uri())
    feedback.click("summary")
    for each in (page, feedback):
        for rendered in (".comment svg", ".comment em", "li svg", "li strong", "div.math svg"):
            each.wait_for_selector(f"article {rendered}")
        assert HOSTILE in each.locator("article .prose:has(li)").text_content()
        assert each.locator("li svg").first.get_attribute("aria-label") == "a_1 * b_1 * c"
        assert each.locator("article :is(script, img)").count() == 0
        links = each.eval_on_selector_all("article a", "all => all.map(a => [a.text, a.href])")
        assert links == [["Read this", "https://example.org/a"]]
        assert each.evaluate("window.ran") is None
    assert "turned to Markdown" in (tmp_path / "students" / "b.html").read_text("utf-8")


def test_the_page_shows_code_and_extras_and_passes_over_blanks(
    tiny, classroom, context, tmp_path, no_kernel
):
    (folder := tmp_path / "in").mkdir()
    for id, why in {"a": "Because.", "b": "", "c": "", "d": "So."}.items():
        (folder / f"{id}.ipynb").write_text(submission(why, "x" if id == "a" else "abs(x)"))
    (folder / "c.svg").write_text(HOSTILE)
    assert classroom("grade", tiny, folder, "-o", csv := tmp_path / "w #1.csv") == 0
    page = visit(context, csv)
    assert page.inner_text("#status") == "Nothing to save. Answers still to mark: 3."
    with context.expect_page() as opened:
        page.click("a:text('c.svg')")
    assert opened.value.inner_text("body") == HOSTILE

    field(page, "b").fill("5")
    assert "blank answer" in page.inner_text(".unearned:visible")
    field(page, "b").fill("0")
    assert page.locator(".unearned:visible").count() == 0
    field(page, "a").focus()
    page.keyboard.type("1\n2\n3\n")

    page.click("nav button:has-text('code')")
    shown = page.inner_text("[data-question=size] [data-student=a]")
    assert re.search(
        r"return x\n.*✓ 1 / 1 positive.*✗ 0 / 2 negative.*sign is reversed", shown, re.S
    )
    field(page, "a", question="size").fill("2")
    field(page, "a", "comment", "size").fill("Nearly.")
    assert classroom("marks", csv, save(page, tmp_path)) == 0
    assert classroom("grade", tiny, folder, "-o", csv, "--overwrite") == 0
    rows = rows_of(csv)
    assert [row[WHY] for row in rows.values()] == ["1", "0", "2", "3"]
    assert (rows["a"][SIZE], rows["a"]["size (comment)"]) == ("2", "Nearly.")
    page.reload()
    assert page.inner_text("#status") == "The CSV has every mark."


def test_no_way_of_saving_loses_a_mark(pair, browser, classroom, context, tmp_path, capsys):
    csv, grade = pair

    def take(*saved):
        assert classroom("marks", csv, *saved) == 0
        return [row[WHY] for row in rows_of(csv).values()]

    page, tab = visit(context, csv), visit(context, csv)
    field(page, "a").fill("3")
    field(tab, "b").press_sequentially("40")  # out of range, so not even the 4 counts
    assert "from 0 to 30" in tab.inner_text(".invalid:visible")
    first = save(page, tmp_path)
    assert take(first) == ["3", ""]
    field(page, "a").fill("2,5")  # the page has not been reloaded
    field(tab, "b").fill("7")
    page.wait_for_function("() => document.querySelectorAll('[data-kind=mark]')[3].value == '7'")
    second = save(page, tmp_path)
    assert take(second, first) == take(first) == ["2.5", "7"]
    type_into(csv, {("a", WHY): "1", ("b", WHY): ""})  # a correction, and a stale copy
    assert take(tmp_path) == ["1", "7"]
    assert capsys.readouterr().err == ""
    csv.unlink()
    assert grade() == 0 and take(tmp_path) == ["2.5", "7"]

    # A second marker, whose browser stores nothing, marks a student whom the first has marked.
    with browser.new_context() as other:
        other.add_init_script("Storage.prototype.setItem = () => { throw new Error('full'); }")
        page = visit(other, csv)
        field(page, "a").fill("9")
        field(page, "b").fill("8")
        assert "remembers nothing" in page.inner_text("#status")
        type_into(csv, {("a", WHY): "4"})
        assert take(save(page, tmp_path)) == ["4", "8"]
    assert re.search("a: CONFLICT.* 4 stays, not 9", capsys.readouterr().err)


def test_work_that_changes_under_an_unsaved_mark_or_comment_is_flagged(
    pair, classroom, context, tmp_path
):
    csv, grade = pair
    page = visit(context, csv)
    page.click("nav button:has-text('code')")
    field(page, "a", "comment", "size").fill("Neat.")
    field(page, "b", question="size").fill("1")
    save(page, tmp_path)
    for id, code in {"a": "max(x, -x)", "b": "x + 1"}.items():
        (tmp_path / "in" / f"{id}.ipynb").write_text(submission("", code))
    assert grade() == 0
    page.reload()
    assert page.locator(".recheck:visible").count() == 2
    assert classroom("marks", csv, tmp_path) == 0
    assert [row["recheck"] for row in rows_of(csv).values()] == ["size", "size"]

    page.reload()
    assert "The checks now give 0" in page.inner_text("[data-student=b] .recheck:visible")
    page.click("[data-student=a] .recheck:visible button")
    field(page, "b", question="size").fill("3")
    assert classroom("marks", csv, save(page, tmp_path)) == 0
    assert [(row[SIZE], row["recheck"]) for row in rows_of(csv).values()] == [("3", "")] * 2


def test_typed_text_cannot_leave_its_box_and_a_long_formula_fits(pair, context, tmp_path):
    csv, grade = pair
    tangle = "</div></article></section><table><ul><table></table></ul><li><b><td>"
    (tmp_path / "in" / "a.ipynb").write_text(submission("$" + "(a+b)" * 60 + "$"))
    (tmp_path / "in" / "a").mkdir()
    (tmp_path / "in" / "a" / "onlinetext.html").write_text(f"{tangle}{HOSTILE} r<sup>2</sup>")
    assert grade() == 0
    page = visit(context, csv)
    box = page.locator("[data-question=why] [data-student=a]")
    assert box.locator(".extras .prose sup").inner_text() == "2"
    assert box.locator("> .bar > label > input").count() == 1
    assert box.locator("script, img").count() == 0 and page.evaluate("window.ran") is None
    page.wait_for_selector("[data-student=a] .math svg")
    assert box.locator(".prose").first.evaluate("e => e.scrollWidth <= e.clientWidth")


def test_regrading_keeps_what_the_teacher_typed(pair, tmp_path):
    csv, grade = pair
    typed = {("a", WHY): "0", ("a", "Seen by"): "me", ("b", SIZE): "2", ("b", COMMENT): "Hm."}
    type_into(csv, typed)
    (tmp_path / "in" / "b.ipynb").unlink()
    assert grade() == 0
    (tmp_path / "in" / "b.ipynb").write_text(submission("Because."))
    assert grade() == 0
    rows = rows_of(csv)
    assert {(id, column): rows[id][column] for id, column in typed} == typed
    assert [rows["a"]["awaiting_marking"], rows["b"]["auto_points"]] == ["0", "2"]


def test_what_would_lose_or_misplace_a_mark_is_refused(pair, sources, classroom, tmp_path, capsys):
    csv, grade = pair
    type_into(csv, {("a", WHY): "3"})
    good, foreign = csv.read_bytes(), tmp_path / "other.json"

    def refused(cause, status):
        assert status == 2 and cause in capsys.readouterr().err

    refused("holds your marks", grade(sources / "1_orbits.ipynb"))
    foreign.write_text('{"format_version": 1, "sheet": "x", "changes": []}')
    refused("another sheet", classroom("marks", csv, foreign))
    refused("Save marks", classroom("marks", csv, tmp_path))
    refused("not the file expected", classroom("marks", csv, csv))
    refused("same name", classroom("feedback", csv, csv, "-o", tmp_path))
    assert csv.read_bytes() == good
    for column, text, cause in [
        (WHY, "3-Feb", "line 2: '3-Feb' is not a mark"),
        ("student", "7", "'7' is not an ID that was graded"),
        ("format_version", "2", "format_version"),
    ]:
        csv.write_bytes(good)
        type_into(csv, {("a", column): text})
        refused(cause, grade())
    csv.write_bytes(good.replace(b"auto_points", b"Automatic"))
    refused("auto_points", grade())
