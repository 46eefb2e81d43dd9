"""The limits that a planner has set. A figure that was made under one is shown with it."""

from collections.abc import Collection, Iterator, Mapping

from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports import words
from ahsync.reports.plans import PLANS, plan_of
from ahsync.rules.held import held_train
from ahsync.tables.findings import some

_GROUPS = ("limits", "levers", "railway")
_MOST_NAMES = 4


def limits(parameters: Parameters, varied: Collection[str] = ()) -> list[str]:
    """Each that is set, and is not simply the plan's own, as in "Most trains moved: 5"."""
    found = []
    for name in words.differences(parameters, PLANS[plan_of(parameters)].defaults):
        value = getattr(parameters, name)
        is_lifted = value is None or value is False
        if DECLARATIONS[name].group not in _GROUPS or is_lifted or name in varied:
            continue
        if isinstance(value, tuple):
            names = list(map(held_train, value)) if name == "held_times" else value
            found.append(f"{words.parameter_title(name)}: {some(names, _MOST_NAMES)}")
        else:
            found.append(words.describe(parameters, [name]))
    return found


def in_force(parameters: Parameters, varied: Collection[str] = ()) -> str:
    """One sentence, or nothing."""
    found = limits(parameters, varied)
    return f"Limits in force. {'; '.join(found)}." if found else ""


def not_set_by_user(result: Recount) -> tuple[str, ...]:
    """A package's parameters allow just the extra stops that it has, which is no limit."""
    return ("max_extra_stops",) if isinstance(result, Result) and result.package else ()


def of_other_plans(chosen: Parameters, plans: Mapping[str, Recount]) -> Iterator[str]:
    """For plans that stand side by side, the limits that the chosen one does not have."""
    told = limits(chosen)
    for title, plan in plans.items():
        if others := [limit for limit in limits(plan.parameters) if limit not in told]:
            yield f"Limits of “{title}”. {'; '.join(others)}."
