"""A draft timetable's files. What they leave out is as today."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PurePosixPath

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.errors import InputError, refusal
from ahsync.exchange.cut.clocks import PREVIOUS_DAY
from ahsync.exchange.files import read_source
from ahsync.exchange.importer import rail_case, read_timetable
from ahsync.exchange.line.proposals import usual_day
from ahsync.exchange.network import Network
from ahsync.exchange.read.gtfs.feed import is_feed
from ahsync.exchange.read.recognize import kind_of
from ahsync.exchange.read.table import long
from ahsync.exchange.request import Request, Source
from ahsync.exchange.spelling import is_slip
from ahsync.storage.case import timetable
from ahsync.storage.case.folder import read_case, read_case_files
from ahsync.storage.case.stations import Names
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import ChoiceError, Findings, options_in, quoted, suggestion
from ahsync.tables.table import read_table
from ahsync.tables.times import SIDES

_BORROWED = ("case.toml", "stations.csv", "flights.csv", "arrivals.csv")
_FEED_FILE = "stop_times.txt"
_OWN_FIELDS = {*timetable.COLUMNS.fields, "km"}
_IMPORT_IT = "Such flags are those of `ahsync import`: import the draft, and compare its case."


def read_draft(path: Path, today: Case, encoding: str = "") -> Case:
    """Read a case folder, its zip, or a timetable on its own: a table or a feed."""
    if not path.is_file() and not (path / _FEED_FILE).is_file():
        return read_case(path, encoding=encoding)
    data, name = read_source(path)
    return read_draft_files({name: data}, today, encoding)


def read_draft_files(files: Mapping[str, bytes], today: Case, encoding: str = "") -> Case:
    """Read a case's zip, or some of its files. Any other single file is the timetable."""
    if _FEED_FILE in files:
        files = {"feed.zip": zip_files(files)}
    if len(files) != 1:
        stems = {PurePosixPath(name.lower()).stem for name in files}
        todays = case_files(replace(today, name="Draft"))
        borrowed = {n: todays[n] for n in _BORROWED if n in todays and n.split(".")[0] not in stems}
        return read_case_files({**files, **borrowed}, encoding=encoding)
    ((name, data),) = files.items()
    source, path = Source(data, name), PurePosixPath(name)
    if path.suffix.lower() == ".zip" and kind_of(source, encoding) in ("case", "snapshot"):
        return read_case_files(files, name=path.stem, encoding=encoding)
    findings = Findings(encoding)
    if _fits_the_case(source, today, encoding):
        trains = timetable.read_trains(*source, list(today.position), findings)
        findings.raise_problems()
    else:
        trains = _imported(source, today, findings)
    names = {train.name for train in trains}
    others = tuple(t for t in today.trains if t.operator and t.name not in names)
    findings.note_names("assumed", "Other operators' trains run as today", (t.name for t in others))
    notices = sorted(findings.notices, key=lambda notice: notice.kind != "warning")
    # Today's links and counts name trains and stops that the draft may lack.
    draft = replace(today, trains=trains + others, links=(), riders=())
    draft = replace(draft, name=path.stem, notices=tuple(notices))
    if not draft.feeders:
        message = f"There is no feeder: no train sets down at {quoted(today.transfer_station)}."
        raise refusal(message, "Give the whole timetable.", name)
    return draft


def _fits_the_case(source: Source, today: Case, encoding: str) -> bool:
    """Whether it could be today's timetable.csv: with those columns, and on that line."""
    with suppress(InputError):
        if not is_feed(source):
            table = read_table(*source, long.COLUMNS, Findings(encoding))
            has_sides = all(timetable.COLUMNS.candidates(side, table.header) for side in SIDES)
            line = Names(today.position)
            on_the_line = all(line.get(row.name("station")) for row in table.rows())
            return _OWN_FIELDS.issuperset(table.places) and has_sides and on_the_line
    return False


