from datetime import time

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from ahsync.exchange.options import LAYOUTS
from ahsync.exchange.write.table import table_bytes
from ahsync.tables.findings import ChoiceError
from tests.awkward import awkward_case
from tests.exchange.samples import LONG, WIDE, imported, stops
from tests.tables.samples import problems, told, workbook

STATIONS = "station,km\nCity,0\nMill,14\nAirport,29\nCoast,57\n"
EXPECTED = {
    "G1": "City 07:00, Mill 07:10-07:11, Airport 07:20-07:22, Coast 07:50",
    "G3": "City 08:00, Coast 08:40",
    "D5": "Mill 23:50, Airport 23:59-24:01, Coast 24:30",
}


def transposed(text):
    rows = [line.split(",") for line in text.splitlines()]
    return "\n".join(",".join(column) for column in zip(*rows, strict=True))


WIDE_FORMS = {
    "a column of marks": WIDE,
    "marks in the labels": "Train,G1,G3,D5\nCity,7:00,8:00,\nMill arr,7:10,↓,\n"
    "Mill dep,7:11,↓,23:50\n"
    "Airport (arr),7:20,↓,23:59\nAirport (dep),7:22,↓,0:01\nCoast,7:50,8:40,0:30",
    "stations twice": ",G1,G3,D5\nCity,0700,0800,--\nMill,0710,--,--\nMill,0711,--,2350\n"
    "Airport,0720,--,2359\nAirport,0722,--,0001\nCoast,0750,0840,0030",
    "both times in a cell": "站名,里程,G1,G3,D5\nCity,0,7:00,8:00,\n"
    "Mill,14,7:10/7:11,通过,--/23:50\n"
    "Airport,29,7:20-7:22,(8:18),23:59 0:01\nCoast,57,7:50,8:40,0:30",
    "two columns a train": "Station,G1,,G3,,D5,\n,到,发,到,发,到,发\nCity,,7:00,,8:00,,\n"
    "Mill,7:10,7:11,,,,23:50\nAirport,7:20,7:22,,,23:59,0:01\nCoast,7:50,,8:40,,0:30,",
    "remarks": WIDE.replace("City,", "Runs on,,Mo-Fr,daily,Sa\nPlatform,,1,12,3\nCity,"),
}


@pytest.mark.parametrize("turn", [str, transposed], ids=["down", "across"])
@pytest.mark.parametrize("form", WIDE_FORMS)
def test_a_wide_table_gives_the_trains_of_the_long_one(form, turn):
    case = imported("Summer timetable\n\n" + turn(WIDE_FORMS[form]) + "\nNo trains on holidays\n")
    assert stops(case) == stops(imported(LONG)) == EXPECTED
    assert list(case.position) == ["City", "Mill", "Airport", "Coast"]


def test_a_wide_workbook_with_merged_cells_and_a_sheet_for_each_direction():
    def cell(text):
        return time.fromisoformat(text) if ":" in text else text or None

    rows = [["Summer"], *([cell(text) for text in line.split(",")] for line in WIDE.splitlines())]
    data = workbook({"Up": rows, "Down": rows}, ["A1:E1", "A4:A5", "A6:A7"])
    with pytest.raises(ChoiceError, match="--sheet") as caught:
        imported(data)
    assert caught.value.doubts[0].choices == ("Up", "Down")
    assert stops(imported(data, options={"sheet": "down"})) == EXPECTED


def test_a_wide_table_may_stand_anywhere_on_its_sheet():
    rows = [["Weekdays"], [], [None, "Train", 101], [None, "City", time(7)], [None, "Airport", 720]]
    assert stops(imported(workbook({"S": rows}))) == {"101": "City 07:00, Airport 07:20"}


def test_a_long_table_may_have_one_time_column_but_needs_a_header():
    rows = "T1,City,7:00\nT1,Airport,7:20\n"
    assert stops(imported("train,station,time\n" + rows)) == {"T1": "City 07:00, Airport 07:20"}
    assert "No column is the train" in problems(imported, "a,b,c\n" + rows)[1].message
    assert "no header" in problems(imported, LONG.partition("\n")[2])[0].message


