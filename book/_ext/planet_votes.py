"""What the explorer needs to weigh each published planet against any choice of census objects.

An object's vote depends on that object alone, and varies smoothly as the planet turns. So each is
stored as a short Fourier series in the planet's longitude, and the browser multiplies the votes.
The checks that need more than the votes are stored for the paper's sample alone.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import logit

from apsidal import load_sample
from apsidal.orbits import Array
from apsidal.planet import weigh_planets
from apsidal.planet.ballot import LONGITUDES, SHARES, Ratio
from apsidal.planet.candidates import candidates
from apsidal.planet.weigh import Weighed

SAMPLE = "SCT26"
#: How far one step of the explorer turns a planet, in degrees.
STEP = 5
#: The decimal places kept of each term of a series. Later terms that round to zero are dropped.
PLACES = 5


def series(chances: Array) -> list[list[float]]:
    """The cosine and sine terms, by order from zero, of the log odds of chances at LONGITUDES."""
    terms = 2 * np.fft.rfft(logit(chances))[:-1].conj() / len(chances)
    terms[0] /= 2
    pairs = np.column_stack([terms.real, terms.imag]).round(PLACES)
    last = np.flatnonzero(pairs.any(axis=1)).max(initial=0)
    return pairs[: last + 1].tolist()


def voters_of(planet: Weighed) -> dict[str, dict[str, Any]]:
    """Each object that has a vote, by name. The planet was weighed with no unshaped share."""
    ballot = planet.ballot
    chances = ballot.votes(LONGITUDES) / 2
    return {
        ballot.names[k]: {
            "series": series(chances[:, k]),
            "known": ballot.later is not None and not ballot.later[k],
            "doubtful": ballot.names[k] in planet.doubtful,
        }
        for k in np.flatnonzero(ballot.counted)
    }


def checks_of(ratio: Ratio) -> dict[str, Any]:
    """The results of the checks that the browser cannot make."""
    return {
        "excluded": ratio.rejection == "excluded",
        "errorFactor": round(ratio.error_factor, 3),
        "otherDiscs": [float(f"{value:.4g}") for value in ratio.other_discs],
    }


def table_for(planet: Weighed, by_date: Mapping[str, Weighed]) -> dict[str, Any]:
    """One planet, from its results for the paper's sample and for the census at each date."""
    run, ballot = planet.planet.models[0].options, planet.ballot
    assert run, "a published planet's models come from our own runs"
    longitudes = [planet.varpi_deg or 0, *range(0, 360, STEP)]
    return {
        "name": planet.planet.name,
        "authors": planet.planet.authors,
        "mass": run.mass,
        "a": run.semimajor,
        "e": run.eccentricity,
        "tilt": run.inclination,
        "particles": run.particles,
        "discs": len(planet.planet.models),
        "varpi": planet.varpi_deg,
        "voters": {date: voters_of(each) for date, each in by_date.items()},
        "checks": {f"{x:g}": checks_of(ballot.at(x)) for x in longitudes},
        "checksAtBest": checks_of(planet.best),
    }


def planet_tables() -> dict[str, Any]:
    """Every single published planet, and the library's settings for weighing them."""
    names = [each.name for each in candidates() if each.kind == "planet"]
    paper, table = weigh_planets(SAMPLE, planet=names), load_sample("census").table
    by_date = {}
    for date in ("first_obs", "discovery"):
        undated = table["designation"][np.isnan(table[f"{date}_jd"])].tolist()
        by_date[date] = weigh_planets(
            "census", exclude=undated, date=date, planet=names, unshaped=0
        ).planets
    return {
        "planets": [
            table_for(paper.planets[name], {date: each[name] for date, each in by_date.items()})
            for name in names
        ],
        "checked": {"names": paper.sample.table["designation"].tolist(), "date": "first_obs"},
        "unshaped": paper.options.unshaped,
        "shares": SHARES,
        "longitudes": LONGITUDES.tolist(),
        "step": STEP,
    }
