"""Cutting trips of any extent to their runs along the line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from ahsync.domain.case import Call, Train
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.rail.network import ON_THE_WAY, Network, Trip
from ahsync.exchange.request import Request
from ahsync.tables import limits
from ahsync.tables.findings import Findings, count, some


@dataclass(frozen=True)
class Cutter:
    """Cuts trips to a line.

    A stop off the line ends a run, unless `skipping`: a user's list may omit stations.
    `usual` is the minutes that trains take from the entry to the transfer station.
    """

    network: Network
    position: Mapping[str, int]
    transfer: str
    skipping: bool
    usual: float | None = None

    def pieces(self, trip: Trip) -> list[list[int]]:
        """The parts of a trip that run forward along the line, as places among its stops."""
        found: list[list[int]] = []
        for k, stop in enumerate(trip.stops):
            if stop not in self.position:
                continue
            last = found[-1][-1] if found else None
            onward = last is not None and self.position[trip.stops[last]] < self.position[stop]
            if onward and (self.skipping or last == k - 1):
                found[-1].append(k)
            elif stop == self.transfer and self._joins(trip, k):
                found.append([k - 1, k])
            else:
                found.append([k])
        return [piece for piece in found if len(piece) > 1]

    def calls(self, trip: Trip, picks: list[int], findings: Findings) -> tuple[Call, ...]:
        """A train from a branch starts with a pass at the entry, so that it is a feeder."""
        calls = trip.calls(picks, findings)
        if not calls or calls[0].station in self.position:
            return calls
        leaves, arrives = calls[0].departure or 0, calls[1].arrival or 0
        last = self.network.distance(self.entry, self.transfer) or 0
        before = self.network.distance(calls[0].station, self.entry) or 0
        minutes = max(1, round((arrives - leaves) * last / ((before + last) or 1)))
        passes = max(leaves, arrives - minutes)
        return Call(self.entry, None, passes, stop=False, assumed=("departure",)), *calls[1:]

    @cached_property
    def entry(self) -> str:
        """The station before the transfer station."""
        return list(self.position)[self.position[self.transfer] - 1]

    def _joins(self, trip: Trip, k: int) -> bool:
        """Whether a trip comes to the transfer station by way of the entry, from off the line."""
        if not k or trip.stops[k - 1] in self.position or not self.position[self.transfer]:
            return False
        ratio = self.network.lengthening(trip.stops[k - 1], self.entry, self.transfer)
        if ratio is None or ratio > ON_THE_WAY:
            return False
        calls = self.calls(trip, [k - 1, k], Findings())
        minutes = (calls[1].arrival or 0) - (calls[0].departure or 0) if calls else 0
        return self.usual is None or abs(minutes - self.usual) <= 3 + self.usual / 3


def _usual_minutes(network: Network, leg: tuple[str, str]) -> float | None:
    taken = []
    for trip in network.trips:
        if leg[0] in trip.stops[:-1] and trip.stops[(k := trip.stops.index(leg[0])) + 1] == leg[1]:
            (_, leaves), (arrives, _) = trip.times()[k : k + 2]
            if leaves is not None and arrives is not None:
                taken.append(arrives - leaves)
    return median(taken) if taken else None


def cut_trains(
    network: Network, line: Sequence[str], transfer: str, request: Request, findings: Findings
) -> list[Train]:
    """Every trip that uses part of the line in its direction, within --between."""
    position = {station: place for place, station in enumerate(line)}
    usual = _usual_minutes(network, (line[position[transfer] - 1], transfer))
    cutter = Cutter(network, position, transfer, bool(request.stations), usual)
    between, trains, joining = request.between(), [], []
    notes: dict[str, list[str]] = defaultdict(list)
    for trip in network.trips:
        if not (found := cutter.pieces(trip)):
            notes[_why_not(trip, position)].append(trip.name)
            continue
        picks = max(found, key=lambda p: (any(trip.stops[k] == transfer for k in p[1:]), len(p)))
        if not (calls := cutter.calls(trip, picks, findings)):
            continue
        if between and not _starts_within(calls, between):
            notes[f"starting on the line outside {request.text('between')}"].append(trip.name)
            continue
        if len(found) > 1:
            notes["in part, for using the line twice (the main run is kept)"].append(trip.name)
        elif any(stop in position and k not in picks for k, stop in enumerate(trip.stops)):
            notes["in part, at stops out of order or reached by another way"].append(trip.name)
        if picks[-1] - picks[0] >= len(picks):
            notes["in part, at stops that the list of stations lacks"].append(trip.name)
        if trip.stops[picks[0]] not in position:
            joining.append(trip.name)
        trains.append(Train(trip.name, calls))
        limits.refuse_above(limits.TRAINS, len(trains), "trains on the line", network.file)
    for reason, names in notes.items():
        findings.note("left out", f"{count(len(names), 'train')} {reason}: {some(names, 4)}.")
    if joining:
        message = f"Trains from a branch whose first stop on the line is {transfer} pass"
        findings.note(
            "assumed", f"{message} {cutter.entry} at a time by distance: {some(joining)}."
        )
    return trains


def _starts_within(calls: Sequence[Call], span: range) -> bool:
    """A span over midnight takes in 00:30 as well as 24:30."""
    return calls[0].departure in span or (calls[0].departure or 0) + MINUTES_PER_DAY in span


def _why_not(trip: Trip, position: Mapping[str, int]) -> str:
    places = [position[stop] for stop in trip.stops if stop in position]
    if len(set(places)) < 2:
        return "calling at fewer than two of the line's stations"
    if places[-1] < places[0]:
        return "running in the other direction"
    return "taking another way between the line's stations"
