"""The explorer against the library, and as a reader uses it. Most tests open it from disk."""

import json
import re
from dataclasses import replace
from itertools import product
from urllib.parse import urlencode

import numpy as np
import pytest
from browsing import ROOT, VIEWS, require
from exploring import PAGE, objects_csv, open_file, simulated
from scipy import stats

from apsidal import load_sample
from apsidal.analysis import contrasts
from apsidal.analysis.verdict import resonance_warning
from apsidal.estimators import conditional, naive
from apsidal.geometry import detect, on_circle
from apsidal.inference.evidence import log_e_value
from apsidal.inference.signflip import sign_flip_test
from apsidal.orbits import wrap
from apsidal.planet import weigh_planets
from apsidal.planet.candidates import candidates
from apsidal.report.contents import Report
from apsidal.surveys import Survey, simulate

pytestmark = [pytest.mark.book, pytest.mark.filterwarnings("ignore::apsidal.InputWarning")]

FAULTS = (ROOT / "tests" / "book" / "faults.js").read_text()
RELEASED = sorted(path.parent for path in ROOT.glob("tests/released/**/results/objects.csv"))
CUTS = {"a_min": 160, "a_max": 1000, "q_min": 30, "max_condition_code": 6}
NEW = ["2017 OF201", "2023 KQ14"]
#: Each address, and the library's source, options, dimensions and date for it.
STATES = {
    "": ("SCT26", {}, 3, "first_obs"),
    "dims=2": ("SCT26", {}, 2, "first_obs"),
    "objects=SCT25": ("SCT25", {}, 3, "first_obs"),
    "objects=BB21": ("BB21", {}, 3, "first_obs"),
    "objects=BB21&dims=2": ("BB21", {}, 2, "first_obs"),
    "date=discovery": ("SCT26", {}, 3, "discovery"),
    "date=year&year=2035&dims=2": ("SCT26", {}, 2, "2035-01-01"),
    "a=300&dims=2": ("SCT26", {"a_min": 300}, 2, "first_obs"),
    "a=600": ("SCT26", {"a_min": 600}, 3, "first_obs"),  # separated
    "out=2017+OF201&out=2023+KQ14": ("SCT26", {"exclude": NEW}, 3, "first_obs"),
    "objects=SCT25&in=2017+OF201&in=2023+KQ14": ("SCT25", {"pick": NEW}, 3, "first_obs"),
    "objects=stable": ("census", CUTS | {"stability": "bundled"}, 3, "first_obs"),
    "objects=all&dims=2": ("census", CUTS, 2, "first_obs"),
    "objects=all&a=90": ("census", CUTS | {"a_min": 90}, 3, "first_obs"),
}
BY_HAND = [fragment for fragment in STATES if "2017+OF201" in fragment]


class Explorer:
    """The page, opened from disk, with whatever it has asked of the network or raised."""

    def __init__(self, browser, fragment="", **options):
        require(PAGE.exists(), "the book is not built")
        self.page, self.faults = browser.new_page(reduced_motion="reduce", **options), []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self.note)
        self.page.goto(f"{PAGE.as_uri()}#{fragment}", timeout=120_000)

    def note(self, request):
        if not request.url.startswith(("file:", "data:")):
            self.faults.append(f"outside request: {request.url}")

    def go(self, fragment):
        self.page.evaluate(
            """hash => { history.replaceState(null, "", "#" + hash);
                         dispatchEvent(new HashChangeEvent("hashchange")); }""",
            fragment,
        )

    def part(self, name):
        return self.page.locator(f"#sandbox > :not([hidden]) [data-part={name}]")

    def value(self, name):
        return float(self.part(name).get_attribute("data-value"))

    def notice(self):
        return self.page.text_content("#explorer-notice")

    def wait_for_address(self, fragment):
        self.page.wait_for_function("hash => location.hash === hash", arg=fragment)

    def agrees_with(self, d):
        best, test = conditional.fit(d), sign_flip_test(d, 99_999)
        assert self.value("n") == len(d)
        assert self.value("z") == pytest.approx(best.z, abs=1e-6)
        assert self.value("logE") == pytest.approx(log_e_value(d), abs=0.01)
        assert self.value("kappa") == pytest.approx(best.kappa, rel=1e-4)
        if not best.separated:
            assert self.value("direction") == pytest.approx(np.degrees(best.longitude), abs=1e-3)
        flips = 9999 if len(d) <= 500 else 999
        noise = 0 if len(d) <= 14 else 4 * np.sqrt(test.p * (1 - test.p) / flips) + 1 / flips
        assert self.value("p") == pytest.approx(test.p, abs=noise + 1e-12)


