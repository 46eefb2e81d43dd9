"""A planner who clicks at random through the real pages, and checks every figure after each click.

The check reads the label of a figure from the page: the plan's name, the sliders, and any mark of
earlier settings. It then solves that state afresh. It keeps its own account of the data, and of
what Undo should do to it, and asks the dashboard's state for neither.
"""

import random
import re
from dataclasses import replace
from functools import cache

import pytest

from ahsync.dashboard.state.origin import Origin
from ahsync.domain.objectives import PRIORITY_TITLES
from ahsync.reports.plans import PLANS
from ahsync.solving.solve import solve
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from tests.dashboard.driving import checked, html, press, settled, text

TINY = example_case("tiny")
BY_TITLE = {plan.title.lower(): name for name, plan in PLANS.items()}
SLIDERS = {"window": "Window width (min)", "min_transfer": "Shortest transfer (min)"}
PRIORITIES = {title: name for name, title in PRIORITY_TITLES.items()}
_solved = cache(solve)


def true_figures(case, plan, **settings):
    result = _solved(case, replace(PLANS[plan].defaults, **settings))
    hours = result.passenger_time.net_hours_saved
    shown = pytest.approx(hours, abs=0.501 if abs(hours) > 9.9 else 0.051)
    return result.after.synchronizations, result.after.moved_trains, shown


