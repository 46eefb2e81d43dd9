"""A result or a draft in the terminal: the verdict, the cost, and then the figures."""

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.recount import Recount
from ahsync.cli.figures import COST, service_figures
from ahsync.cli.terminal import number, say, show_table
from ahsync.cli.worded import show_worded
from ahsync.reports import result_tables, rules, summary, verdict, words


def show_verdict(result: Recount) -> None:
    case, parameters = result.plan, result.parameters
    first = summary.main_direction(case, parameters)
    say()
    say(verdict.headline(result, first), "bold")
    if parameters.direction == "both":
        for other in summary.directions_in_order(case, parameters)[1:]:
            say(verdict.gain(result, other), "bold")
    say(summary.reading(case, parameters, first), "dim")
    for direction in words.directions_of(case):
        if parameters.direction in (direction, "both"):
            whose = "arriving passengers" if direction == "arrivals" else "passengers"
            _show_list(f"For {whose}:", verdict.passengers(result, direction))
    if losses := summary.losses_elsewhere(result, first):
        say(losses, "yellow")
    _show_list("For the railway:", [*verdict.railway(result), *summary.extra_stops(result)])
    say()
    if isinstance(result, Comparison):
        say(rules.broken(result), "red" if result.faults else "green")
    say(rules.operability(result), "" if result.cost.operable else "yellow")


def show_figures(result: Recount) -> None:
    rows = []
    for name, label in (service_figures(result.plan, result.parameters) | COST).items():
        before, after = getattr(result.before, name), getattr(result.after, name)
        rows.append([label, number(before), number(after), number(after - before, signed=True)])
    show_table(["", "Before", "After", "Change"], rows)
    say(" ".join(f"{term}: {words.TERMS[term]}" for term in ("Penalty", "Shift")), "dim")
    if len(result.plan.headings) > 1:
        show_worded(result_tables.by_heading(result).compact)


def _show_list(title: str, lines: list[str]) -> None:
    say()
    say(title)
    for line in lines:
        say(f"  {line}")
