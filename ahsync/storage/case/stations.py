"""stations.csv: the line, in the order that trains follow when they run down."""

from collections.abc import Iterable
from dataclasses import fields

from ahsync.domain.case import Station
from ahsync.tables import cells, headers, limits
from ahsync.tables.findings import Findings, quoted, suggestion
from ahsync.tables.rows import Row
from ahsync.tables.table import NO_HINTS, Hints, read_table

OPTIONAL = tuple(field.name for field in fields(Station))[1:]
_COLUMNS = headers.Columns(
    ("station",),
    OPTIONAL,
    {
        "station": f"{headers.STATION} name stop 名称",
        "km": headers.KM,
        "tracks": "股道 股道数 到发线",
        "tracks_down": "下行股道 下行股道数",
        "tracks_up": "上行股道 上行股道数",
        "single_track": "single_track_to_the_next 单线",
        "double_track": "double_track_to_the_next 双线 复线",
        "min_transfer": "shortest_transfer",
        "max_transfer": "longest_transfer",
        "min_arrival_transfer": "shortest_after_landing",
        "max_arrival_transfer": "longest_after_landing",
        "weight": "权重 > passengers demand",
    },
)


class Names:
    """Finds a name as it is written, or else whatever its case, width and spacing.

    A number is found too if a spreadsheet rewrote it.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._known = {cells.fold(name): name for name in self.names} | {n: n for n in self.names}

    def get(self, text: str) -> str | None:
        found = self._known.get(text) or self._known.get(cells.fold(text))
        return found or self._known.get(cells.as_typed(text))

    def find(self, row: Row, field: str, home: str) -> str | None:
        """The name in a row's field, with a problem if it is not one of those in `home`."""
        found = self.get(text := row.name(field))
        if text and not found:
            remedy = f"{suggestion(text, self.names)}Correct it, or add it to {home}."
            row.problem(f"The {field} {quoted(text)} is not in {home}.", remedy)
        return found


def read_stations(
    data: bytes, name: str, findings: Findings, hints: Hints = NO_HINTS
) -> tuple[Station, ...]:
    table = read_table(data, name, _COLUMNS, findings, hints)
    stations: dict[str, Station] = {}
    reached = None
    for row in table:
        limits.refuse_above(limits.STATIONS, len(stations) + 1, "stations", name)
        station = _station(row)
        if station.name in stations:
            row.problem(f"{quoted(station.name)} is listed twice.", "List each station once.")
        elif station.name:
            stations[station.name] = station
        if station.single_track and station.double_track:
            message = f"The segment after {quoted(station.name)} is single and double track."
            row.problem(message, "Keep one of single_track and double_track.")
        if station.km is not None:
            if reached is not None and station.km <= reached:
                message = f"km {station.km:g} does not lie beyond the {reached:g} before it."
                row.problem(message, "List stations in running order, with km from the first.")
            reached = station.km
    if len(stations) < 2:
        findings.problem("A line needs two stations or more.", "Add them.", name)
    elif (last := list(stations.values())[-1]).single_track or last.double_track:
        column = "single_track" if last.single_track else "double_track"
        message = f"{column} marks the segment to the next station, and {last.name} has none."
        findings.note("warning", f"{message} Check that the marks in {name} are not a row too low.")
    if "weight" in table and any(cells.is_nothing(row["weight"]) for row in table):
        findings.note("assumed", f"A station of {name} with no weight has weight 1.")
    table.note_unused_columns()
    return tuple(stations.values())


def _station(row: Row) -> Station:
    return Station(
        row.name("station"),
        row.amount("km", -100_000, 100_000),
        row.whole("arrival_headway", high=60),
        row.whole("departure_headway", high=60),
        row.whole("tracks", 1, 1_000),
        1.0 if (weight := row.weight()) is None else weight,
        *row.span("min_transfer", "max_transfer", 720),
        *row.span("min_arrival_transfer", "max_arrival_transfer", 720),
        single_track=row.switch("single_track", default=False),
        tracks_down=row.whole("tracks_down", 1, 1_000),
        tracks_up=row.whole("tracks_up", 1, 1_000),
        double_track=row.switch("double_track", default=False),
    )
