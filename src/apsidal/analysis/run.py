"""One column of Table 1: the three methods applied to one sample."""

import json
import warnings
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from astropy.table import Table

from apsidal import __version__
from apsidal._support import progress
from apsidal._support.errors import InputError, InputWarning
from apsidal._support.options import AnalysisOptions, SampleOptions, takes
from apsidal.analysis.angles import angle_notes, measure_angles, warp_warning
from apsidal.analysis.orbit_errors import orbit_errors, sources_note
from apsidal.analysis.results import ConditionalResult, Results, SimpleResult, e_from_log
from apsidal.analysis.since import compare, read_earlier
from apsidal.analysis.tables import plain_text
from apsidal.analysis.verdict import disagreements, resonance_warning, verdict
from apsidal.catalogue import Sample, load_sample
from apsidal.catalogue.placed import Placed
from apsidal.estimators import conditional, simple
from apsidal.geometry import Detections, common_pole, unit_vector
from apsidal.inference.evidence import log_e_value, mixed_log_e
from apsidal.inference.limits import kappa_upper
from apsidal.inference.profile import longitude_interval
from apsidal.inference.signflip import default_flips, inbound_blind_test, sign_flip_test, wilks_p
from apsidal.orbits import Array, orbit_axes

if TYPE_CHECKING:
    from apsidal._support import keywords

#: The version of the JSON that :meth:`Analysis.to_json` writes.
FORMAT_VERSION = 1
#: The attributes of an analysis that the JSON holds whole, under the same names.
PARTS = ("simple", "conditional_2d", "conditional_3d", "inbound", "orbit_errors")
MIN_OBJECTS = 3
#: The ecliptic longitudes (degrees) toward which κ gets a limit of its own.
LONGITUDES = np.arange(0, 360, 45)


@dataclass(frozen=True)
class Analysis(Results):
    """What :func:`apsidal.analyze` found. Print it for the verdict and the tables.

    Attributes
    ----------
    n : int
        The number of objects analysed.
    sample : Sample
        Those objects, and any that were dropped.
    simple : SimpleResult
        The simple method's results. Like the next six, it has an attribute for each of its keys
        in :ref:`the JSON <page-outputs>`. Angles are in degrees, and None means undefined.
    conditional_2d : ConditionalResult
        The 2D fit, with its ``z``, ``p_exact``, ``e_value`` and ``direction_deg``.
    conditional_3d : ConditionalResult
        The same for the 3D fit, on which the verdict rests.
    angles : Angles
        The fits of the node and of the argument of perihelion, as ``angles.node`` and
        ``angles.peri``.
    inbound : Inbound
        How many objects were approaching the Sun, and how many leaving it.
    orbit_errors : OrbitErrors
        What the orbits' errors do to the result.
    since : Since or None
        The changes since an earlier run, if one was given.
    notes : tuple of str
        Whatever limits the meaning of the numbers.
    warnings : tuple of str
        The warnings about the sample and its tests.
    """

    @property
    def verdict(self) -> str:
        """What the data show, what they exclude and the number to quote, in three sentences."""
        return verdict(self)

    def to_dict(self) -> dict[str, Any]:
        """The results and all that is needed to repeat them, as plain Python values."""
        record = {
            "format_version": FORMAT_VERSION,
            "package_version": __version__,
            "sample": self.sample.name,
            "input_sha256": self.sample.sha256,
            "parameters": self.settings,
            "n": self.n,
            "verdict": self.verdict,
            **{part: asdict(getattr(self, part)) for part in PARTS},
            "angles": self.angles and asdict(self.angles),
            "since": self.since and asdict(self.since),
            "notes": [*self.sample.notes, *self.notes],
            "warnings": self.warnings,
            "objects": self.sample.table["designation"].tolist(),
            "n_dropped": len(self.sample.dropped),
            "geometry": self.placed.columns(),
        }
        return json.loads(json.dumps(record, allow_nan=False, default=_plain))

    def to_json(self) -> str:
        """The same as strict JSON: an undefined value is ``null``."""
        return json.dumps(self.to_dict(), indent=2) + "\n"

    def __str__(self) -> str:
        return plain_text(self)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def detections(sample: Sample, dims: int = 3, date: str = "first_obs") -> Detections:
    """Find where a sample's objects were when they were detected.

    Parameters
    ----------
    sample : Sample
        From :func:`apsidal.load_sample`.
    dims : {2, 3}
        With 2, each orbit is laid flat in the ecliptic.
    date : str
        When each object counts as detected: "first_obs", "discovery", "designation", "epoch", a
        calendar date or a column's header.

    Returns
    -------
    Detections
        Each object's position, anomaly and two possible perihelia, in the order of the table.
        The motion of coplanar orbits is put exactly in their plane.

    Raises
    ------
    InputError
        If an object lacks that date.
    """
    return Placed.of(sample, sample.detection_jd(date)).seen(dims)


