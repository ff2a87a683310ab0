"""A sample of orbits, and the dates at which its objects were detected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from astropy.table import QTable, Table

from apsidal._support.options import SampleOptions, date_list
from apsidal.catalogue.meaning.barycentric import ANGLES
from apsidal.catalogue.raw import Column, Raw
from apsidal.catalogue.selection.dating import Dating
from apsidal.orbits import Array, Elements


@dataclass(frozen=True)
class Sample:
    """The objects kept, and an account of how they were read and why others were dropped.

    :func:`apsidal.load_sample` makes one.

    Attributes
    ----------
    name : str
        The bundled sample or the files that the objects came from.
    table : astropy.table.QTable
        A row for each object. It has the ``designation``; the barycentric J2000 ecliptic ``a`` and
        ``q`` (au), ``e``, and ``i``, ``node``, ``peri`` and ``mean_anomaly`` (degrees); the Julian
        dates ``epoch_jd``, ``first_obs_jd`` and ``discovery_jd``; and ``condition_code``,
        ``arc_days`` and ``sigma_a`` (au). What the input does not give is NaN. If any object has a
        covariance, there are also ``covariance`` (6 × 6) and ``covariance_mean`` (6), in JPL's
        heliocentric e, q, t_p, Ω, ω and i (au, days and degrees), and ``covariance_epoch_jd``.
    dropped : astropy.table.Table
        The ``designation`` of each object that was left out, and the ``reason``.
    notes : tuple of str
        Each assumption made in reading, with the option that overrides it.
    sha256 : str
        A hash of the input, by which two results can be known to have come from the same files.
    options : SampleOptions
        The options with which it was read and cut.
    """

    name: str
    table: QTable
    dropped: Table
    notes: tuple[str, ...]
    sha256: str
    options: SampleOptions
    #: For "first_obs" and "discovery", the objects whose date is only the middle of an interval.
    partial_dates: Mapping[str, frozenset[str]] = field(default_factory=dict)
    #: With a cut on a or q, the objects that would pass if its limits were twice as loose.
    near_misses: QTable | None = None
    #: For each input, the names of the objects kept and their cells as the file spells them.
    _cells: tuple[tuple[Column, Raw], ...] = field(default=(), repr=False, compare=False)

    @property
    def elements(self) -> Elements:
        """Barycentric elements at each object's epoch, each of shape (N,), in au and radians."""
        angles = (self.table[key].to_value("rad") for key in ANGLES)
        return Elements(self.table["a"].to_value("au"), np.asarray(self.table["e"]), *angles)

    @property
    def _dating(self) -> Dating:
        return Dating(self.name, self.table, self.options, self.partial_dates, self._cells)

    def detection_jd(self, date: str | Sequence[str] = "first_obs") -> Array:
        """The date at which each object counts as detected.

        No source of dates stands in for another unless you list both, because the choice changes
        the result.

        Parameters
        ----------
        date : str or list of str
            ``"first_obs"``, ``"discovery"``, ``"designation"`` or ``"epoch"``; one calendar date
            for all the objects; or the exact header of a column in their file. Given several, as
            a list or as ``"survey_midpoint,first_obs"``, each object takes the first that it has.

        Returns
        -------
        ndarray, shape (N,)
            Julian dates, in the order of ``table``.

        Raises
        ------
        InputError
            If an object has no such date. The message lists the choices that would work.
        """
        return self._dating.jd(date_list(date))
