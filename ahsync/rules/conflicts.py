"""Where today's timetable already breaks a headway or the rule of single track."""

from dataclasses import dataclass

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.precedences import KEPT, full_precedences


@dataclass(frozen=True)
class Conflict:
    """Two trains that are too close today, or that pass each other between two stations.

    For opposing trains on single track, both gaps are from the lead's leaving to the other's entry.
    """

    lead: str
    follower: str
    start: str
    end: str
    minute: int
    departure_gap: int
    arrival_gap: int


def existing_conflicts(today: Case, parameters: Parameters) -> list[Conflict]:
    """The pairs of trains of a complete case, segment by segment, in the order of the day."""
    events = Events(today)
    rules = full_precedences(events, parameters, events.today, events.today).broken(events.today)
    entering = rules.before[:, KEPT, 0] - rules.opposing
    conflicts = [
        Conflict(
            events.train_name(lead),
            events.train_name(follower),
            events.station_name(lead),
            events.station_name(lead + 1),
            int(events.today[lead]),
            *gaps,
        )
        for lead, follower, gaps in zip(
            entering,
            rules.after[:, KEPT, 0],
            rules.gaps(events.today)[:, KEPT].tolist(),
            strict=True,
        )
    ]
    return sorted(conflicts, key=lambda conflict: conflict.minute)
