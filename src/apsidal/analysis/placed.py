"""The path at which earlier releases had :mod:`apsidal.catalogue.placed`."""

from apsidal.catalogue.placed import COLUMNS, Placed

__all__ = ["COLUMNS", "Placed"]