def contrasts(sample: Sample, dims: int = 3, date: str = "first_obs") -> Array:
    """Reduce a sample to what the conditional fit needs: dᵢ = ê_observed − ê_other for each object.

    Parameters
    ----------
    sample : Sample
        From :func:`apsidal.load_sample`.
    dims : {2, 3}
        With 2, each orbit is laid flat in the ecliptic.
    date : str
        When each object counts as detected: "first_obs", "discovery", "designation", "epoch", a
        calendar date or a column's header.

    Returns
    -------
    array, shape (N, dims)
        Pure numbers, of length up to 2. Those of coplanar orbits are put exactly in their plane.

    Raises
    ------
    InputError
        If an object lacks that date.

    Examples
    --------
    >>> contrasts(load_sample("SCT26"), dims=2).shape
    (25, 2)
    """
    return detections(sample, dims, date).contrast


@takes(AnalysisOptions, SampleOptions)
def analyze(source: str | Path | Table | Sample, **options: "Unpack[keywords.analyze]") -> Analysis:
    """Test a sample for clustering with all three methods: one column of the paper's Table 1.

    Parameters
    ----------
    source : str, path, Table, DataFrame or Sample
        "BB21", "SCT25", "SCT26", "census", a file, a table, or a sample that is already loaded.
    **options
        The command's flags, with underscores: ``--a-min 200`` is ``a_min=200``. They are listed
        below. Nothing is cut unless you ask.

    Returns
    -------
    Analysis
        Print it for the verdict and the tables.

    Raises
    ------
    InputError
        If the sample cannot be read, an option is unknown or bad, or under three objects remain.

    Warns
    -----
    InputWarning
        For each assumption made in reading, and if many objects lie at Neptune's resonances, or
        are too near for their nodes to be measured from the giants' plane.

    Examples
    --------
    >>> result = analyze("BB21")
    >>> print(result.n, f"{result.conditional_2d.z:.1f}")
    11 2.2
    """
    reading: dict[str, Any] = dict(options)
    chosen = AnalysisOptions.taken_from(reading)
    earlier = read_earlier(chosen.since) if chosen.since else None
    with warnings.catch_warnings(record=True, action="always") as caught:
        with progress.step("reading the sample"):
            sample = load_sample(source, **reading)
        jd = sample.detection_jd(chosen.date)
    given = {str(each.message): each.category for each in caught}  # each once, and kept
    for message, category in given.items():
        warnings.warn(message, category, stacklevel=3)
    n = len(sample.table)
    if n < MIN_OBJECTS:
        raise InputError(
            f"{sample.name}: too few objects: {n} kept and {len(sample.dropped)} dropped, "
            f"but the fits need at least {MIN_OBJECTS}"
        )
    placed = Placed.of(sample, jd)
    angles = measure_angles(placed.orbit, chosen)
    with progress.step("the simple method"):
        plain = _simple(sample.elements.varpi, chosen)
    flat = _conditional(placed, 2, chosen)
    solid = _conditional(placed, 3, chosen)
    with progress.step("drawing orbits from their errors"):
        errors, problems = orbit_errors(sample, jd, chosen)
    problems += resonance_warning(placed.orbit.a)
    problems += warp_warning(placed.orbit.a, chosen)
    for message in problems:
        warnings.warn(message, InputWarning, stacklevel=3)
    notes = (
        *_orbit_notes(sample),
        *flat.notes("2D"),
        *solid.notes("3D"),
        *plain.notes(),
        *angle_notes(angles, chosen),
        sources_note(errors),
    )
    result = Analysis(sample, chosen, plain, flat, solid, notes, (), errors, angles=angles)
    with progress.step("comparing with the earlier run"):
        since = compare(earlier, placed, jd, result.settings) if earlier else None
    return replace(result, since=since, warnings=(*given, *problems, *disagreements(result)))


