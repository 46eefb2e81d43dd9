"""SSIM chapter 7: airline schedules in records of 200 characters."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.errors import Problem
from ahsync.exchange.read.days import Days
from ahsync.exchange.read.flights.listing import AWAY, FlightList, Listing, Record
from ahsync.exchange.request import Source
from ahsync.tables import cells, limits, times
from ahsync.tables.encoding import decode
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.fits import are_airports
from ahsync.tables.grid import opened, read_whole
from ahsync.tables.row_account import RowAccount

_RECORD = 200
WITHOUT_PASSENGERS = "FVMHAPKTWDEXIN"  # cargo, mail, positioning, training, state and test
BY_SURFACE = "U"
VEHICLES = ("BUS", "HOV", "ICE", "LCH", "LMO", "RFS", "TGV", "TRN", "TRS")  # as aircraft types
_NO_CABIN = re.compile(r"VV.*|(LL|PP)\d*")  # the version's name, containers and pallets
_OPERATED_BY = "050"  # the data element that names a codeshare's operating flight


class Leg(NamedTuple):
    """Times are local minutes from the start of the day on which the flight operates."""

    name: str
    origin: str
    destination: str
    leaves: int
    lands: int
    days: Days
    seats: int | None
    operator: str
    no_flight: str  # why it is no passenger flight
    fault: Problem | None = None
    record: Record | None = None


def is_ssim(source: Source) -> bool:
    with opened(*source)[0]() as stream:
        start = stream.read(2000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    return bool(
        re.match(rb"1AIRLINE STANDARD|2[UL][A-Z0-9]{2}[A-Z ] {5}|3.{13}\d\d[A-Z]{3}\d\d", start)
    )


def read_ssim(source: Source, findings: Findings) -> FlightList:
    itineraries: dict[tuple[int, str], list[Leg]] = defaultdict(list)
    carrier, carriers, account = "", 0, RowAccount(source.name)
    for row, record in _records(source, findings):
        account.rows += 1
        account.count("with no flight leg", record[0] != "3")
        key = carriers, record[1:11] + record[127]
        if record[0] == "2":
            carrier, carriers = record, carriers + 1
        elif record[0] == "3":
            if carrier[1:2] not in ("U", "L"):
                remedy = "Keep the type 2 record, with U or L in column 2, before the flights."
                findings.problem("It does not say if times are UTC.", remedy, source.name, row)
                findings.raise_problems()
            legs = itineraries[last := key]
            try:
                leg = _leg(record, carrier, legs[0].days if legs else None)
            except cells.CellError as error:
                fault = Problem("The flight leg cannot be read.", str(error), source.name, row)
                leg = _unread_leg(record, fault)
            legs.append(leg._replace(record=Record(account, row)))
            account.mark(leg.no_flight or AWAY, [row])  # until one of its ends is found to be ours
        elif record[0] == "4" and record[30:33] == _OPERATED_BY and itineraries:
            legs = itineraries[last]
            if record[1:11] == last[1][:10]:
                legs[-1] = legs[-1]._replace(
                    operator=_name(record[39:42], record[42:46], record[46])
                )
    listings = [
        listing
        for legs in itineraries.values()
        for no_flight, flown in groupby(legs, lambda leg: leg.no_flight)
        if not no_flight
        for listing in _listings(list(flown))
    ]
    return FlightList(listings, [account])


def _records(source: Source, findings: Findings) -> Iterator[tuple[int, str]]:
    data = read_whole(*source)
    limits.refuse_above(limits.ROWS, data.count(b"\n"), "rows", source.name)
    lines = re.split(r"\r\n?|\n", decode(data, source.name, findings).rstrip())
    if len(lines) == 1:  # records may follow each other with no line breaks
        lines = [lines[0][start : start + _RECORD] for start in range(0, len(lines[0]), _RECORD)]
    for row, line in enumerate(lines, 1):
        if not line.strip(" \t\x1a"):
            continue
        if line[0] not in "012345":
            remedy = "Each record starts with its type, 1 to 5."
            findings.problem("This is no SSIM record.", remedy, source.name, row)
        yield row, line.ljust(_RECORD)


def _no_flight(record: str) -> str:
    if record[13] in WITHOUT_PASSENGERS:
        return "without passengers"
    return "by train, bus or boat" if record[13] == BY_SURFACE or record[72:75] in VEHICLES else ""


def _unread_leg(record: str, fault: Problem) -> Leg:
    """It stands at its airports on every day, so that its fault is told if it could matter."""
    start, end = (code if are_airports([code]) else "" for code in (record[36:39], record[54:57]))
    name = _name(record[2:5], record[5:9], record[1])
    return Leg(name, start, end, 0, 0, Days(), None, "", _no_flight(record), fault)


def _leg(record: str, carrier: str, first_days: Days | None) -> Leg:
    """`carrier` is the record that gives the time mode, and the period of open-ended legs."""

    def field(first: int, last: int, pattern: str, what: str) -> str:
        if not re.fullmatch(pattern, text := record[first - 1 : last], re.ASCII):
            raise cells.CellError(f"Columns {first}-{last} hold {quoted(text)}: write {what}.")
        return text

    def minutes(first: int) -> int:
        return times.seconds(field(first, first + 3, r"([01]\d|2[0-4])[0-5]\d", "HHMM")) // 60

    def offset(first: int) -> int:
        sign = field(first, first + 4, r"[-+][01]\d[0-5]\d", "an offset such as +0200")[0]
        return minutes(first + 1) * (-1 if sign == "-" else 1)

    def day(first: int, open_end: date) -> date:
        text = field(first, first + 6, r"\d\d[A-Z]{3}\d\d", "a date such as 09JUN05")
        if text == "00XXX00":
            text = carrier[first - 1 : first + 6]
        return open_end if text.strip() in ("", "00XXX00") else cells.day(text)

    weekdays = frozenset(map(int, field(29, 35, "[ 1-7]+", "days 1 to 7").replace(" ", "")))
    weeks = int(field(36, 36, "[ 1-9]", "a digit or a blank").strip() or 1)
    days = Days(day(15, date.min), day(22, date.max), weekdays, weeks)
    variation = field(193, 193, "[ 0-9A]", "a digit, A or a blank").replace("A", "-1")
    # A later leg should have its own dates, which already hold the variation. Not all files comply.
    is_first = first_days is None and record[11:13].strip("0 ") in ("", "1")
    later = int(variation.strip() or 0) if is_first or first_days == days else 0
    leaves = minutes(40) + MINUTES_PER_DAY * later
    lands = minutes(62)
    if carrier[1] == "U":
        leaves, lands = leaves + offset(48), lands + offset(66)
    # The arrival's date variation is often left blank, but no leg takes a day or more.
    zones = offset(66) - offset(48)
    lands = leaves + zones + (lands - zones - leaves) % MINUTES_PER_DAY
    seats = sum(map(int, re.findall("[A-Z]([0-9]{1,3})", _NO_CABIN.sub("", record[172:192]))))
    airline, number = field(3, 5, r"\w\w[\w ]", "an airline"), field(6, 9, r" *\d+ *", "a number")
    start, end = (field(first, first + 2, "[A-Z]{3}", "an airport") for first in (37, 55))
    name, operator = _name(airline, number, record[1]), "?" if record[148] in "LZ" else ""
    return Leg(name, start, end, leaves, lands, days, seats or None, operator, _no_flight(record))


def _name(airline: str, number: str, suffix: str) -> str:
    return airline.strip() + number.strip().lstrip("0") + (suffix if suffix.isalpha() else "")


def _listings(legs: list[Leg]) -> Iterator[Listing]:
    """A through flight serves the cities of all its later legs, and comes from all earlier ones."""
    limits.refuse_above(limits.CITIES, len(legs), "legs in one flight", None)
    faults = tuple(leg.fault for leg in legs if leg.fault)
    for place, leg in enumerate(legs):
        onward = [other.destination for other in legs[place:]]
        behind = [other.origin for other in legs[: place + 1]]
        for arriving, airport, time, cities in (
            (False, leg.origin, leg.leaves, onward),
            (True, leg.destination, leg.lands, behind),
        ):
            later, time = divmod(time, MINUTES_PER_DAY)
            others = tuple(dict.fromkeys(city for city in cities if city != airport)) or (airport,)
            event = leg.name, time, others, arriving, airport
            yield Listing(
                *event,
                (leg.days,),
                later,
                leg.operator,
                leg.seats,
                faults=faults,
                record=leg.record,
            )
