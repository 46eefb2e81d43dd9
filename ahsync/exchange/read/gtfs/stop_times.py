"""stop_times.txt, kept as whole numbers until a trip's times are needed, so that millions fit."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, chain, islice, pairwise, starmap

from ahsync.domain.case import Call
from ahsync.domain.errors import Notice, Problem
from ahsync.exchange.network import great_circle
from ahsync.exchange.read.gtfs.feed import Feed, Skipped, code
from ahsync.exchange.read.gtfs.names import Listed
from ahsync.exchange.read.gtfs.stations import Stations
from ahsync.storage.case.visits import PLAIN_STOP, Visit
from ahsync.tables import cells, times
from ahsync.tables.findings import quoted, some
from ahsync.tables.grid import TOP_ROWS
from ahsync.tables.midnight import DAY, Unwound, unwound
from ahsync.tables.row_account import USED
from ahsync.tables.rows import Row
from ahsync.tables.times import SIDES

FILE = "stop_times.txt"
_BLANK = -1
_WINDOW = "start_pickup_drop_off_window"
_NEEDED = "trip_id stop_id stop_sequence arrival_time departure_time"
_OPTIONAL = f"pickup_type drop_off_type timepoint {_WINDOW}"
_NOT_OF_THE_DAY = "of trips that are not used"
_AS_USUAL = ("", "0")
_NO = ("0", "0.0")
_CUT = Notice("assumed", "The feed's times were cut to whole minutes.")
_TIMED = Notice("assumed", "Stops that the feed gives no time were timed by distance.")
_ROUGH = Notice("assumed", "Times that the feed calls approximate were taken as they stand.")
_PASS = Notice("assumed", "A stop with no pickup, no drop-off and no wait was taken for a pass.")
# A row is packed as: sequence, row, stop, arrival, departure, boarding, alighting, is_exact.
_STOP, _ARRIVAL, _DEPARTURE, _SIZE = 2, 3, 4, 8


class StopTimes:
    """Those of the trips that are `listed` for a day, and for the days before it.

    A stop that stops.txt lacks is a station, with a fault. `most_days` is how many days after its
    service day any trip of the feed is still under way.
    """

    def __init__(self, feed: Feed, listed: Sequence[Sequence[Listed]], stations: Stations) -> None:
        self.packed: dict[str, array[int]] = defaultdict(lambda: array("i"))
        self.faults: dict[str, list[Problem]] = defaultdict(list)  # of a whole trip
        self._faults: dict[int, list[Problem]] = {}  # of a row
        self._points = stations.points
        self._numbers: dict[str, int] = {}  # of the stop ids

        wanted = {trip.trip_id for trips in listed for trip in trips}
        others = Skipped(feed.references.ids["trip"] - wanted, "trip_id", "departure_time")
        fates = self._read(feed, feed.rows(FILE, _NEEDED, _OPTIONAL, others), wanted, stations)
        for trip, packed in self.packed.items():
            if (order := packed[::_SIZE].tolist()) != sorted(order):
                self.packed[trip] = array("i", chain(*sorted(self._records(trip))))
        self._ids = list(self._numbers)
        self._names = [stations.ids.get(stop, stop) for stop in self._numbers]
        self.undefined = self._numbers.keys() - stations.ids.keys()

        late = (cells.attempt(times.seconds, text) or 0 for text in others.seen if _is_late(text))
        self.most_days = max(chain([0], late, map(self.latest, self.packed))) // DAY
        todays = {trip.trip_id for trip in listed[0]}
        for trip, packed in self.packed.items():
            fates[USED if trip in todays else _NOT_OF_THE_DAY] += len(packed) // _SIZE
        feed.account_for(FILE, fates + Counter({_NOT_OF_THE_DAY: others.rows}))

    def _read(
        self, feed: Feed, rows: Iterator[Row], wanted: Container[str], stations: Stations
    ) -> Counter[str]:
        """Pack the rows, and return how many were left out for each reason."""
        fates, numbers = Counter[str](), self._numbers
        unread, nowhere, half_timed = list[int](), list[int](), list[int]()
        if not (first := list(islice(rows, TOP_ROWS))):
            return fates
        feed.tell_unread(first)
        pick = first[0].table.picker(f"{_NEEDED} {_OPTIONAL}".split())
        for row in chain(first, rows):
            trip, stop, place, arrival, departure, pickup, drop_off, exact, window = pick(row.texts)
            if trip not in wanted:
                is_known = feed.references.check("trip", row, "trip_id", "Such trips are left out.")
                fates[_NOT_OF_THE_DAY if is_known else "of a trip that is not defined"] += 1
                continue
            if window and not (stop and (arrival or departure)):
                feed.findings.note("left out", "Stops on demand, which have a window and no time.")
                fates["on demand"] += 1
                continue
            if not stop:
                nowhere.append(row.number)
                continue
            sequence = cells.serial(place) or code(row, "stop_sequence")
            if sequence is None and not row.faulty:
                row.problem("The stop_sequence is missing.", "Give a whole number.")
            arrives = _seconds(row, "arrival_time", arrival)
            leaves = _seconds(row, "departure_time", departure)
            self.packed[trip].extend(
                (
                    sequence or 0,
                    row.number,
                    numbers.setdefault(stop, len(numbers)),
                    arrives,
                    leaves,
                    pickup in _AS_USUAL or code(row, "pickup_type") != 1,
                    drop_off in _AS_USUAL or code(row, "drop_off_type") != 1,
                    exact not in _NO,
                )
            )
            if row.faulty:
                unread.append(row.number)
            elif (arrives == _BLANK) != (leaves == _BLANK):
                half_timed.append(row.number)
            if stop not in stations.ids:
                row.problem(f"The stop {quoted(stop)} is not in stops.txt.", "Add it there.")
            if row.faulty or stop in stations.faults:
                self._faults[row.number] = [*row.faults, *stations.faults.get(stop, ())]
                self.faults[trip] += self._faults[row.number] if sequence is None else []
        where = f"In {feed.name}, {FILE} has"
        if nowhere:
            message = f"{where} no stop_id in row {some(nowhere)}."
            feed.findings.warn(message, "Such stops are left out of their trips. Fill it in.")
        if unread:
            message = f"{where} a cell that cannot be read in row {some(unread)}."
            feed.findings.warn(message, "Plans may overlook such trips. Correct it.")
        if half_timed:
            message = f"{where} only one time in row {some(half_timed, 4)}."
            feed.findings.note("assumed", f"{message} It serves as arrival and departure.")
        return fates + Counter({"with no stop": len(nowhere)})

    def stops(self, trip: str) -> tuple[str, ...]:
        return tuple(map(self._names.__getitem__, self.packed[trip][_STOP::_SIZE]))

    def latest(self, trip: str) -> int:
        """A trip's latest departure as it is written. Quick to tell."""
        return max(self.packed[trip][_DEPARTURE::_SIZE])

    def clock(self, trip: str, offset: int = 0) -> list[Unwound]:
        """`offset` is the seconds by which a run of frequencies.txt follows its template."""
        packed = self.packed[trip]
        pairs = list(zip(packed[_ARRIVAL::_SIZE], packed[_DEPARTURE::_SIZE], strict=True))
        if not offset and (times := [0, *chain(*pairs)]) == sorted(times):  # as nearly all are
            return list(starmap(Unwound, pairs))
        written = (
            (None if a == _BLANK else a + offset, None if d == _BLANK else d + offset, None)
            for a, d in pairs
        )
        clock = list(unwound(written))
        return self._with_estimates(trip, clock) if Unwound(None, None) in clock else clock

    def visits(self, trip: str, clock: Sequence[Unwound]) -> list[Visit]:
        visits = []
        for k, (record, stop_time) in enumerate(zip(self._records(trip), clock, strict=True)):
            sequence, row, stop, arrival, departure, boarding, alighting, is_exact = record
            is_estimated = arrival == departure == _BLANK and stop_time.arrival is not None
            is_an_end = k in (0, len(clock) - 1)
            stops = bool(
                boarding or alighting or stop_time.arrival != stop_time.departure or is_an_end
            )
            is_cut = not is_estimated and bool(
                (stop_time.arrival or 0) % 60 or (stop_time.departure or 0) % 60
            )
            terms, notices = _terms(stops, boarding, alighting, is_exact, is_estimated, is_cut)
            faults, place = self._faults.get(row, ()), (sequence, is_estimated, self._ids[stop])
            visits.append(Visit(*stop_time, terms, row, faults, notices, None, *place))
        return visits

    def _records(self, trip: str) -> Iterator[tuple[int, ...]]:
        return zip(*(self.packed[trip][field::_SIZE] for field in range(_SIZE)), strict=True)

    def _with_estimates(self, trip: str, given: Sequence[Unwound]) -> list[Unwound]:
        """The blank times between two others go by distance."""
        clock, points = list(given), list(map(self._points.get, self.stops(trip)))
        timed = [(k, a, d) for k, (a, d, *_) in enumerate(given) if a is not None and d is not None]
        for (start, _, leaves), (end, arrives, _) in pairwise(timed):
            legs = pairwise(points[start : end + 1])
            steps = [great_circle(a, b) if a and b else 0 for a, b in legs]
            covered = list(accumulate(steps if all(steps) else [1.0] * len(steps)))
            for place, part in enumerate(covered[:-1], start + 1):
                time = leaves + round((arrives - leaves) * part / covered[-1])
                clock[place] = Unwound(time, time)
        return clock


@cache
def _terms(
    stops: bool, boarding: int, alighting: int, is_exact: int, is_estimated: bool, is_cut: bool
) -> tuple[Call, list[Notice]]:
    is_rough = not (is_exact or is_estimated)
    terms = replace(PLAIN_STOP, stop=stops, assumed=SIDES * (is_estimated or is_rough))
    if stops:
        terms = replace(terms, boarding=bool(boarding), alighting=bool(alighting))
    notices = {_CUT: is_cut, _TIMED: is_estimated, _ROUGH: is_rough, _PASS: not stops}
    return terms, [notice for notice, applies in notices.items() if applies]


def _is_late(text: str) -> bool:
    """Whether a time may be 48:00:00 or later. Far quicker to tell than to read it."""
    return len(text) > len("48:00:00") or (len(text) == len("48:00:00") and text >= "48")


def _seconds(row: Row, field: str, text: str) -> int:
    try:
        return times.seconds(text)
    except cells.CellError:
        if not (row.faulty or cells.is_nothing(text)):
            row.problem(f"The {field} cannot be {quoted(text)}.", "Write it as HH:MM:SS.")
        return _BLANK
