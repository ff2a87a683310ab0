"""Draw planets from Brown and Batygin's posterior: data/planet_draws.csv.

    python scripts/planet_draws.py

Only each quantity's median and errors are known to us, so they are drawn independently. A Latin
hypercube gives each quantity one value from each of 24 equally likely slices, which averages better
than 24 random values. No real object is read.
"""

import csv

from scipy.stats import norm, qmc

from apsidal import bundled
from apsidal._support.files import csv_text, write_atomically

DRAWS = 24
#: The longitude and node need no runs of their own, since a finished run can be turned.
QUANTITIES = ("mass_earth", "a_au", "e", "i_deg")


def draws() -> list[dict[str, str]]:
    """Each planet's name and elements. Each half of a distribution is half of a normal curve."""
    with bundled("data/planet_posterior.csv").open(encoding="utf-8") as file:
        posterior = {row["quantity"]: row for row in csv.DictReader(file)}
    cube = qmc.LatinHypercube(len(QUANTITIES), scramble=False, optimization="random-cd", rng=0)
    planets = []
    for number, scores in enumerate(norm.ppf(cube.random(DRAWS)), start=1):
        planet = {"name": f"draw-{number:02d}"}
        for quantity, score in zip(QUANTITIES, scores, strict=True):
            published = posterior[quantity]
            width = float(published["plus" if score > 0 else "minus"])
            planet[quantity] = f"{float(published['median']) + score * width:.3g}"
        planets.append(planet)
    return planets


if __name__ == "__main__":
    write_atomically(bundled("data/planet_draws.csv"), csv_text(draws()))