@pytest.fixture(scope="module")
def opened():
    return []


@pytest.fixture
def explorer(browser, opened):
    """One page serves most tests, since loading it costs more than they do."""
    if not opened or opened[-1].page.is_closed():
        opened.append(Explorer(browser))
    opened[-1].go("")
    yield opened[-1]
    assert opened[-1].faults == []


@pytest.mark.parametrize("fragment", STATES)
def test_it_agrees_with_the_library(explorer, fragment):
    source, options, dims, date = STATES[fragment]
    explorer.go(fragment)
    explorer.agrees_with(contrasts(load_sample(source, **options), dims, date))
    assert explorer.notice() == ""


def test_the_comparison_can_tell_two_dates_apart(explorer):
    with pytest.raises(AssertionError):
        explorer.agrees_with(contrasts(load_sample("SCT26"), 3, "discovery"))


def test_objects_with_no_discovery_date_are_left_out_and_counted(explorer):
    table = load_sample("census", **CUTS).table
    undated = table["designation"][np.isnan(table["discovery_jd"])].tolist()
    explorer.go("objects=all&date=discovery")
    explorer.agrees_with(contrasts(load_sample("census", exclude=undated, **CUTS), 3, "discovery"))
    assert f"discovery date: {len(undated)} objects" in explorer.part("remarks").text_content()


def test_a_made_up_discovery_is_labelled_and_flips(explorer):
    explorer.go("dims=2&longitude=200&distance=80")
    explorer.part("invent").click()
    e, real = 1 - 45 / 400, contrasts(load_sample("SCT26"), 2)
    nu = np.arccos((400 * (1 - e**2) / 80 - 1) / e)
    for sign in (-1, 1):
        extra = on_circle(np.radians([200]), np.array([sign * nu]), np.array([80])).contrast
        explorer.agrees_with(np.vstack([real, extra]))
        assert "made-up" in explorer.part("remarks").text_content()
        assert explorer.part("orbits").get_by_text("made up").is_visible()
        explorer.part("flip").click()


def test_a_click_takes_an_object_out_and_the_address_remembers(explorer):
    explorer.page.evaluate("scrollTo(0, 0)")
    box = explorer.part("scatter").locator("[data-id='2017 OF201']").bounding_box()
    for fragment, options in (("#out=2017+OF201", {"exclude": NEW[:1]}), ("", {})):
        explorer.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        explorer.wait_for_address(fragment)
        explorer.agrees_with(contrasts(load_sample("SCT26", **options)))
        assert "2017 OF201" in explorer.part("pointed").text_content()


def test_the_keyboard_moves_the_limit_and_picks_objects(explorer):
    page = explorer.page
    explorer.part("limit").press("ArrowRight")
    page.get_by_text("Choose objects from a list").press("Enter")
    box = page.get_by_role("checkbox", name="2003 VB12")
    box.press("Space")
    explorer.wait_for_address("#a=161&out=2003+VB12")
    assert box.evaluate("node => node === document.activeElement") and explorer.value("n") == 24


def test_the_list_can_be_searched(explorer):
    explorer.part("list").evaluate("node => node.closest('details').open = true")
    explorer.part("search").fill("2012vp")
    assert explorer.part("matches").text_content().startswith("1 of the")
    explorer.part("list").get_by_role("checkbox").uncheck()
    explorer.wait_for_address("#out=2012+VP113")
    assert explorer.part("list").get_by_role("checkbox").count() == 1
    explorer.part("search").fill("")
    assert explorer.part("list").get_by_role("checkbox").count() > 150
    explorer.part("list").evaluate("node => node.closest('details').open = false")


