"""An import from end to end: read the timetable, cut it to a line, and add a day's flights."""

from dataclasses import replace

from ahsync.domain.case import Case, Train
from ahsync.domain.errors import InputError, Notice, Problem
from ahsync.exchange.air.selection import import_flights
from ahsync.exchange.gtfs.feed import Feed
from ahsync.exchange.gtfs.trips import read_network
from ahsync.exchange.idle_flags import warn_of_idle_flags
from ahsync.exchange.rail import runs
from ahsync.exchange.rail.cutting import cut_trains
from ahsync.exchange.rail.line import choose_line
from ahsync.exchange.rail.network import Network
from ahsync.exchange.rail.table_in import read_table_network
from ahsync.exchange.request import Request, Source, matches
from ahsync.storage.case.folder import case_files, read_case_files
from ahsync.storage.case.stations import Names
from ahsync.tables import limits
from ahsync.tables.archive import Archive, is_zip
from ahsync.tables.findings import Findings, count, quoted, some

_KINDS = ("kept", "merged", "assumed", "left out", "warning")


def import_case(request: Request) -> Case:
    """The case, whose notices say what was kept, merged, assumed and left out.

    Raises a ChoiceError where one more option would settle a doubt, else an InputError.
    """
    findings = request.findings()
    return build_case(read_timetable(request, findings), request, findings)


def is_feed(source: Source) -> bool:
    if not is_zip(source.data):
        return False
    archive = Archive(*source, limits.FEED_UNPACKED_BYTES)
    return not archive.is_workbook and len(archive.tables()) != 1


def read_timetable(request: Request, findings: Findings) -> Network:
    if is_feed(request.timetable):
        findings.used.add("date")
        return read_network(Feed(request.timetable, findings), request.date("date"))
    return read_table_network(request, findings)


def build_case(network: Network, request: Request, findings: Findings) -> Case:
    network = _wanted_trains(network, request, findings)
    stations, transfer = choose_line(network, request, findings)
    line = [station.name for station in stations]
    _note_twin_stops(network, line, findings)
    trains = cut_trains(network, line, transfer, request, findings)
    trains = runs.with_unique_names(runs.merge_twins(trains, line, findings), findings)
    trains.sort(key=lambda train: train.times[0])
    if not findings.problems:
        _check_feeders(trains, transfer, network.file, findings)
    flights, delays = import_flights(request, Names(line), findings)
    findings.raise_problems()
    warn_of_idle_flags(request, findings)
    runs.warn_of_slow_trains(trains, findings)
    name = request.text("name") or f"{line[0]} to {line[-1]}"
    case = Case(name, transfer, stations, tuple(trains), tuple(flights), flight_delays=delays)
    case = read_case_files(case_files(replace(case, gtfs_date=network.gtfs_date)))
    notices = sorted(findings.notices, key=lambda notice: _KINDS.index(notice.kind))
    return replace(case, notices=(Notice("kept", _summary(case)), *notices))


def _summary(case: Case) -> str:
    return (
        f"{count(len(case.trains), 'train')} with {count(len(case.feeders), 'feeder')} at "
        f"{case.transfer_station}; {count(len(case.departures), 'departing flight')} and "
        f"{len(case.arrivals):,} arriving."
    )


def _wanted_trains(network: Network, request: Request, findings: Findings) -> Network:
    if not network.trips:
        raise InputError([Problem("It has no trains.", "Check the file.", network.file)])
    if not (patterns := request.patterns("trains")):
        return network
    trips = [t for t in network.trips if any(matches(label, patterns) for label in t.labels)]
    if not trips:
        message = f"No train matches --trains {quoted(request.text('trains'))}."
        remedy = f"Use * for any text. Its trains are: {some(t.name for t in network.trips)}."
        raise InputError([Problem(message, remedy, network.file)])
    if others := len(network.trips) - len(trips):
        findings.note(
            "left out", f"{count(others, 'train')} not matching {request.text('trains')}."
        )
    return replace(network, trips=trips)


def _note_twin_stops(network: Network, line: list[str], findings: Findings) -> None:
    ids: dict[str, list[str]] = {station: [] for station in line}
    for key, station in network.ids.items():
        ids.get(station, []).append(key)
    if twins := [f"{station} ({some(keys, 4)})" for station, keys in ids.items() if keys[1:]]:
        findings.note("merged", f"Stops that are one station: {some(twins, 4)}.")


def _check_feeders(trains: list[Train], transfer: str, file: str, findings: Findings) -> None:
    if not any(train.arrival_at(transfer) is not None for train in trains):
        message = (
            f"There is no feeder: of {count(len(trains), 'train')} along the line in this "
            f"direction, none sets passengers down at {quoted(transfer)}."
        )
        remedy = "Check the line's direction, --transfer, --trains and --between."
        findings.problem(message, remedy, file)
