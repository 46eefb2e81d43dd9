"""A package: several options as one timetable, checked against the rules and recounted."""

from collections.abc import Sequence
from dataclasses import replace

from ahsync.analysis.judging import judge
from ahsync.analysis.result import Result
from ahsync.asking.change import Change, with_changes
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Problem, RuleError
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import Fault
from ahsync.rules.stops import extra_stops


def package_of(
    source: Case, today: Case, changes: Sequence[Change], parameters: Parameters
) -> Result:
    """Raises an InputError that says where, if the changes break a rule."""
    plan = with_changes(today, changes)
    allowing = _allowing(today, plan, parameters)
    try:
        return Result(source, today, plan, allowing, stages=(), package=True)
    except RuleError as error:
        remedy = "Leave out one of the options that clash, or give the extra train another time."
        faults = clashes(today, changes, parameters)
        raise InputError(Problem(fault.message, remedy) for fault in faults) from error


def clashes(today: Case, changes: Sequence[Change], parameters: Parameters) -> list[Fault]:
    """The rules that the changes break together. The same trains break a rule only once."""
    once: dict[object, Fault] = {}
    plan = with_changes(today, changes)
    for fault in judge(today, plan, _allowing(today, plan, parameters)):
        once.setdefault((fault.rule, fault.trains or fault.message), fault)
    return list(once.values())


def _allowing(today: Case, plan: Case, parameters: Parameters) -> Parameters:
    """The parameters with room for a plan's extra stops."""
    kept = replace(plan, trains=plan.trains[: len(today.trains)])
    return replace(parameters, max_extra_stops=len(extra_stops(today, kept)))
