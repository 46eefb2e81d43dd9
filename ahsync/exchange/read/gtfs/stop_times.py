"""stop_times.txt, kept as whole numbers until a trip's times are needed, so that millions fit."""

from array import array
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, chain, pairwise, starmap

from ahsync.domain.case import Call
from ahsync.domain.errors import Notice, Problem
from ahsync.exchange.network import great_circle
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.exchange.read.gtfs.stations import Stations
from ahsync.storage.case.visits import PLAIN_STOP, Visit
from ahsync.tables import cells, times
from ahsync.tables.findings import quoted
from ahsync.tables.midnight import Unwound, unwound
from ahsync.tables.rows import Row
from ahsync.tables.times import SIDES

FILE = "stop_times.txt"
_BLANK = -1
_WINDOW = "start_pickup_drop_off_window"
_AS_USUAL = ("", "0")
_NO = ("0", "0.0")
_CUT = Notice("assumed", "The feed's times were cut to whole minutes.")
_TIMED = Notice("assumed", "Stops that the feed gives no time were timed by distance.")
_ROUGH = Notice("assumed", "Times that the feed calls approximate were taken as they stand.")
_PASS = Notice("assumed", "A stop with no pickup, no drop-off and no wait was taken for a pass.")
# A row is packed as: sequence, row, stop, arrival, departure, boarding, alighting, is_exact.
_STOP, _ARRIVAL, _DEPARTURE, _SIZE = 2, 3, 4, 8


class StopTimes:
    """Those of the `wanted` trips. A stop that stops.txt lacks is a station, with a fault."""

    def __init__(self, feed: Feed, wanted: Container[str], stations: Stations) -> None:
        self.packed: dict[str, array[int]] = defaultdict(lambda: array("i"))
        self.faults: dict[str, list[Problem]] = defaultdict(list)  # of a whole trip
        self._faults: dict[int, list[Problem]] = {}  # of a row
        self._points = stations.points
        numbers: dict[str, int] = {}
        needed = "trip_id stop_id stop_sequence arrival_time departure_time"
        optional = f"pickup_type drop_off_type timepoint {_WINDOW}"
        pick = None
        for row in feed.rows(FILE, needed, optional, only=wanted):
            pick = pick or row.table.picker(f"{needed} {optional}".split())
            trip, stop, place, arrival, departure, pickup, drop_off, exact, window = pick(row.texts)
            if not stop:  # an on-demand zone
                continue
            if window and not (arrival or departure):
                feed.findings.note("left out", "Stops on demand, which have a window and no time.")
                continue
            sequence = cells.serial(place) or code(row, "stop_sequence")
            if sequence is None and not row.faulty:
                row.problem("The stop_sequence is missing.", "Give a whole number.")
            if stop not in stations.ids:
                row.problem(f"The stop {quoted(stop)} is not in stops.txt.", "Add it there.")
            self.packed[trip].extend(
                (
                    sequence or 0,
                    row.number,
                    numbers.setdefault(stop, len(numbers)),
                    _seconds(row, "arrival_time", arrival),
                    _seconds(row, "departure_time", departure),
                    pickup in _AS_USUAL or code(row, "pickup_type") != 1,
                    drop_off in _AS_USUAL or code(row, "drop_off_type") != 1,
                    exact not in _NO,
                )
            )
            if row.faulty or stop in stations.faults:
                self._faults[row.number] = [*row.faults, *stations.faults.get(stop, ())]
                self.faults[trip] += self._faults[row.number] if sequence is None else []
        for trip, packed in self.packed.items():
            if (order := packed[::_SIZE].tolist()) != sorted(order):
                self.packed[trip] = array("i", chain(*sorted(self._records(trip))))
        self._ids = list(numbers)
        self._names = [stations.ids.get(stop, stop) for stop in numbers]
        self.undefined = numbers.keys() - stations.ids.keys()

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
        for k, (record, own) in enumerate(zip(self._records(trip), clock, strict=True)):
            sequence, row, stop, arrival, departure, boarding, alighting, is_exact = record
            is_estimated = arrival == departure == _BLANK and own.arrival is not None
            is_an_end = k in (0, len(clock) - 1)
            stops = bool(boarding or alighting or own.arrival != own.departure or is_an_end)
            is_cut = not is_estimated and bool((own.arrival or 0) % 60 or (own.departure or 0) % 60)
            terms, notices = _terms(stops, boarding, alighting, is_exact, is_estimated, is_cut)
            faults, place = self._faults.get(row, ()), (sequence, is_estimated, self._ids[stop])
            visits.append(Visit(*own, terms, row, faults, notices, None, *place))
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


def _seconds(row: Row, field: str, text: str) -> int:
    try:
        return times.seconds(text)
    except cells.CellError:
        if not (row.faulty or cells.is_nothing(text)):
            row.problem(f"The {field} cannot be {quoted(text)}.", "Write it as HH:MM:SS.")
        return _BLANK
