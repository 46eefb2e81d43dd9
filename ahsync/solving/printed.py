"""The paper's own method (section 3.4): one model of everything, solved once for each objective."""

from ahsync.analysis.objectives import objective_order
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import DECLARATIONS
from ahsync.model.highs import Solver
from ahsync.model.paper import PaperModel
from ahsync.solving.instance import Instance
from ahsync.solving.ledger import Ledger
from ahsync.solving.watch import Watch

# The model grows with the square of the trains. At this many it takes several gigabytes.
_MOST_TRAINS = 300
_BEYOND_THE_PAPER = [
    "weighted",
    "direction",
    "robust",
    *(name for name, declaration in DECLARATIONS.items() if declaration.group == "limits"),
]
# A binary that is off by the default tolerance would, times M, hide a real penalty.
_INTEGRALITY = 1e-8


def solve_as_printed(ledger: Ledger, watch: Watch) -> None:
    instance = ledger.instance
    _check_suits(instance)
    model = PaperModel(instance.today, instance.parameters, instance.headways)
    watch.check()
    solver, objectives = Solver(model.pyomo, watch), model.objectives()
    stages = [objectives[name] for name in objective_order(instance.parameters)]
    costs: list[float] = []
    for stage, objective in enumerate([*stages, model.moves()]):
        ledger.work_on(min(stage, 3))
        outcome = solver.minimize(objective, mip_feasibility_tolerance=_INTEGRALITY)
        if outcome.found:
            ledger.offer(model.timetable())
        costs.append(outcome.bound)
        ledger.bound(costs[:4])
        if outcome.ending == "interrupted":
            raise watch.reason()
        if outcome.ending != "optimal":
            return
        solver.hold(objective, outcome.value + 1e-6)  # (28, 29)


def _check_suits(instance: Instance) -> None:
    remedy = "Use the tight formulation."
    problems = [
        Problem(f"The paper's formulation has no {name}.", remedy)
        for name in _BEYOND_THE_PAPER
        if getattr(instance.parameters, name) != DECLARATIONS[name].default
    ]
    if len(instance.runs) > _MOST_TRAINS:
        problems.append(
            Problem(f"The paper's formulation takes {_MOST_TRAINS} trains at most.", remedy)
        )
    if problems:
        raise InputError(problems)
