"""The README is not built, so its figures are recomputed here and must stand in it as words."""

import re

import numpy as np
import pytest
from browsing import ROOT

from apsidal import contrasts, load_sample, sign_flip_test
from apsidal.planet import weigh_planets
from apsidal.studies import controls

pytestmark = pytest.mark.filterwarnings("ignore::apsidal.InputWarning")

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_papers_score_and_how_often_chance_reaches_it():
    test = sign_flip_test(contrasts(load_sample("SCT26")))
    assert f"Z = {np.sqrt(2 * test.observed):.2f} is not" in README
    assert f"as well {test.p:.0%} of the time" in README


def test_one_of_the_six_blank_controls_fails():
    blanks = [(survey, group) for survey in controls.SURVEYS for group in controls.MIXED]
    seen = (controls.detections(controls.load(*blank)) for blank in blanks)
    worst, *others = sorted(sign_flip_test(each.contrast).p for each in seen)
    assert len(others) == 5 and min(others) > 0.05
    assert 6 * worst < 0.05 and "Of six real groups that should show none, one does" in README


def test_the_verdict_on_the_prediction_of_2021():
    (planet,) = weigh_planets("SCT26", planet="BB21-posterior").planets.values()
    assert f"the {planet.ballot.counted.sum()} objects that they did not use" in README
    assert f"about {round(1 / planet.own.value, -1):.0f} times more probable" in README
    assert planet.own.value * planet.own.error_factor**2 > 0.05  # near the threshold
    assert planet.ballot.up_to(780, planet.varpi_deg) > 0.05
    assert planet.best.rejection == "allowed"


def test_its_links_lead_to_files():
    links = re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]+)', README)
    assert links and [link for link in links if not (ROOT / link).exists()] == []
