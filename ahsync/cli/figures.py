"""What the terminal says of a case, and which of its figures apply."""

from collections.abc import Iterator

from ahsync.cli.terminal import say
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.reports.summary import about
from ahsync.reports.words import has_delays

_MOST_NOTICES = 20

COST = {
    "moved_trains": "Trains moved",
    "mean_shift": "Mean shift (min)",
    "max_shift": "Largest shift (min)",
}


def introduce(case: Case) -> None:
    say(case.name, "bold")
    if case.synthetic:
        say("Synthetic data: these are not real trains and flights, nor the paper's.", "yellow")
    say(about(case))


def show_notices(case: Case) -> None:
    for notice in case.notices[:_MOST_NOTICES]:
        style = "yellow" if notice.kind == "warning" else ""
        say(f"{notice.kind.capitalize()}: {notice.message}", style)
    if (more := len(case.notices) - _MOST_NOTICES) > 0:
        say(f"There are {more} more notices. `ahsync check CASE --json` lists all.")


def service_figures(case: Case, parameters: Parameters) -> dict[str, str]:
    """The names and labels of the figures that mean something for this scenario."""
    figures = {}
    for prefix, title, flights in (
        ("", "", case.departures),
        ("arrival_", "Arrivals: ", case.arrivals),
    ):
        for name, label in _one_way(case, parameters) if flights else ():
            figures[prefix + name] = (title + label).capitalize()
    return figures


def _one_way(case: Case, parameters: Parameters) -> Iterator[tuple[str, str]]:
    yield "synchronizations", "synchronizations"
    yield "coverage", "flights covered"
    yield "penalty", "penalty"
    yield "mean_penalty", "mean penalty"
    if parameters.weighted:
        yield "weighted_synchronizations", "weighted synchronizations"
        yield "weighted_coverage", "weighted coverage"
    if has_delays(case, parameters):
        yield "expected_synchronizations", "expected to hold"
