"""One aircraft under several flight numbers counts once."""

from collections.abc import Sequence

from ahsync.domain.grouping import grouped
from ahsync.exchange.read.flights.listing import Listing
from ahsync.tables import limits
from ahsync.tables.findings import Findings, count, some


def without_codeshares(
    flights: Sequence[Listing], likely: bool, findings: Findings
) -> list[Listing]:
    """Merge those that the file marks. Merge the likely ones if asked, and otherwise name them."""
    slots = grouped(((flight.time, flight.arriving, flight.station), flight) for flight in flights)
    kept, marked, alike = [], list[str](), list[str]()
    for slot in slots.values():
        limits.refuse_above(limits.FLIGHTS_A_MINUTE, len(slot), "flights in one minute", None)
        own: list[Listing] = []
        numbers: list[set[str]] = []  # all that each of `own` goes by
        listed = {_key(flight.name) for flight in slot}
        for flight in sorted(slot, key=lambda flight: bool(flight.operator)):
            marked += [f"{flight.name} = {p}" for p in flight.partners if _key(p) not in listed]
            its = _numbers(flight)
            homes = (k for k, other in enumerate(own) if its & numbers[k] or _flies(other, flight))
            home = next(homes, None)
            if home is not None:
                marked.append(f"{own[home].name} = {flight.name}")
            elif (home := _lookalike(flight, own)) is not None:
                alike.append(f"{own[home].name} = {flight.name}")
                home = home if likely else None
            if home is None:
                own.append(flight)
                numbers.append(its)
            else:
                numbers[home] |= its
                cities = tuple(dict.fromkeys(own[home].cities + flight.cities))
                weight = flight.weight if own[home].weight is None else own[home].weight
                own[home] = own[home]._replace(cities=cities, weight=weight)
        kept += own
    findings.note_names("merged", f"{count(len(marked), 'codeshare')} that the file marks", marked)
    if alike and likely:
        findings.used.add("merge-codeshares")
        findings.note("merged", f"{count(len(alike), 'likely codeshare')}: {some(alike)}.")
    elif alike:
        message = "Flights of different airlines with the same time and cities may be codeshares"
        findings.warn(f"{message}: {some(alike)}.", "{merge-codeshares} counts them once.")
    return kept


def _numbers(flight: Listing) -> set[str]:
    operating = [flight.operator] if len(flight.operator) > 2 else []
    return set(map(_key, [flight.name, *flight.partners, *operating]))


def _flies(other: Listing, flight: Listing) -> bool:
    """Whether `other` operates a codeshare whose operating flight is not named."""
    could_operate = flight.operator == "?" or flight.operator == _key(other.name)[:2]
    return could_operate and bool(set(flight.cities) & set(other.cities))


def _lookalike(flight: Listing, others: list[Listing]) -> int | None:
    for place, other in enumerate(others):
        flown_apart = min(len(other.operator), len(flight.operator)) > 2
        same_airline = _key(other.name)[:2] == _key(flight.name)[:2]
        if set(other.cities) == set(flight.cities) and not (flown_apart or same_airline):
            return place
    return None


def _key(name: str) -> str:
    """XX 0012 and xx12 are one flight."""
    bare = name.replace(" ", "").upper()
    return bare[:2] + bare[2:].lstrip("0")
