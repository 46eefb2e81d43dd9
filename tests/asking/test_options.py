import json
from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

import ahsync
from ahsync import InputError, Parameters, example_case
from ahsync.asking import ranking
from ahsync.asking.change import Change
from ahsync.asking.gaps import gaps_closed
from ahsync.asking.groups import changes_in
from ahsync.asking.proposing import nearest_free_minutes
from ahsync.cli import main
from ahsync.reports import options as option_words
from ahsync.reports import plans, verdict
from ahsync.reports.brief import html_brief
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from ahsync.rules.runs import shifted
from ahsync.storage.results import read_snapshot, snapshot_bytes
from ahsync.storage.summary import _own_checksum
from ahsync.tables.archive import unzip, zip_files
from tests.awkward import TAG, awkward_case
from tests.builders import at

COUNTED = example_case("counted")
RULES = Parameters.operable(travellers_per_flight=20)


@pytest.fixture(scope="module")
def found():
    return ahsync.options(COUNTED)


def of_kind(found, kind):
    return [option for option in found if option.kind == kind]


def test_all_three_kinds_are_listed_by_value_under_the_operable_rules(found):
    assert {option.kind for option in found} == {"train", "stop", "moves"}
    assert [o.value for o in found] == sorted((o.value for o in found), reverse=True)
    assert found.parameters == replace(RULES, priority="passengers")
    for option in found:
        assert option.net_minutes_low <= option.minutes_saved <= option.net_minutes_high
        price = (
            50 * option.train_minutes if option.kind == "train" else 60 * len(option.change.trains)
        )
        assert option.value == pytest.approx(option.minutes_saved - price)


def test_the_groups_of_moves_add_up_to_the_best_plan_and_the_best_stop_to_the_best_with_one(found):
    best = ahsync.solve(COUNTED, found.parameters)
    moves = of_kind(found, "moves")
    assert len(moves) > 1
    assert found.package(moves).plan.trains == best.plan.trains
    assert sum(option.value for option in moves) == pytest.approx(best.stages[0].value)
    with_a_stop = ahsync.solve(COUNTED, replace(found.parameters, max_extra_stops=1))
    together = found.package([*moves, of_kind(found, "stop")[0]])
    assert together.plan.trains == with_a_stop.plan.trains


