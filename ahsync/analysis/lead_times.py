"""How long before a flight one must leave a station, or how long after it one gets there."""

from ahsync.analysis.connections import Interchange
from ahsync.demand.travellers import rides_of, time_in_day
from ahsync.domain.case import Case
from ahsync.rules.events import Events


def lead_times(interchange: Interchange, case: Case, station: str) -> list[int | None]:
    """For each flight, the minutes between it and the best train's stop at a station.

    The transfer is the shortest. None is a flight with no train in time, or with one that means
    more than the longest wait at the airport.
    """
    events, sign = Events(case), -1 if interchange.arriving else 1
    rides = rides_of(events, interchange.station, interchange.arriving)
    rides = rides.only(rides.origin == case.position[station])
    leaves, arrives = sign * events.today[rides.leaves], sign * events.today[rides.arrives]
    leads = []
    for flight in interchange.flights:
        time = sign * time_in_day(flight)
        spare = time - interchange.shortest - arrives
        usable = leaves[(spare >= 0) & (spare <= interchange.parameters.longest_wait)]
        leads.append(time - int(usable.max()) if len(usable) else None)
    return leads
