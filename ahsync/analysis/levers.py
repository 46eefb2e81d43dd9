"""Levers other than retiming: what each extra stop brings, and flights that just miss a train."""

from collections import Counter
from typing import Any

import polars as pl

from ahsync.analysis.accessibility import cities_reached
from ahsync.analysis.connections import Interchange, interchanges
from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.service import FLIGHT_COLUMNS, Sides, describe_flight
from ahsync.domain.case import Case, Flight, Train
from ahsync.rules.runs import growth

FLIGHT_MOVES = range(5, 31, 5)
_QUARTER = 15
_NAMES = pl.List(pl.String)


def extra_stops(sides: Sides) -> pl.DataFrame:
    """`flights` depart and connect at the stop, and `new_flights` of them are unserved today.

    `arriving_flights` and `new_arriving_flights` are the same for those that land.
    `cities` are new to at least one of the train's stations. `minutes_lost` is how much longer
    the ride takes from the stop before to the stop after, for all who stay on board.
    """
    served = {link.flight for link in sides.before}
    known, rows = cities_reached(sides, sides.today, sides.before), []
    for old, new, place in new_stops(sides.today, sides.plan):
        call = new.calls[place]
        links = [c for c in sides.after if (c.train, c.station) == (new.name, call.station)]
        reached = cities_reached(sides, sides.plan, links)
        stops = [at for at, other in enumerate(new.calls) if other.stop]
        leaves = 2 * max((at for at in stops if at < place), default=0)
        arrives = 2 * min((at for at in stops if at > place), default=len(new.calls) - 1) - 1
        was, now = (train.times[arrives] - train.times[leaves] for train in (old, new))
        rows.append(
            (
                *(new.name, call.station, call.arrival, call.departure),
                *(
                    [c.flight.name for c in some if c.flight.arriving == arriving]
                    for arriving in (False, True)
                    for some in (links, [c for c in links if c.flight not in served])
                ),
                sorted({city for key, cities in reached.items() for city in cities - known[key]}),
                *(now - was, growth(old.times, new.times)),
            )
        )
    schema: dict[str, Any] = {"train": str, "station": str, "arrival": int, "departure": int}
    lists = ["flights", "new_flights", "arriving_flights", "new_arriving_flights", "cities"]
    schema |= dict.fromkeys(lists, _NAMES)
    schema |= {"minutes_lost": int, "journey_change": int}
    return pl.DataFrame(rows, schema, orient="row").sort("arrival", "train")


def new_stops(today: Case, plan: Case) -> list[tuple[Train, Train, int]]:
    """A train before and after, and the place of a call at a transfer station that now stops."""
    return [
        (old, new, place)
        for old, new in train_pairs(today, plan)
        if old is not new
        for place, (was, now) in enumerate(zip(old.calls, new.calls, strict=True))
        if now.stop and not was.stop and now.station in plan.transfer_stations
    ]


def near_misses(sides: Sides) -> pl.DataFrame:
    """A flight that no move connects has nulls. Of two equal moves, the quieter time is taken.

    `stations` are where its passengers could join the train, or leave it after an arrival.
    `in_quarter` counts the airport's other such flights in the quarter of an hour of the new
    time, and `peak` those in the day's busiest quarter.
    """
    plan, served = sides.plan, {link.flight for link in sides.after}
    rows = []
    for place in interchanges(plan, sides.parameters):
        trains = [(m, train) for train in plan.trains if (m := place.minute_of(train)) is not None]
        quarters = Counter(flight.time // _QUARTER for flight in place.flights)
        for flight in place.flights:
            if flight not in served:
                advice = _smallest_move(place, trains, flight, quarters)
                rows.append((*describe_flight(plan, flight), *advice, max(quarters.values())))
    schema: dict[str, Any] = FLIGHT_COLUMNS | {"move": int, "new_time": int, "train": str}
    schema |= {"transfer": int, "stations": _NAMES, "in_quarter": int, "peak": int}
    table = pl.DataFrame(rows, schema, orient="row")
    return table.sort(pl.col("move").abs(), "flight_time", "flight", nulls_last=True)


def _smallest_move(
    place: Interchange, trains: list[tuple[int, Train]], flight: Flight, quarters: Counter[int]
) -> tuple[Any, ...]:
    opens, closes = place.window_of(flight)
    options = []
    for move in (sign * size for size in FLIGHT_MOVES for sign in (1, -1)):
        time = flight.time + move
        others = quarters[time // _QUARTER] - (time // _QUARTER == flight.time // _QUARTER)
        for minute, train in trains:
            if time >= 0 and opens + move <= minute <= closes + move:
                transfer = abs(time - minute)
                stations = [call.station for call in place.served_calls(train)]
                order = abs(move), others, -len(stations), sum(place.penalties(transfer))
                options.append((order, (move, time, train.name, transfer, stations, others)))
    return min(options)[1] if options else (None,) * 6
