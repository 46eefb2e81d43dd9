"""The rules between trains: headway and order (equations 16-20), and station tracks."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from ahsync.model.highs import Expression, Model
from ahsync.model.orders import stretches
from ahsync.model.trains import Path, require
from ahsync.rules.headways import Meeting
from ahsync.rules.tracks import Crowd, stay

# A binary, or a number in its place, and the value at which a row applies.
Condition = tuple[Expression, int]


class Order(NamedTuple):
    """A binary that is 1 if the first train of a pair leads, from this meeting on."""

    first_leads: Expression
    meeting: Meeting


def add_headways(model: Model, one: Path, other: Path, meetings: Sequence[Meeting]) -> list[Order]:
    """Equations 16-20, with a variable only where the order is open."""
    orders: list[Order] = []
    previous: Expression = None
    for stretch in stretches(one.run, other.run, [m for m in meetings if not m.crossing]):
        if stretch.may_lead and stretch.may_follow:
            first_leads = model.choice.add()
            orders.append(Order(first_leads, stretch.meetings[0]))
        else:
            first_leads = int(stretch.may_lead)
            require(model, 1, int(stretch.may_lead or stretch.may_follow), None)
        if not stretch.may_lose_lead:
            require(model, 0, first_leads - previous, None)
        if not stretch.may_take_lead:
            require(model, None, first_leads - previous, 0)
        previous = first_leads
        if stretch.may_lead:
            gaps = {meeting.segment: meeting.ahead for meeting in stretch.meetings}
            _keep_behind(model, one, other, gaps, when=(first_leads, 1))
        if stretch.may_follow:
            gaps = {meeting.segment: meeting.behind for meeting in stretch.meetings}
            _keep_behind(model, other, one, gaps, when=(first_leads, 0))
    return orders


def add_kept_crossings(model: Model, one: Path, other: Path, meetings: Sequence[Meeting]) -> None:
    """Where today's order is kept, an overtake between two stations stays where it is."""
    for meeting in meetings:
        for end, gap in enumerate(meeting.crossing or ()):
            lead, follower = (one, other) if gap > 0 else (other, one)
            events = (path.run.departure_on(meeting.segment) + end for path in (lead, follower))
            _separate(model, lead, next(events), follower, next(events), 1, when=(1, 1))


def add_tracks(model: Model, paths: Mapping[int, Path], crowd: Crowd) -> None:
    """Of one train too many, at least one has left before another comes."""
    ways = []
    for first, second in permutations((paths[train] for train in crowd.trains), 2):
        leaves, comes = stay(first.run, crowd.station)[1], stay(second.run, crowd.station)[0]
        if first.run.earliest[leaves] < second.run.latest[comes]:
            ways.append(model.choice.add())
            _separate(model, first, leaves, second, comes, 1, when=(ways[-1], 1))
    require(model, 1, sum(ways), None)


def _keep_behind(
    model: Model,
    lead: Path,
    follower: Path,
    gaps: Mapping[int, tuple[int, int] | None],
    when: Condition,
) -> None:
    last = None
    for segment, both in gaps.items():
        a, b = lead.run.departure_on(segment), follower.run.departure_on(segment)
        for end, gap in enumerate(both or ()):
            # Where both pass a station, its arrival and departure rows are the same row.
            row = id(lead.times[a + end]), id(follower.times[b + end]), gap
            if row != last:
                _separate(model, lead, a + end, follower, b + end, gap, when)
            last = row


def _separate(
    model: Model, lead: Path, a: int, follower: Path, b: int, gap: int, when: Condition
) -> None:
    big_m = gap - (follower.run.earliest[b] - lead.run.latest[a])
    if big_m > 0:
        switch, setting = when
        slope = -big_m if setting else big_m
        require(
            model, gap + slope * setting, follower.times[b] - lead.times[a] + slope * switch, None
        )
