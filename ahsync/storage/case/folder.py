"""The case folder. Every case comes in through read_case_files, which checks all of it."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path, PurePosixPath
from typing import Any

from ahsync.domain.case import Call, Case, Flight, Link, Station, Train
from ahsync.domain.errors import InputError, refusal
from ahsync.domain.parameters import DECLARATIONS
from ahsync.storage.case.accounts import ACCOUNT_FILE, read_accounts
from ahsync.storage.case.delays import collect_delays
from ahsync.storage.case.flights import read_flights
from ahsync.storage.case.links import read_links
from ahsync.storage.case.riders import read_riders
from ahsync.storage.case.sense import warn_of_nonsense
from ahsync.storage.case.show_up import read_show_up
from ahsync.storage.case.stations import Names, read_stations
from ahsync.storage.case.timetable import read_trains
from ahsync.storage.case.trains import with_details
from ahsync.storage.case.writer import case_files
from ahsync.tables import limits
from ahsync.tables.archive import TABLE_SUFFIXES, Archive, unzip, zip_files
from ahsync.tables.atomic import write_file, write_folder
from ahsync.tables.csv_out import guard, unguard
from ahsync.tables.encoding import decode
from ahsync.tables.findings import Findings, quoted, suggestion

_UNTITLED = "Untitled case"
_NEEDED = ("case.toml", "stations.csv", "timetable.csv", "flights.csv")
_OPTIONAL = (
    *("trains.csv", "links.csv", "arrivals.csv", "train_delays.csv", "flight_delays.csv"),
    *("riders.csv", "show_up.csv", "assumed_links.csv", ACCOUNT_FILE),
)
_FILES = (*_NEEDED, *_OPTIONAL)
_SETTINGS = {"name": str, "transfer_station": str, "synthetic": bool, "gtfs_date": date}
# The figures of case.toml: the type of each, and the most that it can be.
_FIGURES: dict[str, tuple[type, float]] = {
    "travellers_per_flight": (float, DECLARATIONS["travellers_per_flight"].high),
    "travellers_on_line": (float, 1),
    "trips_left_out": (int, limits.FEED_TRIPS),
}


def read_case(path: str | Path, *, encoding: str = "") -> Case:
    """Read a case folder, or a zip of one. Raise an InputError with all of its problems.

    `encoding` is the code page of those files that are not Unicode, such as "cp1250".
    """
    path = Path(path)
    try:
        if path.is_dir():
            found = [file for file in sorted(path.iterdir()) if case_role(file.name)]
            files = {file.name: limits.read_file(file, limits.TABLE_BYTES) for file in found}
            # A misnamed table is not read, but the user is told so.
            others = (f.name for f in sorted(path.glob("[!.~]*")) if f.suffix in TABLE_SUFFIXES)
            files = dict.fromkeys(others, b"") | files
            _refuse_a_result([file.name for file in path.iterdir()], str(path))
        elif path.is_file() and path.suffix.lower() == ".zip":
            files = {path.name: limits.read_file(path)}
        else:
            message = "This is no case folder." if path.exists() else "There is no such folder."
            remedy = "Give a case's folder or zip, or make one with `ahsync import`."
            raise refusal(message, remedy, str(path))
    except OSError as error:
        message = f"The folder cannot be read: {error.strerror}."
        raise refusal(message, "Check its path and rights.", str(path)) from error
    name = path.resolve().name.removesuffix(".zip") or _UNTITLED
    return read_case_files(files, name=name, encoding=encoding)


def read_case_files(
    files: Mapping[str, bytes],
    transfer_station: str | None = None,
    name: str = _UNTITLED,
    encoding: str = "",
) -> Case:
    """Read a case from its files by name, or from one zip.

    `transfer_station` overrides that of case.toml, which may then be absent. `name` serves
    if the case has none.
    """
    findings = Findings(encoding)
    given = _by_role(files, findings)
    for role in _NEEDED[1:] if transfer_station else _NEEDED:
        if role not in given:
            remedy = "Add it; the templates show how. Other formats go through the import."
            findings.problem("The case lacks this file.", remedy, role)
    case = Case(name, guard(transfer_station or ""), (), (), ())
    if "case.toml" in given:
        with findings.collecting():
            case = _with_settings(case, given["case.toml"][0], findings)
    if "stations.csv" in given:
        with findings.collecting():
            case = replace(case, stations=read_stations(*given["stations.csv"], findings))
    line = Names(case.position)
    case = _with_transfer_station(case, line, findings)
    for role in _FILES[2:]:
        if role in given:
            with findings.collecting():
                case = _with_table(case, role, *given[role], line, findings)
    _check_connectable(case, findings)
    findings.raise_problems()
    warn_of_nonsense(case, findings)
    return replace(case, notices=tuple(findings.notices))


def station_choices(files: Mapping[str, bytes], encoding: str = "") -> list[str]:
    """The stations to choose from, if the files give a line but name no transfer station."""
    findings = Findings(encoding)
    with suppress(InputError):
        given = _by_role(files, findings)
        settings = given.get("case.toml", (b"",))[0]
        named = _with_settings(Case("", "", (), (), ()), settings, findings).transfer_station
        if "stations.csv" in given and not named:
            return [station.name for station in read_stations(*given["stations.csv"], findings)]
    return []


def case_role(name: str) -> str | None:
    """Which file of a case this is. A table may be in any format that the reader takes."""
    path = PurePosixPath(name.lower())
    role = f"{path.stem}.csv" if path.suffix in TABLE_SUFFIXES else path.name
    return role if role in _FILES else None


def _by_role(files: Mapping[str, bytes], findings: Findings) -> dict[str, tuple[bytes, str]]:
    if len(files) == 1 and (only := next(iter(files))).lower().endswith(".zip"):
        files = unzip(files[only], only)
        _refuse_a_result(files, only)
    given: dict[str, tuple[bytes, str]] = {}
    for name, data in files.items():
        if (role := case_role(name)) in given:
            message = f"It is a second {role}, beside {given[role][1]}."
            findings.problem(message, "Give the files of one case, each once.", name)
        elif role:
            given[role] = data, name
    others = [name for name in files if not case_role(name)]
    findings.note_names("left out", "Files that are no part of a case", others)
    return given


def _refuse_a_result(members: Iterable[str], name: str) -> None:
    if {"summary.json", "after"} <= {part for member in members for part in member.split("/")}:
        remedy = "Give its folder input, before or after; unzip a snapshot first."
        raise refusal("This is a result, not a case.", remedy, name)


def _with_settings(case: Case, data: bytes, findings: Findings) -> Case:
    example = 'Write lines such as: transfer_station = "Airport"'
    limits.refuse_above(limits.MB, len(data), "bytes", "case.toml")
    try:
        settings = tomllib.loads(re.sub("\r\n?", "\n", decode(data, "case.toml", findings)))
    except (ValueError, RecursionError) as error:
        raise refusal(f"It is not TOML: {error}.", example, "case.toml") from error
    settings = {key.lower(): value for key, value in settings.items()}
    unknown = [key for key in settings if key not in _SETTINGS | _FIGURES]
    findings.note_names("left out", "Keys of case.toml that are not used", unknown)
    for key, kind in _SETTINGS.items():
        value = (key == "transfer_station" and case.transfer_station) or settings.get(key)
        if kind is str and type(value) in (str, int):
            value = str(value).strip()
        if type(value) is kind and value != "":
            case = replace(case, **{key: value})  # type: ignore[arg-type]
        elif key == "transfer_station":
            findings.problem("It names no transfer_station.", example, "case.toml")
        elif value not in (None, ""):
            wanted = {str: "text in quotation marks", bool: "true or false", date: "YYYY-MM-DD"}
            message = f"{key} cannot be {quoted(str(value))}."
            findings.problem(message, f"Write {wanted[kind]}.", "case.toml")
    return _with_figures(case, settings, findings)


def _with_figures(case: Case, settings: Mapping[str, Any], findings: Findings) -> Case:
    for key, (kind, most) in _FIGURES.items():
        if (value := settings.get(key)) is None:
            continue
        if type(value) in (int, kind) and 0 <= value <= most:
            case = replace(case, **{key: kind(value)})
        else:
            remedy = f"Write a {'whole ' * (kind is int)}number from 0 to {most:,}."
            findings.problem(f"{key} cannot be {quoted(str(value))}.", remedy, "case.toml")
    return case


def _with_transfer_station(case: Case, line: Names, findings: Findings) -> Case:
    written = unguard(case.transfer_station)
    if written and line.names and not line.get(written):
        message = f"The transfer station {quoted(written)} is not in stations.csv."
        remedy = f"{suggestion(written, line.names)}Name one of the line's stations."
        findings.problem(message, remedy, "case.toml")
    return replace(case, transfer_station=line.get(written) or "")


def _with_table(
    case: Case, role: str, data: bytes, name: str, line: Names, findings: Findings
) -> Case:
    match role:
        case "timetable.csv":
            return replace(case, trains=read_trains(data, name, line.names, findings))
        case "trains.csv":
            return replace(case, trains=with_details(case.trains, data, name, findings))
        case "links.csv" | "assumed_links.csv":
            links = read_links(data, name, case.trains, line, findings, role != "links.csv")
            return replace(case, links=case.links + links)
        case "riders.csv":
            return replace(case, riders=read_riders(data, name, case.trains, line, findings))
        case "show_up.csv":
            return replace(case, show_up=read_show_up(data, name, findings))
        case "account.json":
            return replace(case, accounts=read_accounts(data, name, findings))
        case "train_delays.csv":
            return replace(case, train_delays=collect_delays(data, name, findings))
        case "flight_delays.csv":
            return replace(case, flight_delays=collect_delays(data, name, findings))
    arriving = role == "arrivals.csv"
    flights = read_flights(data, name, arriving, case.transfer_station, line, findings)
    return replace(case, flights=case.flights + flights)


def _check_connectable(case: Case, findings: Findings) -> None:
    """A file that could not be read has its problem already, and gets no second one here."""
    faulty = {case_role((problem.file or "").split(",")[0]) for problem in findings.problems}
    if not case.flights and not faulty & {"flights.csv", "arrivals.csv"}:
        findings.problem("There are no flights.", "Add a row for each flight.", "flights.csv")
    if not (case.transfer_station and case.trains):
        return
    calls = [call for train in case.trains for call in train.calls[1:]]
    stops = {call.station for call in calls if call.stop and call.alighting}
    if not stops & set(case.transfer_stations):
        message = f"There is no feeder: no train sets down at {quoted(case.transfer_station)}."
        remedy = "Add one that stops there and does not start there, or change transfer_station."
        findings.problem(message, remedy, "timetable.csv")


def write_case(case: Case, path: str | Path) -> None:
    """Write a folder, or a zip if the name ends so. Only a case's own files are ever replaced."""
    if Path(path).suffix.lower() == ".zip":
        if Path(path).is_file() and not _is_a_case(Path(path)):
            message = "This exists and is no case, so it is not overwritten."
            raise refusal(message, "Choose a new name.", str(path))
        write_file(path, zip_files(case_files(case)))
    else:
        write_folder(path, case_files(case), _is_a_case)


