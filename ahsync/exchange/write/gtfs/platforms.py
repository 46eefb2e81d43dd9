"""The stop id for a new row of stop_times.txt, since a station may have one for each platform."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ahsync.domain.case import Case, Heading
from ahsync.exchange.network import Network
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.exchange.write.gtfs.matching import Match


class Platforms:
    """The stop ids of the line's stations, as the feed's trips use them."""

    def __init__(
        self, feed: Feed, network: Network, matches: Mapping[int, Sequence[Match]], case: Case
    ) -> None:
        self._feed, self._stations = feed, network.ids
        of_train = {train.name: case.heading_of(train) for train in case.trains}
        headings = {
            network.trips[number].visits[match.stop].row: of_train[match.train]
            for number, of_trip in matches.items()
            for match in of_trip
        }
        self.at_row: dict[int, str] = {}  # for the rows of the line's trains
        # By station and stop id, the rows of each heading. Those of other trips have None.
        self._uses: dict[str, dict[str, Counter[Heading | None]]]
        self._uses = defaultdict(lambda: defaultdict(Counter))
        for row in feed.rows("stop_times.txt", "stop_id"):
            if (station := network.ids.get(row["stop_id"])) in case.position:
                self._uses[station][row["stop_id"]][headings.get(row.number)] += 1
                if row.number in headings:
                    self.at_row[row.number] = row["stop_id"]

    def usual(self, station: str, heading: Heading) -> str:
        """The one that the line's trains of a heading use most, or else any trip."""
        if uses := self._uses[station]:
            return max(uses, key=lambda key: (uses[key][heading], uses[key].total()))
        # No trip stops there. A row of stop_times.txt may name a platform, but no parent station.
        stops = self._feed.rows("stops.txt", "stop_id", "location_type")
        here = (row for row in stops if self._stations.get(row["stop_id"]) == station)
        return min(here, key=lambda row: code(row, "location_type") or 0)["stop_id"]