def test_a_wide_table_may_hold_both_directions():
    both = ",G1,G2\nCity,7:00,9:50\nAirport,7:20,9:30\nCoast,7:50,9:00\n"
    assert list(stops(imported(both))) == ["G1"]
    back = imported(both, options={"from": "Coast", "to": "City"})
    assert stops(back) == {"G2": "Coast 09:00, Airport 09:30, City 09:50"}


def test_a_wide_tables_km_may_count_down():
    table = "km,,G1\n90,City,7:00\n60.5,Airport,7:20\n0,Coast,7:50\n"
    assert [station.km for station in imported(table).stations] == [0, 29.5, 90]
    assert "neither rise nor fall" in told(imported(table.replace("60.5", "95")), "left out")
    assert (
        "No timetable"
        in problems(imported, "km,G1\n", options={"layout": "stations-across"})[0].message
    )


def test_a_bad_cell_of_a_wide_table_is_told_with_its_row():
    (problem,) = problems(imported, WIDE.replace("07:20", "07:2o"))
    assert (problem.row, "'07:2o'" in problem.message) == (5, True)


def test_a_long_table_is_cut_to_the_line_its_trains_and_its_hours():
    others = (
        "G7,West,,22:00\nG7,City,00:05,00:07\nG7,Airport,00:30,00:32\nG7,Inland,01:00,-99:00\n"
        "G2,Coast,,09:00\nG2,City,09:40,\nK9,City,,10:00\nK9,Coast,10:45,\nG8,Far,,1:00\nG8,Off,bad,\n"
    )
    case = imported(LONG + others, options={"trains": "g*, D*"}, stations=STATIONS)
    assert stops(case) == EXPECTED | {"G7": "City 24:07, Airport 24:30"}
    assert all(words in told(case, "left out") for words in ("not matching", "direction: G2", "G8"))
    for between, names in (
        (
            "07:00-08:00",
            [
                "G1",
                "G3",
            ],
        ),
        ("23:00-07:00", ["G1", "D5", "G7"]),
    ):
        assert (
            list(stops(imported(LONG + others, options={"between": between}, stations=STATIONS)))
            == names
        )


def test_a_train_far_slower_than_the_rest_is_kept_with_a_warning():
    case = imported(LONG + "K9,City,,10:00\nK9,Coast,11:50,\n")
    assert "1 train (K9)" in told(case, "warning")
    assert "K9" in stops(case)


def test_the_day_column_allows_a_long_night():
    table = "train,station,arrival,departure,day\nZ1,City,,19:00,1\nZ1,Airport,07:00,,2\n"
    assert stops(imported(table)) == {"Z1": "Airport 07:00"}  # it is last night's
    assert "backwards" in problems(imported, table.replace(",2\n", ",1\n"))[0].message


def test_a_table_of_several_dates():
    table = "date,train,station,arrival,departure\n" + "".join(
        f"2024-03-0{day},G1,City,,{day}:00\n2024-03-0{day},G1,Airport,{day}:20,\n" for day in (6, 7)
    )
    assert "2024-03-06 to 2024-03-07" in problems(imported, table)[0].remedy
    assert stops(imported(table, options={"date": "2024-03-07"})) == {
        "G1": "City 07:00, Airport 07:20"
    }


def test_unknown_headers_are_asked_for_one_by_one():
    table = LONG.replace("train,station,arrival,departure", "Zug,Halt,Kommt,Geht")
    options = {}
    for field, header in zip(
        ("train", "station", "arrival", "departure"), table.split()[0].split(","), strict=True
    ):
        with pytest.raises(ChoiceError, match=f"--column {field}=") as caught:
            imported(table, options=options)
        assert header in caught.value.doubts[0].choices
        options[caught.value.doubts[0].option] = header
    assert stops(imported(table, options=options)) == EXPECTED


def test_a_line_without_a_feeder_and_an_unknown_station_are_explained():
    assert "no feeder" in problems(imported, options={"between": "8:00-9:00"})[0].message
    assert "Did you mean 'Airport'" in problems(imported, options={"transfer": "Airprt"})[0].remedy


