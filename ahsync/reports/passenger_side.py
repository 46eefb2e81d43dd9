"""What a timetable does for passengers, in sentences. What does not change is not mentioned."""

from collections.abc import Iterator

import polars as pl

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.connections import direction_of, interchanges
from ahsync.analysis.passenger_hours import demand_today
from ahsync.analysis.recount import Recount
from ahsync.analysis.service import OUT_OF_REACH, TIGHT_BELOW
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.reports import demand_words
from ahsync.reports.words import counted, for_direction, hours, joined


def time_lost_today(case: Case, parameters: Parameters) -> str:
    """The case for a change: what airport travellers lose today, and how many have no train."""
    lost = demand_today(case, parameters).totals_today
    return (
        f"Airport travellers lose {hours(lost.minutes_lost / 60)} a day, and "
        f"{lost.without_train:,.0f} have no usable train."
    )


def time_saved(result: Recount) -> Iterator[str]:
    """Who saves and who loses, what each figure rests on, and how far it could be off."""
    time, case, parameters = result.passenger_time, result.today, result.parameters
    if saved := time.airport_hours_saved:
        yield (
            f"Airport travellers {'save' if saved > 0 else 'lose'} {hours(saved)} a day, or "
            f"{abs(time.minutes_per_traveller_saved):.2f} min for the average traveller. That "
            f"rests on {demand_words.travellers_rest_on(case, parameters)}."
        )
    yield from demand_words.against_counts(case, parameters)
    yield from travellers_won(result)
    if lost := time.other_hours_lost:
        yield (
            f"Other riders lose {hours(lost)} a day. That rests on "
            f"{demand_words.riders_rest_on(case, parameters)}."
        )
    yield from demand_words.range_of_hours(result)
    if riders := time.break_even_riders:
        digits, where = 0 if riders >= 10 else 1, " without counts" if case.riders else ""
        yield f"The plan breaks even at {riders:,.{digits}f} other riders a train{where}."
    elif saved < 0 <= lost:
        yield "The plan breaks even at no number of riders, since airport travellers lose too."


def travellers_won(result: Recount) -> Iterator[str]:
    """How many more airport travellers take a train, and how many still have none."""
    time = result.passenger_time
    if won := round(time.new_travellers):
        travellers = counted(abs(won), "new traveller" if won > 0 else "traveller")
        yield f"The line {'wins' if won > 0 else 'loses'} {travellers} a day."
    before = round(time.travellers_without_train_before)
    after = round(time.travellers_without_train_after)
    if before != after:
        yield f"Travellers with no usable train go from {before:,} to {after:,}."


def service(result: Recount, direction: str) -> Iterator[str]:
    """Connections, flights and cities, and how long and how tight the transfers are."""
    yield from _other_flights(result, direction)
    yield from _turnover("Connections", result.connections, direction)
    yield _room(result, direction)
    yield from _turnover("Flights served", result.flights, direction)
    access = result.accessibility.filter(direction=direction)
    gained, lost = (sum(access[side].list.len()) for side in ("gained", "lost"))
    yield from _change("Station–city pairs", sum(access["before"]), gained, lost)
    yield from _transfers(result, direction)


def _turnover(title: str, rows: pl.DataFrame, direction: str) -> Iterator[str]:
    count = rows.filter(direction=direction)["status"].to_list().count
    return _change(title, count("kept") + count("lost"), count("gained"), count("lost"))


def _change(title: str, before: int, gained: int, lost: int) -> Iterator[str]:
    """A net figure, and what it hides."""
    if gained or lost:
        after = before + gained - lost
        net = f"go from {before:,} to {after:,}" if after != before else f"stay at {after:,}"
        yield f"{title} {net}{f': {gained:,} gained and {lost:,} lost' if gained and lost else ''}."


def _other_flights(result: Recount, direction: str) -> list[str]:
    """A draft's trains get neither the credit nor the blame for what the airlines change."""
    before, after = (
        {(f.name, f.time, f.cities) for f in case.flights if direction_of(f.arriving) == direction}
        for case in (result.today, result.plan)
    )
    old, new = ({name for name, *_ in side} for side in (before, after))
    changed = {name for name, *_ in before ^ after} & old & new
    kinds = {"added": new - old, "dropped": old - new, "changed": changed}
    if not (parts := [f"{len(names):,} {kind}" for kind, names in kinds.items() if names]):
        return []
    return [f"The flights differ too ({joined(parts)}), so not every change comes from the trains."]


def served_today(result: Recount, direction: str) -> tuple[int, int]:
    """The flights that have a train today, and all flights."""
    every = result.today.arrivals if direction == "arrivals" else result.today.departures
    return getattr(result.before, for_direction("coverage", direction)), len(every)


def _room(result: Recount, direction: str) -> str:
    served, every = served_today(result, direction)
    text = f"Today, trains serve {served:,} of {counted(every, 'flight')}"
    far = len(result.flights.filter(direction=direction, status="unserved", reason=OUT_OF_REACH))
    if far and not isinstance(result, Comparison):
        text += f", and no train can be moved far enough for {far:,} of the rest"
    return f"{text}."


def _transfers(result: Recount, direction: str) -> Iterator[str]:
    row = result.transfers.filter(direction=direction).row(0, named=True)
    was, now = row["best_transfer_before"], row["best_transfer_after"]
    if was is not None and now is not None and round(was) != round(now):
        places = interchanges(result.plan, result.parameters)
        direction_places = (p for p in places if direction_of(p.arriving) == direction)
        ideals = {(place.shortest + place.longest) / 2 for place in direction_places}
        ideal = f" The ideal is {ideals.pop():g} min." if len(ideals) == 1 else ""
        yield (
            f"The transfer with a flight's best train goes from {was:.0f} to {now:.0f} min on "
            f"average.{ideal}"
        )
    if row["tight_before"] != row["tight_after"]:
        yield (
            f"Connections with under {TIGHT_BELOW} min to spare go from {row['tight_before']:,} "
            f"to {row['tight_after']:,}."
        )
