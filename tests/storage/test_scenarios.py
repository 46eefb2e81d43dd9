import shutil
from pathlib import Path

import pytest

from ahsync.domain.errors import AhsyncError, InputError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage import scenarios
from ahsync.storage.examples import example_case
from ahsync.storage.scenarios import Scenarios
from tests.awkward import IMAGE, TAG, awkward_case
from tests.builders import BEFORE_FORMAT_3, BEFORE_FORMAT_4


@pytest.fixture(scope="module")
def result():
    return solve(awkward_case())


def test_a_saved_scenario_survives_a_restart(tmp_path, result):
    saved = Scenarios(tmp_path, "planner", shared=False).save(result, TAG, IMAGE)
    restarted = Scenarios(tmp_path, "planner", shared=False)
    assert [(s.name, s.note, s.synchronizations) for s in restarted.listed()] == [(TAG, IMAGE, 3)]
    assert restarted.open(saved.id).plan == result.plan


def test_renaming_keeps_the_link_and_deleting_ends_it(tmp_path, result):
    store = Scenarios(tmp_path, "planner", shared=True)
    id = store.save(result, "first").id
    store.rename(id, " second  name ", "why")
    assert [(s.id, s.name, s.note) for s in store.listed()] == [(id, "second name", "why")]
    store.delete(id)
    assert store.listed() == []
    with pytest.raises(InputError, match="no such scenario"):
        store.open(id)


def test_on_a_shared_server_another_visitor_can_only_follow_a_link(tmp_path, result):
    planner, guest = (Scenarios(tmp_path, visitor, shared=True) for visitor in ("planner", "guest"))
    id = planner.save(result, "mine").id
    assert guest.listed() == []
    for change in (lambda: guest.delete(id), lambda: guest.rename(id, "taken", "")):
        with pytest.raises(InputError, match="no such scenario"):
            change()
    assert guest.open(id).plan == result.plan
    assert [scenario.name for scenario in planner.listed()] == ["mine"]


def test_on_ones_own_machine_all_are_listed_newest_first(tmp_path, result):
    for visitor in ("planner", "guest"):
        Scenarios(tmp_path, visitor, shared=False).save(result, visitor)
    assert [s.name for s in Scenarios(tmp_path, "third", shared=False).listed()] == [
        "guest",
        "planner",
    ]


@pytest.mark.parametrize("id", ["", "*", "?" * 32, "../scenarios/x", "0" * 32])
def test_only_a_whole_id_opens_anything(tmp_path, result, id):
    store = Scenarios(tmp_path, "planner", shared=True)
    store.keep(result)
    with pytest.raises(InputError, match="no such scenario"):
        store.open(id)


def test_drafts_are_bounded_and_push_out_no_one_elses_work(tmp_path, result, monkeypatch):
    monkeypatch.setattr(scenarios, "DRAFTS_PER_VISITOR", 2)
    planner, guest = (Scenarios(tmp_path, visitor, shared=True) for visitor in ("planner", "guest"))
    guests, saved = guest.keep(example_case("tiny")), planner.save(result, "kept").id
    drafts = [planner.keep(result) for _ in range(4)]
    assert sum(map(planner.holds, drafts)) == 2
    assert planner.holds(saved)
    assert guest.open(guests) == example_case("tiny")


def test_a_damaged_record_hides_only_its_own_scenario(tmp_path, result):
    store = Scenarios(tmp_path, "planner", shared=False)
    store.save(result, "good")
    (tmp_path / "scenarios" / f"{store.save(result, 'bad').id}.json").write_text("[1")
    assert [scenario.name for scenario in store.listed()] == ["good"]


def test_a_scenario_without_a_name_is_refused_and_writes_nothing(tmp_path, result):
    with pytest.raises(InputError, match="needs a name"):
        Scenarios(tmp_path, "planner", shared=False).save(result, "  ")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_of_format_1_opens_whole(tmp_path):
    shutil.copytree(Path(__file__).with_name("scenarios-format-1"), tmp_path, dirs_exist_ok=True)
    store = Scenarios(tmp_path, "0" * 32, shared=True)
    (saved,) = store.listed()
    assert (saved.name, saved.note) == ("Twenty minutes", "The express stays.")
    result = store.open(saved.id)
    assert result.parameters == Parameters(
        window=20, keep_order=True, locked_trains=("X2",), train_delay=3, **BEFORE_FORMAT_4
    )
    assert (result.after.synchronizations, result.after.moved_trains, result.proven) == (3, 1, True)
    assert store.open("7512737e51c9e4289be77eda29e9f42a") == result.source == example_case("tiny")


@pytest.mark.parametrize("shared", [False, True])
def test_a_failed_save_names_the_folder_only_to_whoever_runs_the_server(tmp_path, result, shared):
    (tmp_path / "scenarios").write_text("a file is in the way")
    with pytest.raises(AhsyncError, match="cannot be stored") as caught:
        Scenarios(tmp_path, "planner", shared).save(result, "lost")
    assert (str(tmp_path) in str(caught.value)) != shared
    assert ("whoever runs this server" in str(caught.value)) == shared


def test_a_damaged_scenario_is_refused_without_its_path(tmp_path, result):
    store = Scenarios(tmp_path, "planner", shared=True)
    id = store.save(result, "damaged").id
    (tmp_path / "scenarios" / f"{id}.zip").write_text("no zip")
    with pytest.raises(InputError, match="The stored scenario") as caught:
        store.open(id)
    assert str(tmp_path) not in str(caught.value)


def test_what_format_2_called_operable_is_judged_by_today_s_rules(tmp_path):
    shutil.copytree(Path(__file__).with_name("scenarios-format-2"), tmp_path, dirs_exist_ok=True)
    (record,) = tmp_path.glob("scenarios/*.json")
    store = Scenarios(tmp_path, "0" * 32, shared=True)
    (saved,) = store.listed()
    assert (saved.name, saved.operable) == ("A shorter day", False)
    assert '"operable": true' in record.read_text()
    result = store.open(saved.id)
    assert result.parameters == Parameters.operable(**BEFORE_FORMAT_3, **BEFORE_FORMAT_4)
    assert (result.proven, result.cost.largest_span_loss) == (True, 15)


def test_a_scenario_of_format_3_keeps_the_count_that_it_was_made_with(tmp_path):
    shutil.copytree(Path(__file__).with_name("scenarios-format-3"), tmp_path, dirs_exist_ok=True)
    store = Scenarios(tmp_path, "visitor", shared=True)
    (saved,) = store.listed()
    result = store.open(saved.id)
    assert (saved.name, result.proven) == ("For passengers", True)
    assert result.passenger_time.net_minutes_saved == 80.470689
