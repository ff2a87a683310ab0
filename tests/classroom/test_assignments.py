"""The six assignments: what the solutions, a blank and typical errors earn."""

import functools
import importlib
import re
import shutil
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pytest
from classroom.course import execute_here
from scipy import stats

import apsidal
from apsidal import InputError
from apsidal.classroom.challenge import blind_survey
from apsidal.classroom.questions import name_of, questions
from apsidal.classroom.release import read_source
from apsidal.classroom.submission import merge

SUMS = ("auto_points", "auto_max", "awaiting_marking", "manual_max")
STEMS = ["1_orbits", "2_footprint", "3_likelihood", "4_significance", "5_challenge"]
STEMS += ["6_real_surveys"]
CLUSTERED, UNIFORM, SECRET = "cy", "ada", b"a secret for these tests"
PACKAGE, METHOD = Path(apsidal.__file__).parent, ("apsidal", "estimators", "inference", "studies")
versions = functools.cache(read_source)


@pytest.fixture(scope="module")
def handouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handouts")
    for student in (CLUSTERED, UNIFORM):
        text, truth = blind_survey(student, SECRET)
        assert bool(truth.kappa) == (student == CLUSTERED)
        (folder / student).mkdir()
        (folder / student / "survey.csv").write_text(text)
    return folder


@pytest.mark.parametrize("stem", STEMS)
def test_the_solution_earns_every_automatic_point(stem, sources, handouts, graded, tmp_path):
    source, folder = sources / f"{stem}.ipynb", tmp_path / "in"
    folder.mkdir()
    shutil.copy(source, folder / f"{CLUSTERED}.ipynb")
    row = graded(source, folder, "--handouts", handouts)[CLUSTERED]
    assert row["feedback"] == row["notes"] == ""
    assert [row[key] for key in SUMS] == ["30", "30", "20", "20"]


@pytest.mark.parametrize("stem", STEMS)
def test_a_blank_earns_nothing(stem, sources, released, handouts, graded, tmp_path, no_kernel):
    (tmp_path / "in").mkdir()
    shutil.copy(released / f"{stem}.ipynb", tmp_path / "in" / f"{UNIFORM}.ipynb")
    row = graded(sources / f"{stem}.ipynb", tmp_path / "in", "--handouts", handouts)[UNIFORM]
    assert [row[key] for key in SUMS] == ["0", "30", "0", "20"]
    assert row["notes"] == ""


@pytest.mark.parametrize("stem", STEMS)
def test_each_question_names_exactly_the_functions_that_its_check_forbids(stem, sources):
    source, student = versions(sources / f"{stem}.ipynb")
    cells = {name_of(cell): cell.source for cell in student.cells}
    for question in (question for question in questions(source) if not question.manual):
        check, said = cells[question.id], question.prompt.partition("*Not allowed here:*")[2]
        listed = re.search(r"NOT_ALLOWED = (\[.*?\])", check, re.S)
        forbidden = re.findall(r'"(.*?)"', listed[1]) if listed else []
        assert re.findall("`(.*?)`", said) == forbidden
        assert "checks.own(" not in check
        for part in check.split("@checks.")[1:]:  # the student's own copy of each part refuses them
            assert ("*NOT_ALLOWED" in part) == bool(forbidden)
        for module, function in (name.split(".") for name in forbidden):
            (path,) = (p for p in PACKAGE.rglob(f"{module}.py") if p.parent.name in METHOD)
            dotted = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            assert getattr(importlib.import_module(dotted), function).__module__ == dotted


def test_no_assignment_is_mistaken_for_another(sources):
    for stem in STEMS:
        for other in set(STEMS) - {stem}:
            content = (sources / f"{other}.ipynb").read_bytes()
            with pytest.raises(InputError, match="none of this assignment's answer cells"):
                merge(*versions(sources / f"{stem}.ipynb"), other, content)