def _simple(varpi: Array, options: AnalysisOptions) -> SimpleResult:
    flips = options.flips or default_flips(len(varpi))
    trials = 10 * (flips + 1) - 1  # these trials are cheap, so p gets one more decimal place
    best = simple.fit(varpi, trials, options.seed)
    pointed = best.resultant > 1e-9
    return SimpleResult(
        z=float(best.z) if best.p < 1 else None,
        p=float(best.p),
        direction_deg=float(np.degrees(best.direction)) if pointed else None,
        spread_deg=float(np.degrees(best.spread)) if pointed else None,
        resultant=float(best.resultant),
        trials=trials,
    )


def _conditional(placed: Placed, dims: int, options: AnalysisOptions) -> ConditionalResult:
    contrast = placed.contrast(dims)
    scale = options.prior_scale
    best = conditional.fit(contrast)
    with progress.step(f"counting sign patterns in {dims}D"):
        test = sign_flip_test(contrast, options.flips, options.seed)
        p_exact = test.p
    with progress.step(f"the inbound-blind test in {dims}D"):
        shuffles = options.flips and min(options.flips, 99_999)
        p_blind = inbound_blind_test(placed.seen(dims), shuffles, options.seed).p
    with progress.step(f"the e-values and limits in {dims}D"):
        log_e = log_e_value(contrast, scale)
        mixed = mixed_log_e(placed.orbit.a, contrast, scale=scale)
        toward = unit_vector(np.radians(LONGITUDES), 0)[:, :dims]
        reach = [kappa_upper(contrast, scale=scale), *kappa_upper(contrast, toward, scale=scale)]
        limit, *limits = (float(each) if np.isfinite(each) else None for each in reach)
        interval = longitude_interval(contrast)
    minus, plus = np.degrees(interval).tolist() if interval else (None, None)
    pointed = best.kappa > 1e-9
    free = int(np.linalg.matrix_rank(contrast.T @ contrast, rtol=1e-13))
    return ConditionalResult(
        z=float(best.z),
        p_exact=p_exact,
        p_chi2=float(wilks_p(best.delta_log_l, free)) if free else 1.0,
        direction_deg=float(np.degrees(best.longitude)) if pointed else None,
        plus_deg=plus,
        minus_deg=minus,
        latitude_deg=float(np.degrees(best.latitude)) if pointed and dims == 3 else None,
        kappa=None if best.separated else float(best.kappa),
        separated=bool(best.separated),
        delta_log_l=float(best.delta_log_l),
        free_parameters=free,
        flips=test.patterns,
        enumerated=test.enumerated,
        e_value=e_from_log(log_e),
        log_e_value=log_e,
        e_value_a_min=e_from_log(mixed),
        log_e_value_a_min=mixed,
        kappa_upper=limit,
        kappa_upper_toward=dict(zip(map(str, LONGITUDES), limits, strict=True)),
        p_inbound_blind=p_blind,
    )


def _orbit_notes(sample: Sample) -> list[str]:
    orbit = sample.elements
    notes = []
    if retrograde := np.count_nonzero(orbit.i > np.pi / 2):
        notes.append(
            f"Retrograde orbits: {retrograde}. For these ϖ = Ω + ω is not the direction of "
            "perihelion, so trust only the 3D fit."
        )
    if common_pole(orbit_axes(orbit)[1]) is not None:
        notes.append(
            "The orbits are coplanar, so the 3D fit measures θ = κk̂ in their plane only. They "
            "share one node, or have none, so Ω and ω add nothing to ϖ."
        )
    return notes
