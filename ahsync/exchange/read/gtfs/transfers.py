"""transfers.txt: which trip's departure depends on which trip's arrival.

As the GTFS reference says, a rule is between two platforms or the stations above them, the most
specific rule for two trips applies, and a linked trip beats a block.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from ahsync.domain.case import LinkKind
from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Halt, Join, Trip
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.exchange.read.gtfs.stations import Stations
from ahsync.exchange.read.vehicles import SHORT_WAIT, Event, ends_of, vehicle_joins
from ahsync.tables.findings import some
from ahsync.tables.midnight import DAY

_TIMED, _TAKES_TIME, _NOT_POSSIBLE, _IN_SEAT, _SAME_VEHICLE = 1, 2, 3, 4, 5
_time = itemgetter(0)


class _Side(NamedTuple):
    """Whom a transfer is from or to. Each is blank if it means all."""

    stop: str
    route: str
    trip: str


class _Rule(NamedTuple):
    kind: int
    start: _Side
    end: _Side
    seconds: int

    @property
    def is_of_a_vehicle(self) -> bool:
        return self.kind in (_IN_SEAT, _SAME_VEHICLE)

    @property
    def named(self) -> tuple[int, int]:
        """How many of its sides name a trip, and how many name only a route."""
        sides = self.start, self.end
        return sum(bool(s.trip) for s in sides), sum(bool(s.route) and not s.trip for s in sides)


class Transfers(NamedTuple):
    """The joins between a day's trips, and how to tell the seconds that any other change needs."""

    joins: list[Join]
    change_time: Callable[[Halt, Halt], int]


def read_transfers(feed: Feed, trips: Sequence[Trip], stations: Stations) -> Transfers:
    rules = list(_rules(feed))
    day = _Day(trips, stations, [rule for rule in rules if not rule.is_of_a_vehicle])
    linked = {
        (join.arrival, join.departure): join
        for rule in rules
        if rule.is_of_a_vehicle and rule.start.trip and rule.end.trip
        for join in day.linked(rule)
    }
    transfers = (join for rule in day.rules for join in day.transfers(rule))
    joins = [*vehicle_joins(trips, list(linked.values())), *dict.fromkeys(transfers)]
    return Transfers(joins, day.change_time)


def _rules(feed: Feed) -> Iterator[_Rule]:
    unread: list[int] = []
    fields = [f"{side}_{what}_id" for side in ("from", "to") for what in _Side._fields]
    optional = f"{' '.join(fields)} transfer_type min_transfer_time"
    for row in feed.rows("transfers.txt", "", optional):
        start, end = (
            _Side(*(row[field] for field in side_fields))
            for side_fields in (fields[:3], fields[3:])
        )
        for field in fields:
            if row[field]:
                feed.references.check(field.split("_")[1], row, field, "Such rules bind nothing.")
        seconds = row.whole("min_transfer_time", high=DAY) or 0
        yield _Rule(code(row, "transfer_type") or 0, start, end, seconds)
        unread += [row.number] * row.faulty
    if unread:
        message = f"transfers.txt has a type or a time that cannot be read, in row {some(unread)}."
        feed.findings.warn(message, "It was taken as 0.")