@pytest.fixture
def edited(sources, handouts):
    """Replaces a piece of one answer. Gives the points that one question then loses in grading,
    those that the student could see it losing, and what the student was told."""

    def run(number, question, old, new):
        source, student = versions(sources / f"{STEMS[number - 1]}.ipynb")
        notebook = nbformat.from_dict(source)
        name = "ratio-answer" if question == "naive-ratio" else f"{question}-answer"
        (cell,) = (cell for cell in notebook.cells if cell.id == name)
        assert cell.source.count(old) == 1
        cell.source = cell.source.replace(old, new)
        steps = merge(source, student, "edited", nbformat.writes(notebook).encode()).steps
        steps = steps[: max(k for k, step in enumerate(steps) if step.name == question) + 1]
        tests = [step for step in steps if step.name == question]
        others = [s for s in steps if s.kind != "test" and not s.name.endswith("-figure")]
        visible = [replace(step, code=step.visible) for step in tests]
        faults = execute_here(others + tests + visible, handouts / UNIFORM, 60)[len(others) :]
        lost = [step.points * bool(fault) for step, fault in zip(tests * 2, faults, strict=True)]
        return lost[: len(tests)], lost[len(tests) :], " ".join(faults[len(tests) :])

    return run


# fmt: off
#: The assignment, the question, the edit, the points lost in each part, and the advice.
ERRORS = {
    "ten Newton steps": (
        1, "kepler", "range(100)", "range(10)", [0, 2, 0, 0], "was solve_kepler(0.0001, 0.999)"),
    "Newton's method from M": (
        1, "kepler", "E = np.pi * np.sign(M)", "E = M", [0, 2, 0, 0], "solve_kepler("),
    "a solver for scalars": (
        1, "kepler", "np.all(np.abs(step) < 1e-12)", "abs(step) < 1e-12",
        [0, 0, 0, 1], "ambiguous"),
    "the library's Kepler solver": (
        1, "kepler", "return E", "return orbits.eccentric_anomaly(M, e)",
        [1, 2, 1, 1], "calls the library's apsidal.orbits.eccentric_anomaly"),
    "degrees for radians": (
        1, "detection", 'np.radians(cat["mean_anomaly_deg"])', 'cat["mean_anomaly_deg"]',
        [3, 2], "mean anomaly is in degrees"),
    "the epoch for the date of detection": (
        1, "detection", " * days", " * 0", [3, 2],
        "at the epoch.\nThe last call was at_detection(<a catalogue of 25 objects>)"),
    "a fraction clipped on one side": (
        1, "fraction", "-1, 1)", "None, 1)", [0, 0, 1], "was fraction_inside(100.0, 0.5, 160.0)"),
    "a cosine clipped on one side": (
        1, "solutions", "-1, 1)", "None, 1)", [0, 0, 1], "two_solutions(1.0, "),
    "swapped solutions": (
        1, "solutions", "lam - phi, lam + phi", "lam + phi, lam - phi", [3, 0, 0], "swapped"),
    "the other perihelion put opposite": (
        1, "perihelia", "direction(velocity - 2 * radial)", "-direction(velocity)",
        [0, 4], "mirror image"),
    "a dropped von Mises normaliser": (
        2, "naive-ratio", " - log_i0", "", [3, 1], "normaliser I₀(κ) is missing"),
    "a uniform true anomaly": (
        2, "population", "orbits.true_anomaly(rng.uniform(-np.pi, np.pi, n), e)",
        "rng.uniform(-np.pi, np.pi, n)", [0, 2, 0, 0], "uniform in M"),
    "a field that does not wrap": (
        2, "footprint", "np.cos(offset) >= np.cos(width / 2)", "abs(offset) <= width / 2",
        [0, 0, 2], "detected(array([ 6.2,"),
    "a bracket too short for κ": (2, "naive-fit", "1e5", "1e3", [0, 0, 0, 1], "different signs"),
    "a dropped conditional normaliser": (
        3, "likelihood", " - normaliser", "", [4, 2], "Is the normaliser there?"),
    "a flipped anomaly": (
        3, "contrasts", "varpi + 2 * nu", "varpi - 2 * nu", [3], "anomaly is flipped"),
    "the library's fit": (
        3, "fit", "return best.x, len(d) * np.log(2) - best.fun",
        "return conditional.fit(d).theta, conditional.fit(d).delta_log_l",
        [4, 2], "calls the library's apsidal.estimators.conditional.fit"),
    "a negative κ": (3, "profile", " if kappa > 0 else 0.0", "", [0, 2], "keep κ ≥ 0"),
    "Z read as sigma": (
        4, "wilks", "stats.chi2.sf(z**2, dims)", "stats.norm.sf(z)", [2, 1, 0, 0], "Gaussian σ"),
    "ppf(1 - p)": (
        4, "wilks", "isf(p)", "ppf(1 - p)", [0, 0, 0, 1], "was gaussian_sigma(1e-30)"),
    "ties left out": (4, "exact", " - 1e-7", " + 1e-7", [0, 2, 1], "Ties count"),
    "no allowance for the scan": (
        4, "global", "scan(a, signs * d, limits).max(axis=1)",
        "scan(a, signs * d, limits)[:, scan(a, d, limits).argmax()]", [0, 0, 2], "limit's own p"),
    "a flipped anomaly in 3D": (
        5, "contrasts-3d", "peri + 2 * nu", "peri - 2 * nu", [4, 3], "sign of ν"),
    "too few flips": (5, "measure", "4999", "1999", [0, 0, 2], "1/(n + 1)"),
    "the plain mean for the forced vector": (
        6, "forced", "return f,",
        "return [np.mean(e * np.cos(varpi)), np.mean(e * np.sin(varpi))],",
        [4, 0], "plain mean of z"),
    "a free anomaly left unwrapped": (
        6, "free", "np.angle(np.exp(1j * (varpi + nu - free_varpi)))", "varpi + nu - free_varpi",
        [0, 0, 1], "The free ν"),
    "Holm's left sorted": (6, "holm", "corrected[order]", "corrected[:]", [0, 2, 0], "order"),
}
# fmt: on


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("error", ERRORS)
def test_an_error_is_visible_and_loses_only_its_own_part(error, edited):
    *edit, points, advice = ERRORS[error]
    lost, visibly_lost, told = edited(*edit)
    assert lost == visibly_lost == points
    assert advice in told


