"""A train as people know it: its public number, its true ends, and its times at real stops.

A train's `name` is its key in files, flags and the library. Its label is what people are shown.
"""

import re
from collections import Counter
from typing import NamedTuple

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.clock import clock

NO_NUMBER = "unnumbered"  # as a train's `public_number`: its name is only an id
_LONGEST_NUMBER, _LONGEST_WORD = 6, 12  # in digits, and in characters


class Journey(NamedTuple):
    """Where a train starts and ends, on the line or beyond, and its outermost stops on the line.

    It `leaves` its first stop and `arrives` at its last. Neither is ever an estimated pass, unless
    the train stops nowhere.
    """

    origin: str
    destination: str
    first_stop: str
    leaves: int
    last_stop: str
    arrives: int

    def __str__(self) -> str:
        """Such as "from Long Branch via Airport (05:10) to City (05:40)"."""
        places = [f"{self.first_stop} ({clock(self.leaves)})"]
        if self.last_stop != self.first_stop:
            places.append(f"{self.last_stop} ({clock(self.arrives)})")
        if self.origin != self.first_stop:
            places.insert(0, self.origin)
        if self.destination != self.last_stop or not places[1:]:
            places.append(self.destination)
        via = f" via {' and '.join(places[1:-1])}" if places[2:] else ""
        return f"from {places[0]}{via} to {places[-1]}"


def journeys(case: Case) -> dict[str, Journey]:
    """Each train's journey, by its name. The parts of one trip share its origin and destination."""
    found = {}
    for trip in case.trips:
        parts = [case.trains[place] for place in trip]
        origin = parts[0].comes_from or _stops(parts[0])[0].station
        destination = parts[-1].goes_to or _stops(parts[-1])[-1].station
        for train in parts:
            first, last = (_stops(train)[end] for end in (0, -1))
            leaves = first.arrival if first.departure is None else first.departure
            arrives = last.departure if last.arrival is None else last.arrival
            found[train.name] = Journey(
                origin, destination, first.station, leaves or 0, last.station, arrives or 0
            )
    return found


def train_labels(*cases: Case) -> dict[str, str]:
    """What people call each train, by its name: its public number, or else its time and ends.

    Give today's case first, and then any plans: a train keeps today's label when it moves. No two
    labels are the same.
    """
    labels: dict[str, str] = {}
    for case in cases:
        numbers = {t.name: number_of(t) for t in case.trains if t.name not in labels}
        ways = {} if all(numbers.values()) else journeys(case)
        ending = _shared_ending(case)
        labels |= {
            name: number or _by_time_and_ends(ways[name], ending)
            for name, number in numbers.items()
        }
    uses = Counter(labels.values())
    return {
        name: label if uses[label] == 1 or label == name else f"{label} ({name})"
        for name, label in labels.items()
    }


def number_of(train: Train) -> str | None:
    """The number that is given for it, or else its name, unless that is an id."""
    if train.public_number:
        return None if train.public_number.lower() == NO_NUMBER else train.public_number
    return None if is_an_id(train.name) else train.name


def is_an_id(name: str) -> bool:
    """Whether a name is too long for a public number, as "NSB:ServiceJourney:1-848-1760" is."""
    runs_of_digits, words = re.findall(r"\d+", name), re.findall(r"[\w.:|-]+", name)
    return any(len(digits) > _LONGEST_NUMBER for digits in runs_of_digits) or any(
        len(word) > _LONGEST_WORD and re.search(r"\d", word) for word in words
    )


def _stops(train: Train) -> list[Call]:
    timed = [call for call in train.calls if (call.arrival, call.departure) != (None, None)]
    return [call for call in timed if call.stop] or timed


def _by_time_and_ends(journey: Journey, ending: str) -> str:
    """Such as "07:12 Støren–Steinkjer", or "07:12 Støren–Steinkjer (from Røros)"."""
    origin, first_stop, destination = (
        station.removesuffix(ending)
        for station in (journey.origin, journey.first_stop, journey.destination)
    )
    way = first_stop if first_stop == destination else f"{first_stop}–{destination}"
    return f"{clock(journey.leaves)} {way}" + ("" if origin == first_stop else f" (from {origin})")


def _shared_ending(case: Case) -> str:
    """The last word of most stations' names, such as " station", which a label can do without."""
    endings = Counter(f" {name.rpartition(' ')[2]}" for name in case.position if " " in name)
    return next((word for word, uses in endings.items() if 2 * uses > len(case.stations)), "")
