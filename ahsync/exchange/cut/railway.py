"""The rail half of an import: the trips that are wanted, their line, and the trains on it."""

from dataclasses import replace
from typing import NamedTuple

from ahsync.domain.case import Call, Case, Link, Train
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.account import BY_ROAD, Account
from ahsync.exchange.cut.changes import assumed_links
from ahsync.exchange.cut.clocks import PREVIOUS_DAY, Clock, clock_at, with_sleepers
from ahsync.exchange.cut.entries import with_entries
from ahsync.exchange.cut.headways import headway_links
from ahsync.exchange.cut.links import links_of, shares_of, trains_of
from ahsync.exchange.cut.others import with_others
from ahsync.exchange.cut.runs import Run, warn_of_slow_runs
from ahsync.exchange.cut.selection import Selection, bus_routes, on_rails
from ahsync.exchange.cut.trains import runs_along
from ahsync.exchange.network import Line, Network, Trip
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.request import Request
from ahsync.storage.case.link_doubts import vouched
from ahsync.tables.findings import Findings, count, quoted, some

_PLATFORMS_KM = 0.2


class Traffic(NamedTuple):
    """The runs on a line. For a feed, the account's network has the airport's `clock`."""

    runs: list[Run]
    account: Account
    clock: Clock | None


def traffic_on(
    network: Network, selection: Selection, line: Line, request: Request, findings: Findings
) -> Traffic:
    clock, first_added = None, len(network.trips)
    unwanted = {n: why for n, why in enumerate(map(selection.why_not, network.trips)) if why}
    if network.gtfs_date:
        clock = clock_at(network, line.transfer)
        yesterday = [trip for trip in network.yesterday if not selection.why_not(trip)]
        network = clock.applied(replace(network, yesterday=yesterday))
    network = with_sleepers(with_others(network, line, findings), line.position, line.transfer)
    buses = bus_routes([t for t in network.trips if t.operator], [line.transfer], findings)
    added = dict(enumerate(network.trips[first_added:], first_added))
    unwanted |= {n: BY_ROAD for n, trip in added.items() if trip.operator and trip.route in buses}
    patterns = selection.patterns.plus(t for n, t in added.items() if n not in unwanted)
    if late := _previous_day(network, patterns, line, request, findings):
        patterns, rest = patterns.plus(late), [t for t in network.yesterday if t not in late]
        network = replace(network, trips=[*network.trips, *late], yesterday=rest)
    return Traffic(*runs_along(network, patterns, unwanted, line, request, findings), clock)


def case_of(traffic: Traffic, findings: Findings) -> Case:
    """A case that still lacks its flights."""
    network, line, clock = traffic.account.network, traffic.account.line, traffic.clock
    warn_of_slow_runs(traffic.runs, findings)
    name = f"{line.stations[0].name} to {line.stations[-1].name}"
    case = Case(name, line.transfer, line.stations, (), (), gtfs_date=network.gtfs_date)
    runs = with_entries(traffic.runs, case, line.listed, findings)
    late = {run.name for run in runs if run.is_fixed}
    trains = [_fixed(t) if t.name in late else t for t in trains_of(network, runs)]
    trains.sort(key=lambda train: train.times[0])
    if len({run.heading for run in runs}) != 1:
        findings.used.update(("both-directions", "single-track", "double-track"))
    if clock:
        clock.tell(line.transfer, [t for t in trains if t.name not in late], findings)
    _note_twin_stops(network, line, findings)
    _warn_of_other_platforms(traffic.account, findings)
    _note_odd_trips(traffic, findings)
    links = vouched(links_of(network, runs, findings), trains)
    links += _implied_links(network, runs, line.transfer, findings)
    return replace(case, trains=tuple(trains), links=links)


def _implied_links(
    network: Network, runs: list[Run], transfer: str, findings: Findings
) -> tuple[Link, ...]:
    """The headways and the changes of train that the whole timetable shows, last night's too."""
    network = replace(network, trips=[*network.trips, *network.yesterday])
    trains = on_rails(network.trips, transfer, {p.number for run in runs for p in run.pieces})
    movable = shares_of(run for run in runs if not run.is_fixed)
    headways = headway_links(network, trains, runs, movable, findings)
    return headways + assumed_links(network, trains, movable, findings)


