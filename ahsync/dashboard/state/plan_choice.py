"""The parameters, and the three plans that they stand for."""

from dataclasses import dataclass, field, replace
from typing import Any

from ahsync.domain.case import Case
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.reports.plans import PLANS, PlanName, RuleSet
from ahsync.rules.held import held_train


@dataclass(kw_only=True, eq=False)
class PlanChoice:
    """`parameters` are those of the chosen plan. The others are found again as they were left."""

    parameters: Parameters = field(default_factory=Parameters)
    rules: RuleSet = "paper"
    _left_rules: Parameters | None = None
    _left_plan: Parameters = field(default_factory=Parameters)

    def change(self, **values: Any) -> None:
        self.parameters = replace(self.parameters, **values)

    @property
    def plan(self) -> PlanName:
        return "passengers" if self.parameters.chosen_priority.is_for_passengers else self.rules

    @property
    def plans(self) -> dict[PlanName, Parameters]:
        """The present settings as each of the three plans. The chosen one has the parameters."""
        counting = self._left_plan if self.plan == "passengers" else self.parameters
        plans: dict[PlanName, Parameters] = {
            "paper": replace(self._under("paper"), priority=counting.priority),
            "operable": replace(self._under("operable"), priority=counting.priority),
            "passengers": replace(self._under("operable"), priority="passengers"),
        }
        return plans | {self.plan: self.parameters}

    def choose_plan(self, name: PlanName) -> None:
        if name != self.plan:
            chosen = self.plans[name]
            if self.plan != "passengers":
                self._left_plan = self.parameters
            self.choose_rules("paper" if name == "paper" else "operable")
            self.parameters = chosen

    def choose_rules(self, rules: RuleSet) -> None:
        if rules != self.rules:
            self.parameters, self._left_rules = self._under(rules), self.parameters
            self.rules = rules

    def _under(self, rules: RuleSet) -> Parameters:
        """The same settings under a set of rules, as the visitor last left that."""
        if rules == self.rules:
            return self.parameters
        left = self._left_rules or PLANS[rules].defaults
        return replace(self.parameters, **{name: getattr(left, name) for name in OPERABLE})


def fitted(parameters: Parameters, case: Case) -> Parameters:
    """The parameters without what cannot apply to this case."""
    trains, flights = {t.name for t in case.trains}, {f.name for f in case.flights}
    direction = parameters.direction if case.arrivals else "departures"
    return replace(
        parameters,
        locked_trains=tuple(trains.intersection(parameters.locked_trains)),
        no_stop_trains=tuple(trains.intersection(parameters.no_stop_trains)),
        held_times=tuple(entry for entry in parameters.held_times if held_train(entry) in trains),
        turning_stations=tuple(set(case.position).intersection(parameters.turning_stations)),
        keep_flights=tuple(flights.intersection(parameters.keep_flights)),
        direction=direction if case.departures else "arrivals",
        respect_tracks=parameters.respect_tracks and any(s.has_track_count for s in case.stations),
    )
