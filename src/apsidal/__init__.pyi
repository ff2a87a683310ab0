# The names at the top of the package, one to a line. __init__.py reads this list.
# ruff: noqa
# fmt: off
__version__: str
from apsidal._support.errors import InputError as InputError
from apsidal._support.errors import InputWarning as InputWarning
from apsidal._support.files import bundled as bundled
from apsidal.orbits import Elements as Elements
from apsidal.geometry import detect as detect
from apsidal.geometry import longitude_of as longitude_of
from apsidal.geometry import unit_vector as unit_vector
from apsidal.estimators import conditional as conditional
from apsidal.estimators import naive as naive
from apsidal.estimators import simple as simple
from apsidal.estimators.conditional import fit as fit
from apsidal.inference.signflip import flip_p_values as flip_p_values
from apsidal.inference.signflip import inbound_blind_test as inbound_blind_test
from apsidal.inference.signflip import redraw as redraw
from apsidal.inference.signflip import sign_flip_test as sign_flip_test
from apsidal.inference.evidence import e_value as e_value
from apsidal.inference.evidence import log_e_value as log_e_value
from apsidal.inference.evidence import mixed_log_e as mixed_log_e
from apsidal.inference.evidence import running_log_e as running_log_e
from apsidal.inference.limits import kappa_upper as kappa_upper
from apsidal.inference.profile import longitude_interval as longitude_interval
from apsidal.inference.profile import longitude_profile as longitude_profile
from apsidal.inference.scan import a_min_scan as a_min_scan
from apsidal.inference.influence import leave_one_out as leave_one_out
from apsidal.catalogue import load_sample as load_sample
from apsidal.surveys import Survey as Survey
from apsidal.surveys import simulate as simulate
from apsidal.analysis import analyze as analyze
from apsidal.analysis.rule import update_evidence as update_evidence
from apsidal.analysis import contrasts as contrasts
from apsidal.analysis import detections as detections
from apsidal._support.grid import Grid as Grid
from apsidal.stability import run_stability as run_stability
from apsidal.planet.simulate import simulate_planet as simulate_planet
from apsidal.planet.weigh import weigh_planets as weigh_planets
from apsidal.figures import notebook as notebook