def _previous_day(
    network: Network, patterns: Patterns, line: Line, request: Request, findings: Findings
) -> list[Trip]:
    """Yesterday's trips that are on the line after midnight, if they are asked for."""
    night = replace(network, trips=network.yesterday, joins=())
    runs, _ = runs_along(night, patterns.plus(night.trips), {}, line, request, Findings())
    late = [night.trips[n] for n in sorted({piece.number for run in runs for piece in run.pieces})]
    names = [trip.name.removesuffix(PREVIOUS_DAY) for trip in late]
    trips = f"{count(len(late), 'trip')} of the day before on the line after midnight"
    if late or any(trip.days_before for trip in network.trips):  # night trains come in any case
        findings.used.add("previous-day")
    if request.has("previous-day"):
        findings.note_names("kept", f"{trips}, which cannot move", names)
        return late
    remedy = "{previous-day} adds them, as trains that cannot move."
    findings.warn_of(f"The case lacks {trips}", names, remedy)
    return []


def _fixed(train: Train) -> Train:
    """With its ends and its waits fixed, no time of a train can move."""

    def held(call: Call) -> Call:
        if not call.stop or call.arrival is None or call.departure is None:
            return call
        dwell = call.departure - call.arrival
        return replace(call, min_dwell=dwell, max_dwell=dwell)

    return replace(train, calls=tuple(map(held, train.calls)), window=0)


def _warn_of_other_platforms(account: Account, findings: Findings) -> None:
    """A feed may give each platform a name of its own, and no parent. No train calls at two."""
    network, line = account.network, account.line
    ways = [t.stops for n, t in enumerate(network.trips) if account.absent.get(n) != BY_ROAD]
    for name in network.points:
        km = network.distance(line.transfer, name)
        if km is None or km > _PLATFORMS_KM:
            continue
        reached_stops = [{*stops} - {name} for stops in ways if name in stops]
        along = sum(not stops.isdisjoint(line.position) for stops in reached_stops)
        if (
            name != line.transfer
            and along
            and not any(line.transfer in stops for stops in reached_stops)
        ):
            findings.warn(
                f"Feeders may be lost: {quoted(name)}, with {count(along, 'trip')}, lies "
                f"{1000 * km:.0f} m from {quoted(line.transfer)}, and was taken for another "
                "station.",
                "If they are one, give them one name or parent_station in stops.txt.",
            )


def _note_odd_trips(traffic: Traffic, findings: Findings) -> None:
    network, line = traffic.account.network, traffic.account.line
    empty = [run.name for run in traffic.runs if not any(p.trip.passengers for p in run.pieces)]
    message = "Freight and empty trains take up the line, and are no feeders"
    findings.note_names("kept", message, empty)
    feeding = (piece.trip for run in traffic.runs for piece in run.pieces if piece.feeds)
    marked = dict.fromkeys(f"{trip.name} ({quoted(trip.doubt)})" for trip in feeding if trip.doubt)
    remedy = "If one is not, label it just Bus, Freight or Empty, or leave it out with {trains}."
    findings.warn_of("These feeders may not be passenger trains", marked, remedy)
    near = [trip for trip in network.trips if not line.position.keys().isdisjoint(trip.stops)]
    if lost := [trip for trip in network.trips if not network.undefined.isdisjoint(trip.stops)]:
        ids = dict.fromkeys(s for trip in lost for s in trip.stops if s in network.undefined)
        message = f"The stops {some(ids)} are not in stops.txt, so the line may lack"
        trains = f"{count(len(lost), 'trip')} ({some((trip.name for trip in lost), 4)})"
        findings.warn(f"{message} {trains}.", "Add the stops there.")
        findings.used.add("both-directions")
    # A case knows no arrival at a train's first station.
    starts = (t for t in near if t.stops[0] == line.transfer and t.passengers and not t.published)
    cut = [t.name for t in starts if 0 < (t.times[0][0] or 0) < (t.times[0][1] or 0)]
    message = f"These trains arrive at {line.transfer}, but have no stop before it"
    findings.warn_of(message, cut, "To count them as feeders, add the row of that stop.")


def _note_twin_stops(network: Network, line: Line, findings: Findings) -> None:
    ids = grouped((station, key) for key, station in network.ids.items())
    twins = [
        f"{station} ({some(ids[station], 2)})" for station in line.position if ids[station][1:]
    ]
    findings.note_names("merged", "Stops that are one station", twins, 3)
