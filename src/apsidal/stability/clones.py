"""Clones: orbits drawn from an object's uncertainty."""

import hashlib
from dataclasses import astuple, dataclass, replace

import numpy as np
import rebound

from apsidal._support.errors import InputError
from apsidal.catalogue import uncertainty
from apsidal.catalogue.draws import UNKNOWN, roots
from apsidal.catalogue.frames import body_state
from apsidal.catalogue.sample import Sample
from apsidal.catalogue.uncertainty import sigma_inverse_a
from apsidal.dynamics.planets import YEAR_DAYS
from apsidal.orbits import GM_SUN, Array, Elements, advance, state_from_elements

#: The condition code assumed for an orbit that comes with no measure of its uncertainty.
ASSUMED_CODE = 3


@dataclass(frozen=True)
class Uncertainty:
    """A Gaussian in JPL's heliocentric e, q (au), t_p (JD), Ω, ω and i (degrees), at one epoch."""

    designation: str
    epoch_jd: float
    mean: Array
    covariance: Array
    #: "covariance", or "approximate" with what the spread was taken from.
    source: str
    #: If given, clones are drawn from this, and ``covariance`` only records its spread in 1/a:
    #: the orbit at some date, the root of its state's covariance, and the days on to ``epoch_jd``.
    model: tuple[Elements, Array, float] | None = None


def _sun() -> rebound.Simulation:
    sim = rebound.Simulation()
    sim.add(m=GM_SUN)
    return sim


def uncertainties(sample: Sample, approximate: bool = False) -> list[Uncertainty]:
    """Each object's full covariance, or failing that a spread in a at fixed q and t_p."""
    found, given = [], "covariance" in sample.table.colnames and not approximate
    for row, *elements in zip(sample.table, *astuple(sample.elements), strict=True):
        name = str(row["designation"])
        if given and not np.isnan(row["covariance_epoch_jd"]):
            mean, matrix = np.array(row["covariance_mean"]), np.array(row["covariance"])
            epoch = float(row["covariance_epoch_jd"])
            found.append(Uncertainty(name, epoch, mean, matrix, "covariance"))
            continue
        epoch, sim = float(row["epoch_jd"]), _sun()
        # One orbit at a time: the last bits, which chaos magnifies, must not depend on the others.
        state = state_from_elements(Elements(*elements))
        x, y, z, vx, vy, vz = np.ravel(state) - np.ravel(body_state("sun", [epoch]))
        sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
        orbit = sim.particles[1].orbit(primary=sim.particles[0])
        anomaly = np.angle(np.exp(1j * orbit.M)) if orbit.e < 1 else -orbit.T * abs(orbit.n)
        q, tp = orbit.a * (1 - orbit.e), epoch - anomaly / abs(orbit.n)
        mean = np.array([orbit.e, q, tp, *np.degrees([orbit.Omega, orbit.omega, orbit.inc])])
        a, code = row["a"].to_value("au"), row["condition_code"]
        if np.isfinite(sigma_a := row["sigma_a"].to_value("au")):
            sigma, source = sigma_a / orbit.a**2, "sigma_a"
        elif np.isfinite(code):
            sigma, source = sigma_inverse_a(a, code), "condition code"
        else:
            sigma, source = sigma_inverse_a(a, ASSUMED_CODE), "assumed spread"
        matrix = np.diag([(q * sigma) ** 2, 0, 0, 0, 0, 0])  # e = 1 − q/a
        found.append(Uncertainty(name, epoch, mean, matrix, f"approximate ({source})"))
    return found


def modelled(sample: Sample) -> list[Uncertainty]:
    """Each object's errors as ``analyze`` models them: from its covariance, or else from its arc.

    Where ``analyze`` has nothing to go on and takes an orbit as exact, the clones would all be the
    same. They keep the assumed spread in a.
    """
    for orbit in uncertainties(sample):
        square_root(orbit)  # which refuses a broken covariance
    found = uncertainties(sample, approximate=True)
    for k, orbit in enumerate(found):  # one at a time, so that no bit depends on the other objects
        alone = replace(sample, table=sample.table[k : k + 1])
        centre, (date,), root, (source,), _ = roots(alone, np.array([orbit.epoch_jd]))
        if source != UNKNOWN:
            # Rounded, so that a checkpoint still matches on a processor that rounds differently.
            sigma = float(f"{uncertainty.spread_of_inverse_a(centre, root)[0]:.3g}")
            spread = np.diag([(orbit.mean[1] * sigma) ** 2, 0, 0, 0, 0, 0])
            model = centre, root, orbit.epoch_jd - date
            found[k] = replace(orbit, covariance=spread, source=str(source), model=model)
    return found


def square_root(orbit: Uncertainty) -> Array:
    """A matrix L with L Lᵀ = C."""
    if not np.isfinite(orbit.mean).all():
        raise InputError(f"{orbit.designation}: the covariance has missing or infinite entries")
    return uncertainty.square_root(orbit.covariance, orbit.designation)


def _generator(orbit: Uncertainty, seed: int) -> np.random.Generator:
    """Random numbers that depend on the object's name, and not on its sample."""
    name = int.from_bytes(hashlib.sha256(orbit.designation.encode()).digest()[:8])
    return np.random.default_rng([seed, name])


def draw_elements(orbit: Uncertainty, count: int, seed: int) -> Array:
    """Clones' elements, shape (count, 6), from the Gaussian in JPL's elements."""
    return orbit.mean + _generator(orbit, seed).standard_normal((count, 6)) @ square_root(orbit).T


def draw_states(orbit: Uncertainty, count: int, seed: int) -> Array:
    """Clones' barycentric positions (au) and velocities (au/yr) at the epoch, shape (count, 6)."""
    if orbit.model is None:
        return barycentric_states(draw_elements(orbit, count, seed), orbit.epoch_jd)
    centre, root, days = orbit.model
    drawn = uncertainty.draw(centre, root, count, _generator(orbit, seed))
    position, velocity = state_from_elements(advance(drawn, days))
    return np.hstack([position[:, 0], velocity[:, 0] * YEAR_DAYS])


def barycentric_states(elements: Array, epoch_jd: float) -> Array:
    """Positions (au) and velocities (au/yr), shape (N, 6). A draw with e > 1 is a hyperbola."""
    sim = _sun()
    for e, q, tp, *angles in elements:
        node, peri, i = np.radians(angles)
        shape = {"a": q / (1 - abs(e)), "e": abs(e), "T": tp - epoch_jd}
        sim.add(primary=sim.particles[0], Omega=node, omega=peri, inc=i, **shape)
    state = np.array([particle.xyz + particle.vxyz for particle in sim.particles[1:]])
    return (state + np.ravel(body_state("sun", [epoch_jd]))) * np.repeat([1, YEAR_DAYS], 3)
