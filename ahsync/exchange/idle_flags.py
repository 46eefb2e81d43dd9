"""A flag about reading a table that changed nothing is named, never ignored."""

from ahsync.exchange.request import Request
from ahsync.tables.findings import Findings

_WHY_IDLE = {
    "date": "it chooses neither the trains nor the flights",
    "flight-date": "the flights have no dates or days",
    "date-order": "no date has a day and a month that could be swapped",
    "time-zone": "no time is marked as UTC or has an offset from it",
    "encoding": "every file is Unicode",
    "sheet": "the timetable is no workbook",
    "column": "the timetable is no long table",
    "member": "the timetable is no GTFS feed",
    "flight-sheet": "the flights are in no workbook",
    "flight-column": "the flights are in no table",
    "arrival-sheet": "the arrivals are in no workbook",
    "arrival-column": "the arrivals are in no table",
    "station-sheet": "the stations are in no workbook",
    "station-column": "there is no table of stations",
    "skip-flights": "no flight of the day matches",
    "merge-codeshares": "no flights look like codeshares",
}


def warn_of_idle_flags(request: Request, findings: Findings) -> None:
    given = {name.split()[0] for name in request.options if request.text(name) or " " in name}
    given |= {"merge-codeshares"} if request.merge_codeshares else set()
    for flag, why in _WHY_IDLE.items():
        if flag in given - findings.used:
            findings.note("warning", f"--{flag} has no effect: {why}.")
