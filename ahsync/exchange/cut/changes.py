"""The changes of train that a timetable implies, as assumed links. Few feeds state transfers.

Passengers plainly rely on a change if the wait is short, if the two trains together serve places
that neither serves alone, and if missing the second train means a long wait for the next. At a busy
junction many trains meet like that by chance. So the change must also be a regular one, unless one
of the two trains is a shuttle, which ends or starts where the other runs through.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter

from ahsync.domain.case import Link
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.links import Shares, link_of
from ahsync.exchange.legs import days_set_out
from ahsync.exchange.network import Halt, Join, Network, Route, Trip
from ahsync.tables.findings import Findings, count
from ahsync.tables.midnight import DAY

# All in minutes. A change has a wait in this range, and keeps the third figure or today's less.
_SHORTEST_WAIT, _LONGEST_WAIT, _KEPT_WAIT = 2, 10, 3
_SOON = 20  # a train that follows within this time makes a change no loss to miss
_REGULAR = 3  # times a day

_Board = list[tuple[int, Halt]]  # the arrivals or the departures of a station, by their seconds
_time = itemgetter(0)


def assumed_links(
    network: Network, trains: Mapping[int, Trip], movable: Shares, findings: Findings
) -> tuple[Link, ...]:
    """The links for the `movable` trips. `trains` are the network's trips that run on rails."""
    stated = {(join.arrival.trip, join.departure.trip) for join in network.joins}
    by_pair: dict[tuple[int, int], Join] = {}
    if network.published:
        served = {stop for number in movable for stop in trains[number].stops}
    else:  # a table names no routes, and so shows too little of the changes far from the line
        served = {
            stop for shares in movable.values() for share in shares for stop in share.stations
        }
    for boards in _boards(trains, _junctions(trains, served)):
        for join in _planned(list(_changes(*boards, trains, movable)), *boards, trains):
            pair = join.arrival.trip, join.departure.trip
            if pair in stated or not _is_open(join, trains):
                continue
            join = join._replace(needed=network.change_time(join.arrival, join.departure))
            # Two trains that meet at several stations need only their easiest change.
            is_easiest = pair not in by_pair or join.seconds > by_pair[pair].seconds
            if is_easiest and join.seconds >= join.needed:
                by_pair[pair] = join
    found = (link_of(network, join, movable) for join in sorted(by_pair.values()))
    links = tuple(dict.fromkeys(replace(link, assumed=True) for link in found if link))
    if links:
        findings.note(
            "assumed",
            f"The operable rules keep {count(len(links), 'change')} between trains that the "
            f"timetable implies: the wait is at most {_LONGEST_WAIT} min, and no other train "
            f"follows within {_SOON}. You can drop them on the Data page, or in "
            "assumed_links.csv.",
        )
    return links


def _junctions(trains: Mapping[int, Trip], stations: set[str]) -> set[str]:
    """Those of these stations at which a trip starts or ends, or at which two ways part."""
    patterns = {trip.stops for trip in trains.values() if not stations.isdisjoint(trip.stops)}
    neighbours = defaultdict(set)
    for here, there in {leg for stops in patterns for leg in pairwise(stops)}:
        neighbours[here].add(there)
        neighbours[there].add(here)
    ends = {stops[end] for stops in patterns for end in (0, -1)}
    return {station for station in stations if station in ends or len(neighbours[station]) > 2}


def _boards(trains: Mapping[int, Trip], stations: set[str]) -> list[tuple[_Board, _Board]]:
    """The arrivals and the departures of the passenger trains at each station."""
    boards: dict[str, tuple[_Board, _Board]] = {station: ([], []) for station in sorted(stations)}
    for number, trip in trains.items():
        if not trip.passengers or stations.isdisjoint(trip.stops):
            continue
        last = len(trip.stops) - 1
        for place, (station, times) in enumerate(zip(trip.stops, trip.clock, strict=True)):
            if station in stations and times.arrival is not None and times.departure is not None:
                halt, (arrivals, departures) = Halt(number, place), boards[station]
                for days in days_set_out(trip, times.departure + trip.shift):
                    shift = trip.shift - days * DAY
                    if place > 0:
                        arrivals.append((times.arrival + shift, halt))
                    if place < last:
                        departures.append((times.departure + shift, halt))
    return [(sorted(arrivals), sorted(departures)) for arrivals, departures in boards.values()]


