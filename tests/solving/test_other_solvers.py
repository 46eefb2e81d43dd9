"""Solvers that are not ours: what counts as a proof, and how they are stopped."""

import shutil
import tempfile
from contextlib import suppress

import numpy as np
import psutil
import pyomo.environ as pyo
import pytest

from ahsync import InputError
from ahsync.linear import external, solvers
from ahsync.linear.watch import Stopped, Watch
from tests.solving.test_highs import best_of, knapsack

pytestmark = pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")


def answer_of(name):
    """The value found, the bound claimed, and the true optimum."""
    program, costs = knapsack(5, 16)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(costs)), domain=pyo.Binary)
    weight, cost = (
        sum(float(factor) * model.x[n] for n, factor in enumerate(factors))
        for factors in (program.rows.factor, costs)
    )
    model.fits = pyo.Constraint(expr=weight <= program.rows.most[0])
    with solvers.solver_for(model, name, Watch(60)) as solver:
        bound = solver.minimize(cost).bound
    return pyo.value(cost), bound, best_of(program, costs)


def test_a_solver_that_we_know_is_told_to_leave_no_gap():
    value, bound, best = answer_of("cbc")
    assert (value, bound) == pytest.approx((best, best), abs=1e-3)


def test_the_near_miss_of_any_other_solver_is_no_proof(monkeypatch):
    monkeypatch.setattr(
        external, "find_solver", lambda _: pyo.SolverFactory("cbc", options={"ratio": 0.05})
    )
    value, bound, best = answer_of("unheard of")
    assert bound <= best < value


def market_split():
    """A few equations in 0-1 variables, of a kind that is known to be hard for branching."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), domain=pyo.Binary)
    model.split = pyo.ConstraintList()
    for shares in np.random.default_rng(0).integers(0, 100, (7, 60)).tolist():
        model.split.add(sum(s * model.x[n] for n, s in enumerate(shares)) == sum(shares) // 2)
    return model


@pytest.mark.parametrize(("name", "program"), [("cbc", "cbc"), ("glpk", "glpsol")])
def test_cancel_ends_a_running_solver_and_leaves_no_file(name, program, tmp_path, monkeypatch):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    seen = []

    def once_it_runs():
        seen.extend(child for child in psutil.Process().children() if child.name() == program)
        return bool(seen)

    model = market_split()
    with (
        solvers.solver_for(model, name, Watch(10, once_it_runs)) as solver,
        pytest.raises(Stopped) as stop,
    ):
        solver.minimize(model.x[0])
    assert stop.value.status == "cancelled"
    assert not seen[0].is_running()
    assert not list(tmp_path.iterdir())


def test_a_missing_solver_is_refused_without_a_word_from_pyomo(caplog):
    for name in ("unheard_of", "cplex", "scip", "gurobi", "ipopt"):
        with suppress(InputError):
            solvers.check_solver(name)
    assert not caplog.records
