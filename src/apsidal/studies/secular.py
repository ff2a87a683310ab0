"""Laplace–Lagrange theory: the eccentricity that the giant planets force on a small body.

An orbit's eccentricity vector is the complex number z = e exp(iϖ). Averaged over the orbits, and to
first order in e, the planets j turn it as dz/dt = i (A z − Σ Bⱼ zⱼ). Rates are in radians a year.
"""

import csv
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import binom, hyp2f1

from apsidal._support.files import bundled
from apsidal.orbits import GM_SUN, SUN_OVER_PLANET, Array, mean_motion

Complex = NDArray[np.complexfloating]
#: One arcsecond in radians.
ARCSEC = np.radians(1 / 3600)


@dataclass(frozen=True)
class Planets:
    """Masses in units of the Sun's, mean semimajor axes in au, and eccentricity vectors."""

    mass: Array
    a: Array
    z: Complex


def giants() -> Planets:
    """Jupiter to Neptune, with their elements averaged over the next 8,600 years."""
    with bundled("data/forcing_planets.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    a, e, varpi = (np.array([float(r[key]) for r in rows]) for key in ("a_au", "e", "varpi_deg"))
    mass = np.array([1 / SUN_OVER_PLANET[row["planet"]] for row in rows])
    return Planets(mass, a, e * np.exp(1j * np.radians(varpi)))


def laplace(m: int, alpha: Array) -> Array:
    """The Laplace coefficient b⁽ᵐ⁾(α) = (1/π) ∮ cos mψ (1 − 2α cos ψ + α²)^(−3/2) dψ."""
    return 2 * binom(m + 0.5, m) * alpha**m * hyp2f1(1.5, m + 1.5, m + 1, alpha**2)


def couplings(a: ArrayLike, planets: Planets) -> tuple[Array, Array]:
    """A, the rate of free precession at each ``a``, and the Bⱼ, with shape (..., planets).

    A planet at exactly ``a`` is taken to be the body itself, and left out.
    """
    return precession_by_each(a, planets).sum(axis=-1), _coupling(2, a, planets)


def precession_by_each(a: ArrayLike, planets: Planets) -> Array:
    """Each planet's part Aⱼ of the rate of free precession, with shape (..., planets)."""
    return _coupling(1, a, planets)


def _coupling(order: int, a: ArrayLike, planets: Planets) -> Array:
    a = np.asarray(a, dtype=float)[..., None]
    outer = np.maximum(a, planets.a)
    alpha = np.where(a == planets.a, 0, np.minimum(a, planets.a) / outer)
    scale = 365.25 * mean_motion(a, GM_SUN) / 4 * planets.mass * alpha * a / outer
    return scale * laplace(order, alpha)


def modes(planets: Planets) -> tuple[Array, Complex]:
    """The rates gₖ, slowest first, and the cⱼₖ in zⱼ(t) = Σₖ cⱼₖ exp(i gₖ t)."""
    own, mutual = couplings(planets.a, planets)
    rates, shapes = np.linalg.eig(np.diag(own) - mutual)
    order = np.argsort(rates.real)
    return rates.real[order], (shapes * np.linalg.solve(shapes, planets.z))[:, order]


def forced(a: ArrayLike, planets: Planets) -> Complex:
    """Today's forced eccentricity vector, z = Σₖ Σⱼ Bⱼ cⱼₖ / (A − gₖ)."""
    rates, parts = modes(planets)
    own, mutual = couplings(a, planets)
    return (mutual @ parts / (own[..., None] - rates)).sum(axis=-1)