def test_lesser_groups_are_offered_as_one(found, monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_GROUPS", 2)
    fewer, every = of_kind(ahsync.options(COUNTED), "moves"), of_kind(found, "moves")
    assert len(fewer) == 2 < len(every)
    assert every[0] in fewer
    assert sum(o.value for o in fewer) == pytest.approx(sum(o.value for o in every))


def test_an_options_figures_are_those_of_its_timetable_as_a_draft(found):
    for option in (of_kind(found, kind)[0] for kind in ("train", "stop", "moves")):
        time = ahsync.compare(COUNTED, option.plan, RULES).passenger_time
        assert (time.net_minutes_saved, time.net_minutes_low, time.new_travellers) == pytest.approx(
            (option.minutes_saved, option.net_minutes_low, option.new_travellers)
        )


def test_locked_trains_and_trains_with_no_stop_are_left_alone(found):
    stop, moves = (of_kind(found, kind)[0].change.trains for kind in ("stop", "moves"))
    kept = {"locked_trains": [t.name for t in moves], "no_stop_trains": [t.name for t in stop]}
    others = ahsync.options(COUNTED, replace(RULES, **kept))
    assert {t.name for o in others for t in o.change.trains}.isdisjoint(kept["locked_trains"])
    for option in of_kind(others, "stop"):
        assert set(others.package([option]).extra_stops["train"]).isdisjoint(kept["no_stop_trains"])


def test_a_package_is_recounted_and_comes_back_from_a_snapshot(found):
    chosen = [of_kind(found, kind)[0] for kind in ("train", "stop")]
    package = found.package(chosen)
    assert (package.proven, package.cost.operable, package.cost.extra_stops) == (False, True, 1)
    assert package.train_changes["change"].to_list() == ["added"]
    again = read_snapshot(snapshot_bytes(package), "package.zip")
    assert again == package
    assert set(changes_in(again.plan, found.demand, found.parameters)) == {o.change for o in chosen}
    assert plans.title_of(again) == "The package"
    assert "adding 1 train and moving 1 train, with 1 extra stop, saves" in verdict.headline(again)
    assert "It is not proven best" in html_report(again)
    assert "Limits in force" not in html_report(again)
    assert (
        "Trains added, dropped, renamed" in load_workbook(BytesIO(workbook_bytes(again))).sheetnames
    )


def test_a_stored_package_that_breaks_a_rule_or_claims_a_proof_is_refused(found):
    files = unzip(snapshot_bytes(found.package(of_kind(found, "train")[2:3])), "a.zip")
    summary = json.loads(files["summary.json"])
    stage = {"objective": "passengers", "status": "optimal", "value": 1, "bound": 1, "seconds": 0}
    for changes, message in (
        ({"stages": [stage]}, "has the stages of a solve"),
        ({"package": False}, "trains or their windows changed"),
        ({"parameters": summary["parameters"] | {"headway": 30}}, "headway"),
    ):
        claims = summary | changes | {"checksum": _own_checksum(summary | changes)}
        edited = files | {"summary.json": json.dumps(claims).encode()}
        with pytest.raises(InputError, match=message):
            read_snapshot(zip_files(edited), "a.zip")


def test_two_options_that_clash_are_refused_with_the_cause_and_the_remedy(found):
    (best, *_), (moves, *_) = of_kind(found, "train"), of_kind(found, "moves")
    (extra,) = best.change.trains
    ends = extra.calls[0].station, extra.calls[-1].station
    with pytest.raises(InputError, match=r"Extra .* and Extra .* break the headway.*Leave out one"):
        found.package([best, found.extra_train(*ends, extra.times[0] + 1)])
    other = found.valued(Change("moves", (shifted(moves.change.trains[0], 1),)))
    with pytest.raises(InputError, match=r"different times\. Choose only one"):
        found.package([moves, other])


def test_a_train_of_ones_own_is_valued_and_told_when_it_would_fit(found):
    local = next(
        run for run in found.today.trains if run.name.startswith("R") and run.arrival_at("Airport")
    )
    ends = local.calls[0].station, local.calls[-1].station
    twin = found.extra_train(*ends, local.times[0], like=local.name)
    assert (twin.minutes_saved, twin.pays) == (0, False)
    free = nearest_free_minutes(found.today, found.today, twin.change.trains[0], found.parameters)
    assert free
    for minute in free:
        assert found.package([found.extra_train(*ends, minute, like=local.name)]).cost.operable


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Westgate", "Airport", at("8:00")), "Both must be turning stations"),
        (("Harbour Central", "Airport", at("31:00")), "00:00 to 29:59"),
        (("Harbour Central", "Airport", at("8:00"), "nobody"), "No train 'nobody' stops"),
    ],
)
def test_a_train_that_no_pattern_gives_is_refused(found, arguments, message):
    with pytest.raises(InputError, match=message):
        found.extra_train(*arguments)


def test_prices_in_money_replace_the_assumed_one():
    priced = ahsync.options(COUNTED, replace(RULES, value_of_time=20, train_hour_cost=200))
    best = of_kind(priced, "train")[0]
    assert best.value == pytest.approx(best.minutes_saved - 10 * best.train_minutes)
    assert best.money_a_year == pytest.approx(best.minutes_saved / 60 * 20 * 365)
    assert option_words.table(priced, priced).frame.columns[-1] == "Money a year"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"train_time_price": -1}, r"train_time_price cannot be -1\. Give a number from 0"),
        ({"value_of_time": -1}, r"value_of_time cannot be -1"),
        ({"train_hour_cost": 500}, r"no value_of_time.*Give value_of_time"),
        (
            {"turning_stations": ["Westgat"]},
            r"'Westgat' is not on the line\. Did you mean 'Westgate'",
        ),
    ],
)
def test_bad_settings_are_refused_with_the_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        ahsync.options(COUNTED, Parameters.operable(**settings))


