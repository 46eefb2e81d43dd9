"""Every row of every source is used, left out with a reason, or refused. None vanishes."""

import random
import re

import pytest

from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import Findings
from ahsync.tables.row_account import USED, RowAccount
from tests.exchange.samples import (
    FLIGHTS,
    LINE,
    LONG,
    feed,
    feed_files,
    from_feed,
    imported,
    ssim,
    stops,
)
from tests.exchange.test_ssim import THROUGH
from tests.tables.samples import told

ACCOUNT = re.compile(r"(.*) has ([\d,]+) rows?: (.*)\.")
ROUTES = "route_id,route_short_name,route_type\nR,Red,2\nL,Lake,2\nB,Blue,700\n"
TWO = {"a": "C 8:00, A 8:20, K 8:45", "c": "C 12:00, A 12:20, K 12:45"}


def accounts(case):
    """For each file, its rows and how many have each reason."""
    found = {}
    for notice in case.notices:
        if match := ACCOUNT.fullmatch(notice.message):
            parts = (part.split(" ", 1) for part in match[3].split("; "))
            found[match[1]] = int(match[2]), {reason: int(rows) for rows, reason in parts}
    return found


def generated_feed(rng):
    """A line with a branch, a bus, a template, a transfer, and trips of other days."""
    ways = {"R": ["W", "C1", "M", "A", "K"], "L": ["V", "M2"], "B": ["C", "A"]}
    trips, listed = {}, {}
    for k, route in enumerate("RRRRLLB"):
        start = 420 + 60 * (k % 4) + (rng.randrange(3) if route == "R" else 5)
        calls = ((stop, start + 10 * n) for n, stop in enumerate(ways[route]))
        trips[f"t{k}"] = ", ".join(f"{stop} {clock(t)}-{clock(t + 1)}" for stop, t in calls)
        listed[f"t{k}"] = {"route_id": route, "service_id": "off" if k == 3 else "week"}
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    return feed_files(
        trips,
        listed,
        routes=ROUTES,
        calendar=f"service_id,{days},start_date,end_date\n"
        + "".join(f"{name},1,1,1,1,1,0,0,20240304,20240315\n" for name in ("week", "off")),
        calendar_dates="service_id,date,exception_type\noff,20240306,2\n",
        frequencies="trip_id,start_time,end_time,headway_secs\nt2,12:00:00,13:00:00,1800\n",
        transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nM2,M,t4,t0,1\n",
    )


def damaged(data, rng):
    """One cell is lost or replaced by something unknown, or one row is written twice."""
    header, *rows = (line.split(",") for line in data.decode().splitlines())
    row = rng.choice(rows)
    column = rng.choice([k for k, text in enumerate(row) if text])
    # A blank is a valid value in these columns, and any text is a valid name.
    is_free = re.search("name|url|zone|parent|ings$|^(from|to)_|transfer_type", header[column])
    harm = rng.choice(
        ["twice", *["unknown"] * ("name" not in header[column]), *[""] * (not is_free)]
    )
    if harm == "twice":
        rows.insert(rows.index(row), row)
    else:
        row[column] = harm and rng.choice(["ghost", "n/a"])
    return "\n".join(map(",".join, [header, *rows])).encode(), f"{header[column]}: {harm!r} {row}"


def messages(case):
    """What would draw a user's eye. Sums that have merely changed do not count."""
    return {notice.message for notice in case.notices if notice.kind != "kept"}


def assert_same_or_told(read, files, names, seeds):
    """`read` makes a case of some files, of which one of these `names` is damaged each time."""
    clean, outcomes = read(files), set()
    for seed in seeds:
        rng = random.Random(seed)
        name = rng.choice(names)
        data, harm = damaged(files[name], rng)
        try:
            case = read(files | {name: data})
        except InputError:
            outcomes.add("refused")
            continue
        assert case == clean or messages(case) - messages(clean), f"{name}, {harm}"
        assert "does not add up" not in told(case), f"{name}, {harm}"
        for rows, reasons in accounts(case).values():
            assert rows == sum(reasons.values())
        outcomes.add("same" if case == clean else "told")
    assert len(outcomes) > 1


@pytest.mark.parametrize("seed", range(2))
def test_a_feed_that_is_damaged_in_one_place_gives_the_same_case_or_a_message(seed):
    def read(files):
        return imported(zip_files(files), FLIGHTS, LINE)

    files = generated_feed(random.Random(seed))
    assert {link.assumed for link in read(files).links} == {False, True}
    names = [*files, *["stop_times.txt", "trips.txt"] * 2]
    assert_same_or_told(read, files, names, range(50 * seed, 50 * seed + 50))


TABLES = {
    "timetable": LONG.encode(),
    "flights": b"flight,date,departure,destination\nXX1,2024-03-06,08:45,Oslo\n"
    b"XX2,2024-03-06,09:50,Rome\nXX2,2024-03-07,09:55,Rome\n",
}
COUNTS = {
    "by train": b"train,station,boardings,alightings\nG1,City,50,0\nG1,Mill,9,5\nG1,Coast,0,54\n",
    "loads": b"train,station,load\nG1,City,50\nG1,Mill,40\nG1,Airport,20\n",
    "trips": b"hour,origin,destination,trips\n7,City,Mill,30\n7,City,Airport,9\n8,City,Coast,4\n",
    "entries": b"hour,station,entries\n7,City,30\n7,Mill,12\n8,City,4\n",
}


