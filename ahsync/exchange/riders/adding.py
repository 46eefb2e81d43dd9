"""Giving a case the counts of a file, and taking them away again."""

from collections.abc import Mapping
from dataclasses import replace

from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Notice, refusal
from ahsync.exchange.request import Request, Source
from ahsync.exchange.riders.account import ANEW, MOST_NAMES, Fate, Placement, arrows
from ahsync.exchange.riders.airport import with_travellers, without_travellers
from ahsync.exchange.riders.by_hour import place_entries, place_trips
from ahsync.exchange.riders.by_train import TrainCounts
from ahsync.exchange.riders.names import match_stations
from ahsync.exchange.riders.reading import Counts, read_counts
from ahsync.exchange.riders.rides import Rides
from ahsync.exchange.riders.service import Service, service_of_case
from ahsync.storage.case.accounts import account_on, with_account
from ahsync.tables import limits
from ahsync.tables.findings import Advice, Findings, quoted, some

_NOUNS = {"by train": "boardings", "trips": "trips", "entries": "entries"}


def add_counts(
    case: Case, source: Source, request: Request, findings: Findings | None = None
) -> Case:
    """The case with these counts in place of its own. Their account leads its notices."""
    findings = findings or request.findings()
    case = with_counts(case, service_of_case(case), source, request, findings)
    idle = Findings()
    idle.used = findings.used | {"encoding"}  # that may be meant for the case's own files
    request.warn_of_idle_options(idle)
    return _told(case, [*account_of(case), *idle.notices])


def with_counts(
    case: Case, service: Service, source: Source, request: Request, findings: Findings
) -> Case:
    """`findings` get the options that had an effect. The notices go to the case."""
    told = request.findings()
    told.used, told.kinds_of_rows = findings.used, findings.kinds_of_rows
    counts = read_counts(source, request, told)
    if case.riders or case.travellers_on_line is not None:
        weights = ", and the weights that they gave" * (case.travellers_on_line is not None)
        told.note("left out", f"The counts that the case had before{weights}.")
    case, placement = without_counts(case), Placement()
    stations = _stations(counts, service, told)
    if counts.shape == "by train":
        total = TrainCounts(counts, stations, service, case, placement, told).place()
    elif counts.shape == "entries":
        place_entries(counts, stations, service, case, placement)
        total = float(counts.rows["entries"].sum())
    else:
        rides = Rides(service.journeys, by_exit=request.text("rider-hour") == "exit")
        case = with_travellers(case, place_trips(counts, stations, rides, case, placement), told)
        total = float(counts.rows["trips"].sum())
    told.raise_problems()
    if not placement.placed and (total or not placement.counted_trains):
        raise _no_match(counts, service, placement, case)
    case = replace(case, riders=placement.riders(case))
    most = max((max(stop.boardings, stop.alightings) for stop in case.riders), default=0)
    most = max(most, *(station.weight for station in case.stations))
    limits.refuse_above(limits.WEIGHT, round(most), "people a day at one stop", counts.file)
    trains = len({stop.train for stop in case.riders})
    summary = placement.summary(counts.file, _NOUNS[counts.shape], total, trains)
    placement.tell(told, service.whole)
    _tell_assumptions(case, counts, service, request, told)
    order = ["warning", "kept", "assumed", "merged", "left out"]
    return _told(case, [summary, *sorted(told.notices, key=lambda n: order.index(n.kind))])


def without_counts(case: Case) -> Case:
    """The case without its riders, what counted airport trips gave it, and their account."""
    return _told(replace(without_travellers(case), riders=()), [])


def account_of(case: Case) -> list[Notice]:
    """The notices of the import that gave a case its counts."""
    account = account_on(case, "counts")
    return list(account.notices) if account else []


def _told(case: Case, account: list[Notice]) -> Case:
    earlier = account_of(case)
    others = (notice for notice in case.notices if notice not in earlier)
    return with_account(replace(case, notices=(*account, *others)), "counts", account)


def _stations(counts: Counts, service: Service, findings: Findings) -> Mapping[str, str]:
    columns = [name for name in ("station", "origin", "destination") if name in counts.rows]
    texts = dict.fromkeys(text for name in columns for text in counts.rows[name])
    limits.refuse_above(10 * limits.STATIONS, len(texts), "stations", counts.file)
    stations = match_stations(texts, counts, service)
    if renamed := [(text, name) for text, name in stations.items() if text != name]:
        findings.note("assumed", f"Stations were matched: {arrows(renamed)}.")
    return stations


def _no_match(counts: Counts, service: Service, placement: Placement, case: Case) -> InputError:
    """The error for a file of which nobody could be placed."""
    lost = max(Fate, key=lambda fate: placement.people[fate])
    if lost == Fate.UNKNOWN_STATION or counts.shape != "by train":
        field = "origin" if counts.shape == "trips" else "station"
        kind, known = "stations", list(case.position)
    else:
        field, kind, known = "train", "trains", [train.name for train in case.trains]
    written = some(map(quoted, counts.rows[field].unique(maintain_order=True)), 4)
    message = f"It matches no train of the case. Its {kind} are {written}."
    if placement.people[lost]:
        message += f" Most of its people {lost.value}."
    remedy = f"Check that it is for this line, and name the {kind} as the case does: "
    remedy += f"{some(known, 4)}.{'' if service.whole else ' ' + ANEW}"
    return refusal(message, remedy, counts.file, counts.rows["row"][0])


def _tell_assumptions(
    case: Case, counts: Counts, service: Service, request: Request, findings: Findings
) -> None:
    counted = {stop.train for stop in case.riders}
    uncounted = (train.name for train in case.trains if train.name not in counted)
    message = "These trains have no counts, and keep the assumed number of riders"
    findings.note_names("assumed", message, uncounted, MOST_NAMES)
    if counts.shape == "trips":
        findings.used.add("rider-hour")
        if not request.has("rider-hour"):
            message = "A trip's hour was taken to be that of its start. If it is that of its end,"
            findings.note("assumed", Advice("{} set {rider-hour} to exit.", message))
    else:
        message = "These counts do not tell airport travellers from other riders, so they are"
        findings.note("assumed", f"{message} among the riders too.")
    if counts.shape != "by train" and not service.whole:
        message = "Each hour's people were shared among the case's trains alone."
        remedy = "If other trains serve these stations, import the timetable again with the counts."
        if case.trips_left_out:
            findings.warn(message, remedy)
        else:
            findings.note("assumed", f"{message} {remedy}")
    if counts.trains_are_ids and not (service.whole or counts.train_names):
        message = f"The trip ids of {counts.file} were matched to the names of the case's trains."
        findings.warn(message, f"Check that they are the same trains. {ANEW}")
