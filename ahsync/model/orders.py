"""How few order variables a pair of trains needs (equation 20)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ahsync.rules.headways import Gaps, Meeting
from ahsync.rules.runs import Run


@dataclass
class Stretch:
    """Consecutive segments over which two trains cannot change order.

    `may_lose_lead` and `may_take_lead` say what the first train can do at the station before it.
    """

    meetings: list[Meeting] = field(default_factory=list)
    may_lead: bool = True
    may_follow: bool = True
    may_lose_lead: bool = True
    may_take_lead: bool = True


def stretches(one: Run, other: Run, meetings: Sequence[Meeting]) -> list[Stretch]:
    """Cut a pair's way into stretches, and rule out the orders that its bounds forbid."""
    found: list[Stretch] = []
    previous = None
    for meeting in meetings:
        lose = take = True
        if previous and previous.segment + 1 == meeting.segment:
            lose = _can_overtake(other, one, meeting.segment, previous.ahead, meeting.behind)
            take = _can_overtake(one, other, meeting.segment, previous.behind, meeting.ahead)
        if lose or take:
            found.append(Stretch(may_lose_lead=lose, may_take_lead=take))
        found[-1].meetings.append(meeting)
        found[-1].may_lead &= _can_lead(one, other, meeting.segment, meeting.ahead)
        found[-1].may_follow &= _can_lead(other, one, meeting.segment, meeting.behind)
        previous = meeting
    for before, after in pairwise(found):
        after.may_follow &= before.may_follow or after.may_lose_lead
        after.may_lead &= before.may_lead or after.may_take_lead
    for after, before in pairwise(reversed(found)):
        before.may_lead &= after.may_lead or after.may_lose_lead
        before.may_follow &= after.may_follow or after.may_take_lead
    return found


def _can_lead(lead: Run, follower: Run, segment: int, gaps: Gaps | None) -> bool:
    a, b = lead.departure_on(segment), follower.departure_on(segment)
    return gaps is not None and all(
        follower.latest[b + end] - lead.earliest[a + end] >= gap for end, gap in enumerate(gaps)
    )


def _can_overtake(
    fast: Run, slow: Run, station: int, coming: Gaps | None, going: Gaps | None
) -> bool:
    if coming is None or going is None:
        return False
    longest_wait = slow.steps[slow.departure_on(station) - 1][1]
    shortest_stop = fast.steps[fast.departure_on(station) - 1][0]
    return longest_wait - shortest_stop >= coming[1] + going[0]
