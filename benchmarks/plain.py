"""The baselines: the plain tight model of the whole line, in three stages, on HiGHS and on CP-SAT.

Both get the same reductions: bounds passed along each run, no pair that cannot meet, one order
variable for each stretch, and a binary for each minute of a feeder. The two solvers cannot share a
process, so each is imported only when it is used.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, Protocol

from ahsync.model.orders import stretches
from ahsync.solving.watch import Watch

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.solving.instance import Instance

# CP-SAT takes whole coefficients only.
SCALE = 100
HIGHS_SECONDS = 300


class Backend(Protocol):
    binary: Callable[[], Any]
    add: Callable[[Any], Any]

    def time(self, earliest: int, today: int, latest: int) -> Any: ...

    def choose(self, time: Any, minutes: dict[int, Any]) -> None: ...

    def at_least_if(self, gap: Any, least: int, big_m: int, switch: Any, on: bool) -> None: ...

    def minimize_and_hold(self, objective: Any) -> float: ...


def solve_plain(today: Case, parameters: Parameters, backend: Backend) -> list[float]:
    instance = Instance(today, parameters)
    times = [_add_run(backend, run) for run in instance.runs]
    for pair in instance.headways.close_pairs():
        _add_pair(backend, instance, times, pair)
    slots, reaching = {}, defaultdict(list)
    for exchange in instance.scores.exchanges:
        own = {slot: backend.binary() for slot in exchange.slots}
        backend.choose(times[exchange.train][exchange.event], {s[2]: x for s, x in own.items()})
        slots |= own
    for slot, taken in slots.items():
        for flight in instance.scores.flights[slot]:
            reaching[flight].append(taken)
    served = {flight: backend.binary() for flight in reaching}
    for flight, taken in reaching.items():
        backend.add(served[flight] <= sum(taken))
    objectives = (
        sum(round(SCALE * cost) * slots[slot] for slot, cost in goal.slots)
        + sum(round(SCALE * cost) * served[f] for f, cost in goal.flights if f in served)
        for goal in instance.scores.goals
    )
    return [abs(backend.minimize_and_hold(objective)) / SCALE for objective in objectives]


def _add_run(backend: Backend, run: Any) -> list[Any]:
    ranges = list(zip(run.earliest, run.times, run.latest, strict=True))
    times = [backend.time(*ranges[0])]
    for event, (least, most) in enumerate(run.steps, 1):
        times.append(backend.time(*ranges[event]) if most else times[-1])
        if most:
            backend.add(times[-1] - times[-2] >= least)
            backend.add(times[-1] - times[-2] <= most)
    return times


def _add_pair(
    backend: Backend, instance: Instance, times: list[Any], pair: tuple[int, int]
) -> None:
    runs, meetings = instance.runs, list(instance.headways.meetings(pair).values())
    done = set()
    for stretch in stretches(runs[pair[0]], runs[pair[1]], meetings):
        switch = backend.binary() if stretch.may_lead and stretch.may_follow else None
        for leads in [True] * stretch.may_lead + [False] * stretch.may_follow:
            lead, follower = pair if leads else pair[::-1]
            for meeting in stretch.meetings:
                a, b = (runs[train].departure_on(meeting.segment) for train in (lead, follower))
                for end, least in enumerate((meeting.ahead if leads else meeting.behind) or ()):
                    later, sooner = times[follower][b + end], times[lead][a + end]
                    big_m = least - runs[follower].earliest[b + end] + runs[lead].latest[a + end]
                    if big_m <= 0 or (row := (id(later), id(sooner), least)) in done:
                        continue
                    done.add(row)
                    if switch is None:
                        backend.add(later - sooner >= least)
                    else:
                        backend.at_least_if(later - sooner, least, big_m, switch, leads)


class Highs:
    """With its default search, started from today's timetable."""

    def __init__(self) -> None:
        from pyomo.core import Binary, ConcreteModel, ConstraintList, VarList

        from ahsync.model.highs import Solver

        model = self._model = ConcreteModel()
        model.times, model.binaries, model.rows = (
            VarList(),
            VarList(domain=Binary),
            ConstraintList(),
        )
        self.binary, self.add = model.binaries.add, model.rows.add
        self._start = Solver
        self._solver: Solver | None = None

    def time(self, earliest: int, today: int, latest: int) -> Any:
        move = self._model.times.add()
        move.bounds, move.value = (earliest - today, latest - today), 0
        return move + today

    def choose(self, time: Any, minutes: dict[int, Any]) -> None:
        self.add(sum(minutes.values()) == 1)
        self.add(sum(minute * taken for minute, taken in minutes.items()) == time)

    def at_least_if(self, gap: Any, least: int, big_m: int, switch: Any, on: bool) -> None:
        if gap() > 0:
            switch.value = int(on)
        self.add(gap + big_m * (1 - switch if on else switch) >= least)

    def minimize_and_hold(self, objective: Any) -> float:
        self._solver = self._solver or self._start(self._model, Watch(HIGHS_SECONDS))
        outcome = self._solver.minimize(objective)
        if outcome.ending != "optimal":
            raise TimeoutError
        self._solver.hold(objective, round(outcome.value))
        return round(outcome.value)


class CpSat:
    """With two workers, which is faster here than four or eight."""

    def __init__(self) -> None:
        from ortools.sat.python import cp_model

        self._model, self._solver = cp_model.CpModel(), cp_model.CpSolver()
        self._solver.parameters.num_workers = 2
        self._optimal, self.add = cp_model.OPTIMAL, self._model.add

    def time(self, earliest: int, today: int, latest: int) -> Any:
        return self._model.new_int_var(earliest, latest, "")

    def binary(self) -> Any:
        return self._model.new_bool_var("")

    def choose(self, time: Any, minutes: dict[int, Any]) -> None:
        self._model.add_exactly_one(minutes.values())
        self._model.add_map_domain(time, list(minutes.values()), min(minutes))

    def at_least_if(self, gap: Any, least: int, big_m: int, switch: Any, on: bool) -> None:
        self.add(gap >= least).only_enforce_if(switch if on else ~switch)

    def minimize_and_hold(self, objective: Any) -> float:
        model, solver = self._model, self._solver
        model.minimize(objective)
        if solver.solve(model) != self._optimal:
            raise RuntimeError("CP-SAT proved nothing")
        self.add(objective <= round(solver.objective_value))
        model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
        return round(solver.objective_value)
