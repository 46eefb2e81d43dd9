"""The check of the assumed airport travellers against what a case's counts allow."""

import math
from typing import NamedTuple

from ahsync.demand.assumptions import counted_trains
from ahsync.demand.demand import flight_groups
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters


class TooManyTravellers(NamedTuple):
    """More travellers are assumed at a station than the people who were counted there."""

    station: str
    assumed: float
    counted: float
    most_per_flight: float


def too_many_travellers(case: Case, parameters: Parameters) -> TooManyTravellers | None:
    """The station whose counts contradict the assumed travellers most, if any do."""
    assumed = parameters.travellers_per_flight
    limits = []
    for (arriving, station), flights in flight_groups(case).items():
        if case.travellers_per_flight is not None:
            most = case.travellers_per_flight
            counted = most * len(flights)
        elif not arriving and (getting_off := _all_getting_off(case, station)) is not None:
            counted = getting_off
            most = math.floor(10 * counted / len(flights)) / 10
        else:
            continue
        if assumed * len(flights) > counted:
            limits.append(TooManyTravellers(station, assumed * len(flights), counted, most))
    return min(limits, key=lambda limit: limit.most_per_flight, default=None)


def _all_getting_off(case: Case, station: str) -> float | None:
    """The counted alightings at a station. None unless every train to it has such counts."""
    feeders = {train.name for train in case.trains if train.arrival_at(station) is not None}
    counts = [count for count in case.riders if count.train in feeders]
    if not feeders <= counted_trains(case) or not any(count.alightings for count in counts):
        return None
    return sum(count.alightings for count in counts if count.station == station)