@pytest.mark.parametrize("shape", COUNTS)
def test_so_do_counts(shape):
    def read(files):
        return imported(LONG, FLIGHTS, riders=files["counts"])

    assert_same_or_told(read, {"counts": COUNTS[shape]}, ["counts"], range(25))


def test_so_do_the_tables_of_passengers_in_a_case():
    files = case_files(imported()) | {
        "riders.csv": COUNTS["by train"],
        "show_up.csv": b"from,to,share\n60,89,0.25\n90,119,0.75\n",
    }
    assert_same_or_told(read_case_files, files, ["show_up.csv"], range(15))
    for row, word in (("G1,Mill,n/a,5", "read as 0"), ("G3,City,n/a,n/a", "are left out")):
        case = read_case_files(files | {"riders.csv": f"train,station,on,off\n{row}\n".encode()})
        assert f"{word}: 2." in told(case, "warning")
        assert [count.train for count in case.riders] == ["G1"] * row.startswith("G1")


@pytest.mark.parametrize("name", TABLES)
def test_a_damaged_table_still_has_every_row_accounted_for(name):
    for seed in range(40):
        data, _ = damaged(TABLES[name], random.Random(seed))
        try:
            case = imported(**TABLES | {name: data}, options={"date": "2024-03-06"})
        except InputError:
            continue
        rows, reasons = accounts(case)[name]
        assert rows == sum(reasons.values()) == data.count(b"\n")


def test_each_row_of_a_flight_list_has_its_reason():
    flights = """flight,date,origin,destination,departure,arrival,type
XX1,2024-03-06,FRA,OSL,08:45,10:45,J
XX2,2024-03-06,OSL,FRA,05:00,07:00,J
XX3,2024-03-06,OSL,FRA,06:00,,J
XX4,2024-03-06,OSL,LIS,,11:00,J
XX5,2024-03-07,FRA,OSL,08:45,10:45,J
XX6,2024-03-06,FRA,OSL,09:00,11:00,F
XX7,2024-03-06,FRA,OSL,,,J
XX8,2024-03-06,FRA,LIS,09:30,11:30,J
Total,,,,,,
"""
    options = {"airport": "FRA", "date": "2024-03-06", "skip-flights": "XX8"}
    reasons = {
        "used": 2,
        "with no departure or arrival at the airport": 2,
        "of other days": 1,
        "with no passenger flight": 1,
        "with no scheduled time": 1,
        "left out by name": 1,
        "with a heading, a remark or a total": 1,
    }
    assert accounts(imported(LONG, flights, options))["flights"] == (9, reasons)
    apart = imported(LONG, flights, options, arrivals="flight,arrival,origin\nXX9,08:00,Rome\n")
    assert accounts(apart)["flights"][1]["of arrivals, which arrivals replaces"] == 1


def test_each_record_of_an_ssim_file_has_its_reason():
    case = imported(LONG, ssim(*THROUGH), {"airport": "CDG", "date": "2024-03-06"})
    rows, reasons = accounts(case)["flights"]
    assert rows == sum(reasons.values()) == len(THROUGH) + 3
    assert reasons["with no flight leg"] == 3


def test_a_row_that_nobody_accounts_for_is_warned_of():
    account, findings = RowAccount("file"), Findings()
    account.rows = 2
    account.mark(USED, [1])
    account.tell(findings)
    assert "does not add up" in told(findings, "warning")


def with_text(name, old, new):
    files = feed_files(TWO)
    assert old.encode() in files[name]
    return from_feed(zip_files(files | {name: files[name].replace(old.encode(), new.encode())}))


def test_stop_times_of_a_trip_that_is_not_defined_are_named():
    case = with_text("trips.txt", "R,week,c\n", "")
    assert "has a trip_id that trips.txt does not define: 'c' (row 5)" in told(case, "warning")
    assert accounts(case)["timetable, stop_times.txt"] == (
        6,
        {"used": 3, "of a trip that is not defined": 3},
    )


def test_a_blank_stop_id_is_named_by_file_and_row():
    case = with_text("stop_times.txt", "12:20:00,A,", "12:20:00,,")
    assert "stop_times.txt has no stop_id in row 6" in told(case, "warning")
    assert stops(case)["c"] == "City Central 12:00, Coast 12:45"


@pytest.mark.parametrize(
    ("new", "words"),
    [
        (
            "R,never,c",
            "service_id that calendar.txt or calendar_dates.txt does not define: 'never'",
        ),
        ("Z,week,c", "route_id that routes.txt does not define: 'Z' (row 3)"),
        ("R,week,c\nR,week,c", "that an earlier row has: 'c' (row 4)"),
    ],
)
def test_a_trip_with_a_faulty_reference_is_named(new, words):
    assert words in told(with_text("trips.txt", "R,week,c", new), "warning")


def test_the_days_trips_and_their_stops_add_up():
    case = from_feed(feed({"a": "W 7:45, " + TWO["a"], "far": "V 6:00, F 6:30"}))
    assert (
        "Of 2 trips, the case has 1, with 3 of their stops on the line and 1 off it. "
        "The other 1, with 2 stops, are left out."
    ) in told(case, "kept")
