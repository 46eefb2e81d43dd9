"""The Pyomo model in a user's hands: read, written, changed, and given to other solvers."""

import io
import shutil
from dataclasses import replace

import highspy
import pyomo.environ as pyo
import pytest

import ahsync
from ahsync import InputError, Parameters, build_model, solve
from ahsync.domain.errors import RuleError
from ahsync.linear.files import model_bytes
from ahsync.model.families import FAMILIES, Families
from ahsync.storage.examples import EXAMPLES
from tests.builders import at, case, flight, train
from tests.solving.railways import careful_railway, for_passengers

# Both trains want to reach B at 8:30, the middle of the flight's range, and the headway parts them.
LINE = case(
    [train("T1", "A 8:00, B 8:20-8:22, C 8:40"), train("T2", "A 8:15, B 8:35-8:37, C 8:55")],
    [flight("F", "10:00")],
)
RULES = Parameters(min_transfer=88, max_transfer=92, headway=3)
SOLVERS = [
    "highs",
    *(
        pytest.param(name, marks=pytest.mark.skipif(not shutil.which(file), reason=f"no {file}"))
        for name, file in (("cbc", "cbc"), ("glpk", "glpsol"))
    ),
]


def arrivals(result):
    return [run.calls[1].arrival for run in result.plan.trains]


def from_file(model, path):
    path.write_bytes(model_bytes(model, path.suffix))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def test_a_model_has_times_named_families_and_one_active_objective():
    model, printed = build_model(LINE, RULES), io.StringIO()
    assert isinstance(model, pyo.ConcreteModel)
    assert model.arrival["T2", "B"].value == at("8:35")
    assert model.departure["T1", "A"].bounds == (at("7:45"), at("8:15"))
    assert [objective.name for objective in model.component_data_objects(pyo.Objective, True)] == [
        "objective"
    ]
    assert list(model.later_objective)[:2] == ["coverage", "penalty"]
    model.pprint(printed)
    assert all(name in printed.getvalue() for name in ("headway", "running_time", "dwell_time"))


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_states_its_rule_and_its_source(family):
    words = getattr(Families, family).__doc__
    assert "Not in the paper" in words or ")." in words


@pytest.mark.parametrize(
    ("draw", "seed"), [(d, s) for d in (careful_railway, for_passengers) for s in range(8)]
)
def test_pyomo_s_own_interface_and_both_files_reach_the_optimum(draw, seed, tmp_path):
    today, parameters = draw(seed)
    free = replace(parameters, held_times=(), keep_flights=(), min_coverage=None)
    best = pytest.approx(solve(today, free).stages[0].value, abs=1e-3)
    model = build_model(today, free)
    assert from_file(model, tmp_path / "model.lp") == best
    assert -from_file(model, tmp_path / "model.mps") == best
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    assert pyo.value(model.objective) == best


@pytest.mark.parametrize("name", ["tiny", "two-way", "demo", "zhengding-2019-both"])
def test_they_do_so_on_a_whole_day_too(name, tmp_path, request):
    if name in EXAMPLES:
        today = ahsync.example_case(name)
    else:
        today = ahsync.read_case(request.getfixturevalue("shared") / "cases" / name)
    rules = Parameters.operable(window=20 if name == "demo" else 30)
    model, best = build_model(today, rules), pytest.approx(solve(today, rules).stages[0].value)
    assert from_file(model, tmp_path / "model.lp") == best
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    assert pyo.value(model.objective) == best


def test_names_that_a_file_cannot_hold_stay_apart(tmp_path):
    names = ["G 1", "G_1", "G-1", "正定", "石家", "x" * 150, "x" * 151]
    trains = [train(n, f"A {h}:00, B {h}:20-{h}:22, C {h}:40") for h, n in enumerate(names, 8)]
    model = build_model(replace(LINE, trains=tuple(trains)), RULES)
    assert model_bytes(model, ".lp").isascii()
    assert from_file(model, tmp_path / "model.lp") == 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unchanged_model_gives_the_search_s_result(solver):
    model = build_model(LINE, RULES)
    result, usual = solve(LINE, RULES, model=model, solver=solver), solve(LINE, RULES)
    assert [(s.value, s.status) for s in result.stages] == [
        (s.value, s.status) for s in usual.stages
    ]
    assert not result.changed_model
    assert not solve(LINE, model=model.clone(), solver=solver).changed_model


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_constraint_is_honoured_in_whole_minutes(solver):
    model = build_model(LINE, RULES)
    model.apart = pyo.Constraint(
        expr=2 * (model.arrival["T2", "B"] - model.arrival["T1", "B"]) >= 9
    )
    model.late = pyo.Constraint(expr=model.arrival["T2", "B"] >= at("8:35") + 0.5)
    result = solve(LINE, RULES, model=model, solver=solver)
    assert arrivals(result) == [at("8:30"), at("8:36")]
    assert result.proven
    assert result.changed_model


