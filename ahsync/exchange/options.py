"""The options of an import. Each one's flag, keyword and field in the dashboard come from here."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

LAYOUTS = ("long", "stations-down", "stations-across")
LINE, FLIGHTS, READING = "the line and its trains", "flights", "reading the files"
RIDERS = "counts of passengers"


class Option(NamedTuple):
    """`shape` is how a value is written. `idle` says why the option may have had no effect.

    In the dashboard its field has the `label`, and stands under "More choices" if it is `minor`.
    """

    flag: str
    group: str
    shape: str
    help: str
    kind: Literal["text", "switch", "list", "columns", "file", "files"] = "text"
    choices: tuple[str, ...] = ()
    idle: str = ""
    label: str = ""
    minor: bool = False
    example: str = ""

    @property
    def keyword(self) -> str:
        """Its name in the library. `from` is Python's own word."""
        is_an_end = self.flag in ("from", "to")
        return f"{self.flag}_station" if is_an_end else self.flag.replace("-", "_")


def _of_a_table(prefix: str, group: str, table: str, example: str = "") -> list[Option]:
    sheet, column = f"the sheet with the {table}", f"which column of the {table} holds a field"
    idle = f"no workbook has the {table}", f"no table with named columns has the {table}"
    label = f"Columns of the {table}" if example else ""
    field = idle[1], label, bool(example), example
    omit = Option(
        f"{prefix}omit",
        group,
        "COLUMN=VALUE",
        f"leave out the rows of the {table} that have this value",
        "list",
        idle=idle[1],
        label=f"Leave out of the {table}",
    )
    return [
        Option(f"{prefix}sheet", group, "NAME", sheet, idle=idle[0]),
        Option(f"{prefix}column", group, "FIELD=HEADER", column, "columns", (), *field),
        omit,
    ]


# fmt: off
OPTIONS = {option.flag: option for option in (
    Option("name", LINE, "NAME", "the case's name (default: the line's ends)"),
    Option("transfer", LINE, "STATION", "the airport's station, by name or id",
           label="The airport's station"),
    Option("from", LINE, "STATION", "where the line starts", label="The line starts at"),
    Option("to", LINE, "STATION", "where the line ends", label="The line ends at"),
    Option("via", LINE, "STATION", "a station on the way", "list",
           idle="the timetable lists the line's stations", label="By way of"),
    Option("stations", LINE, "FILE", "the line's stations in running order", "file",
           label="The line's stations"),
    Option("both-directions", LINE, "", "keep the trains of the other direction too", "switch",
           idle="all trains run the same way", label="Both directions"),
    Option("between", LINE, "HH:MM-HH:MM", "keep trains that start on the line in this span",
           label="Trains that start between", minor=True, example="06:30-20:00"),
    Option("trains", LINE, "PATTERNS", "keep trains or routes that match, as 'G*,D*'",
           label="Only these trains or routes", minor=True, example="G*,D*"),
    Option("previous-day", LINE, "", "add yesterday's trips after midnight, fixed", "switch",
           idle="no feed has a trip of the day before on the line after midnight",
           label="Add the day before's night trains", minor=True),
    Option("other-trains", LINE, "FILE", "another operator's feed or table; its trains never move",
           "files"),
    Option("single-track", LINE, "all|FROM:TO", "the line, or a stretch of it, has one track",
           "list", idle="the case has trains of one direction only", label="Single track"),
    Option("double-track", LINE, "all|FROM:TO", "opposing trains can meet anywhere on it",
           "list", idle="the case has trains of one direction only", label="Double track"),
    *_of_a_table("station-", LINE, "stations")[:2],  # a station is left out by the line's ends

    Option("flights", FLIGHTS, "FILE", "a table, or an SSIM file", "file"),
    Option("arrivals", FLIGHTS, "FILE", "arriving flights, if listed apart", "file",
           label="Arriving flights"),
    Option("airport", FLIGHTS, "IATA", "the airport, if the file has several"),
    Option("flight-date", FLIGHTS, "YYYY-MM-DD", "the flights' day (default: --date)",
           idle="the flights have no dates or days"),
    Option("skip-flights", FLIGHTS, "PATTERNS", "leave out flights that match",
           idle="no flight of the day matches",
           label="Without these flights", minor=True, example="XX9*"),
    Option("merge-codeshares", FLIGHTS, "", "count likely codeshares once", "switch",
           idle="no flights look like codeshares",
           label="Count likely codeshares once", minor=True),
    *_of_a_table("flight-", FLIGHTS, "flights", example="weight=Pax, station="),
    *_of_a_table("arrival-", FLIGHTS, "arrivals"),

    Option("riders", RIDERS, "FILE", "counts by train and stop, or trips or entries by hour",
           "file", label="Counts of passengers"),
    Option("rider-date", RIDERS, "DAYS", "a date, a period or Mon-Fri (default: the mean of all)",
           idle="no counts have dates", label="Days of the counts",
           example="Mon-Fri, or a date"),
    Option("rider-hour", RIDERS, "", "whether a trip's hour is that of entry (default) or exit",
           choices=("entry", "exit"), idle="no trips between stations are counted",
           label="Trips are counted at"),
    *_of_a_table("rider-", RIDERS, "counts", example="train=Zug, boardings=Ein"),

    Option("date", READING, "YYYY-MM-DD", "the day of a feed, or of a table with dates",
           idle="it chooses neither the trains nor the flights", label="Day"),
    Option("member", READING, "NAME", "which feed, if the zip holds several",
           idle="the timetable is no zip with several feeds"),
    Option("layout", READING, "", "the shape of the timetable", choices=LAYOUTS,
           idle="the timetable is a GTFS feed", label="Layout of the trains' table", minor=True),
    Option("date-order", READING, "", "how to read a date such as 01/02/2024",
           choices=("dmy", "mdy"), idle="no date has a day and a month that could be swapped"),
    Option("encoding", READING, "NAME", "the code page of files that are not Unicode, as cp1250",
           idle="every file is Unicode", label="Code page"),
    Option("time-zone", READING, "NAME", "the airport's, for times in UTC, as Europe/Lisbon",
           idle="no time is marked as UTC or has an offset from it"),
    *_of_a_table("", READING, "timetable", example="train=Zug, station=Halt"),
)}
# fmt: on


# The options that a file of counts can be given with, when it is added to a case that exists.
OF_COUNTS = (*(f for f, o in OPTIONS.items() if o.group == RIDERS), "date-order", "encoding")


def columns_in(texts: Iterable[str]) -> dict[str, str]:
    """The header of each field, from texts such as "train=Zug"."""
    pairs = (text.split("=", 1) for text in texts if "=" in text)
    return {field.strip().lower(): header.strip() for field, header in pairs}
