"""What a case may hold by the rules of its files, and yet can hardly be true."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from ahsync.completion.passing import segment_lengths
from ahsync.domain.case import Case, Flight
from ahsync.domain.clock import clock
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import Parameters
from ahsync.tables.findings import Findings, count, some

FASTEST_KMH = 500  # from stop to stop; no railway comes near it
_SAME_FLIGHT = 30  # minutes
# The densest of the real lines that we know have about one conflict for each train.
_CONFLICTS_A_TRAIN, _FEWEST_CONFLICTS = 2, 50


def warn_of_nonsense(case: Case, findings: Findings) -> None:
    message = f"Some trains would run at over {FASTEST_KMH} km/h"
    remedy = "Check their times, and the stations' km or coordinates."
    findings.warn_of(message, _impossible_runs(case), remedy, 3)

    message = f"These flights are listed twice within {_SAME_FLIGHT} minutes, and count twice"
    findings.warn_of(message, _twin_flights(case), "If they are one, keep only one of the rows.")

    conflicts = _estimated_conflicts(case)
    if conflicts >= max(_FEWEST_CONFLICTS, _CONFLICTS_A_TRAIN * len(case.trains)):
        roughly = round(conflicts, 2 - len(str(conflicts)))
        findings.warn(
            f"Today's timetable has very many conflicts on this line: about "
            f"{roughly:,} among {count(len(case.trains), 'train')}. The "
            "likely cause is that two railways, or two pairs of tracks, were taken for one. A plan "
            "then keeps trains apart that never meet, and gains too little.",
            "Give the line as the stations of one railway, and keep only its trains.",
        )


def is_too_fast(km: float, minutes: float) -> bool:
    """Times are whole minutes, so a run may take nearly one more than it seems."""
    return 60 * km > FASTEST_KMH * (minutes + 1)


def _impossible_runs(case: Case) -> list[str]:
    """The first train that is too fast, for each two stops."""
    kms = {station.name: station.km for station in case.stations if station.km is not None}
    found: dict[str, str] = {}
    for train in case.trains:
        timed = (c for c in train.calls if c.station in kms and "departure" not in c.assumed)
        for here, there in pairwise(timed):
            if here.departure is not None and there.arrival is not None:
                km = abs(kms[there.station] - kms[here.station])
                minutes = there.arrival - here.departure
                if is_too_fast(km, minutes):
                    way = f"from {here.station} to {there.station}"
                    found.setdefault(way, f"{train.name} {way} ({km:,.0f} km in {minutes} min)")
    return list(found.values())


def _twin_flights(case: Case) -> Iterator[str]:
    def number(flight: Flight) -> tuple[str, bool, str | None]:
        return flight.name.replace(" ", "").upper(), flight.arriving, flight.station

    for flights in grouped((number(flight), flight) for flight in case.flights).values():
        for one, other in pairwise(sorted(flights, key=lambda flight: flight.time)):
            if other.time - one.time <= _SAME_FLIGHT:
                yield f"{one.name} ({some(map(clock, (one.time, other.time)))})"


def _estimated_conflicts(case: Case) -> int:
    """The pairs of trains that enter a segment in one heading less than the headway apart.

    Passing times go by distance alone, which is far quicker than completing the case.
    """
    kms = [0.0, *accumulate(segment_lengths(case))]
    entering = defaultdict[tuple[int, int], list[int]](list)  # minutes, by station and step
    for train in case.trains:
        timed = (c for c in train.calls if c.arrival is not None or c.departure is not None)
        for here, there in pairwise(timed):
            start, end = case.position[here.station], case.position[there.station]
            leaves, step = here.departure or 0, 1 if start < end else -1
            pace = ((there.arrival or 0) - leaves) / (kms[end] - kms[start])
            for place in range(start, end, step):
                entering[place, step].append(round(leaves + pace * (kms[place] - kms[start])))

    usual, conflicts = Parameters().headway, 0
    for (place, _), minutes in entering.items():
        given = case.stations[place].departure_headway
        headway = usual if given is None else given
        minutes.sort()
        conflicts += sum(
            max(0, bisect_left(minutes, minute + headway) - k - 1)
            for k, minute in enumerate(minutes)
        )
    return conflicts
