"""What became of every trip: above all, of those that set down at the transfer station."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ahsync.domain.case import Case, Heading
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.errors import Notice
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.pieces import Piece
from ahsync.exchange.cut.runs import Run
from ahsync.exchange.network import Line, Network, Trip
from ahsync.tables.findings import Findings, count, some


class Reason(NamedTuple):
    """Why a trip is no train or no feeder. Only a loss that nobody asked for has a `remedy`."""

    words: str
    remedy: str = ""


OTHER_DIRECTION = Reason("running in the other direction")
FEW_STATIONS = Reason("calling at fewer than two of the line's stations")
ANOTHER_WAY = Reason("taking another way between the line's stations", "{via} takes that way.")
FROM_BEYOND = Reason(
    "coming from beyond the line's end", "To count them, let the line run one station further."
)
DAY_BEFORE = Reason("running before midnight by the airport's clock", "Import the day before.")
OTHER_DAY = Reason("coming onto the line on another day")
BAD_TIMES = Reason("whose times are missing or run backwards", "Correct their times.")
BY_ROAD = Reason("marked as a bus or other road or water service")
OUT_OF_HOURS = "starting on the line outside"  # followed by the span that the user gave
_TWIN = Reason("being one train with a feeder")


@dataclass
class Account:
    """Trips are known by their place in the network.

    `absent` says why a trip is not in the case. `unfed`: why one that is does not feed.
    """

    network: Network
    line: Line
    absent: dict[int, Reason]
    pieces: Sequence[Piece] = ()
    unfed: dict[int, Reason] = field(default_factory=dict)

    @cached_property
    def setting_down(self) -> dict[int, int]:
        """The stop at which each trip first lets off passengers whom it brought to the airport."""
        transfer, found = self.line.transfer, dict[int, int]()
        for number, trip in enumerate(self.network.trips):
            for k, stop in enumerate(trip.stops if transfer in trip.stops else ()):
                if stop == transfer and {*trip.stops[:k]} - {stop} and trip.sets_down(k):
                    found.setdefault(number, k)
        return found

    def pairs(self, runs: Sequence[Run]) -> tuple[int, int]:
        """The pairs of an origin and a trip from there to the airport: on the line, and in all."""
        feeding = (piece for run in runs for piece in run.pieces if piece.feeds)
        fed = grouped((piece.number, station) for piece in feeding for station in piece.stations)
        held = every = 0
        for number, arrival in self.setting_down.items():
            trip = self.network.trips[number]
            stops = zip(trip.stops[:arrival], trip.visits, strict=False)
            origins = {stop for stop, visit in stops if visit.terms.stop and visit.terms.boarding}
            held += len(origins.intersection(fed[number]))
            every += len(origins) * (self.absent.get(number) != BY_ROAD)
        return held, every

    def left_out(self, between: range | None) -> list[int]:
        """The day's trains that set down at the airport, and are not in the case.

        Those that the user ruled out, by starting on the line outside `between`, do not count.
        """

        def is_wanted(trip: Trip) -> bool:
            on_line = (k for k, stop in enumerate(trip.stops) if stop in self.line.position)
            times = (time for k in on_line for time in trip.times[k][::-1] if time is not None)
            if not between or (start := next(times, None)) is None:
                return True
            return any(start + days * MINUTES_PER_DAY in between for days in (-1, 0, 1))

        trips = self.network.trips
        return [
            number
            for number in self.setting_down
            if self.absent.get(number) not in (None, BY_ROAD, OTHER_DAY, DAY_BEFORE)
            if not self.absent[number].words.startswith(OUT_OF_HOURS)
            if trips[number].is_of_the_day and is_wanted(trips[number])
        ]

    def warn_of_what_the_line_lacks(
        self, runs: Sequence[Run], between: range | None, findings: Findings
    ) -> None:
        """The trips to the airport that it leaves out, and the stations of those that it has."""
        trips, transfer = self.network.trips, self.line.transfer
        left_out = self.left_out(between)
        reasons = Counter(self.absent[number] for number in left_out)
        if not all(reason.remedy for reason in reasons):  # else each has a warning of its own
            parts = "; ".join(f"{n:,} {reason.words}" for reason, n in reasons.most_common())
            message = f"The line leaves out {count(len(left_out), 'trip')} to {transfer}: {parts}."
            remedy = "give {both-directions}" if OTHER_DIRECTION in reasons else "choose their line"
            findings.warn(message, f"Their connections are not counted. To count them, {remedy}.")
        serving = {*left_out, *(p.number for run in runs for p in run.pieces if p.feeds)}
        patterns = Counter(trips[number].stops for number in sorted(serving))
        calls = Counter[str]()
        for stops, times in patterns.items():
            calls.update({stop: times for stop in stops if stop not in self.line.position})
        findings.warn_of(
            f"The line leaves out {count(len(calls), 'station')} at which trips to {transfer} call",
            (f"{station} ({count(n, 'trip')})" for station, n in calls.most_common()),
            "Passengers there are not seen. If they matter, choose a line that has them.",
            4,
        )

    def totals(self, runs: Sequence[Run]) -> str:
        """Every trip and every stop of the timetable's day, once checked against the runs."""
        trips = self.network.trips
        kept = {(p.number, stop) for run in runs for p in run.pieces for stop in p.picks}
        inside = {number for number, _ in kept}
        if inside ^ self.absent.keys() != {*range(len(trips))}:
            raise AssertionError("a trip is neither in the case nor left out for a reason")
        stops, beyond = (
            sum(len(trips[n].stops) for n in trip_numbers) for trip_numbers in (self.absent, inside)
        )
        return (
            f"Of {count(len(trips), 'trip')}, the case has {len(inside):,}, with {len(kept):,} of "
            f"their stops on the line and {beyond - len(kept):,} off it. The other "
            f"{len(self.absent):,}, with {count(stops, 'stop')}, are left out."
        )

    def close(self, runs: Sequence[Run], case: Case, findings: Findings) -> Notice:
        """The sum, once it is checked against the case. Its details go to the findings."""
        trips, transfer = self.network.trips, self.line.transfer
        feeders = {train.name for train in case.feeders}
        sources = [[p.number for p in run.pieces if p.feeds] for run in runs if run.name in feeders]
        leads, twins = (
            [n for trip_numbers in sources for n in trip_numbers[:1]],
            {n for trip_numbers in sources for n in trip_numbers},
        )
        everyone, feeding, headings = self.setting_down, set(leads), self._headings()
        others = grouped(
            (_TWIN if n in twins else self._why_not(n, headings.get(n)), trips[n].name)
            for n in everyone
            if n not in feeding
        )
        again = len(leads) - len(feeding)
        counted = len(case.feeders) - again + sum(map(len, others.values()))
        if counted != len(everyone):
            raise AssertionError(f"{len(everyone)} trips set down, but {counted} are accounted for")
        self._tell(others, findings)
        day = f" on {self.network.gtfs_date}" if self.network.gtfs_date else ""
        verb = "sets" if len(everyone) == 1 else "set"
        parts = [count(len(feeding), "feeder")]
        parts += [f"{len(names):,} {reason.words}" for reason, names in others.items()]
        ways = self._by_heading([headings.get(number) for number in everyone])
        message = f"{count(len(everyone), 'trip')} {verb} down at {transfer}{day}{ways}: "
        more = f" Trips that come again make {count(again, 'more feeder')}." if again else ""
        return Notice("kept", f"{message}{'; '.join(parts)}.{more}{self._by_file(feeding)}")

    def _by_file(self, feeding: set[int]) -> str:
        if not self.network.others:
            return ""
        trips, files = self.network.trips, ["", *(other.file for other in self.network.others)]
        all_of, fed = (
            Counter(trips[n].operator for n in trip_numbers)
            for trip_numbers in (self.setting_down, feeding)
        )
        parts = (
            f"{file or self.network.file} has {all_of[file]:,} of them, with "
            f"{count(fed[file], 'feeder')}{' that cannot move' * bool(file)}"
            for file in dict.fromkeys(files)
        )
        return f" {'; '.join(parts)}."

    def _why_not(self, number: int, heading: Heading | None) -> Reason:
        if heading and heading not in self.line.headings:
            return OTHER_DIRECTION
        return self.unfed.get(number) or self.absent.get(number) or FROM_BEYOND

    def _headings(self) -> dict[int, Heading]:
        """Each trip's heading at the transfer station.

        One with no other stop on the line goes the way of those that share its stops off it.
        """
        transfer, found = self.line.transfer, dict[int, Heading]()
        for piece in sorted(self.pieces, key=lambda piece: not piece.feeds):
            if piece.heading and transfer in piece.stations:
                found.setdefault(piece.number, piece.heading)

        def sides(number: int) -> Mapping[str, int]:
            stops = self.network.trips[number].stops
            here = stops.index(transfer)
            return {stop: 1 if k > here else -1 for k, stop in enumerate(stops) if stop != transfer}

        downstream = Counter[str]()
        for number, heading in found.items():
            way = 1 if heading == "down" else -1
            downstream.update({stop: way * side for stop, side in sides(number).items()})
        for number in self.setting_down:
            lean = sum(side * downstream[stop] for stop, side in sides(number).items())
            if lean:
                found.setdefault(number, "down" if lean > 0 else "up")
        return found

    def _by_heading(self, headings: Sequence[Heading | None]) -> str:
        tally = Counter(headings)
        known: list[Heading] = [heading for heading in ("down", "up") if tally[heading]]
        parts = [f"{tally[heading]:,} {self.line.towards(heading)}" for heading in known]
        parts += [f"{tally[None]:,} on other lines"] * bool(tally[None])
        return f" ({', '.join(parts)})" if len(parts) > 1 else ""

    def _tell(self, others: Mapping[Reason, list[str]], findings: Findings) -> None:
        for reason, names in others.items():
            if reason.remedy:
                lost = f"{count(len(names), 'trip')} to {self.line.transfer} {reason.words}"
                findings.warn(f"Feeders are lost: {lost} ({some(names, 4)}).", reason.remedy)
        absent = grouped(
            (why, self.network.trips[n].name) for n, why in sorted(self.absent.items())
        )
        for reason, names in absent.items():
            findings.note_names(
                "left out", f"{count(len(names), 'train')} {reason.words}", names, 4
            )


def share_of_pairs(held: int, every: int) -> str:
    share = f"{100 * held // max(every, 1)}%"
    return f"{held:,} of the {every:,} pairs of an origin and a trip to the airport ({share})"