def test_hand_picks_are_named_and_stay_with_their_sample(explorer):
    def menu():
        return explorer.part("sample").evaluate("node => node.selectedOptions[0].label")

    explorer.go("objects=SCT25&in=2017+OF201&out=2003+VB12")
    assert explorer.part("picked").text_content() == (
        "You put in 2017 OF201, and took out 2003 VB12."
    )
    assert menu() == "Edited: 2025 (SCT25)"
    explorer.part("sample").select_option("BB21")
    explorer.wait_for_address("#objects=BB21")
    assert explorer.value("n") == 11 and menu() == "2021 (BB21)"
    assert not explorer.part("edits").is_visible()
    explorer.go("out=2003+VB12")
    explorer.part("undo").click()
    explorer.wait_for_address("")


def test_the_contents_leave_the_settings_in_the_address(explorer):
    page = explorer.page
    explorer.go("objects=SCT25&dims=2")
    page.locator(".bd-toc-nav a[href='#what-it-computes']").click()
    explorer.wait_for_address("#objects=SCT25&dims=2")
    assert 0 < page.locator("#what-it-computes").bounding_box()["y"] < 100
    page.locator(".bd-sidebar-primary a[href='#']").click()
    page.wait_for_function("scrollY === 0")
    assert page.url.endswith("#objects=SCT25&dims=2") and explorer.value("n") == 21


def test_a_bad_link_says_what_it_could_not_use(explorer):
    explorer.go("a=far&dims=2&dims=3&colour=red&out=<b>Nibiru</b>&objects=SCT25&__proto__=1")
    for words in ("a=far", "dims=2, 3", "colour=red", "<b>Nibiru</b>", "__proto__"):
        assert words in explorer.notice()
    assert explorer.value("n") == 21


def test_too_few_objects_give_no_numbers(explorer):
    explorer.go("objects=BB21&a=600")
    assert explorer.part("z").text_content() == explorer.part("p").text_content() == "–"
    assert "at least 3" in explorer.part("because").text_content()


@pytest.mark.parametrize("name", ["SCT26", "SCT25", "BB21"])
def test_a_published_sample_shows_its_exact_p(explorer, name):
    for dims in (2, 3):
        explorer.go(f"objects={name}&dims={dims}")
        assert explorer.value("p") == sign_flip_test(contrasts(load_sample(name), dims)).p
        assert explorer.part("error").text_content() == "exact"
    explorer.go(f"objects={name}&in=2014+SR349&out=2003+VB12&date=year")
    assert ("sampled" in explorer.part("error").text_content()) == (name != "BB21")


def test_the_verdict_is_in_words_and_only_a_significant_direction_is_coloured(explorer):
    def shown():
        colour = explorer.part("direction").get_attribute("class")
        return explorer.part("verdict").text_content(), colour

    assert shown() == ("No significant clustering.", "faint")
    assert "35% of the time" in explorer.part("because").text_content()
    assert explorer.part("orbits").get_by_text("perihelion").is_visible()
    explorer.go("objects=SCT25&dims=2")
    assert shown() == ("A hint of clustering.", "conditional")
    open_file(explorer.page, objects_csv(clustered(simulated(60))))
    assert shown() == ("Clustering, at the 5% level.", "conditional")


def test_a_slider_that_does_nothing_says_why(explorer):
    assert "a lower limit changes nothing" in explorer.part("limitNote").text_content()
    explorer.go("a=400")
    joins, leaves = map(int, re.findall(r"(\d+) au", explorer.part("limitNote").text_content()))
    counts = []
    for limit in (joins, joins + 1, leaves - 1, leaves):
        explorer.go(f"a={limit}")
        counts.append(explorer.value("n"))
    assert np.diff(counts).tolist() == [-1, 0, -1]

    scores = []
    for longitude in (0, 90):
        explorer.go(f"madeup=inbound&distance=45&longitude={longitude}")
        scores.append(explorer.value("z"))
    assert scores[0] == pytest.approx(scores[1]) and explorer.part("silent").is_visible()
    explorer.go("madeup=inbound&distance=46")
    assert not explorer.part("silent").is_visible()