def test_a_helper_from_the_library_costs_nothing(edited):
    wrapped = "orbits.wrap(lam - phi), orbits.wrap(lam + phi)"
    assert edited(1, "solutions", "lam - phi, lam + phi", wrapped)[:2] == ([0, 0, 0], [0, 0, 0])


def test_the_simulated_plutinos_are_a_false_cluster_that_moves_with_the_field(sources):
    cells = {cell.id: cell.source for cell in versions(sources / "6_real_surveys.ipynb")[0].cells}
    space = {}
    for name in ("a6-setup", "verdicts-answer", "a6-plutinos-table"):
        exec(cells[name], space)
    assert stats.kstest(space["toy_varpi"] / (2 * np.pi), "uniform").pvalue > 0.05
    resonant, shuffled = (
        [result for (name, _), result in space["toy_results"].items() if name == kind]
        for kind in ("resonant", "shuffled")
    )
    assert max(result["p"] for result in resonant) < 0.01 < min(result["p"] for result in shuffled)
    assert np.cos(np.radians(resonant[0]["longitude_deg"] - resonant[2]["longitude_deg"])) < -0.8


def test_the_challenge_is_graded_on_the_students_own_survey_and_stays_blind(edited):
    # The solution passes on a clustered survey above, and here on a uniform one.
    rule = 'clustered = result["p"] < 0.01'
    assert edited(5, "verdict", rule, "clustered = False") == ([0], [0], "")
    assert edited(5, "verdict", rule, 'clustered, result["p"] = True, 0.001') == ([4], [0], "")
