"""An unread column shows its values, and the user can leave out rows by one of them."""

import pytest

from ahsync.domain.errors import InputError
from ahsync.exchange.riders import batches
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from tests.exchange.samples import FLIGHTS, LONG, TRIPS, WIDE, feed, from_feed, imported, stops
from tests.exchange.test_tables import transposed
from tests.tables.samples import told

MIXED = """flight,departure,destination,ac,status,gate
XA1,09:40,Lissabon,A320,gestartet,12
XA2,11:50,Oslo,B738,annulliert,14
XA3401,10:05,Köln,TRS,gestartet,
XA3402,11:35,Straßburg,BUS,gestartet,
"""


def flights_without(*values):
    return imported(LONG, MIXED, {"flight-omit": values})


def test_a_column_of_a_few_words_gets_a_warning_with_all_of_them():
    case = imported(LONG, MIXED)
    assert len(case.flights) == 4
    warning = told(case, "warning")
    assert "ac ('A320' 1×, 'B738' 1×, 'TRS' 1×, 'BUS' 1×)" in warning
    assert "status ('gestartet' 3×, 'annulliert' 1×)" in warning
    assert "--flight-omit" in warning
    assert "gate" not in warning
    assert "gate ('12', '14')" in told(case, "left out")


def test_in_a_long_list_the_commonest_of_many_values_are_shown():
    kinds = ["TRS"] * 60 + [f"A3{k % 30:02}" for k in range(300)]
    rows = (f"XA{k},{6 + k % 15}:00,City {k},{kind},D-{k}" for k, kind in enumerate(kinds))
    case = imported(LONG, "\n".join(["flight,departure,destination,ac,tail", *rows]))
    assert "ac ('TRS' 60×, " in told(case, "warning")
    assert "tail ('D-0', 'D-1', …)" in told(case, "left out")


def test_rows_are_left_out_by_their_values_and_counted():
    case = flights_without("AC=trs", "4=BUS", "status = annulliert")
    assert [flight.name for flight in case.flights] == ["XA1"]
    assert "1 used; 1 left out as asked, with status=annulliert; 1 left" in told(case, "kept")
    assert not told(case, "warning")
    assert [flight.name for flight in flights_without("gate=").flights] == ["XA1", "XA2"]
    assert len(flights_without("destination=Oslo").flights) == 3


def test_a_value_that_no_row_has_is_warned_of_and_an_unknown_column_is_refused():
    assert "'BUSS' has no effect" in told(flights_without("ac=BUSS"), "warning")
    with pytest.raises(InputError, match=r"names no column 'kind'\. Use one of: 'flight', "):
        flights_without("kind=BUS")
    with pytest.raises(InputError, match="Write COLUMN=VALUE"):
        flights_without("BUS")


def with_column(*values):
    header, *rows = LONG.splitlines()
    return "\n".join([f"{header},art", *map(",".join, zip(rows, values, strict=True))])


@pytest.mark.parametrize(
    "table",
    [
        with_column(*"RRRR", *"RR", "Ausfall", "Ausfall", "Ausfall"),
        with_column("R", "", "", "", "R", "", "Ausfall", "", ""),
        WIDE + "art,,R,R,Ausfall\n",
        transposed(WIDE + "art,,R,R,Ausfall\n"),
    ],
)
def test_a_train_of_a_table_is_left_out_whole(table):
    assert "'Ausfall'" in told(imported(table), "warning")
    case = imported(table, options={"omit": ("art=Ausfall",)})
    assert (list(stops(case)), told(case, "warning")) == (["G1", "G3"], "")


def test_a_single_stop_is_left_out_even_if_its_row_names_the_train():
    table = "train,station,arrival,departure,art\nG1,City,,07:00,H\n,Airport,07:20,,H\n"
    table += "G3,Depot,,07:50,B\n,City,07:58,08:00,H\n,Airport,08:20,,H\n"
    case = imported(table, options={"omit": ("art=B",)})
    assert stops(case) == {"G1": "City 07:00, Airport 07:20", "G3": "City 08:00, Airport 08:20"}


def test_a_feeds_trips_are_left_out_by_their_own_columns_or_their_routes():
    routes = "route_id,route_type,route_desc\nR,2,Regio\nS,2,Sonderzug\n"
    listed = {"express": {"route_id": "S"}, "local": {"status": "Ausfall"}}
    trips = {"local": TRIPS["local"], "express": TRIPS["express"], "kept": "C 9:00, A 9:20, K 9:50"}
    data = feed(trips, listed, routes=routes)
    assert "route_desc ('Regio', 'Sonderzug')" in told(from_feed(data), "left out")
    case = from_feed(data, omit=("route_desc=Sonderzug", "status=Ausfall"))
    assert list(stops(case)) == ["kept"]


@pytest.mark.parametrize("is_streamed", [False, True])
def test_counts_are_left_out_too(monkeypatch, is_streamed):
    monkeypatch.setattr(batches, "LARGE_BYTES", 0 if is_streamed else batches.LARGE_BYTES)
    counts = "train,station,boardings,basis\nTrain number,Stop,People,Source\n"
    counts += "G1,City,50,Zählung\nG1,Mill,9,Prognose\nG1,Airport,4,Zählung\n"
    assert "basis ('Zählung' 2×, 'Prognose' 1×)" in told(imported(riders=counts), "warning")
    case = imported(LONG, FLIGHTS, {"rider-omit": ("basis=Prognose",)}, riders=counts)
    assert [(count.station, count.boardings) for count in case.riders] == [
        ("City", 50),
        ("Airport", 4),
    ]
    assert "riders has 4 rows: 2 used; " in told(case, "kept")
    assert not told(case, "warning")


def test_a_cases_own_tables_show_their_unread_columns():
    files = case_files(imported()) | {
        "riders.csv": b"train,station,boardings,basis\nG1,City,50,count\nG1,Mill,9,guess\n",
        "show_up.csv": b"from,to,share,survey\n60,90,1,2019\n",
    }
    left_out = told(read_case_files(files), "left out")
    assert "basis ('count', 'guess')" in left_out
    assert "survey ('2019')" in left_out