def test_a_phone_opens_on_the_verdict_and_a_plot_that_a_finger_can_use(browser):
    phone = Explorer(browser, viewport={"width": 375, "height": 720}, has_touch=True)
    for part in ("verdict", "scatter"):
        box = phone.part(part).bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] < 720
    box = phone.part("scatter").locator("[data-id='2017 OF201']").bounding_box()
    phone.page.touchscreen.tap(box["x"] + box["width"] / 2 - 20, box["y"] + box["height"] / 2)
    phone.wait_for_address("#out=2017+OF201")
    # With the other drawing in the middle of the screen, the line under this one is out of sight.
    phone.part("orbits").evaluate("node => node.scrollIntoView({block: 'start'})")
    box = phone.part("orbits").locator(".perihelion").first.bounding_box()
    phone.page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    tag, bar = phone.part("orbits").locator(".tag"), phone.part("because").bounding_box()
    name, box = tag.text_content().removesuffix(" is out"), tag.bounding_box()
    assert name in phone.part("picked").text_content() and phone.value("n") == 23
    assert bar["y"] + bar["height"] < box["y"] < 700 and 0 < box["x"] < 375 - box["width"]
    phone.page.close()


def test_the_pages_suggestions_are_valid_states(explorer):
    links = explorer.page.locator("#things-to-try a[href*='=']").all()
    for link in links:
        explorer.go(link.get_attribute("href")[1:])
        assert explorer.notice() == ""
        assert explorer.part("votes").count() or explorer.value("n") > 10
    assert len(links) > 4


def test_a_link_opens_its_state_and_distinct_tries_are_counted(browser):
    fresh, seen = Explorer(browser, "objects=SCT25&dims=2"), []
    assert fresh.value("n") == 21
    for fragment in ("objects=SCT25&dims=2", "", "a=161", "a=300", "", "madeup=inbound"):
        fresh.go(fragment)
        seen.append(fresh.value("p"))
    assert fresh.part("tries").text_content() == "3 tries"
    assert fresh.value("luck") == pytest.approx(1 - (1 - min(seen[:5])) ** 3)
    fresh.go("objects=file&a=0&out=row+2")
    assert "a file" in fresh.notice() and fresh.value("n") == 25 and fresh.faults == []
    fresh.page.close()


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.parent.name)
def test_it_opens_a_released_report(explorer, folder):
    stored = json.loads((folder / "results.json").read_text())
    for name in ("objects.csv", "results.json") if "geometry" in stored else ("objects.csv",):
        explorer.go("")
        open_file(explorer.page, (folder / name).read_bytes(), name)
        assert explorer.value("n") == stored["n"] and explorer.notice() == ""
        assert explorer.value("z") == pytest.approx(stored["conditional_3d"]["z"], abs=1e-6)
        unknown = "does not say which prior" in explorer.part("report").text_content()
        assert unknown == (name == "objects.csv")


def test_it_says_when_a_report_used_another_prior_and_gives_its_verdict(explorer, tmp_path):
    report = Report({"sample": "BB21", "date": "discovery", "flips": 19, "prior_scale": 0.5})
    report.write(tmp_path, {})
    for name in ("objects.csv", "results.json"):
        open_file(explorer.page, (tmp_path / name).read_bytes(), name)
        explorer.agrees_with(report.contrast["3D"])
        assert "a prior of scale 0.5" in explorer.part("report").text_content()
    assert report.verdict in explorer.part("report").text_content()
    explorer.go("")
    assert not explorer.part("report").is_visible()


