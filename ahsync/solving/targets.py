"""The best minutes for the feeders under the rules found so far: a bound, and a plan to try."""

from dataclasses import dataclass, replace

from ahsync.model.parts import hold, join, split
from ahsync.model.scope import Event, Goal, Scope, Slot
from ahsync.solving.answers import best_minutes
from ahsync.solving.demands import refuse
from ahsync.solving.instance import Instance, Rule
from ahsync.solving.watch import Watch


@dataclass
class Relaxation:
    """The feeders, and only those other trains that the given rules name.

    No real timetable does better, so one that reaches these minutes is proven optimal.
    """

    instance: Instance
    scope: Scope
    minutes: dict[Event, float]

    @classmethod
    def under(cls, instance: Instance, rules: set[Rule]) -> "Relaxation":
        exchanges = instance.scores.exchanges
        trains = {x.train for x in exchanges}.union(*(rule.trains for rule in rules))
        scope = replace(
            instance.scope({train: instance.runs[train] for train in trains}, rules),
            exchanges=exchanges,
            holds=tuple(instance.demands),
        )
        return cls(instance, instance.limited(scope), {})

    @property
    def targets(self) -> list[Slot]:
        return self._taken(self.scope)

    def optimize(self, goal: Goal, watch: Watch) -> float:
        """Minimize a goal, part by part, and hold it at its optimum from here on."""
        total, held = 0.0, []
        for part, share in split(self.scope, goal):
            self.minutes |= self._best(part, share, watch)
            value = self._cost(part, share)
            total += value
            held.append(hold(part, share, value))
        self.scope = join(held)
        return total

    def _best(self, part: Scope, goal: Goal, watch: Watch) -> dict[Event, float]:
        if not part.exchanges:
            return {}
        if len(part.runs) == len(part.exchanges) == 1 and not (part.holds or part.is_limited):
            (exchange,), slots, flights = part.exchanges, dict(goal.slots), dict(goal.flights)
            event = exchange.train, exchange.event
            minute, _ = min(
                exchange.flights,
                key=lambda item: (
                    slots.get((*event, item[0]), 0) + sum(flights.get(f, 0) for f in item[1])
                ),
            )
            return {event: minute}
        trains = dict(part.runs)
        start = tuple(item for item in self.minutes.items() if item[0][0] in trains)
        return dict(best_minutes(part, goal, watch, start) or refuse(self.instance, part, watch))

    def _taken(self, part: Scope) -> list[Slot]:
        return [(x.train, x.event, round(self.minutes[x.train, x.event])) for x in part.exchanges]

    def _cost(self, part: Scope, goal: Goal) -> float:
        taken = self._taken(part)
        served, chosen = self.instance.scores.served(taken), set(taken)
        return sum(cost for slot, cost in goal.slots if slot in chosen) + sum(
            cost for flight, cost in goal.flights if flight in served
        )
