"""Measure the cold belt's forced eccentricity with REBOUND (about three core-minutes).

Writes data/forcing_planets.csv and data/forcing.csv. The Sun, the four giants and simulated test
particles start from today's states. Each body's eccentricity vector z = e exp(iϖ) is then split
into terms that turn at constant rates: the planets' four modes, and a particle's own precession.
"""

from pathlib import Path

import numpy as np
import rebound
from numpy.typing import NDArray

from apsidal._support.files import csv_text, write_together
from apsidal.dynamics import planets
from apsidal.orbits import Array

DATA = Path(__file__).resolve().parents[1] / "data"
EPOCH_JD = 2457569.0
YEARS = 2e7
STEP_YEARS = 0.5
SAMPLES = 5000
#: Two cycles of the 4,300-year exchange between Uranus and Neptune.
AVERAGING_YEARS = 8600
#: Each particle's starting a (au) and e.
PARTICLES = [(a, e) for e in (0.0, 0.05) for a in (42.4, 42.7, 43, 43.4, 44, 44.5, 45, 46, 47)]
ARCSEC = np.radians(1 / 3600)

Complex = NDArray[np.complexfloating]


def solar_system() -> rebound.Simulation:
    sim = planets.simulation(planets.bodies_at(EPOCH_JD))
    sim.integrator = "whfast"
    sim.dt = STEP_YEARS
    sim.integrator.safe_mode = 0
    return sim


def follow(sim: rebound.Simulation, years: float, samples: int) -> tuple[Array, Array, Complex]:
    """Times, and each body's Jacobi a and z, with shape (samples, bodies)."""
    steps = round(years / samples / STEP_YEARS)
    a = []
    z = []
    for _ in range(samples):
        sim.synchronize()
        orbits = sim.orbits()
        a.append([orbit.a for orbit in orbits])
        z.append([orbit.e * np.exp(1j * (orbit.Omega + orbit.omega)) for orbit in orbits])
        sim.steps(steps)
    return np.linspace(0, years, samples, endpoint=False), np.array(a), np.array(z)


def amplitudes(t: Array, z: Complex, rates: list[float]) -> tuple[Complex, Complex]:
    """The least-squares c in z = Σ c exp(i rate t), and what that sum leaves of z."""
    waves = np.exp(1j * np.outer(t, rates))
    c = np.linalg.lstsq(waves, z)[0]
    return c, z - waves @ c


def next_rate(t: Array, z: Complex, known: list[float]) -> float:
    """The rate (radians a year) of the term that best adds to those at the ``known`` rates."""
    left = amplitudes(t, z, known)[1]
    padded = 16 * len(t)
    peak = np.abs(np.fft.fft(left, padded)).argmax()
    near = 2 * np.pi * (np.fft.fftfreq(padded, t[1])[peak] + np.linspace(-0.4, 0.4, 401) / t[-1])
    return min(near, key=lambda g: float(np.linalg.norm(amplitudes(t, z, [*known, g])[1])))


def polar(z: complex) -> dict[str, float]:
    return {"e": round(abs(z), 6), "varpi_deg": round(np.degrees(np.angle(z)) % 360, 2)}


def main() -> None:
    _, mean_a, mean_z = follow(solar_system(), AVERAGING_YEARS, 1720)
    sim = solar_system()
    pole = planets.mean_planets().axes[2]
    plane = {"inc": np.arccos(pole[2]), "Omega": np.arctan2(pole[0], -pole[1])}
    rng = np.random.default_rng(0)
    for a, e in PARTICLES:
        omega, anomaly = rng.uniform(0, 2 * np.pi, 2)
        sim.add(a=a, e=e, omega=omega, M=anomaly, **plane)
    t, axis, z = follow(sim, YEARS, SAMPLES)

    modes: list[float] = []
    for planet in range(4):  # each planet's strongest new term is the mode named after it
        modes.append(next_rate(t, z[:, planet], modes))
    giants = [
        {"planet": name, "a_au": round(mean_a[:, k].mean(), 5), **polar(mean_z[:, k].mean())}
        | {"mode_arcsec_per_yr": round(modes[k] / ARCSEC, 4)}
        for k, name in enumerate(planets.GIANTS)
    ]
    belt = []
    for k, (_, start_e) in enumerate(PARTICLES, start=4):
        own = next_rate(t, z[:, k], modes)
        c, left = amplitudes(t, z[:, k], [*modes, own])
        belt.append(
            {"start_e": start_e, "a_au": round(axis[:, k].mean(), 3), **polar(c[:4].sum())}
            | {"free_e": round(abs(c[4]), 4), "free_arcsec_per_yr": round(own / ARCSEC, 4)}
            | {"residual": round(left.std(), 4), "years": YEARS, "step_years": STEP_YEARS}
        )
    write_together(DATA, {"forcing_planets.csv": csv_text(giants), "forcing.csv": csv_text(belt)})


if __name__ == "__main__":
    main()