def _imported(source: Source, today: Case, findings: Findings) -> tuple[Train, ...]:
    request = Request(
        source,
        stations=Source(case_files(today)["stations.csv"], "today's line"),
        options={
            "transfer": today.transfer_station,
            "encoding": findings.encoding,
            "date": str(today.gtfs_date or ""),
            "both-directions": True,
            "previous-day": any(train.name.endswith(PREVIOUS_DAY) for train in today.trains),
        },
    )
    try:
        network = _network(request, findings)
        if network.published:  # it has all trains, of which today has a choice
            network = network if request.has("previous-day") else replace(network, yesterday=[])
            both = "up" in today.headings
        else:
            _check_stations(network, today, findings)
            line, ways = Names(today.position), {trip.stops for trip in network.trips}
            legs = (leg for way in ways for leg in pairwise(filter(None, map(line.get, way))))
            both = any(today.position[a] > today.position[b] for a, b in legs)
        request = request.having({"both-directions": both})
        case, traffic = rail_case(network, request, findings, whole_line=bool(network.gtfs_date))
        findings.raise_problems()
    except InputError as error:
        raise InputError(replace(p, remedy=_explained(p.remedy)) for p in error.problems) from None
    findings.notices[traffic.account.close(traffic.runs, case, findings)] = None
    findings.notices = {replace(n, message=_explained(n.message)): None for n in findings.notices}
    return _in_todays_terms(case, today, findings)


def _explained(text: str) -> str:
    return f"{text} {_IMPORT_IT}" if options_in(text) - {"encoding"} else text


def _in_todays_terms(case: Case, today: Case, findings: Findings) -> tuple[Train, ...]:
    """With today's spelling of stations, and its rules of boarding if a table gives none."""
    names = dict(zip(case.position, today.position, strict=True))
    rules = {} if case.gtfs_date or _restricted(case) else _restricted(today)

    def call_of(train: Train, call: Call) -> Call:
        call = replace(call, station=names[call.station])
        if not (call.stop and (old := rules.get((train.name, call.station)))):
            return call
        findings.note("assumed", "Where passengers may not board or alight is as today.")
        return replace(call, boarding=old.boarding, alighting=old.alighting)

    return tuple(replace(t, calls=tuple(call_of(t, call) for call in t.calls)) for t in case.trains)


def _restricted(case: Case) -> dict[tuple[str, str], Call]:
    calls = ((train.name, call) for train in case.trains for call in train.calls)
    return {(n, c.station): c for n, c in calls if c.stop and not (c.boarding and c.alighting)}


def _network(request: Request, findings: Findings) -> Network:
    """That of today's date, unless it has none or a feed lacks it."""
    try:
        return read_timetable(request, findings)
    except ChoiceError as error:
        if error.doubts[0].option != "date" or not (day := usual_day(request)):
            raise
    message = f"The draft is {request.timetable.name} on {day}, a usual weekday of it."
    findings.warn(message, "For another day, import it and compare the case.")
    return read_timetable(request.having({"date": str(day)}), findings)


def _check_stations(network: Network, today: Case, findings: Findings) -> None:
    """A train may run on beyond today's line, but a stop on the way must be one of its stations."""
    line = Names(today.position)
    unknown = [stop for stop in network.stations() if not line.get(stop)]
    misspelt = {stop for stop in unknown if any(is_slip(stop, name) for name in line.names)}
    told, beyond = set[str](), dict[str, None]()
    for trip in network.trips:
        known = [k for k, stop in enumerate(trip.stops) if line.get(stop)]
        for k, stop in enumerate(trip.stops):
            if not known or k in known or stop in told:
                continue
            if stop in misspelt or known[0] < k < known[-1]:
                told.add(stop)
                message = f"The station {quoted(stop)} is not on today's line."
                remedy = f"{suggestion(stop, line.names)}Name it as today does, or delete the stop."
                findings.problem(message, remedy, network.file, trip.visits[k].row)
            beyond[stop] = None
    findings.raise_problems()
    message = f"Stops of {network.file} beyond today's line are left out"
    findings.warn_of(message, beyond, "If one lies on it, name it as today does.")
