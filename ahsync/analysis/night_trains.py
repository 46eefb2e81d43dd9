"""New and moved trains that run deep in the night. They are flagged, and break no rule."""

from typing import NamedTuple

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Event, Events
from ahsync.rules.nights import Night, nights_of


class NightTrain(NamedTuple):
    """A train where it is deepest in a station's night: `depth` minutes from its nearer end."""

    train: str
    station: str
    minute: int
    depth: int
    night: Night


def night_trains(today: Case, plan: Case, parameters: Parameters) -> list[NightTrain]:
    """Each train that reaches further into the night than `night_margin`, the deepest first."""
    nights, unchanged = nights_of(Events(today)), {(t.name, t.times) for t in today.trains}
    found = []
    for place, train in enumerate(plan.trains):
        if (train.name, train.times) in unchanged:
            continue
        visits = []
        for index, minute in enumerate(train.times):
            station = Event(place, index).station(plan) or ""
            if night := nights.get(station):
                depth = int(night.depth(minute))
                visits.append(NightTrain(train.name, station, minute, depth, night))
        if deep := [visit for visit in visits if visit.depth > parameters.night_margin]:
            found.append(max(deep, key=lambda visit: visit.depth))
    return sorted(found, key=lambda visit: -visit.depth)