@pytest.mark.parametrize("at, beside", [(60, 0), (8, 0), (7, 0), (20, 12), (20, 13)])
def test_it_warns_of_resonances_when_the_library_does(explorer, at, beside):
    orbit = clustered(simulated(60))
    a = np.concatenate([np.full(at, 39.4), np.full(beside, 39.8), orbit.a[at + beside :]])
    open_file(explorer.page, objects_csv(replace(orbit, a=a)))
    warned = bool(resonance_warning(a))
    assert warned == (at - beside >= 8)
    assert ("resonances can fake it" in explorer.part("verdict").text_content()) == warned
    assert (f"{at} of the 60 objects" in explorer.part("warnings").text_content()) == warned


def test_a_hint_that_the_other_fit_lacks_is_qualified(explorer):
    explorer.go("objects=SCT25&dims=2")
    assert "The 3D fit, which decides" in explorer.part("warnings").text_content()
    explorer.go("objects=SCT25")
    assert not explorer.part("warnings").is_visible()


def test_a_sampled_p_near_the_level_is_too_close_to_call(explorer):
    names, called = load_sample("SCT25").table["designation"], set()
    for name in names:
        explorer.go(urlencode({"objects": "SCT25", "dims": 2, "out": name}))
        p, finding = explorer.value("p"), explorer.part("verdict").text_content()
        close = abs(p - 0.05) < 3 * np.sqrt(p * (1 - p) / 9999)
        assert (finding == "Too close to call.") == close
        called.add(finding)
    assert {"Too close to call.", "A hint of clustering.", "No significant clustering."} <= called


def clustered(orbit):
    """Each orbit or its mirror image, whichever points nearer longitude 0: a separated sample."""
    seen = detect(orbit, 0, 0)
    swap = seen.contrast[:, 0] < 0
    mean_anomaly = np.where(swap, -1, 1) * orbit.mean_anomaly
    return replace(orbit, peri=orbit.peri + swap * 2 * seen.anomaly, mean_anomaly=mean_anomaly)


@pytest.mark.parametrize(
    "orbit",
    [simulated(600), clustered(simulated(60)), simulated(40, tilt=5e-4)],
    ids=["large", "separated", "coplanar"],
)
def test_it_agrees_on_unusual_files(explorer, orbit):
    open_file(explorer.page, objects_csv(orbit))
    flat = orbit.i.max() < 1e-3
    explorer.agrees_with(detect(orbit, 0, 0).contrast * [1, 1, not flat])


@pytest.mark.parametrize("gap", [b";", b"\t", b", "])
def test_a_file_that_was_saved_with_another_separator_opens(explorer, gap):
    orbit = simulated(8)
    open_file(explorer.page, objects_csv(orbit).replace(b",", gap).replace(b"a_au", b"A_AU"))
    explorer.agrees_with(detect(orbit, 0, 0).contrast)


def test_names_stay_text_and_out_of_the_address(explorer):
    names = ["<img src=x onerror=alert(1)>", '=SUM(1,2) "quoted"', "$x$ Gǃkúnǁʼhòmdímà", "plain"]
    open_file(
        explorer.page, b"\xef\xbb\xbf" + objects_csv(simulated(4), names).replace(b"\n", b"\r\n")
    )
    listed = explorer.part("list")
    assert (
        all(name in listed.text_content() for name in names) and "'=" not in listed.text_content()
    )
    assert listed.locator("img, mjx-container").count() == 0
    listed.locator("label", has_text="plain").locator("input").dispatch_event("input")
    explorer.wait_for_address("#objects=file&a=0&out=row+4")