def _is_a_case(path: Path) -> bool:
    """Whether a folder or a zip holds a case, and nothing else."""
    if path.is_dir():
        names = {file.name for file in path.iterdir()}
    else:
        names = set(Archive(limits.read_file(path), path.name, limits.FEED_UNPACKED_BYTES).members)
    return set(_NEEDED) <= names <= {*_FILES, ".DS_Store"}


def template_files() -> dict[str, bytes]:
    """A small valid case to fill in, which shows the optional files too."""
    stations = (Station("City", 0), Station("Airport", 40, single_track=True), Station("Coast", 95))
    stopping = (Call("City", None, 420), Call("Airport", 438, 440), Call("Coast", 465, None))
    express = (Call("City", None, 450), Call("Coast", 487, None))
    back = (Call("Coast", None, 495), Call("Airport", 520, 522), Call("City", 540, None))
    trains = (
        Train("T1", stopping, window=20),
        Train("T2", express, comes_from="Capital", goes_to="Border"),
        Train("T3", back),
    )
    links = (
        Link("turnaround", "T1", "Coast", "T3", "Coast", least=15),
        Link("connection", "T3", "City", time=555, least=5, most=30),
    )
    flights = (
        Flight("XX101", 510, ("Northport",)),
        Flight("XX205", 565, ("Midway", "Southport")),
        Flight("XX102", 380, ("Northport",), arriving=True),
    )
    return case_files(Case("My line", "Airport", stations, trains, flights, links=links))