class Planner:
    def __init__(self, visit, seed):
        self.visit, self.random = visit, random.Random(seed)
        self.plan, self.settings = "paper", {"window": 30, "min_transfer": 60}
        self.case, self.undoable, self.redoable, self.seen = TINY, [], [], {TINY}
        self.marks = set()
        self.app = press(visit("solve"), "Solve")
        self.app.session_state.advanced = False

    # The actions

    def choose_a_plan(self, plan=None):
        self.plan = plan or self.random.choice([name for name in PLANS if name != self.plan])
        self.go("solve")
        settled(self.app.button(key=f"plan_{self.plan}").click().run())

    def wait_for_another_plan(self):
        self.app.session_state.workspace.solve_other_plans()  # as a refresh in a browser does
        settled(self.app)

    def move_a_slider(self):
        name, values = self.random.choice([("window", (0, 8, 30)), ("min_transfer", (60, 90))])
        value = self.random.choice([v for v in values if v != self.settings[name]])
        self.settings[name] = value
        slider = self.app.slider(key=f"sidebar_{name}")
        settled(slider.set_value(value if name == "window" else (value, 120)).run())

    def switch_live_solving(self):
        toggle = self.app.toggle(key="sidebar_live")
        settled(toggle.set_value(not toggle.value).run())

    def edit(self):
        *others, last = self.case.flights
        time = self.random.choice([minute for minute in (590, 700, 900) if minute != last.time])
        self._change_to(replace(self.case, flights=(*others, replace(last, time=time))))
        self.app.session_state.contents = "Departing flights"
        file = ("flights.csv", case_files(self.case)["flights.csv"], "text/csv")
        settled(self.go("data").file_uploader[-1].set_value(file).run())

    def upload_delays(self):
        delay = len(self.seen)
        self._change_to(replace(self.case, train_delays=(delay,)))
        file = ("late.csv", f"delay\n{delay}\n".encode(), "text/csv")
        settled(self.go("robustness").file_uploader[0].set_value(file).run())

    def undo(self):
        self._step("undo", self.undoable, self.redoable)

    def redo(self):
        self._step("redo", self.redoable, self.undoable)

    def sweep(self):
        self.go("sensitivity").number_input(key="window_steps").set_value(2)
        press(self.app, "Sweep")

    def reload(self):
        query, visitor = dict(self.app.query_params), self.app.session_state.visitor
        self.app = self.visit("solve", None, visitor=visitor, **query)
        self.app.session_state.advanced = False

    def go(self, page):
        return checked(self.app.switch_page(f"pages/{page}.py").run())

    def _change_to(self, case):
        self.undoable.append(self.case)
        self.case, self.redoable = case, []
        self.seen.add(case)

    def _step(self, key, source, target):
        button = self.go("data").button(key=key)
        assert button.disabled == (not source)
        if source:
            target.append(self.case)
            self.case = source.pop()
            settled(button.click().run())

    # The checks

    def check(self):
        self.check_the_plans()
        self.check_the_sweep()

    def label(self):
        """The cases that the figures on the page may be of, their plan and their settings."""
        assert self.app.slider(key="sidebar_window").value == self.settings["window"]
        assert self.app.slider(key="sidebar_min_transfer").value[0] == self.settings["min_transfer"]
        cases, plan, settings = {self.case}, self.plan, dict(self.settings)
        if mark := re.search(r"for the earlier settings\.</b> (.*?)\. *</div>", html(self.app)):
            assert all(button.proto.disabled for button in self.app.get("download_button"))
            said = dict(part.split(": ") for part in mark[1].split("; "))
            self.marks.update(said)
            cases = self.seen - cases if "Data" in said else cases
            plan = BY_TITLE[said["Plan"].lower()] if "Plan" in said else plan
            settings |= {name: int(said[title]) for name, title in SLIDERS.items() if title in said}
        return cases, plan, settings

    def check_the_plans(self):
        page = html(self.go("solve"))
        cases, on_show, settings = self.label()
        assert self.app.button(key=f"plan_{self.plan}").proto.type == "primary"
        rows = {
            title: dict(re.findall(r'<td class="(\w+)[^>]*>([^<]*)', cells))
            for title, cells in re.findall(r'scope="row">([^<]+)</th>(.*?)</tr>', page)
        }
        solved = [plan for plan, moved in rows.get("Trains moved", {}).items() if moved]
        assert on_show in solved or "Not solved yet" in text(self.app)
        for plan in solved:
            hours = rows["Passengers' hours a day"][plan]
            shown = (
                int(rows["Connections"][plan].split()[0]),
                int(rows["Trains moved"][plan]),
                float(hours.split()[0]) * (-1 if "lost" in hours else 1),
            )
            assert shown in [true_figures(case, plan, **settings) for case in cases]

    def check_the_sweep(self):
        if not self.go("sensitivity").dataframe:
            assert "sweep" not in self.marks, "the sweep was lost"
            return
        self.marks.add("sweep")
        cases, plan, settings = self.label()
        assert f"of the plan “{PLANS[plan].title}”" in text(self.app)
        points = self.app.dataframe[0].value.to_dict("records")
        names = "Connections", "Trains moved", "Passengers save (hours a day)"

        def is_true(point, case):
            varied = {"window": point[SLIDERS["window"]]}
            varied |= {"priority": PRIORITIES[point["Priority"]]} if "Priority" in point else {}
            return tuple(map(point.get, names)) == true_figures(case, plan, **settings | varied)

        assert any(all(is_true(point, case) for point in points) for case in cases)


ACTIONS = [
    *("choose_a_plan", "move_a_slider", "switch_live_solving", "edit", "upload_delays"),
    *("undo", "redo", "wait_for_another_plan", "sweep", "reload"),
]


def test_every_figure_belongs_to_the_state_that_it_is_labelled_with(visit):
    planner = Planner(visit, seed=1)
    for action in planner.random.sample(3 * ACTIONS, 3 * len(ACTIONS)):
        getattr(planner, action)()
        planner.check()
    assert {"Plan", "Data", "sweep"} < planner.marks


def test_the_walk_notices_a_sweep_under_another_plans_name(visit, monkeypatch):
    planner = Planner(visit, seed=1)
    planner.sweep()
    planner.choose_a_plan("passengers")
    planner.check_the_sweep()
    monkeypatch.setattr(Origin, "apart_from", lambda *_: "")
    with pytest.raises(AssertionError, match="Best for passengers"):
        planner.check_the_sweep()
