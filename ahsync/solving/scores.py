"""A score for each minute of a train at a transfer station: all that we model of flights."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ahsync.analysis.connections import Connection, interchanges, is_optimized, required_flights
from ahsync.analysis.objectives import connection_worth, flight_worth, objective_order
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.domain.stage import Objective
from ahsync.model.scope import Event, Exchange, Goal, Lane, Slot
from ahsync.rules.headways import Headways
from ahsync.rules.runs import Run


class Scores:
    """`goals` has the paper's three objectives in order. A cost times its unit is the value."""

    def __init__(self, today: Case, parameters: Parameters, headways: Headways) -> None:
        place = {flight: number for number, flight in enumerate(today.flights)}
        required = required_flights(today, parameters)
        self.required = [place[flight] for flight in required]
        links = _connections(today, parameters, headways.runs, {f.arriving for f in required})
        self.flights = {slot: tuple(place[c.flight] for c in own) for slot, own in links.items()}
        self.exchanges = _exchanges(self.flights, headways)

        counted = {f: n for f, n in place.items() if is_optimized(f.arriving, parameters)}
        self.counted_flights = list(counted.values())
        scored = {slot: [c for c in own if c.flight in counted] for slot, own in links.items()}
        # Weights come in any unit. Scaled to at most 1, they suit the solver's tolerances.
        weights = [c.weight for own in scored.values() for c in own] if parameters.weighted else []
        link_unit = max(weights, default=1) or 1
        flight_unit = max((flight_worth(f, parameters) for f in counted), default=1) or 1
        goals = {
            "synchronizations": Goal(
                slots=tuple(
                    (slot, -sum(connection_worth(c, parameters) for c in own) / link_unit)
                    for slot, own in scored.items()
                )
            ),
            "coverage": Goal(
                flights=tuple(
                    (number, -flight_worth(flight, parameters) / flight_unit)
                    for flight, number in counted.items()
                )
            ),
            "penalty": Goal(
                slots=tuple((s, sum(c.penalty for c in own)) for s, own in scored.items())
            ),
        }
        self.goals = [goals[objective] for objective in objective_order(parameters)[:3]]
        self.units: dict[Objective, float] = {
            "synchronizations": -link_unit,
            "coverage": -flight_unit,
            "penalty": 1,
            "shift": 1 / len(today.trains),
        }
        self._costs = [(dict(goal.slots), dict(goal.flights)) for goal in self.goals]

    def costs(self, taken: Sequence[Slot]) -> tuple[float, ...]:
        """The three goals' values for one slot of each exchange."""
        served = self.served(taken)
        return tuple(
            sum(slots.get(slot, 0) for slot in taken) + sum(flights.get(f, 0) for f in served)
            for slots, flights in self._costs
        )

    def served(self, taken: Iterable[Slot]) -> set[int]:
        return {flight for slot in taken for flight in self.flights[slot]}

    def loose_bounds(self) -> tuple[float, ...]:
        """What each goal could reach on its own, with no regard to other trains."""
        reachable = self.served(self.flights)
        return tuple(
            sum(min(slots.get(slot, 0) for slot in exchange.slots) for exchange in self.exchanges)
            + sum(flights.get(flight, 0) for flight in reachable)
            for slots, flights in self._costs
        )

    def as_good(self, slot: Slot) -> tuple[int, int]:
        """The span of minutes around a slot that have its flights and its costs."""
        train, event, minute = slot

        def same(other: Slot) -> bool:
            return self.flights.get(other) == self.flights[slot] and all(
                abs(slots.get(other, 0) - slots.get(slot, 0)) < 1e-9 for slots, _ in self._costs
            )

        first = last = minute
        while same((train, event, first - 1)):
            first -= 1
        while same((train, event, last + 1)):
            last += 1
        return first, last


def own_shift(exchanges: Sequence[Exchange], runs: Sequence[Run], nudge: float) -> Goal:
    """A lower bound on the total shift, plus less than `nudge` for staying near today's minutes."""
    counts = Counter(exchange.train for exchange in exchanges)
    costs = []
    for train, event, minute in (slot for exchange in exchanges for slot in exchange.slots):
        run = runs[train]
        away = abs(minute - run.times[event]) / (run.latest[event] - run.earliest[event] + 1)
        cost = run.least_shift(event, minute) / counts[train] + nudge * away / len(exchanges)
        costs.append(((train, event, minute), cost))
    return Goal(slots=tuple(costs))


def _connections(
    today: Case, parameters: Parameters, runs: Sequence[Run], also: set[bool]
) -> dict[Slot, list[Connection]]:
    links = {}
    for interchange in interchanges(today, parameters):
        if interchange.arriving in also or is_optimized(interchange.arriving, parameters):
            for number, (train, run) in enumerate(zip(today.trains, runs, strict=True)):
                if interchange.minute_of(train) is not None:
                    event = interchange.event_of(train)
                    for minute in range(run.earliest[event], run.latest[event] + 1):
                        links[number, event, minute] = list(interchange.connections(train, minute))
    return links


def _exchanges(flights: dict[Slot, tuple[int, ...]], headways: Headways) -> tuple[Exchange, ...]:
    by_event: dict[Event, list[tuple[int, tuple[int, ...]]]] = {}
    for (train, event, minute), reached in flights.items():
        by_event.setdefault((train, event), []).append((minute, reached))
    lanes: dict[Lane, set[int]] = {}
    return tuple(
        Exchange(train, event, _join_lane(lanes, train, event, headways), tuple(minutes))
        for (train, event), minutes in sorted(by_event.items())
    )


def _join_lane(lanes: dict[Lane, set[int]], train: int, event: int, headways: Headways) -> Lane:
    """The first lane with no train that today's conflicts excuse from the full headway."""
    point = 2 * headways.runs[train].first_station + event
    segment, end = divmod(point, 2)
    lane = Lane(point, 0, headways.needed[segment][end])

    def excused(pair: tuple[int, int]) -> bool:
        meeting = headways.meetings(pair).get(segment)
        if meeting is None or meeting.crossing:
            return True
        return any(gaps[end] < lane.headway for gaps in (meeting.ahead, meeting.behind) if gaps)

    while any(
        pair[0] in lanes.get(lane, ()) and excused(pair) for pair in headways.neighbours(train)
    ):
        lane = lane._replace(number=lane.number + 1)
    lanes.setdefault(lane, set()).add(train)
    return lane