def test_when_nothing_pays_the_best_trains_come_with_the_price_at_which_they_would():
    dear = ahsync.options(COUNTED, replace(RULES, train_time_price=500, move_price=100_000))
    assert [option.kind for option in dear] == ["train"] * 3
    assert "nothing pays" in option_words.headline(dear)
    at_its_price = replace(dear.parameters, train_time_price=dear[0].break_even_price)
    assert dear.footing.adding(dear[0].change, at_its_price)[0].value == pytest.approx(0, abs=1e-3)
    assert option_words.pays(dear[0], dear).startswith("No, only at a price of ")
    assert "What comes nearest" in html_brief(dear, [])


def test_a_time_limit_leaves_the_extra_trains_and_says_what_is_missing():
    hurried = ahsync.options(COUNTED, replace(RULES, time_limit=0, held_times=("A67=+1",)))
    assert {option.kind for option in hurried} == {"train"}
    assert [n.message[:14] for n in hurried.notices] == ["The time limit", "Held times (he"]


def test_stops_that_a_large_case_leaves_untried_are_told(found, monkeypatch):
    monkeypatch.setattr("ahsync.asking.retiming._WORK", 0)
    (notice,) = ahsync.options(COUNTED).notices
    assert "too large to try every extra stop" in notice.message
    assert not found.notices


def test_the_chart_shares_out_all_who_have_no_train_today(found):
    rows = gaps_closed(found.demand, found)
    assert rows["travellers"].sum() == pytest.approx(found.demand.totals_today.without_train)
    best = of_kind(found, "train")[0]
    time = found.package([best]).passenger_time
    helped = gaps_closed(found.demand, [best]).filter(option=0)["travellers"].sum()
    assert helped == pytest.approx(
        time.travellers_without_train_before - time.travellers_without_train_after
    )


@pytest.mark.parametrize(
    ("kind", "told", "untold"),
    [
        ("moves", "minutes for each changed train", "extra train"),
        ("train", "each extra train&#39;s way back", "changed train"),
    ],
)
def test_a_brief_speaks_only_of_the_kinds_of_change_that_it_asks_for(found, kind, told, untold):
    brief = html_brief(found, [of_kind(found, kind)[0].change])
    request = brief[brief.index("<h2>The request") :]
    assert told in request
    assert untold not in request


def test_a_brief_on_too_many_travellers_says_so_in_a_railways_words():
    doubted = ahsync.options(COUNTED, replace(RULES, travellers_per_flight=21))
    brief = html_brief(doubted, [doubted[0].change])
    assert "while more than 20 travellers a flight are assumed" in brief
    assert "travellers_per_flight" not in brief


def test_users_text_stays_text_in_the_brief():
    awkward = ahsync.options(
        awkward_case(), Parameters.operable(train_time_price=0, night_margin=720)
    )
    brief = html_brief(awkward, [option.change for option in awkward.worth_asking])
    assert "Run an extra train" in brief
    assert TAG not in brief


def test_the_command_lists_the_options_and_writes_the_brief_and_the_package(
    found, tmp_path, capsys
):
    out, saved = tmp_path / "brief.html", tmp_path / "package.zip"
    flags = ["--out", str(out), "--save", str(saved), "--choose", "1"]
    assert main(["options", "counted", "--json", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [(o["kind"], o["value"], o["description"]) for o in printed["options"]] == [
        (o.kind, o.value, o.description) for o in found
    ]
    assert {"minutes_saved", "new_travellers", "train_minutes"} <= printed["options"][0].keys()
    assert ahsync.read_result(saved) == found.package(found[:1])
    assert "What the railway must still check" in out.read_text(encoding="utf-8")
    assert main(["options", "tiny", "--no-operable", "--out", str(tmp_path / "list.csv")]) == 0
    assert "travellers a day have no usable train" in capsys.readouterr().out
    assert main(["options", "tiny", "--choose", "99"]) == 1
    assert "There is no option '99'" in capsys.readouterr().err
