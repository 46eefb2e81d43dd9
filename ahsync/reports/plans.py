"""The three plans that stand side by side. Each is a set of defaults for the parameters."""

from dataclasses import dataclass
from typing import Literal

from ahsync.analysis.cost import operable_version
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.parameters import Parameters
from ahsync.reports.words import PAPER, differences

RuleSet = Literal["paper", "operable"]
PlanName = RuleSet | Literal["passengers"]


@dataclass(frozen=True)
class Plan:
    title: str
    meaning: str
    defaults: Parameters
    coverage_title: str = ""


PLANS: dict[PlanName, Plan] = {
    "paper": Plan(
        "Most connections in theory",
        f"It keeps only the rules of {PAPER}: headways, running times and stops.",
        Parameters(),
        "Most flights in theory",
    ),
    "operable": Plan(
        "Most a railway can run",
        "It has the most connections under the operable rules, which also keep today's order of "
        "trains, turnarounds, regular service and every flight that is served today.",
        Parameters.operable(),
        "Most flights a railway can serve",
    ),
    "passengers": Plan(
        "Best for passengers",
        "It saves airport travellers and all other riders the most time, under the operable rules.",
        Parameters.operable(priority="passengers"),
    ),
}


def rules_of(parameters: Parameters) -> RuleSet:
    """A result holds only its values, so its rules are those from which they differ least."""
    both: list[RuleSet] = ["paper", "operable"]
    return min(both, key=lambda name: len(differences(parameters, PLANS[name].defaults)))


def plan_of(parameters: Parameters) -> PlanName:
    return "passengers" if parameters.chosen_priority.is_for_passengers else rules_of(parameters)


def title(name: PlanName, parameters: Parameters) -> str:
    plan = PLANS[name]
    if name == "passengers":
        return plan.title
    text = plan.coverage_title if parameters.priority == "coverage" else plan.title
    if name == "operable" and parameters != operable_version(parameters):
        text = "Most under your looser rules"
    return f"{text}, robust" if parameters.robust else text


def title_of(result: Recount) -> str:
    if not isinstance(result, Result):
        return "The draft"
    if result.package:
        return "The package"
    return title(plan_of(result.parameters), result.parameters)