def _changes(
    arrivals: _Board,
    departures: _Board,
    trains: Mapping[int, Trip],
    movable: Collection[int],
) -> Iterator[Join]:
    """The changes at one station that are short, and a loss to miss."""
    shortest = 60 * _SHORTEST_WAIT
    ours = [departure for departure in departures if departure[1].trip in movable]
    for arrives, arrival in arrivals:
        board = departures if arrival.trip in movable else ours
        for leaves, departure in _between(board, arrives + shortest, arrives + 60 * _LONGEST_WAIT):
            if not (places := _places_gained(arrival, departure, trains)):
                continue
            following = (halt for _, halt in _between(departures, leaves + 1, leaves + 60 * _SOON))
            if not any(_serves_most_of(places, halt, trains) for halt in following):
                yield Join("connection", arrival, departure, leaves - arrives, 0, 60 * _KEPT_WAIT)


def _planned(
    changes: list[Join], arrivals: _Board, departures: _Board, trains: Mapping[int, Trip]
) -> Iterator[Join]:
    """Those with a shuttle, and those that most trains of one service make with another service.

    A service is a route's trains from one first stop to this station, or from here to one last.
    """

    def service(halt: Halt, end: int) -> tuple[Route, str]:
        return trains[halt.trip].route, trains[halt.trip].stops[end]

    if not changes:
        return
    arriving = Counter(service(halt, 0) for halt in {halt for _, halt in arrivals})
    leaving = Counter(service(halt, -1) for halt in {halt for _, halt in departures})
    alike = grouped(((service(j.arrival, 0), service(j.departure, -1)), j) for j in changes)
    for (feeder, onward), joins in alike.items():
        rarer, commoner = sorted((arriving[feeder], leaving[onward]))
        is_regular = 2 * len(joins) > rarer and len(joins) >= min(_REGULAR, commoner)
        for join in joins:
            if is_regular or _ends_here(join.arrival, join.departure, trains) == 1:
                yield join


def _between(board: _Board, first: int, last: int) -> _Board:
    return board[bisect_left(board, first, key=_time) : bisect_right(board, last, key=_time)]


def _places_gained(arrival: Halt, departure: Halt, trains: Mapping[int, Trip]) -> set[str]:
    """The places to which passengers get by this change alone. Empty if nobody would make it."""
    feeder, onward = trains[arrival.trip], trains[departure.trip]
    # A branch's shuttle may have the main line's route, and a table names no routes at all.
    if feeder.route == onward.route and not _ends_here(arrival, departure, trains):
        return set()
    origins, destinations = feeder.stops[: arrival.stop], onward.stops[departure.stop + 1 :]
    could_board_earlier = set(onward.stops).issuperset(origins)
    turns_back = destinations[0] in origins or origins[-1] in destinations
    if could_board_earlier or turns_back:
        return set()
    return set(destinations).difference(feeder.stops)


def _ends_here(arrival: Halt, departure: Halt, trains: Mapping[int, Trip]) -> int:
    """How many of the two trips end or start at the station of a change."""
    return (arrival.stop == len(trains[arrival.trip].stops) - 1) + (departure.stop == 0)


def _serves_most_of(places: set[str], departure: Halt, trains: Mapping[int, Trip]) -> bool:
    served = places.intersection(trains[departure.trip].stops[departure.stop + 1 :])
    return 2 * len(served) >= len(places) and _picks_up(departure, trains)


def _is_open(change: Join, trains: Mapping[int, Trip]) -> bool:
    """Whether passengers may leave the one train there, and board the other."""
    sets_down = trains[change.arrival.trip].sets_down(change.arrival.stop)
    return sets_down and _picks_up(change.departure, trains)


def _picks_up(departure: Halt, trains: Mapping[int, Trip]) -> bool:
    terms = trains[departure.trip].visits[departure.stop].terms
    return terms.stop and terms.boarding
