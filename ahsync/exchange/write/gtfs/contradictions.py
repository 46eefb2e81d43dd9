"""What a retimed feed no longer keeps of its own word, and what nobody has checked."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from ahsync.analysis.judging import judge
from ahsync.completion.bounds import fill_bounds
from ahsync.completion.passing import interpolate
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import Parameters
from ahsync.exchange.cut.pieces import Cutter, Piece
from ahsync.exchange.cut.runs import calls_of
from ahsync.exchange.cut.selection import on_rails
from ahsync.exchange.legs import Passage, any_meet, neighbours_of
from ahsync.exchange.network import Halt, Network
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.write.gtfs.extra_trips import ExtraTrip
from ahsync.exchange.write.gtfs.matching import ARRIVAL, DEPARTURE, Match
from ahsync.exchange.write.gtfs.retiming import Retiming
from ahsync.exchange.write.timetables import Rescheduling
from ahsync.rules.runs import retimed
from ahsync.tables.findings import Findings, count, some

Matches = Mapping[int, Sequence[Match]]
Changes = Mapping[int, Retiming]


def contradictions(
    network: Network,
    matches: Matches,
    changes: Changes,
    extras: Sequence[ExtraTrip],
    plan: Rescheduling,
) -> tuple[Notice, ...]:
    trips, today, told = network.trips, len(network.trips) - len(network.yesterday), Findings()

    def warn(what: str, cases: Collection[str], remedy: str) -> None:
        if cases:
            told.warn(f"{what}: {'; '.join(cases)}.", remedy)

    broken = list(_broken_joins(network, changes))
    message = f"The new times break {len(broken):,} of the feed's own blocks and transfers"
    warn(message, broken, "Import the feed again, so that the case has them as links.")
    crowded = _too_close(network, matches, changes, plan).values()
    message = f"The new times bring {count(len(crowded), 'pair')} of trips too close"
    warn(message, crowded, _way_to_keep_apart(plan))
    message = "Trips that the case does not have stay in the feed, and now conflict with its trains"
    remedy = "Solve again with them in the case, or take them out of the feed."
    warn(message, list(_conflicts(network, matches, changes, plan)), remedy)
    if late := [trips[number].name for number in changes if number >= today]:
        message = f"The feed has one day alone, so it lacks the new times of {some(late)}."
        told.note("warning", message)
    pairs = zip(plan.today.trains, plan.retimed.trains, strict=True)
    theirs = [old.name for old, new in pairs if old.operator and old.times != new.times]
    message = "The plan moves trains of other operators, which this feed lacks"
    told.warn_of(message, theirs, "Give them a window of 0 to hold them.")
    faulty = (t for t in trips[:today] if t.faults or any(v.faults for v in t.read(t.read_clock())))
    message = "Trips with faulty rows were copied as they are"
    told.note_names("warning", message, (trip.name for trip in faulty))
    line = plan.today.position
    if beyond := [trips[n].name for n in changes if any(s not in line for s in trips[n].stops)]:
        told.note(
            "assumed",
            f"Beyond the line, times move with the end that they adjoin, for "
            f"{count(len(beyond), 'trip')}: {some(beyond)}. They were checked against the feed's "
            "other trips on the same track. Trains that the feed lacks, junctions, and "
            "turnarounds that it does not state could not be checked.",
        )
    if extras:
        models = (f"{extra.trip_id} (like {trips[extra.model].name})" for extra in extras)
        told.note(
            "assumed",
            f"The feed gains {count(len(extras), 'trip')}: {some(models)}. A new trip has the "
            "route and the platforms of the trip that is most like it. The railway must still give "
            "it a number and a trainset.",
        )
    held = sum(join.seconds >= join.needed for join in network.joins)
    kept = f"keeps {held - len(broken):,} of the {held:,} block links and transfers that hold today"
    links = kept if held else "states no block, and no transfer between trips or routes"
    told.note("kept", f"{count(len(changes), 'trip')} of {today:,} changed. The feed {links}.")
    return tuple(told.notices)


def _way_to_keep_apart(plan: Rescheduling) -> str:
    has_links = any(link.kind == "headway" for link in plan.source.links)
    if has_links and not plan.parameters.respect_network:
        return "Solve under the operable rules, which respect the rest of the network."
    return (
        "Import the feed again, so that the case has headway links, and solve under the operable "
        f"rules. Those links keep trips {Parameters().headway} min apart."
    )


def _too_close(
    network: Network, matches: Matches, changes: Changes, plan: Rescheduling
) -> dict[frozenset[int], str]:
    """Each pair of trips that is in a new conflict between two stops, anywhere in the feed.

    The plan's own check has covered the pairs of its trains on the line.
    """
    trips, parameters = network.trips, plan.parameters
    matched = {
        (Halt(n, m.stop), m.time.side) for n, trip_matches in matches.items() for m in trip_matches
    }
    near = neighbours_of(on_rails(trips, plan.today.transfer_station, matches), changes)
    legs, headway = near.by_leg, 60 * parameters.headway
    found: dict[frozenset[int], str] = {}

    def is_on_line(passage: Passage) -> bool:
        return {(passage.start, DEPARTURE), (passage.end, ARRIVAL)} <= matched

    def moved(passage: Passage) -> Passage:
        leaves = passage.leaves + _move(network, changes, passage.start, DEPARTURE)
        arrives = passage.arrives + _move(network, changes, passage.end, ARRIVAL)
        return passage._replace(leaves=leaves, arrives=arrives)

    def note(one: Passage, other: Passage, fault: str, where: str, seconds: int) -> None:
        if fault and not (is_on_line(one) and is_on_line(other)):
            names = " and ".join(trips[p.start.trip].name for p in (one, other))
            pair, time = frozenset((one.start.trip, other.start.trip)), max(0, seconds) // 60
            found.setdefault(pair, f"{names} {fault}, {where}, at {clock(time)}")

    for leg, leg_runs in legs.items():
        opposing = legs.get(leg[::-1], [])
        is_single = not any(map(is_on_line, leg_runs + opposing)) and not any_meet(
            leg_runs, opposing
        )
        pairs = sorted((moved(old), old) for old in leg_runs + opposing * is_single)
        for place, (one, was) in enumerate(pairs):
            for other, had in islice(pairs, place + 1, None):
                if other.leaves >= one.arrives + headway:
                    break
                if len({trips[trip].stops[stop] for trip, stop in (one.start, other.start)}) > 1:
                    fault = "meet where no trains meet today" * one.meets(other)
                else:
                    fault = _following_fault((was, had), (one, other), headway)
                note(one, other, fault, f"between {leg[0]} and {leg[1]}", other.leaves)
    # Trips with other stops share only one end of their legs: the departure, or the arrival.
    for side, tracks in enumerate((near.leaving, near.arriving)):
        for track in tracks:
            times = sorted(((moved(p).leaves, moved(p).arrives)[side], p) for p in track)
            for (sooner, one), (later, other) in pairwise(times):
                today = abs((other.leaves - one.leaves, other.arrives - one.arrives)[side])
                if one.leg != other.leg and later - sooner < min(headway, today):
                    fault = f"are {round((later - sooner) / 60, 1):g} min apart"
                    note(
                        one, other, fault, f"{('leaving', 'reaching')[side]} {one.leg[side]}", later
                    )
    return found


def _following_fault(today: Sequence[Passage], now: Sequence[Passage], headway: int) -> str:
    old, new = ((b.leaves - a.leaves, b.arrives - a.arrives) for a, b in (today, now))
    if new[0] * new[1] < 0 <= old[0] * old[1]:
        return "overtake on the open line"
    gaps = zip(map(abs, new), map(abs, old), strict=True)
    close = [gap for gap, was in gaps if gap < min(headway, was)]
    return f"are {round(min(close) / 60, 1):g} min apart" if close else ""


def _move(network: Network, changes: Changes, halt: Halt, side: int) -> int:
    """The seconds by which a time moves. A blank one goes with the one before it."""
    if halt.trip not in changes:
        return 0
    visits, seconds = network.trips[halt.trip].visits, changes[halt.trip].seconds
    for stop in range(halt.stop, -1, -1):
        if (new := seconds[stop]) and (old := visits[stop][:2][side]) is not None:
            return new[side] - old
    return 0


def _broken_joins(network: Network, changes: Changes) -> Iterator[str]:
    for join in network.joins:
        seconds = join.seconds + _move(network, changes, join.departure, DEPARTURE)
        seconds -= _move(network, changes, join.arrival, ARRIVAL)
        if seconds < join.needed <= join.seconds:
            first, second = (network.trips[halt.trip] for halt in (join.arrival, join.departure))
            is_a_turn, early = join.kind == "turnaround", -((seconds - join.needed) // 60)
            what = "its vehicle, which comes as" if is_a_turn else "the transfer from"
            where = second.stops[join.departure.stop]
            yield f"{second.name} leaves {where} {early} min too early for {what} {first.name}"


def _conflicts(
    network: Network, matches: Matches, changes: Changes, plan: Rescheduling
) -> Iterator[str]:
    """The rule check, on the case with every other piece of a trip that runs on its line."""
    today, given = plan.today, plan.parameters
    parameters = Parameters(headway=given.headway, crossing_margin=given.crossing_margin)
    others = list(_outsiders(network, matches, today, parameters))
    if not (others and (changes or plan.extra)):
        return
    # Names must differ, so each goes by its place until the message is written.
    names = {f"\n{place}": train.name for place, (_, train) in enumerate(others)}
    old = tuple(replace(train, name=key) for key, (_, train) in zip(names, others, strict=True))
    moves = (_move(network, changes, Halt(p.number, p.picks[0]), DEPARTURE) for p, _ in others)
    times = [
        tuple(t + by // 60 for t in old_train.times)
        for old_train, by in zip(old, moves, strict=True)
    ]
    before = replace(today, trains=today.trains + old, links=())
    after = retimed(before, [*(train.times for train in plan.retimed.trains), *times])
    after = replace(after, trains=after.trains + plan.extra)
    told = set[tuple[str, ...]]()
    for fault in judge(before, after, parameters):
        outside = [names[name] for name in fault.trains if name in names]
        if outside and fault.rule in ("headway", "single track") and fault.trains not in told:
            told.add(fault.trains)
            inside = [name for name in fault.trains if name not in names]
            where = f"after {fault.station}, about {clock(fault.minute or 0)}"
            yield f"{' and '.join(outside + inside)} ({fault.rule} {where})"


def _outsiders(
    network: Network, matches: Matches, case: Case, parameters: Parameters
) -> Iterator[tuple[Piece, Train]]:
    trips = on_rails(network.trips, case.transfer_station, matches)
    cutter = Cutter(Patterns(list(trips.values())), case.position, case.transfer_station)
    for number, trip in trips.items():
        matched = {match.stop for match in matches.get(number, ()) if match.time.side == DEPARTURE}
        for piece in cutter.pieces(number, trip):
            is_other = matched.isdisjoint(piece.picks[:-1]) and len(set(piece.stations)) > 1
            if is_other and (calls := calls_of([piece._replace(enters=False)], Findings())):
                train = interpolate(case, Train(trip.name, calls), parameters)
                yield piece, fill_bounds(train, parameters)[0]
