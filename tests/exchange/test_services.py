"""Buses, freight and empty trains are no feeders. A doubtful label gets a warning."""

import pytest

from ahsync.exchange.importer import read_timetable
from ahsync.exchange.line.proposals import propose_lines
from tests.exchange.samples import feed, from_feed, imported, request
from tests.tables.samples import told


def marked(shape, label, header="Type", usual="Train", key=""):
    """Two trains, of which the second has the label."""
    if shape == "feed":
        trips = {"11": "C 7:00, A 7:20, K 7:50", "13": "C 8:00, A 8:20, K 8:50"}
        return from_feed(feed(trips, {"13": {"trip_headsign": label}}))
    if shape == "wide":
        return imported(
            f"Train,11,13\n{header},{usual},{label}\nCity,7:00,8:00\nAirport,7:20,8:20\n{key}"
        )
    rows = (
        f"{train},{service},City,,{hour}:00\n{train},{service},Airport,{hour}:20,\n"
        for train, service, hour in (("11", usual, 7), ("13", label, 8))
    )
    return imported(f"train,{header},station,arrival,departure\n{''.join(rows)}{key}")


def outcome(case):
    return len(case.trains), len(case.feeders), "may not be passenger" in told(case, "warning")


ROAD, EMPTY, DOUBTED, PLAIN = (1, 1, False), (2, 1, False), (2, 2, True), (2, 2, False)


@pytest.mark.parametrize("shape", ["long", "wide", "feed"])
@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Rail replacement", ROAD),
        ("Empty to depot", EMPTY),
        ("Freight (intermodal)", EMPTY),
        ("Light loco", EMPTY),
        ("动车组回送", EMPTY),
        ("Coach", DOUBTED),
        ("DB Cargo", DOUBTED),
        ("Replacement bus to Airport", DOUBTED),
        ("Empty from Airport", DOUBTED),
        ("Replacement train", DOUBTED),
        ("Gütersloh Hbf", PLAIN),
        ("Cargo Terminal", PLAIN),
        ("Central Bus Station", PLAIN),
        ("Connects with a bus", PLAIN),
    ],
)
def test_a_label_means_the_same_in_every_format(shape, label, expected):
    assert outcome(marked(shape, label)) == expected


@pytest.mark.parametrize("shape", ["long", "wide"])
@pytest.mark.parametrize(
    ("header", "usual", "label", "key", "expected"),
    [
        ("Passenger", "Y", "N", "", EMPTY),
        ("Freight", "N", "Y", "", DOUBTED),
        ("Parcels", "0", "1", "", PLAIN),
        ("Platform", "A", "B", "B = Replacement bus", PLAIN),
        ("Category", "OO", "EE", "", DOUBTED),
        ("route_type", "2", "3", "", DOUBTED),
        ("Type", "Pass", "Freight", "", EMPTY),
        ("Notes", "", "B", "B = Replacement bus", ROAD),
        ("Notes", "", "F", "F = Freight", EMPTY),
    ],
)
def test_a_mark_is_read_with_its_header_and_its_key(shape, header, usual, label, key, expected):
    assert outcome(marked(shape, label, header, usual, key)) == expected


def test_a_bus_that_connects_with_a_train_does_not_make_it_one():
    assert outcome(marked("wide", "Bus", "Connecting service", "")) == PLAIN


def test_no_line_is_proposed_that_only_freight_runs():
    trips = {"11": "C 7:00, M 7:10, A 7:20", "13": "W 7:40, C 8:00, M 8:10, A 8:20, K 8:50"}
    data = feed(trips, {"13": {"trip_headsign": "Freight"}})
    asked = request(data, options={"date": "2024-03-06"}, both=True)
    lines = propose_lines(read_timetable(asked, asked.findings()), asked)
    assert [line.name for line in lines] == ["City Central and Airport"]
