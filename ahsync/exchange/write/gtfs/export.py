"""The source feed with a result's times and extra trains, as a feed for that date alone."""

from dataclasses import replace
from typing import NamedTuple

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Notice, refusal
from ahsync.exchange.cut.clocks import Clock, clock_at, with_sleepers
from ahsync.exchange.network import Network
from ahsync.exchange.read.gtfs.feed import Feed, feeds_in
from ahsync.exchange.read.gtfs.reading import read_network
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.contradictions import contradictions
from ahsync.exchange.write.gtfs.extra_trips import extra_trips
from ahsync.exchange.write.gtfs.matching import Match, match_trips, unmatched
from ahsync.exchange.write.gtfs.retiming import retimings
from ahsync.exchange.write.gtfs.rewriting import Rewriter
from ahsync.exchange.write.timetables import rescheduling_of
from ahsync.tables import limits
from ahsync.tables.archive import Archive
from ahsync.tables.findings import Findings, some


class Exported(NamedTuple):
    """The notices say what the feed now contradicts, warnings first, and what was not checked."""

    data: bytes
    notices: tuple[Notice, ...]


# The network's trips end with those of yesterday that run into the day.
_Found = tuple[Feed, Network, dict[int, list[Match]], Clock]


def export_feed(source: Source, result: Result | Comparison, encoding: str = "") -> Exported:
    """`source` is the feed that the result's case was imported from."""
    plan = rescheduling_of(result)
    feed, network, matches, clock = _find(source, plan.source, encoding)
    changes = retimings(network.trips, matches, plan.today, plan.retimed)
    extras = extra_trips(network, matches, plan.today, plan.extra, clock.shift())
    data = Rewriter(feed, network, matches, changes, plan.retimed, extras).zipped()
    return Exported(data, contradictions(network, matches, changes, extras, plan))


def _find(source: Source, case: Case, encoding: str) -> _Found:
    """Of several feeds in one zip, the one that has the case's trains."""
    if not case.gtfs_date:
        message = "The case did not come from a GTFS feed."
        raise refusal(message, "Export a table instead.")
    errors = []
    for member in feeds_in(Archive(*source, limits.FEED_UNPACKED_BYTES)) or [""]:
        try:
            return _matched(Feed(source, Findings(encoding), member), case)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _matched(feed: Feed, case: Case) -> _Found:
    read = read_network(feed, case.gtfs_date)
    local, missing = clock_at(read, case.transfer_station), list[list[str]]()
    # A stored case may have the agency's times, and a night train of the next morning.
    clocks = dict.fromkeys((local, replace(local, local=local.agency)))
    for clock in clocks:
        day = clock.applied(read)
        trips = with_sleepers(day, case.position, case.transfer_station).trips[: len(day.trips)]
        for _ in range(2):  # the second time, a night train that was not found is tonight's
            pairs = list(zip(trips, day.trips, strict=True))
            retimed = {trip.key for trip, tonight in pairs if trip.shift != tonight.shift}
            yesterday = [trip for trip in day.yesterday if trip.key not in retimed]
            network = replace(day, trips=[*trips, *yesterday], yesterday=yesterday)
            matches = match_trips(network.trips, case)
            missing.append(unmatched(case, matches))
            if not missing[-1]:
                return feed, network, matches, clock
            trips = [trip if n in matches else tonight for n, (trip, tonight) in enumerate(pairs)]
    fewest = min(missing, key=len)
    message = f"On {case.gtfs_date} it has no trips with the times of {some(fewest)}."
    raise refusal(message, "Give the feed that the case was imported from.", feed.name)
