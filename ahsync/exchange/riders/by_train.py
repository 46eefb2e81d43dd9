"""Boardings and alightings, or loads, that were counted by train and stop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ahsync.domain.case import Case
from ahsync.domain.grouping import grouped
from ahsync.exchange.riders.account import Fate, Placement, arrows
from ahsync.exchange.riders.names import match_trains
from ahsync.exchange.riders.reading import Counts
from ahsync.exchange.riders.service import Journey, Service
from ahsync.tables.findings import Findings, quoted


class Count(NamedTuple):
    """A row of an average day. A `load_type` of 1 is a load on leaving, and 0 one on arrival."""

    row: int
    train: str
    station: str
    boardings: float | None = None
    alightings: float | None = None
    load: float | None = None
    load_type: int | None = None
    sequence: int | None = None


class Flow(NamedTuple):
    """Those who get on and off a journey, each by the place of the stop."""

    on: list[float]
    off: list[float]


@dataclass
class TrainCounts:
    """`stations` has the station of each name in the counts that is known."""

    counts: Counts
    stations: Mapping[str, str]
    service: Service
    case: Case
    placement: Placement
    findings: Findings

    def place(self) -> float:
        """Put everyone in the placement, and return how many the file has."""
        rows = [Count(**row) for row in self.counts.rows.iter_rows(named=True)]
        by_name = grouped((row.train, row) for row in rows)
        candidates = match_trains(by_name, self.counts, self.service)
        matched, total = dict[str, Journey](), 0.0
        for name, its_rows in by_name.items():
            journeys = self._likeliest(candidates[name], its_rows)
            if len(journeys) == 1 and journeys[0].places:
                matched[name] = journeys[0]
                continue
            total += (people := _boardings_in_all(its_rows))
            if any(journey.places for journey in journeys):
                self.placement.add(Fate.SEVERAL_TRAINS, people, name)
            else:
                self.placement.add(Fate.ELSEWHERE if journeys else Fate.UNKNOWN_TRAIN, people, name)
            if not journeys and any(row.alightings for row in its_rows):
                self.placement.places[Fate.UNKNOWN_TRAIN][name] += 0  # listed, though nobody boards
        for journey, names in grouped((j, name) for name, j in matched.items()).items():
            total += self._place_journey(journey, [row for n in names for row in by_name[n]])
        renamed = [(n, j.names[0]) for n, j in matched.items() if n not in j.names]
        if renamed:
            self.findings.note("assumed", f"Trains were matched: {arrows(renamed)}.")
        return total

    def _likeliest(self, journeys: list[Journey], rows: Sequence[Count]) -> list[Journey]:
        """Of several journeys of one name, those that stop wherever people were counted."""
        busy = {self.stations.get(r.station) for r in rows if r.boardings or r.alightings} - {None}
        fitting = [j for j in journeys if busy <= {stop.station for stop in j.stops}]
        return fitting or journeys

    def _place_journey(self, journey: Journey, rows: Sequence[Count]) -> float:
        located = self._located(journey, rows)
        if _has_boardings(rows):
            flow = Flow([0.0] * len(journey.stops), [0.0] * len(journey.stops))
            for row, (boards_at, alights_at) in located.items():
                flow.on[boards_at] += row.boardings or 0
                flow.off[alights_at] += row.alightings or 0
            for row in (row for row in rows if row not in located):
                self._leave_out(row)
            total = _boardings_in_all(rows)
        elif any(row.load is not None for row in located):
            flow = self._flow_of_loads(journey, located)
            total = sum(flow.on)
            unknown = dict.fromkeys(r.station for r in rows if r.station not in self.stations)
            self.placement.places[Fate.UNKNOWN_STATION].update(dict.fromkeys(unknown, 0))
        else:
            self.placement.add(Fate.UNKNOWN_STATION, total := _boardings_in_all(rows))
            return total
        if located:
            self._board(journey, flow)
        return total

    def _located(self, journey: Journey, rows: Sequence[Count]) -> dict[Count, tuple[int, int]]:
        """For each row at one of the journey's stops, the places where people board and alight.

        Where a train calls twice, its rows take the calls in order. A single row for both has
        people board at the first and alight at the last.
        """
        calls = grouped((stop.station, place) for place, stop in enumerate(journey.stops))
        ordered = sorted(rows, key=lambda row: (row.sequence or 0, row.row))
        located = {}
        for station, here in grouped((self.stations.get(r.station), r) for r in ordered).items():
            if station and (places := calls[station]):
                for k, row in enumerate(here):
                    is_paired = len(here) == len(places)
                    located[row] = (places[k], places[k]) if is_paired else (places[0], places[-1])
        return located

    def _leave_out(self, row: Count) -> None:
        """A row at a station where its train does not stop."""
        station = self.stations.get(row.station)
        if station in self.case.position and (row.boardings or row.alightings):
            message = f"People get on or off {quoted(row.train)} at {quoted(row.station)}, where"
            remedy = (
                "Correct the train or the station, or delete the row. If the train stopped there "
                "when it was counted, import the timetable of that day."
            )
            self.findings.problem(f"{message} it does not stop.", remedy, self.counts.file, row.row)
        fate = Fate.ELSEWHERE if station else Fate.UNKNOWN_STATION
        self.placement.add(fate, row.boardings or 0, station or row.station)
        if not station and row.alightings:  # it is listed, though nobody boards there
            self.placement.places[fate][row.station] += 0

    def _flow_of_loads(self, journey: Journey, located: Mapping[Count, tuple[int, int]]) -> Flow:
        """A rise of the load is people boarding, and a fall is people alighting."""
        message = "Loads show only how many more board than alight at a stop. So the boardings are"
        self.findings.note("assumed", f"{message} the fewest that explain them.")
        leaving: dict[int, float] = {}
        for row, (place, _) in located.items():
            if row.load is not None:
                on_arrival = row.load_type == 0
                leg = place - on_arrival
                leaving[leg] = leaving.get(leg, 0) + row.load
        loads = [0.0]
        for place in range(len(journey.stops) - 1):
            loads.append(leaving.get(place, loads[-1]))
        changes = [after - before for before, after in pairwise([*loads, 0.0])]
        return Flow([max(0, change) for change in changes], [max(0, -change) for change in changes])

    def _board(self, journey: Journey, flow: Flow) -> None:
        """Those who are aboard where a train enters or leaves the line board or alight there."""
        placement, stops, done = self.placement, journey.stops, 0
        knows_loads = any(flow.off)

        def aboard_on_arrival(place: int) -> float:
            return max(0, sum(flow.on[:place]) - sum(flow.off[:place])) * knows_loads

        def leave_out(places: range, joining: float) -> None:
            """Of those who board at these stops off the line, as many as join it are placed."""
            boarded = sum(flow.on[place] for place in places)
            share = min(1, joining / boarded) if boarded else 0
            placement.add(Fate.PARTLY, share * boarded)
            for place in places:
                placement.add(Fate.ELSEWHERE, (1 - share) * flow.on[place], stops[place].station)

        for train, first, last in journey.parts(0, len(stops) - 1):
            placement.counted_trains.add(train)
            through = max(0, aboard_on_arrival(first) - flow.off[first]) * (first < last)
            leave_out(range(done, first), through)
            placement.boardings[train, stops[first].station] += through
            for place in journey.places[train]:
                stop = train, stops[place].station
                if place < last:
                    placement.boardings[stop] += flow.on[place]
                if place == last > first and last < len(stops) - 1:
                    placement.alightings[stop] += max(aboard_on_arrival(last), flow.off[last])
                elif place > first or not place or self._arrives(*stop):
                    placement.alightings[stop] += flow.off[place]
            for place in range(max(done, first), last):
                if place in journey.places[train]:
                    placement.add(Fate.RIDING, flow.on[place])
                else:  # a stop on a detour from the line
                    placement.add(Fate.ELSEWHERE, flow.on[place], stops[place].station)
            done = max(done, last)
        leave_out(range(done, len(stops) - 1), 0)
        placement.add(Fate.AT_THE_END, flow.on[-1])

    def _arrives(self, name: str, station: str) -> bool:
        """Whether a train sets down at its first stop, as one from a branch may at the airport."""
        return any(t.name == name and t.arrival_at(station) is not None for t in self.case.feeders)


def _has_boardings(rows: Sequence[Count]) -> bool:
    return any(row.boardings is not None for row in rows)


def _boardings_in_all(rows: Sequence[Count]) -> float:
    """A train's boardings. Loads are taken in the order of the file."""
    if _has_boardings(rows):
        return sum(row.boardings or 0 for row in rows)
    ordered = sorted(rows, key=lambda row: (row.sequence or 0, row.row))
    loads = [0.0, *(row.load for row in ordered if row.load is not None)]
    return sum(max(0, after - before) for before, after in pairwise(loads))
