"""The other two angles that have been said to cluster: the node Ω, and the argument ω."""

import math

import numpy as np
from numpy.typing import NDArray

from apsidal._support import progress
from apsidal._support.options import AnalysisOptions
from apsidal._support.planes import plane_degrees
from apsidal.analysis.results import ALPHA, AngleResult, Angles, e_from_log
from apsidal.estimators import conditional
from apsidal.geometry import GIANTS_PLANE, Plane, in_plane, node_contrast, peri_detections
from apsidal.inference.evidence import log_e_value
from apsidal.inference.signflip import inbound_blind_test, sign_flip_test
from apsidal.orbits import Array, Elements

#: The number of angles that are tested, by which a p-value is corrected: ϖ, Ω and ω.
TRIALS = 3
#: Inside this semimajor axis, in au, the plane that the known planets force on an orbit lies more
#: than 0.15° from their own. At 43 au it is 0.9° away.
WARPED_WITHIN_AU = 50


def reference_plane(options: AnalysisOptions) -> Plane:
    """The plane from which the user asked for angles to be measured, or else the giants'."""
    if options.reference_plane is None:
        return GIANTS_PLANE
    return Plane(*np.radians(plane_degrees(options.reference_plane)))


def angle_contrasts(orbit: Elements, plane: Plane) -> dict[str, Array]:
    """The contrasts for "node" and "peri", shape (..., N, 2), of ecliptic orbits at detection."""
    tilted = in_plane(orbit, plane)
    return {"node": node_contrast(tilted), "peri": peri_detections(tilted).contrast}


def measure_angles(orbit: Elements, options: AnalysisOptions) -> Angles:
    """Test the nodes and the arguments of perihelion of ecliptic orbits at detection."""
    tilted = in_plane(orbit, reference_plane(options))
    with progress.step("the test of the nodes"):
        node = _measure(node_contrast(tilted), options, p_blind=None)
    with progress.step("the test of the arguments of perihelion"):
        seen = peri_detections(tilted)
        shuffles = options.flips and min(options.flips, 99_999)
        p_blind = inbound_blind_test(seen, shuffles, options.seed).p
        peri = _measure(seen.contrast, options, p_blind)
    return Angles(node, peri)


def _measure(contrast: Array, options: AnalysisOptions, p_blind: float | None) -> AngleResult:
    best = conditional.fit(contrast)
    test = sign_flip_test(contrast, options.flips, options.seed)
    log_e = log_e_value(contrast, options.prior_scale)
    return AngleResult(
        z=float(best.z),
        p_exact=test.p,
        p_corrected=min(1.0, TRIALS * test.p),
        e_value=e_from_log(log_e),
        log_e_value=log_e,
        kappa=None if best.separated else float(best.kappa),
        direction_deg=float(np.degrees(best.longitude)) if best.kappa > 1e-9 else None,
        separated=bool(best.separated),
        delta_log_l=float(best.delta_log_l),
        informative=int(np.count_nonzero(contrast.any(axis=-1))),
        flips=test.patterns,
        enumerated=test.enumerated,
        p_inbound_blind=p_blind,
    )


def peri_explains(peri_gain: Array | float, perihelia_gain: Array | float) -> NDArray[np.bool_]:
    """Whether a cluster in ω explains a sample as well as the 3D fit does, from their ΔlogL.

    The two fits bet on the same tosses, so their likelihoods can be compared. The fit of ω must be
    20 times as likely as no cluster, which is about its 5% level, and the 3D fit must fail to be
    20 times as likely again.
    """
    margin = -math.log(ALPHA)
    return np.asarray(peri_gain) >= np.maximum(margin, np.subtract(perihelia_gain, margin))


def warp_warning(a: Array, options: AnalysisOptions) -> list[str]:
    """A warning if many of these semimajor axes are too small for the default reference plane.

    The false signal from m such objects among N grows as m/√N.
    """
    near = np.count_nonzero(a < WARPED_WITHIN_AU)
    if options.reference_plane is not None or near < max(3, math.sqrt(len(a))):
        return []
    return [
        f"{near} of the {len(a)} objects have a below {WARPED_WITHIN_AU} au, where the known "
        "planets warp the mean plane of the orbits. Nodes that are measured from the giants' plane "
        "can cluster for that reason alone. Name the local plane with --reference-plane, or use "
        f"--a-min {WARPED_WITHIN_AU}. The tests of the perihelia are not affected"
    ]


def angle_notes(angles: Angles, options: AnalysisOptions) -> list[str]:
    """Sentences on which plane was used, and on any angle that stands out or cannot be tested."""
    plane = reference_plane(options)
    which = "the giants' plane" if options.reference_plane is None else "the chosen plane"
    notes = [
        f"Ω and ω are measured from {which} (tilt {np.degrees(plane.i):g}°, node "
        f"{np.degrees(plane.node):g}°). Their corrected p allows for testing three angles."
    ]
    for label, fit in angles.fits.items():
        if not fit.informative:
            notes.append(f"{label}: no object carries any information about this angle.")
        elif fit.p_exact <= ALPHA:
            notes.append(f"{label}: {_standing(fit)}")
        if fit.separated:
            notes.append(
                f"{label}: the sample is separated, so κ is unbounded, and other directions fit "
                "as well as the one shown. Z and p still hold."
            )
    return notes


def _standing(fit: AngleResult) -> str:
    """What to make of an angle whose own p-value is below the 5% level."""
    sign = "≤" if fit.p_is_limit else "="
    corrected = f"p {sign} {fit.p_corrected:.3g}"
    if fit.p_corrected > ALPHA:
        return f"its low p-value is not significant once corrected for three angles ({corrected})."
    text = f"significant for a single planned test ({corrected}, corrected for three angles)"
    if fit.p_inbound_blind is not None and TRIALS * fit.p_inbound_blind > ALPHA:
        text += ", but the inbound-blind test does not confirm it"
    return f"{text}. A cluster in one angle can leak into the tests of the others."
