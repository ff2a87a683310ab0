"""Make data/stability_planets.csv: the slow cycles of Uranus's and Neptune's orbits (20 s).

The giant planets are integrated for 16 Myr. In the invariable frame, each planet's e exp(iϖ) and
sin i exp(iΩ) is then fitted as a sum of uniformly turning vectors, the strongest first.
"""

from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from apsidal._support.files import csv_text, write_atomically
from apsidal.dynamics import planets

SAMPLES, STEPS, STEP_YEARS = 8192, 3907, 0.5
#: Weaker terms move a planet by less than 0.05 au.
LEAST_AMPLITUDE = 0.0017


def vectors() -> dict[str, np.ndarray]:
    """Both complex elements, shape (SAMPLES, 2), from barycentric states."""
    sim = planets.simulation(planets.bodies_at(2461200.5))
    sim.integrator, sim.dt = "whfast", STEP_YEARS
    sim.integrator.safe_mode = 0
    track = []
    for _ in range(SAMPLES):
        sim.synchronize()
        track.append(planets.states(sim)[3:].reshape(2, 2, 3) @ planets.mean_planets().axes.T)
        sim.steps(STEPS)
    x, v = np.moveaxis(np.array(track), 2, 0)
    pole = np.cross(x, v)
    e = np.cross(v, pole) / planets.GM - x / np.linalg.norm(x, axis=-1, keepdims=True)
    pole /= np.linalg.norm(pole, axis=-1, keepdims=True)
    return {"e": e[..., 0] + 1j * e[..., 1], "i": -pole[..., 1] + 1j * pole[..., 0]}


def terms(signal: np.ndarray, t: np.ndarray) -> list[tuple[float, complex]]:
    """Frequencies (turns a year) and amplitudes at the peaks of the windowed Fourier transform."""
    window = np.hanning(len(t))
    found: list[tuple[float, complex]] = []

    def amplitude(turns: float) -> complex:  # in the whole run
        return np.average(signal * np.exp(-2j * np.pi * turns * t / t[-1]), weights=window)

    while True:
        peak = np.fft.fftfreq(len(t))[np.argmax(abs(np.fft.fft(signal * window)))] * len(t)
        turns = minimize_scalar(lambda f: -abs(amplitude(f)), bounds=(peak - 1, peak + 1)).x
        if abs(size := amplitude(turns)) < LEAST_AMPLITUDE:
            return found
        signal = signal - size * np.exp(2j * np.pi * turns * t / t[-1])
        if t[-1] / abs(turns) > 1e5:  # the screen holds these elements fixed for centuries
            found.append((turns / t[-1], size))


def main() -> None:
    t = STEPS * STEP_YEARS * np.arange(SAMPLES)
    rows = [
        {
            "planet": planet,
            "element": element,
            "arcsec_per_year": round(rate * 1_296_000, 4),
            "amplitude": round(abs(size), 5),
            "phase_deg": round(np.angle(size, deg=True), 2),
            "format_version": 1,
        }
        for element, both in vectors().items()
        for planet, signal in zip(planets.GIANTS[2:], both.T, strict=True)
        for rate, size in terms(signal, t)
    ]
    write_atomically(Path(__file__).parents[1] / "data" / "stability_planets.csv", csv_text(rows))


if __name__ == "__main__":
    main()
