"""The paper's rules and the operable ones. Each is a set of defaults for the parameters."""

from typing import Literal

from ahsync.domain.parameters import Parameters
from ahsync.reports.words import differences

RuleSet = Literal["paper", "operable"]
DEFAULTS: dict[RuleSet, Parameters] = {"paper": Parameters(), "operable": Parameters.operable()}


def other_than(rules: RuleSet) -> RuleSet:
    return "operable" if rules == "paper" else "paper"


def nearest(parameters: Parameters) -> RuleSet:
    """A result holds only the values, so its rules are those from which they differ least."""
    return min(DEFAULTS, key=lambda rules: len(differences(parameters, DEFAULTS[rules])))
