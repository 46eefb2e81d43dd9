"""Buses and trains without passengers, by what their file calls them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from ahsync.exchange.network import Trip
from ahsync.tables import cells
from ahsync.tables.headers import header_key
from ahsync.tables.words import A_NOTE, hints_at_a_service, service_of

# Those of GTFS, and of Britain's working timetables.
_CODES = {"routetype": {"3": "bus"}, "category": {"BR": "bus", "BS": "bus", "EE": "empty"}}


@lru_cache(maxsize=4096)
def label_of(header: str, text: str, footnote: str | None) -> str:
    """What a cell means under its header, as N does under Passenger, or a mark under Notes."""
    if footnote and re.fullmatch(A_NOTE, header_key(header)):
        return footnote
    if (is_yes := cells.attempt(cells.switch, text)) is not None:
        return f"{header}: yes" if is_yes else "non-passenger" * (header_key(header) == "passenger")
    meaning = _CODES.get(header_key(header), {}).get(text)
    return f"{header} {text}, perhaps {meaning}" if meaning else text


def with_services(trips: Sequence[Trip], labels: Iterable[Iterable[str]]) -> list[Trip]:
    """A word that marks every trip, such as an operator's name, says nothing."""
    texts = [dict.fromkeys(trip_labels) for trip_labels in labels]
    kinds = [set(map(service_of, trip_labels)) for trip_labels in texts]
    is_telling = not all("no passengers" in trip_kinds for trip_kinds in kinds)
    uses = Counter(
        text for trip_labels in texts for text in trip_labels if hints_at_a_service(text)
    )
    places = {cells.fold(stop) for trip in trips if uses for stop in trip.stops}
    hints = {text for text, n in uses.items() if n < len(trips) and cells.fold(text) not in places}
    found = list(trips)
    for place, (trip, trip_kinds) in enumerate(zip(trips, kinds, strict=True)):
        if "road" in trip_kinds:
            route = trip.route._replace(key=trip.route.key or "Bus", mode="road")
            found[place] = replace(trip, route=route)
        elif "no passengers" in trip_kinds and is_telling:
            found[place] = replace(trip, passengers=False)
        elif doubts := hints.intersection(texts[place]):
            found[place] = replace(trip, doubt=min(doubts))
    return found
