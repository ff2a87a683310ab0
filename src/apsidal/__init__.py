"""Do the perihelia of distant trans-Neptunian objects cluster?

An object seen at some place on the sky could have either of two perihelia: one if it is inbound,
the other if it is outbound. A survey finds both equally well, so asking which of the two each
object has gives a test for clustering in which the surveys' footprints cancel.

>>> import apsidal
>>> d = apsidal.contrasts(apsidal.load_sample("SCT26"))  # one vector for each object
>>> best, test = apsidal.fit(d), apsidal.sign_flip_test(d)
>>> print(f"Z = {best.z:.2f}, p = {test.p:.2f}, E = {apsidal.e_value(d):.2f}")
Z = 1.92, p = 0.35, E = 0.57

``print(apsidal.analyze("SCT26"))`` does all of that and more, for a bundled sample or your file.

The method is four small parts, which need only NumPy and SciPy. Read them in this order:

==============  ======================================================================
``orbits``      Kepler's problem
``geometry``    Where each object was found, and its two possible perihelia
``estimators``  The conditional likelihood, and the simpler methods that it replaces
``inference``   Exact p-values, e-values, limits, intervals and scans
==============  ======================================================================

The rest puts the method to work, and can be ignored until it is needed:

==============================  ======================================================
``catalogue``                   Reading, checking and cutting samples; JPL's service
``analysis``                    One sample's results, verdict and tables
``dynamics``                    Integrators, which the next two use
``stability``, ``planet``       Which orbits last, and which distant planets fit them
``surveys``, ``studies``        Simulated surveys, and the book's experiments
``figures``, ``report``         Figures, and the report on a sample
``classroom``, ``cli``          The course, and the ``apsidal`` command
==============================  ======================================================
"""

import sys

from apsidal._support.lazy import attach
from apsidal._support.moved import Forwarder

__version__ = "0.4.0"

sys.meta_path.insert(0, Forwarder())
__getattr__, __dir__, __all__ = attach(__name__, __file__)
