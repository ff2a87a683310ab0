"""The book's fixed rule for updating the evidence as new objects are found.

``terms`` states the rule, ``known`` tells old objects from new ones, ``run`` applies the rule and
``result`` says what came of it.
"""

from apsidal.analysis.rule.result import Update
from apsidal.analysis.rule.run import update_evidence
from apsidal.analysis.rule.terms import CUTS

__all__ = ["CUTS", "Update", "update_evidence"]
