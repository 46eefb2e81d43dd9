"""The first few stations of a line: those that the user names, and a way that joins them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from ahsync.domain.errors import InputError, refusal
from ahsync.exchange.patterns import Patterns, Ride
from ahsync.tables.findings import Advice, count, quoted, some


@dataclass(frozen=True)
class Skeleton:
    patterns: Patterns
    one_way: bool
    file: str

    def in_order(self, waypoints: Sequence[str], others: Sequence[str]) -> list[str]:
        """The waypoints, with each of the others where the trains put it, and with least detour."""
        named = list(waypoints)
        for station in others:
            if station not in named:
                orders = [[*named[:k], station, *named[k:]] for k in range(1, len(named))]
                against = list(map(self._trips_against, orders))
                orders = [o for o, n in zip(orders, against, strict=True) if n == min(against)]
                orders = [order for order in orders if self._rides(order)] or orders
                named = min(orders, key=self._minutes) if orders[1:] else orders[0]
        return named

    def stations(self, named: Sequence[str]) -> list[str]:
        """Those at which most of the through trains call. With none, a way from part to part."""
        if len(set(named)) == len(named) and (rides := self._rides(named)):
            return _usual_stops(rides) or list(named)
        line, visited = [named[0]], [named[0]]
        for start, end in pairwise(named):
            direct = self._rides([start, end])
            if not (way := self._way(start, end)):
                raise self._no_way(start, end)
            line += (_usual_stops(direct) or [start, end])[1:] if direct else way.stations[1:]
            visited += list(dict.fromkeys(way.stations))[1:] or [end]
        if any(len(set(stations)) < len(stations) for stations in (line, visited)):
            message = f"The way along {some(named)} comes to a station twice."
            remedy = (
                "Give {from}, each {via} and {to} in running order, with {transfer} on the way."
            )
            raise refusal(message, Advice(remedy), self.file)
        return line

    def _trips_against(self, order: Sequence[str]) -> int:
        """Those that call at some of these stations in another order, forwards or backwards."""
        trips = 0
        for pattern in self.patterns.calling(*order):
            places = [order.index(stop) for stop in dict.fromkeys(pattern.stops) if stop in order]
            trips += len(pattern.trips) * (sorted(places) not in (places, places[::-1]))
        return trips

    def _no_way(self, start: str, end: str) -> InputError:
        """Tell what does serve the less busy of the two, which may be only a shuttle bus."""
        message = f"No trains lead from {quoted(start)} to {quoted(end)}."
        serving = {s: [t for p in self.patterns.calling(s) for t in p.trips] for s in (start, end)}
        station = min(serving, key=lambda name: len(serving[name]))
        trips = serving[station]
        if others := dict.fromkeys(stop for t in trips for stop in t.stops if stop != station):
            kind = ", all marked as buses" * all(trip.route.mode != "rail" for trip in trips)
            message += f" {quoted(station)} has {count(len(trips), 'trip')}{kind}"
            message += f" ({some((trip.name for trip in trips), 2)}), to or from {some(others, 4)}."
        remedy = "Name stations that trains join on that day, or choose another day."
        return refusal(message, remedy, self.file)

    def _rides(self, stations: Sequence[str]) -> Counter[Ride]:
        """How many trains take each ride through some stations, but for the far slower ones.

        Trains of the other direction count if both are wanted, or if there are no others.
        """
        rides = Counter[Ride]()
        for ride, trips in self.patterns.rides(stations):
            rides[ride] += trips
        for ride, trips in () if self.one_way and rides else self.patterns.rides(stations[::-1]):
            rides[Ride(ride.minutes, ride.stations[::-1])] += trips
        quickest = min(rides, default=Ride(0, ())).minutes
        return Counter({r: n for r, n in rides.items() if not r.is_far_slower_than(quickest)})

    def _way(self, start: str, end: str) -> Ride | None:
        direct = min(self._rides([start, end]), default=None)
        return direct or self.patterns.with_changes(start, end)

    def _minutes(self, named: Sequence[str]) -> float:
        ways = [self._way(*leg) for leg in pairwise(named)]
        return sum(way.minutes if way else float("inf") for way in ways)


def _usual_stops(rides: Counter[Ride]) -> list[str]:
    """Any two stops of most trains share a train, which puts them in order unless trains differ."""
    calls = Counter[str]()
    once = {}
    for ride, trips in rides.items():
        # A junction that a train comes to twice, before and after a spur, has no one place.
        stays = [stop for stop, _ in groupby(ride.stations)]
        once[ride] = [stop for stop in stays if stays.count(stop) == 1]
        calls.update(dict.fromkeys(once[ride], trips))
    order = TopologicalSorter[str]()
    for stops in once.values():
        for here, there in pairwise(stop for stop in stops if 2 * calls[stop] > rides.total()):
            order.add(there, here)
    with suppress(CycleError):
        return list(order.static_order())
    return []
