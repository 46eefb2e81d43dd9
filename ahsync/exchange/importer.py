"""An import from end to end: read the timetable, cut it to a line, and add a day's flights."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ahsync.domain.case import Case, Train
from ahsync.domain.clock import LAST_MINUTE
from ahsync.domain.errors import InputError, Notice, Problem, refusal
from ahsync.exchange.cut.account import share_of_pairs
from ahsync.exchange.cut.railway import Traffic, case_of, traffic_on
from ahsync.exchange.cut.selection import Selection, select_trips
from ahsync.exchange.line.choice import choose_line, usual_ends
from ahsync.exchange.line.proposals import airport_stations, listing, propose_lines
from ahsync.exchange.line.track import with_track
from ahsync.exchange.network import QUESTIONS, Network
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.read.flights.selection import days_listings, flight_days, import_flights
from ahsync.exchange.read.gtfs.feed import Feed, is_feed
from ahsync.exchange.read.gtfs.reading import read_network
from ahsync.exchange.read.table.sheets import read_table_network
from ahsync.exchange.request import Request
from ahsync.exchange.spelling import warn_of_slips
from ahsync.storage.case.accounts import with_account
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.sense import warn_of_nonsense
from ahsync.storage.case.stations import Names
from ahsync.storage.case.writer import case_files
from ahsync.tables import limits
from ahsync.tables.findings import (
    Advice,
    ChoiceError,
    Doubt,
    Findings,
    ask,
    count,
    options_in,
    quoted,
    some,
)
from ahsync.tables.rows import is_a_name

_INDEPENDENT = ("date-order", "time-zone", "airport")
_OF_ALL_TIMETABLES = ("date", "date-order", "time-zone", "encoding")
_ROUTINE = ("left out", "assumed", "merged", "kept")


def import_case(request: Request) -> Case:
    """The case. Its notices are the account of its feeders, the warnings, and then the rest.

    Raises a ChoiceError where one more option would settle a doubt, else an InputError.
    """
    try:
        findings = request.findings()
        return build_case(read_timetable(request, findings), request, findings)
    except ChoiceError as error:
        problems = [*error.problems, *_other_doubts(request, error)]
        raise ChoiceError(dict.fromkeys(problems)) from None


def _other_doubts(request: Request, first: ChoiceError) -> Iterator[Doubt]:
    """Those of each file, so that all can be answered at once.

    Behind a doubt whose answer bears on no other, one of its choices stands in to go on.
    """
    steps: list[Callable[[Request], object]] = [
        lambda trial_request: days_listings(trial_request, trial_request.findings())
    ]
    if any(doubt.option in _INDEPENDENT for doubt in first.doubts):
        steps.insert(
            0, lambda trial_request: read_timetable(trial_request, trial_request.findings())
        )
    seen = {doubt.option for doubt in first.doubts}
    for step in steps:
        asked = request
        for _ in range(len(_INDEPENDENT) + 1):
            try:
                step(asked)
            except InputError as error:
                doubts = error.doubts if isinstance(error, ChoiceError) else []
                yield from (doubt for doubt in doubts if doubt.option not in seen)
                seen.update(doubt.option for doubt in doubts)
                if doubts and all(d.option in _INDEPENDENT and d.choices for d in doubts):
                    asked = asked.having({doubt.option: doubt.choices[0] for doubt in doubts})
                    continue
            break


def read_timetable(request: Request, findings: Findings) -> Network:
    network, others = _read(request, findings), []
    for source in request.other_trains:
        shared = {
            key: setting for key, setting in request.options.items() if key in _OF_ALL_TIMETABLES
        }
        try:
            others.append(_read(Request(source, options=shared), findings))
        except InputError as error:
            raise type(error)(_of_another(p, source.name) for p in error.problems) from None
    return replace(network, others=others)


def _of_another(problem: Problem, file: str) -> Problem:
    """Each feed has a stops.txt, and the options for a table's shape are the first timetable's."""
    place = problem.file if (problem.file or "").startswith(file) else f"{file}, {problem.file}"
    problem = replace(problem, file=place if problem.file else file)
    if options_in(problem.remedy) <= {*_OF_ALL_TIMETABLES}:
        return problem
    remedy = (
        "Another operator's file must read without options: keep one feed or one sheet in it, "
        "and name a table's columns train, station, arrival and departure."
    )
    return Problem(problem.message, remedy, problem.file, problem.row)


def _read(request: Request, findings: Findings) -> Network:
    if not is_feed(request.timetable):
        findings.used.add("layout")
        try:
            return read_table_network(request, findings)
        except InputError:
            from ahsync.exchange.read.recognize import refuse_flights_for_trains  # slow to import

            if not request.hints().columns:
                refuse_flights_for_trains(request.timetable, findings.encoding)
            raise
    findings.used.add("date")
    feed = Feed(request.timetable, findings, request.text("member"))
    return read_network(feed, request.date("date"), lambda: flight_days(request), request.hints())


def rail_case(
    network: Network, request: Request, findings: Findings, whole_line: bool = False
) -> tuple[Case, Traffic]:
    """A case that still lacks its flights. Problems with its trains are left in the findings.

    If a list of stations is the `whole_line`, a stop between them is on another way.
    """
    selection = select_trips(network, request, findings)
    request = _with_a_line(network, selection, request, findings)
    line = choose_line(network, selection.patterns, request, findings)
    stations = with_track(line.stations, network, request, findings)
    line = replace(line, stations=stations, listed=line.listed and not whole_line)
    traffic = traffic_on(network, selection, line, request, findings)
    if not all(timetable.published for timetable in (network, *network.others)):
        others = (trip for trip in traffic.account.network.trips if trip.operator)
        patterns = Patterns([*selection.patterns.trips, *others])
        warn_of_slips(list(line.position), line.transfer, patterns, findings)
    case = case_of(traffic, findings)
    case = replace(case, name=request.text("name") or case.name)
    if not (findings.problems or case.feeders):
        why = traffic.account.close(traffic.runs, case, Findings()).message
        message = f"There is no feeder among {count(len(case.trains), 'train')} of the line. {why}"
        remedy = Advice("Check the line's direction, {transfer}, {trains} and {between}.")
        findings.problem(message, remedy, network.file)
    return case, traffic


def build_case(network: Network, request: Request, findings: Findings) -> Case:
    case, traffic = rail_case(network, request, findings)
    flights, delays = import_flights(request, Names(case.position), findings)
    findings.raise_problems()
    case = replace(case, flights=tuple(flights), flight_delays=delays)
    case = replace(case, trips_left_out=len(traffic.account.left_out(request.between())))
    if request.riders:
        from ahsync.exchange.riders.adding import with_counts  # it loads Polars and SciPy
        from ahsync.exchange.riders.service import service_of_import

        case = with_counts(case, service_of_import(traffic), request.riders, request, findings)
    request.warn_of_idle_options(findings)
    return _with_its_account(case, traffic, request, findings)


def _with_its_account(case: Case, traffic: Traffic, request: Request, findings: Findings) -> Case:
    """The case, checked, with all that its import has to say. It may have that of its counts."""
    account, runs, of_the_counts = traffic.account, traffic.runs, case.notices
    told = Findings()  # what the line loses comes before all other warnings
    feeders = account.close(runs, case, told)
    account.warn_of_what_the_line_lacks(runs, request.between(), told)
    told.absorb(findings)
    case = _checked(case)
    warn_of_nonsense(case, told)
    _warn_of_lost_departures(case, told)

    share = f"The line holds {share_of_pairs(*account.pairs(runs))}."
    sums = [Notice("kept", text) for text in (_summary(case), share, account.totals(runs))]
    warnings = [notice for notice in told.notices if notice.kind == "warning"]
    routine = [notice for kind in _ROUTINE for notice in told.notices if notice.kind == kind]
    case = with_account(case, "import", (feeders, *warnings, *sums, *routine))
    others = [*warnings, *sums, *of_the_counts, *routine]
    others.sort(key=lambda notice: notice.kind != "warning")
    return replace(case, notices=(feeders, *others))


def _checked(case: Case) -> Case:
    """The case as its own files read, so that what is imported can always be opened.

    Its trains were made by the code that reads a case's, from rows that were checked. So one of
    them stands for all, unless the import made up a name or a time that no file can hold.
    """
    ends = ([case.position[train.calls[k].station] for k in (0, -1)] for train in case.trains)
    calls = sum(abs(first - last) + 1 for first, last in ends)
    limits.refuse_above(limits.CALLS, calls, "stops and passes", None)
    limits.refuse_above(limits.TRAINS, len(case.trains), "trains", None)
    limits.refuse_above(limits.LINKS, len(case.links), "links", None)
    if not _has_plain_values(case):
        return read_case_files(case_files(case))
    one_train = Train(case.feeders[0].name, case.feeders[0].calls)
    rest = read_case_files(case_files(replace(case, trains=(one_train,), links=(), riders=())))
    return replace(rest, trains=case.trains, links=case.links, riders=case.riders)


def _has_plain_values(case: Case) -> bool:
    """Whether all names and times of its trains and links read back as they are written."""
    names: set[str | None] = {*case.position}
    for train in case.trains:
        names |= {train.name, train.comes_from, train.goes_to, train.operator, train.public_number}
    names |= {station for link in case.links for station in (link.from_station, link.to_station)}
    times = [train.times[-1] for train in case.trains] + [link.time or 0 for link in case.links]
    return all(is_a_name(name) for name in names if name is not None) and max(times) <= LAST_MINUTE


def _with_a_line(
    network: Network, selection: Selection, request: Request, findings: Findings
) -> Request:
    """If no line is named, the only one through the airport is meant. Several are listed."""
    if request.stations or request.text("from") or request.text("to"):
        return request
    if network.line or all(usual_ends(selection.patterns.trips)):
        return request.having({"both-directions": True}) if network.both_ways else request
    if not request.text("transfer"):
        likely, known = airport_stations(network, request.text("airport")), network.stations()
        remedy = Advice("Give {transfer} with one of: {}.", some(likely or known, 30))
        question, stations = QUESTIONS["transfer"], dict.fromkeys([*likely, *known])
        raise ask("transfer", question, stations, question, remedy, network.file)
    lines = propose_lines(network, request)
    if not (network.gtfs_date or request.has("both-directions")):
        # A table of one line is read whole. A feed is published for more than one use.
        whole = propose_lines(network, request.having({"both-directions": True}))
        if len(whole) == 1 and all(whole[0].trains > line.trains for line in lines):
            lines = whole
    if len(lines) == 1:
        findings.note("assumed", f"The only line through the airport was taken: {lines[0].flags}")
        return request.having(lines[0].options)
    if not lines:
        return request
    message = f"{count(len(lines), 'line')} run through {quoted(lines[0].transfer)}."
    raise refusal(message, f"Give the flags of one:\n{listing(lines)}", network.file)


def _warn_of_lost_departures(case: Case, findings: Findings) -> None:
    """A case knows a departure only at the start of a segment of the line."""
    airports = {case.station_of(flight) for flight in case.arrivals}
    names = [t.name for t in case.trains if t.goes_to and t.calls[-1].station in airports]
    message = f"Arriving flights are not served by {count(len(names), 'train')} leaving the line"
    remedy = "To count them, choose a line that goes their way."
    findings.warn_of(f"{message} at the airport", names, remedy, 4)


def _summary(case: Case) -> str:
    trains = f"{count(len(case.trains), 'train')} with {count(len(case.feeders), 'feeder')}"
    flights = f"{count(len(case.departures), 'departing flight')} and {len(case.arrivals):,}"
    return f"{trains} at {case.transfer_station}; {flights} arriving."
