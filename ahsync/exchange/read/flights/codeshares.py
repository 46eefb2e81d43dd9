"""One aircraft under several flight numbers counts once.

Only listings of the same minute, direction and station can be one aircraft. Two of them surely are
if the file marks them so: they share a number, or one names the other's airline as its operator.
They likely are if they are of different airlines and serve the same cities.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ahsync.domain.grouping import grouped
from ahsync.exchange.read.flights.listing import Listing
from ahsync.tables import limits
from ahsync.tables.findings import Findings, count, some


@dataclass
class _Aircraft:
    """The listing that is kept for an aircraft, and all flight numbers that it goes by."""

    listing: Listing
    numbers: set[str]

    def is_marked_as(self, other: Listing) -> bool:
        return bool(self.numbers & _numbers(other)) or self._operates(other)

    def looks_like(self, other: Listing) -> bool:
        ours = self.listing
        have_other_operators = _names_operating_flight(ours) and _names_operating_flight(other)
        is_same_airline = _airline(ours) == _airline(other)
        have_same_cities = set(ours.cities) == set(other.cities)
        return have_same_cities and not (have_other_operators or is_same_airline)

    def absorb(self, other: Listing) -> None:
        """Take on another listing's numbers and cities, and its weight if this one has none."""
        ours = self.listing
        cities = tuple(dict.fromkeys(ours.cities + other.cities))
        weight = other.weight if ours.weight is None else ours.weight
        self.listing = ours._replace(cities=cities, weight=weight)
        self.numbers |= _numbers(other)

    def _operates(self, codeshare: Listing) -> bool:
        """Whether it flies a codeshare of which the file does not name the operating flight."""
        could_operate = codeshare.operator in ("?", _airline(self.listing))
        return could_operate and bool(set(codeshare.cities) & set(self.listing.cities))


def without_codeshares(
    flights: Sequence[Listing], likely: bool, findings: Findings
) -> list[Listing]:
    """Merge those that the file marks. Merge the `likely` ones if asked, and else name them."""
    slots = grouped(((flight.time, flight.arriving, flight.station), flight) for flight in flights)
    kept = list[Listing]()
    marked, alike = list[str](), list[str]()  # pairs of flight numbers, for the notices
    for slot in slots.values():
        limits.refuse_above(limits.FLIGHTS_A_MINUTE, len(slot), "flights in one minute", None)
        listed = {_key(flight.name) for flight in slot}
        aircraft: list[_Aircraft] = []
        # Operating flights come first, so that an aircraft is kept under its operator's number.
        for flight in sorted(slot, key=lambda flight: bool(flight.operator)):
            marked += [f"{flight.name} = {p}" for p in flight.partners if _key(p) not in listed]
            if same := next((each for each in aircraft if each.is_marked_as(flight)), None):
                marked.append(f"{same.listing.name} = {flight.name}")
            elif lookalike := next((each for each in aircraft if each.looks_like(flight)), None):
                alike.append(f"{lookalike.listing.name} = {flight.name}")
                same = lookalike if likely else None
            if same:
                same.absorb(flight)
            else:
                aircraft.append(_Aircraft(flight, _numbers(flight)))
        kept += (each.listing for each in aircraft)
    _report(marked, alike, likely, findings)
    return kept


def _report(marked: list[str], alike: list[str], is_merged: bool, findings: Findings) -> None:
    findings.note_names("merged", f"{count(len(marked), 'codeshare')} that the file marks", marked)
    if alike and is_merged:
        findings.used.add("merge-codeshares")
        findings.note("merged", f"{count(len(alike), 'likely codeshare')}: {some(alike)}.")
    elif alike:
        message = "Flights of different airlines with the same time and cities may be codeshares"
        findings.warn(f"{message}: {some(alike)}.", "{merge-codeshares} counts them once.")


def _numbers(flight: Listing) -> set[str]:
    """The keys of all flight numbers that a listing names."""
    operating = [flight.operator] if _names_operating_flight(flight) else []
    return set(map(_key, [flight.name, *flight.partners, *operating]))


def _names_operating_flight(flight: Listing) -> bool:
    """Whether its operator is a whole flight number, and not just an airline's two letters."""
    return len(flight.operator) > 2


def _airline(flight: Listing) -> str:
    return _key(flight.name)[:2]


def _key(name: str) -> str:
    """A flight number in one spelling: XX 0012 and xx12 are the same flight."""
    bare = name.replace(" ", "").upper()
    return bare[:2] + bare[2:].lstrip("0")