HEADER = "designation,a_au,e,i_deg,node_deg,peri_deg,detection_anomaly_deg,varpi_deg\n"
GOOD = "A,300,0.8,10,20,30,40,50\n"
NO_ORBIT = {key: [None] for key in HEADER.split(",")}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no column designation"),
        (HEADER, "no objects"),
        (HEADER.replace(",e,", ",ecc,") + GOOD, "no column e."),
        (HEADER.replace("varpi_deg", "e") + GOOD, "two columns are called e"),
        (HEADER + GOOD + "\nB,,0.8,10,20,30,40,50", 'line 4: a_au is ""'),
        (HEADER + "B,300,1.2,10,20,30,40,50", "line 2: a_au and e"),
        (HEADER + "B,300,0.8,10,20,30,40,55", "line 2: varpi_deg disagrees"),
        (HEADER + "B,300,0.8,10", "line 2: 4 cells"),
        (HEADER + GOOD + GOOD, "line 3: the name is on line 2"),
        (HEADER + '"' + GOOD, "line 2: a quotation mark"),
        (HEADER + "é" + GOOD, "not UTF-8"),
        ('{"objects": ["A"', "not complete JSON"),
        ('{"objects": ["A"]}', "Open the report's objects.csv"),
        (json.dumps({"objects": ["A"], "geometry": NO_ORBIT}), 'object 1: a_au is "null"'),
    ],
    ids=range(14),
)
def test_a_bad_file_is_named_with_its_line_and_changes_nothing(explorer, text, words):
    open_file(explorer.page, text.encode("latin-1"))
    assert "objects.csv" in explorer.notice() and words in explorer.notice()
    assert explorer.value("n") == 25


def sky(explorer, seed, planted=False):
    """The simulated sky's longitudes, anomalies and distances."""
    return np.transpose(
        explorer.page.evaluate(
            """async ([seed, planted]) => (await import("explorer/sky.js"))
                   .simulateSky(seed, planted).map(o => [o.longitude, o.nu, o.r])""",
            [seed, planted],
        )
    )


@pytest.mark.parametrize("planted", [False, True])
def test_the_simulated_sky_is_the_librarys_population(explorer, planted):
    drawn = on_circle(*np.hstack([sky(explorer, seed, planted) for seed in (1, 2, 3)]))
    survey = Survey(kappa=1.5 * planted, longitude_deg=150, detections=5000)
    expected = simulate(survey.all_sky(), 1, 0)
    for key in ("anomaly", "distance"):
        assert stats.ks_2samp(getattr(drawn, key), getattr(expected, key)[0]).pvalue > 1e-3
    assert naive.fit(drawn.observed).theta == pytest.approx(survey.theta, abs=0.12)


def test_the_survey_agrees_with_the_library(explorer):
    explorer.go("view=survey&sky=4&field=350&field=10&field=100&width=30")
    everything = sky(explorer, 4)
    offsets = wrap(everything[0] - np.radians([[350], [10], [100]]))
    seen = on_circle(*everything[:, (abs(offsets) <= np.radians(15)).any(axis=0)])
    assert explorer.value("n") == len(seen.anomaly)
    assert explorer.value("naiveZ") == pytest.approx(naive.fit(seen.observed).z, abs=1e-6)
    best = conditional.fit(seen.contrast)
    assert explorer.value("conditionalZ") == pytest.approx(best.z, abs=1e-6)


def test_only_the_naive_estimator_is_fooled_and_a_real_cluster_is_found(explorer):
    alarms = []
    for seed in range(1, 21):
        explorer.go(f"view=survey&sky={seed}")
        alarms.append([explorer.value(name) < 0.05 for name in ("naiveP", "conditionalP")])
    fooled, honest = np.sum(alarms, axis=0)
    assert fooled >= 18 and honest <= 4
    explorer.go("view=survey&planted=true&field=110&field=190")
    assert explorer.value("conditionalP") < 0.001


def test_a_planted_cluster_opens_on_a_typical_sky_with_its_direction_marked(explorer):
    def misses(fragment):
        explorer.go(f"view=survey&planted=true{fragment}")
        found = [explorer.value(f"{kind}Direction") for kind in ("naive", "conditional")]
        return abs(np.subtract(found, 150))

    low, high = np.percentile([misses(f"&sky={seed}") for seed in range(101, 141)], [25, 75], 0)
    assert "just one random sky" in explorer.part("misses").text_content()
    opening = misses("")
    assert np.all((low < opening) & (opening < high)) and opening[1] < opening[0]
    assert f"{opening[0]:.0f}° from the true" in explorer.part("misses").text_content()
    end = explorer.part("survey").locator(".truth").get_attribute("d").partition("L")[2]
    x, y = map(float, end.split())
    assert np.degrees(np.arctan2(-y, x)) == pytest.approx(150, abs=0.1)
    explorer.go("view=survey")
    assert explorer.part("survey").locator(".truth").count() == 0


