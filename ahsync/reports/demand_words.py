"""What passengers' hours rest on, in sentences: counts, assumptions, and the doubts about them."""

from collections.abc import Iterator

import polars as pl

from ahsync.analysis.recount import Recount
from ahsync.demand.assumptions import counted_trains, travellers_are_counted
from ahsync.demand.evidence import too_many_travellers
from ahsync.demand.travellers import has_origin_weights
from ahsync.domain.case import Case
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports.words import counted, hours, joined

# How each assumption reads with one of its values.
_WITH_VALUE = {
    "travellers_per_flight": "{:,g} travellers a flight",
    "riders_per_train": "{:,g} other riders a train",
    "timed_share": "{:.0%} of other riders timing their train",
    "show_up_spread": "travellers showing up over {:g} min",
    "longest_wait": "a longest wait of {:g} min",
}


def with_value(assumption: str, value: float) -> str:
    return _WITH_VALUE[assumption].format(round(value, 2 if value < 1 else 1))


def basis(case: Case, parameters: Parameters) -> str:
    """The two main numbers behind the hours, each as counted or as assumed, in few words."""
    sources: dict[str, list[str]] = {"Counted": [], "Assumed": []}
    travellers = f"{parameters.travellers_per_flight:,g} travellers a flight"
    sources["Counted" if travellers_are_counted(case, parameters) else "Assumed"].append(travellers)
    if trains := len(counted_trains(case)):
        sources["Counted"].append(
            "riders" if trains == len(case.trains) else f"riders on {counted(trains, 'train')}"
        )
    if trains < len(case.trains):
        sources["Assumed"].append(f"{parameters.riders_per_train:,g} other riders a train")
    return " ".join(f"{kind}: {', '.join(parts)}." for kind, parts in sources.items() if parts)


def travellers_rest_on(case: Case, parameters: Parameters) -> str:
    """Where the number of airport travellers, their origins and their times come from."""
    number = "a counted" if travellers_are_counted(case, parameters) else "an assumed"
    if has_origin_weights(case.stations):
        origins = "origins from the stations' weights"
    elif any(count.boardings for count in case.riders):
        origins = "origins from counted boardings"
    else:
        origins = "assumed origins"
    times = f"{'given' if case.show_up else 'assumed'} times of showing up"
    return joined(
        [f"{number} {parameters.travellers_per_flight:,g} travellers a flight", origins, times]
    )


def riders_rest_on(case: Case, parameters: Parameters) -> str:
    """Where the number of other riders comes from, and the share who time their train."""
    trains, every = len(counted_trains(case)), len(case.trains)
    assumed = f"an assumed {parameters.riders_per_train:,g} riders"
    if not trains:
        numbers = [f"{assumed} a train"]
    elif trains == every:
        numbers = ["counts for every train"]
    else:
        numbers = [f"counts for {trains:,} of {every:,} trains", f"{assumed} on each of the others"]
    return joined([*numbers, f"an assumed {parameters.timed_share:.0%} who time their train"])


def caveats(case: Case, parameters: Parameters) -> Iterator[str]:
    """What a reader must know beside any hours of this case."""
    if excess := too_many_travellers(case, parameters):
        yield (
            f"The counts allow at most {excess.most_per_flight:g} travellers a flight, not "
            f"{parameters.travellers_per_flight:g}."
        )
    if case.travellers_on_line is not None and round(case.travellers_on_line, 2) < 1:
        yield f"The line holds only {case.travellers_on_line:.0%} of the counted airport trips."
    elif case.trips_left_out:
        yield f"The line leaves out {counted(case.trips_left_out, 'train')} to the airport."


def against_counts(case: Case, parameters: Parameters) -> Iterator[str]:
    """Why the assumed travellers cannot be right, if the counts contradict them."""
    if excess := too_many_travellers(case, parameters):
        yield (
            f"The assumption gives {excess.assumed:,.0f} travellers at {excess.station}, but only "
            f"{excess.counted:,.0f} people were counted there. Nothing is called worth doing while "
            f"more than {excess.most_per_flight:g} travellers a flight are assumed."
        )


def turning_point(result: Recount) -> str:
    """The end of a range at which the plan does worst, such as "400 other riders a train"."""
    ends = pl.concat(
        result.hours_by_assumption.select("assumption", value=end, net=f"net_hours_at_{end}")
        for end in ("low", "high")
    )
    assumption, value, _ = ends.sort("net", maintain_order=True).row(0)
    return with_value(assumption, value)


def range_of_hours(result: Recount) -> Iterator[str]:
    """The low and the high figure, and the assumption that moves the hours most."""
    time = result.passenger_time
    if round(time.net_minutes_low) == round(time.net_minutes_high):
        return
    low, high = map(_save_or_lose, (time.net_hours_low, time.net_hours_high))
    widest = DECLARATIONS[result.hours_by_assumption["assumption"][0]].label
    yield (
        f"With each assumption in turn at its low and its high value, all passengers {low} a "
        f"day at worst, and {high} at best. The assumption that matters most is “{widest}”."
    )


def _save_or_lose(net_hours: float) -> str:
    return f"{'lose' if net_hours < 0 else 'save'} {hours(net_hours)}"