@pytest.mark.parametrize("excel", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_exported_table_imports_as_the_same_timetable(layout, excel):
    for source in (imported(), awkward_case()):
        data = table_bytes(source, complete(source, Parameters()), layout, excel)
        assert stops(imported(data, options={"transfer": source.transfer_station})) == stops(source)


PLAIN = {"G1": "City 07:00, Airport 07:20, Coast 07:50"}


@pytest.mark.parametrize(
    "text",
    [
        "Operator,SW\nTrain,G1\nDays,12345\nCity,7:00\nAirport,7:20\nCoast,7:50\n",
        "No.,Station,G1\n1,City,7:00\n2,Airport,7:20\n3,Coast,7:50\n",
        "Train,Load,City,Airport,Coast\nG1,450,7:00,7:20,7:50\n",
        "Station,Miles,G1\nCity,0,0700\nAirport,140,0720\nCoast,205,0750\n",
        "Station,G1\nCity,7:00\nAirport,7:20\nCoast,7:50\nJourney time,0:50\n",
        "Station,G1,G2,G4\nCity,7:00,0:20,\nAirport,7:20,23:58,9:20\nCoast,7:50,23:40,9:00\n",
    ],
)
def test_what_else_a_wide_table_holds_becomes_no_train_or_station(text):
    case = imported(text)
    assert stops(case) == PLAIN
    assert told(case, "left out")


@pytest.mark.parametrize("airport", ["7:58/01", "58/8:01", "7:58\n,dep,01"])
def test_a_wide_table_may_give_a_stops_hour_once(airport):
    text = f"Station,,G1\nCity,dep,7:00\nAirport,arr,{airport}\nCoast,arr,8:30\n"
    assert stops(imported(text)) == {"G1": "City 07:00, Airport 07:58-08:01, Coast 08:30"}


def test_a_wide_table_without_train_names_does_not_lose_its_first_station():
    (problem,) = problems(imported, "City,7:00\nMill,7:10\nAirport,7:20\nCoast,7:50\n")
    assert "names" in problem.remedy


def test_the_dates_in_a_long_tables_times_choose_the_day():
    text = "train,station,arrival,departure\n" + "".join(
        f"G{day},City,,2024-05-0{day} 23:50\nG{day},Airport,2024-05-0{day + 1}T00:10:00+02:00,\n"
        for day in (1, 2)
    )
    assert stops(imported(text, options={"date": "2024-05-02"})) == {
        "G2": "City 23:50, Airport 24:10"
    }


def test_one_name_may_serve_several_runs_of_a_long_table():
    text = "train,station,arrival,departure\n" + "".join(
        f"S1,City,始发站,{hour}:00\nS1,Airport,{hour}:20,终点站\n" for hour in (7, 8)
    )
    assert list(stops(imported(text))) == ["S1", "S1 (2)"]


def test_a_stop_that_is_out_of_order_is_not_dropped_in_silence():
    text = LONG + "G7,Airport,9:20,9:22\nG7,City,,9:00\nG7,Coast,9:50,\n"
    assert "out of order or reached by another way: G7" in told(
        imported(text, stations=STATIONS), "left out"
    )


def test_an_exported_long_table_keeps_a_ban_on_alighting():
    text = "train,station,arrival,departure,alighting\n" + "".join(
        f"G{hour},City,,{hour}:00,1\nG{hour},Airport,{hour}:20,,{hour % 2}\n" for hour in (7, 8)
    )
    case = imported(text)
    again = imported(table_bytes(case, case, "long", excel=False))
    assert [train.name for train in again.feeders] == ["G7"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_exported_table_has_none_of_our_estimated_passing_times(layout):
    source = imported()
    plan = complete(source, Parameters())
    passes = [clock(call.arrival) for train in plan.trains for call in train.calls if not call.stop]
    text = table_bytes(source, plan, layout, excel=False).decode()
    assert (len(passes), [time for time in passes if time in text]) == (2, [])