def test_a_field_follows_the_mouse_and_the_keyboard(explorer):
    explorer.go("view=survey&field=0")
    page, box = explorer.page, explorer.part("survey").bounding_box()
    x, y, reach = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, box["width"] / 3
    page.mouse.move(x + reach, y)
    page.mouse.down()
    page.mouse.move(x, y - reach, steps=2)
    page.mouse.up()
    explorer.wait_for_address("#view=survey&field=90")
    page.get_by_role("slider", name="Longitude of field 1").press("ArrowRight")
    explorer.wait_for_address("#view=survey&field=95")


def test_a_finger_drags_a_field_without_scrolling_the_page(browser):
    phone = Explorer(
        browser, "view=survey&field=0", viewport={"width": 375, "height": 720}, has_touch=True
    )
    box, session = (
        phone.part("survey").bounding_box(),
        phone.page.context.new_cdp_session(phone.page),
    )
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    moves = [("touchStart", [0]), ("touchMove", [40]), ("touchMove", [100]), ("touchEnd", [])]
    for kind, rises in moves:
        points = [{"x": x + 100, "y": y - rise} for rise in rises]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    phone.wait_for_address("#view=survey&field=45")
    assert phone.page.evaluate("scrollY") == 0
    phone.page.close()


def agrees_on_a_planet(explorer, planet):
    """Compare the page with the library's result. Returns the page's verdict."""
    longitude, ballot = planet.judged_deg, planet.ballot
    assert explorer.part("longitude").text_content() == f"{longitude:g}°"
    verdict = explorer.part("verdict").text_content().partition(",")[0].lower()
    assert planet.verdict in verdict.split(" or ")

    rows = explorer.part("votes").locator(".vote")
    shown = dict(rows.evaluate_all("all => all.map(({dataset: d}) => [d.id, +d.value])"))
    votes = dict(zip(ballot.names, ballot.votes(longitude)[0], strict=True))
    assert shown.keys() == votes.keys() - set(planet.uncounted)
    against = explorer.part("votes").locator(".vote.against").count()
    assert against == sum(vote < 1 for vote in shown.values())
    assert shown == pytest.approx({name: votes[name] for name in shown}, rel=1e-4)

    ratio = ballot.at(longitude)
    for part, value in (("ratio", ratio.value), ("without", ratio.without), ("later", ratio.later)):
        assert explorer.value(part) == pytest.approx(value, rel=1e-3)
    assert explorer.part("influential").text_content() == ratio.influential
    shares = [float(f"{share:.2g}") for share in (min(ratio.by_share), max(ratio.by_share))]
    if shares[0] > 1e-3:
        ends = explorer.part("shares").text_content().replace(",", "").split(" to ")
        assert list(map(float, ends)) == pytest.approx(shares, rel=0.1)
    return verdict


@pytest.mark.parametrize(
    "fragment", ["", "date=discovery", "objects=BB21", "a=300&dims=2", *BY_HAND]
)
def test_every_planet_is_weighed_on_the_chosen_objects_as_the_command_weighs_it(explorer, fragment):
    source, options, _, date = STATES[fragment]
    explorer.go("view=planet")
    names = explorer.part("planet").locator("option").evaluate_all("all => all.map(o => o.value)")
    assert names == [planet.name for planet in candidates() if planet.kind == "planet"]
    for name, planet in weigh_planets(source, planet=names, date=date, **options).planets.items():
        explorer.go(f"view=planet&planet={name}&{fragment}")
        verdict = agrees_on_a_planet(explorer, planet)
        assert planet.planet.authors in explorer.part("about").text_content()
        if not fragment:  # every check is stored for the paper's sample
            error = (planet.own or planet.best).error_factor
            assert verdict == planet.verdict
            assert f"{error:.1f}" in explorer.part("error").text_content()
    assert ("2017 OF201" in explorer.part("sample").text_content()) == (fragment in BY_HAND)