class _Day:
    """The trips of a day, and the `rules` for passengers who change between them."""

    def __init__(self, trips: Sequence[Trip], stations: Stations, rules: Sequence[_Rule]) -> None:
        self.trips, self.stations, self.rules = trips, stations, rules
        self._runs = grouped((trip.key, number) for number, trip in enumerate(trips))
        self._by_sides = grouped(((self._key(r.start), self._key(r.end)), r) for r in rules)

    def linked(self, rule: _Rule) -> Iterator[Join]:
        """A portion that leaves or joins on the way keeps its time there, and is no turnaround."""
        arrivals, departures = (
            self._calls(side, arriving) or self._calls(side._replace(stop=""), arriving)
            for side, arriving in ((rule.start, True), (rule.end, False))
        )
        for arrival, departure, seconds in _next_of_each(arrivals, departures, rule.seconds):
            goes_on = self.trips[arrival.trip].stops[arrival.stop + 1 :]
            kind: LinkKind = "connection" if departure.stop or goes_on else "turnaround"
            through = rule.kind == _IN_SEAT and seconds >= 0
            yield Join(kind, arrival, departure, seconds, rule.seconds, SHORT_WAIT, through)

    def transfers(self, rule: _Rule) -> Iterator[Join]:
        """Those that a rule promises. One between two stops alone promises some only if timed."""
        is_at_stops = rule.start.stop and rule.end.stop and (any(rule.named) or rule.kind == _TIMED)
        if rule.kind == _NOT_POSSIBLE or not (rule.named[0] == 2 or is_at_stops):
            return
        arrivals, departures = self._calls(rule.start, True), self._calls(rule.end, False)
        if rule.named[0] == 2:
            pairs = _next_of_each(arrivals, departures, rule.seconds)
            yield from filter(None, (self._transfer(*pair) for pair in pairs))
            return
        reach = SHORT_WAIT + rule.seconds * (rule.kind == _TIMED)
        for arrives, arrival in arrivals:
            first = bisect_left(departures, arrives, key=_time)
            soon = departures[first : bisect_right(departures, arrives + reach, key=_time)]
            joins = (self._transfer(arrival, halt, leaves - arrives) for leaves, halt in soon)
            working = [join for join in joins if join and join.seconds >= join.needed]
            yield from working if any(rule.named) else self._onward(arrival, working)

    def change_time(self, arrival: Halt, departure: Halt) -> int:
        """The seconds that a change needs by its most specific rule: a day if it is impossible."""
        is_of_the_day = max(arrival.trip, departure.trip) < len(self.trips)
        if not (self.rules and is_of_the_day and (rules := self._rules_for(arrival, departure))):
            return 0
        return DAY if rules[0].kind == _NOT_POSSIBLE else rules[0].seconds

    def _transfer(self, arrival: Halt, departure: Halt, seconds: int) -> Join | None:
        """By the most specific rule. If that gives no time, the next one that does is `usual`."""
        rules = self._rules_for(arrival, departure)
        if arrival.trip == departure.trip or not rules or rules[0].kind == _NOT_POSSIBLE:
            return None
        usual = next((r.seconds for r in rules if r.seconds or r.kind == _TAKES_TIME), 0)
        return Join("connection", arrival, departure, seconds, rules[0].seconds, usual)

    def _rules_for(self, arrival: Halt, departure: Halt) -> list[_Rule]:
        """Those that apply to a change, the most specific first."""

        def sides(halt: Halt) -> Iterator[tuple[str, str]]:
            trip = self.trips[halt.trip]
            return product((trip.stops[halt.stop], ""), (trip.key, ""))

        def specificity(rule: _Rule) -> tuple[int, ...]:
            stops = rule.start.stop, rule.end.stop
            platforms = sum(self.stations.parents.get(stop, stop) != stop for stop in stops)
            return *rule.named, platforms, rule.kind == _NOT_POSSIBLE, rule.seconds

        keys = product(sides(arrival), sides(departure))
        near = (rule for key in keys for rule in self._by_sides.get(key, ()))
        rules = [r for r in near if self._fits(r.start, arrival) and self._fits(r.end, departure)]
        return sorted(rules, key=specificity, reverse=True)

    def _onward(self, arrival: Halt, joins: Sequence[Join]) -> list[Join]:
        """The first departure to each place that the arriving trip does not serve itself."""
        arriving_stops, first = set(self.trips[arrival.trip].stops), dict[str, Join]()
        for join in joins:
            trip, stop = join.departure
            for place in set(self.trips[trip].stops[stop + 1 :]) - arriving_stops:
                first.setdefault(place, join)
        return sorted(set(first.values()))

    def _key(self, side: _Side) -> tuple[str, str]:
        """Its station and its trip."""
        return self.stations.ids.get(side.stop, side.stop), side.trip

    def _fits(self, side: _Side, halt: Halt) -> bool:
        trip, parents = self.trips[halt.trip], self.stations.parents
        if not (side.trip == trip.key if side.trip else side.route in ("", trip.route.key)):
            return False
        platform = trip.visits[halt.stop].platform
        is_there = side.stop in ("", platform, parents.get(platform))
        return is_there or parents.get(side.stop) == platform

    def _calls(self, side: _Side, arriving: bool) -> list[Event]:
        """The arrivals or departures that one side of a rule means, in order of time.

        With no stop, they are the ends of the trip.
        """
        station, found = self._key(side)[0], list[Event]()
        for number in (self._runs if side.trip else self._calling).get(side.trip or station, ()):
            trip = self.trips[number]
            if not side.stop:
                found += [ends[arriving]] if (ends := ends_of(self.trips, number)) else []
            elif side.trip or side.route in ("", trip.route.key):
                for stop in range(arriving, len(trip.stops) - (not arriving)):
                    if trip.stops[stop] == station and self._fits(side, halt := Halt(number, stop)):
                        visit = trip.visits[stop]
                        serves = visit.terms.alighting if arriving else visit.terms.boarding
                        time = visit.arrival if arriving else visit.departure
                        if time is not None and (side.trip or (visit.terms.stop and serves)):
                            found.append((time, halt))
        return sorted(found)

    @cached_property
    def _calling(self) -> dict[str, list[int]]:
        return grouped((stop, n) for n, trip in enumerate(self.trips) for stop in set(trip.stops))


def _next_of_each(
    arrivals: Sequence[Event], departures: Sequence[Event], needed: int
) -> Iterator[tuple[Halt, Halt, int]]:
    """Of two trips, which may each be several runs. A pair that fails today is kept, to tell."""
    for arrives, arrival in arrivals:
        first = bisect_left(departures, arrives + needed, key=_time)
        failing = departures[-1:] if len(arrivals) == 1 else []
        for leaves, departure in departures[first : first + 1] or failing:
            yield arrival, departure, leaves - arrives