def test_a_fixed_time_is_honoured_and_the_model_can_be_solved_again(tmp_path):
    model = build_model(LINE, RULES)
    model.arrival["T1", "B"].fix(at("8:10"))
    result = solve(LINE, RULES, model=model)
    assert arrivals(result) == [at("8:10"), at("8:30")]
    ahsync.write_result(result, tmp_path / "result.zip")
    assert ahsync.read_result(tmp_path / "result.zip").changed_model
    model.arrival["T1", "B"].unfix()
    again = solve(LINE, RULES, model=model)
    assert (again.after.synchronizations, again.changed_model) == (2, False)


def test_a_changed_bound_is_honoured_and_no_start_may_break_it():
    model, unbounded = build_model(LINE, RULES), solve(LINE, RULES)
    model.arrival["T1", "B"].setub(at("8:20"))
    shown = []
    result = solve(LINE, RULES, model=model, start=unbounded, on_progress=shown.append)
    assert max(arrivals(interim)[0] for interim in shown) <= arrivals(result)[0] == at("8:20")
    assert result.changed_model


def test_a_loosened_model_whose_plan_breaks_a_rule_is_refused_by_that_rule_s_name():
    model = build_model(LINE, RULES)
    model.headway.deactivate()
    with pytest.raises(RuleError, match=r"(?s)headway: .*Restore headway"):
        solve(LINE, RULES, model=model)


@pytest.mark.parametrize("solver", SOLVERS)
def test_constraints_that_cannot_be_met_are_named(solver):
    model = build_model(LINE, RULES)
    model.too_quick = pyo.Constraint(
        expr=model.arrival["T1", "C"] <= model.departure["T1", "A"] + 5
    )
    with pytest.raises(InputError, match=r"No timetable meets .*too_quick"):
        solve(LINE, RULES, model=model, solver=solver)


@pytest.mark.parametrize(
    ("other", "parameters", "words"),
    [
        (replace(LINE, trains=LINE.trains[:1]), RULES, "another case"),
        (LINE, replace(RULES, window=4), "another window"),
    ],
)
def test_a_model_of_another_problem_is_refused(other, parameters, words):
    with pytest.raises(InputError, match=words):
        solve(other, parameters, model=build_model(LINE, RULES))


def test_a_model_that_is_not_ours_or_not_linear_or_has_another_objective_is_refused():
    squared, turned = build_model(LINE, RULES), build_model(LINE, RULES)
    squared.square = pyo.Constraint(expr=squared.arrival["T1", "B"] ** 2 >= 0)
    turned.objective.sense = pyo.minimize
    for model, words in (
        (pyo.ConcreteModel(), "does not come from"),
        (squared, "square is not linear"),
        (turned, "changed or added objective"),
    ):
        with pytest.raises(InputError, match=words):
            solve(LINE, RULES, model=model)


@pytest.mark.parametrize(
    ("name", "words"), [("nope", "knows no solver"), ("baron", "not installed")]
)
def test_an_unknown_or_missing_solver_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        solve(LINE, RULES, solver=name)


def test_a_users_constraint_holds_whatever_its_name_when_a_rule_is_replaced():
    model = build_model(LINE, RULES)
    model.implied_by_me = pyo.Constraint(expr=model.departure["T1", "A"] == at("8:01"))
    row = model.dwell_time[0]
    row.set_value((row.lower, row.body, row.upper))
    assert solve(LINE, model=model).plan.trains[0].times[0] == at("8:01")


def test_a_changed_model_that_is_stopped_at_once_says_what_it_has_not_met():
    model = build_model(LINE, RULES)
    model.mine = pyo.Constraint(expr=model.departure["T1", "A"] == at("8:01"))
    with pytest.raises(InputError, match="a timetable that meets the constraints of your model"):
        solve(LINE, model=model, cancelled=lambda: True)