def test_a_turned_planet_gets_the_commands_verdict_or_says_that_it_needs_the_command(explorer):
    verdicts = set()
    for name, varpi in product(("BB21", "ML17"), (0, 61.7, 130, 270, 271.5, 300)):
        explorer.go(f"view=planet&planet={name}&varpi={varpi}")
        planet = weigh_planets("SCT26", planet=name, varpi=varpi).planets[name]
        verdicts.add(agrees_on_a_planet(explorer, planet))
    assert {"allowed", "disfavoured"} <= verdicts


@pytest.mark.parametrize(
    "value, highest, support, discs, checks, verdict",
    [
        (0.01, 0.02, 1, 2, {"excluded": True}, "excluded"),
        (0.01, 0.02, 1, 2, {"excluded": False}, "disfavoured"),
        (0.01, 0.02, 1, 2, None, "disfavoured or excluded"),
        (0.01, 0.02, 1, 1, None, "disfavoured"),
        (0.01, 0.06, 1, 2, None, "disfavoured"),
        (30, 40, 19, 2, None, "allowed"),
        (3, 40, 21, 2, None, "favoured"),
    ],
)
def test_the_rule_for_a_planet(explorer, value, highest, support, discs, checks, verdict):
    rule = 'async given => (await import("explorer/ballot.js")).verdictOn(...given)'
    given = [{"value": value, "span": [value, highest]}, support, discs, checks]
    assert explorer.page.evaluate(rule, given) == verdict


def test_votes_that_are_averaged_over_errors_are_named_and_close_to_the_commands(explorer):
    explorer.go("view=planet&planet=BB21&objects=all")
    planet = weigh_planets("census", planet="BB21", **CUTS).planets["BB21"]
    assert any(name in explorer.part("silent").text_content() for name in planet.doubtful)
    assert explorer.value("ratio") == pytest.approx(planet.own.value, rel=0.2)


def test_where_a_planet_cannot_be_weighed_the_page_says_so(explorer):
    def says(finding):
        shown = explorer.part("verdict").text_content()
        return shown.startswith(finding) and not explorer.part("ratio").is_visible()

    open_file(explorer.page, objects_csv(simulated(5)))
    explorer.page.get_by_role("button", name="Try a planet").click()
    assert says("No verdict on your file")
    explorer.go("view=planet&date=year")
    assert says("No verdict at that date")
    explorer.go("view=planet&objects=BB21&a=600&out=2013+SY99")
    assert says("Untested")
    explorer.go("view=planet&madeup=inbound")
    assert "made-up discovery has no vote" in explorer.part("sample").text_content()


def test_a_planet_turns_by_keyboard_slider_and_mouse(explorer):
    explorer.go("view=planet")
    handle, before = explorer.part("handle").get_by_role("slider"), explorer.value("ratio")
    handle.press("ArrowRight")
    explorer.wait_for_address("#view=planet&varpi=250")
    assert explorer.value("longitude") == 250 and explorer.value("ratio") != before
    explorer.part("turn").fill("0")
    assert explorer.value("longitude") == 0
    handle.locator(".handle").drag_to(explorer.part("dial").get_by_text("90°"), force=True)
    assert explorer.value("longitude") == pytest.approx(90, abs=5)
    explorer.part("planet").select_option("ML17")
    assert explorer.value("longitude") == 200


def test_a_link_to_an_unknown_planet_says_so(explorer):
    explorer.go("view=planet&planet=Vulcan")
    assert "the planet Vulcan" in explorer.notice()
    assert explorer.part("planet").input_value() == "BB21-median"


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_is_legible_when_served(visit, site, view):
    page, faults = visit(site, "book/explorer", view)
    for button in ("Add a made-up discovery", "Try a planet", "Fool an estimator"):
        page.get_by_role("button", name=button).click()
        faults += page.evaluate(FAULTS)
    assert faults == []
    page.close()
