"""A plan's extra trains as new trips of a feed.

A plan does not record which of today's trains an extra one repeats. So the trip that is most like
it is its model, and gives it a route, a direction, a service and its platforms.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.errors import refusal
from ahsync.domain.naming import train_labels
from ahsync.exchange.network import Network, Trip
from ahsync.exchange.write.gtfs.matching import Match
from ahsync.exchange.write.gtfs.retiming import Seconds


class NewStop(NamedTuple):
    """`seconds` are by the feed's clock. `model_row` is the model's row there, if it has one."""

    call: Call
    seconds: Seconds
    model_row: int | None


class ExtraTrip(NamedTuple):
    """`model` is a place among the network's trips."""

    train: Train
    trip_id: str
    model: int
    stops: tuple[NewStop, ...]


class _Unlikeness(NamedTuple):
    """How a trip differs from a train. The first field that differs decides between two trips."""

    runs_the_other_way: bool
    stations_lacking: int
    other_stops: int  # between the train's ends
    minutes_off: int  # in running times and stops
    other_ends: int
    minutes_apart: int


def extra_trips(
    network: Network,
    matches: Mapping[int, Sequence[Match]],
    today: Case,
    trains: Sequence[Train],
    shift: int,
) -> list[ExtraTrip]:
    """`shift` is the seconds from the feed's clock to the case's."""
    todays = network.trips[: len(network.trips) - len(network.yesterday)]
    headings = {train.name: today.heading_of(train) for train in today.trains}
    models = {
        number: {headings[match.train] for match in of_trip}
        for number, of_trip in matches.items()
        if number < len(todays)
    }
    taken, found = {trip.key for trip in todays}, []
    for train in trains:
        calls, heading = [call for call in train.calls if call.stop], today.heading_of(train)
        _check(train, calls, network, today, shift)
        _, model = min(
            (_unlikeness(calls, todays[number], heading not in its_headings), number)
            for number, its_headings in models.items()
        )
        visits = todays[model].visits
        rows = {call.station: visits[stop].row for call, stop in _in_common(calls, todays[model])}
        stops = (NewStop(call, _seconds(call, shift), rows.get(call.station)) for call in calls)
        taken.add(trip_id := next(key for key in _ids(train.name) if key not in taken))
        found.append(ExtraTrip(train, trip_id, model, tuple(stops)))
    return found


def _check(train: Train, stops: Sequence[Call], network: Network, today: Case, shift: int) -> None:
    known = set(network.ids.values())
    if len(stops) < 2:
        fault = "has fewer than two stops"
    elif unknown := [call.station for call in stops if call.station not in known]:
        fault = f"stops at {unknown[0]}, which stops.txt lacks"
    elif _seconds(stops[0], shift)[0] < 0:
        fault = "would start before 00:00 by the feed's clock"
    else:
        return
    label = train_labels(replace(today, trains=(train,)))[train.name]
    raise refusal(f"The extra train {label} {fault}.", "Export a table instead.", network.file)


def _ids(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def _seconds(call: Call, shift: int) -> Seconds:
    minutes = [minute for minute in (call.arrival, call.departure) if minute is not None]
    return 60 * minutes[0] - shift, 60 * minutes[-1] - shift


def _in_common(calls: Sequence[Call], trip: Trip) -> list[tuple[Call, int]]:
    """The calls whose stations the trip has in that order, each with the trip's stop there."""
    pairs, start = [], 0
    for call in calls:
        if call.station in trip.stops[start:]:
            start = trip.stops.index(call.station, start)
            pairs.append((call, start))
    return pairs


def _unlikeness(calls: Sequence[Call], trip: Trip, runs_the_other_way: bool) -> _Unlikeness:
    pairs = _in_common(calls, trip)
    between = range(pairs[0][1], pairs[-1][1]) if pairs else range(0)
    its_stops = {trip.stops[stop] for stop in between if trip.visits[stop].terms.stop}
    # For each time that both have, how much later it is for the train than for the trip.
    lags = [
        minute - its_minute
        for call, stop in pairs
        for minute, its_minute in zip((call.arrival, call.departure), trip.times[stop], strict=True)
        if minute is not None and its_minute is not None
    ] or [0]
    return _Unlikeness(
        runs_the_other_way,
        stations_lacking=len(calls) - len(pairs),
        other_stops=len(its_stops - {call.station for call in calls}),
        minutes_off=max(lags) - min(lags),
        other_ends=sum(calls[end].station != trip.stops[end] for end in (0, -1)),
        minutes_apart=abs(lags[0]),
    )
