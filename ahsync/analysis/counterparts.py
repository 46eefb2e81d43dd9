"""Which trains and flights of two timetables are the same ones. A draft need not have them all."""

from dataclasses import replace

from ahsync.domain.case import Case, Flight, Train
from ahsync.domain.grouping import grouped


def train_pairs(today: Case, plan: Case) -> list[tuple[Train, Train]]:
    """Each train that both have between the same two ends, before and after."""
    planned = {train.name: train for train in plan.trains}
    return [
        (old, new)
        for old in today.trains
        if (new := planned.get(old.name)) and (new is old or ends_of(new) == ends_of(old))
    ]


def ends_of(train: Train) -> tuple[str, str]:
    return train.calls[0].station, train.calls[-1].station


def stops_of(train: Train) -> tuple[tuple[str, bool, bool], ...]:
    """Each stop, and whether passengers can get on there, and off."""
    return tuple(
        (
            call.station,
            call.boarding and call.departure is not None,
            call.alighting and call.arrival is not None,
        )
        for call in train.calls
        if call.stop
    )


def keeps_its_stops(today: Case, old: Train, new: Train) -> bool:
    """Whether it has today's ends and stops, and no others but extra stops at an airport."""
    if old is new:
        return True
    before, passed = stops_of(old), {call.station for call in old.calls[1:-1] if not call.stop}
    extra = {(station, True, True) for station in passed.intersection(today.transfer_stations)}
    after = tuple(stop for stop in stops_of(new) if stop not in extra)
    return (ends_of(old), before) == (ends_of(new), after)


def flights_now(today: Case, plan: Case) -> dict[Flight, Flight]:
    """Each of today's flights as the plan has it, or as it was if it is gone.

    One that has changed is the plan's nearest in time with its name, if it still flies that way.
    """
    now = {flight: flight for flight in today.flights}
    if plan.flights == today.flights:
        return now
    fresh = grouped(((f.name, f.arriving), f) for f in plan.flights if f not in now)
    gone = set(today.flights) - set(plan.flights)
    options = [
        (old, new)
        for old in today.flights
        if old in gone
        for new in fresh[old.name, old.arriving]
        if today.station_of(old) == plan.station_of(new)
    ]
    taken = set()
    for old, new in sorted(options, key=lambda pair: abs(pair[0].time - pair[1].time)):
        if old in gone and new not in taken:
            now[old] = new
            gone.remove(old)
            taken.add(new)
    return now


def with_heading(case: Case, heading: str) -> Case:
    return replace(case, trains=tuple(t for t in case.trains if case.heading_of(t) == heading))
