"""Which objects stay on their orbits for the age of the solar system?"""

from apsidal._support.lazy import attach

__getattr__, __dir__, __all__ = attach(__name__, __file__)
