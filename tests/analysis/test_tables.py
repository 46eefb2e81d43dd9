from dataclasses import replace

import pytest

from ahsync.analysis.figures import count_figures
from ahsync.analysis.result import Result
from ahsync.analysis.service import OUT_OF_REACH, TRADED_AWAY
from ahsync.domain.case import Flight
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import retimed
from tests.builders import at, case, flight, train

FEEDER = train("feeder", "O 7:40, A (8:00), B 8:30-8:32, C 9:00", dwell_slack=5)
FLIGHTS = [
    Flight("GAINED", at("9:20"), ("Sanya", "Haikou")),
    flight("KEPT", "10:00", "Xi'an"),
    flight("LOST", "10:30", "Dalian"),
    flight("FAR", "15:00", "Lhasa"),
]
TODAY = case([FEEDER, train("local", "B 8:45, C 9:15")], FLIGHTS, "OABC")
# The feeder runs 10 minutes early to the airport, and waits 4 of them there.
TIMES = [tuple(map(at, ["7:30", "7:50", "7:50", "8:20", "8:26", "8:54"])), TODAY.trains[1].times]
RESULT = Result(TODAY, TODAY, retimed(TODAY, TIMES), Parameters(), ())


def test_figures_are_counted_from_the_times():
    before, after = RESULT.before, RESULT.after
    assert (before.synchronizations, before.coverage, before.penalty) == (2, 2, 0.3 * 30)
    assert (after.synchronizations, after.coverage, after.penalty) == (2, 2, 0.2 * 30 + 0.3 * 10)
    assert (after.moved_trains, after.max_shift, after.mean_shift) == (1, 8, 4)


def test_a_train_that_starts_at_the_transfer_station_is_no_feeder():
    assert RESULT.synchronizations.select("train", "before", "after").rows() == [("feeder", 2, 2)]


def test_no_alighting_means_no_feeder_and_no_boarding_no_origin():
    def without(place, right):
        calls = list(FEEDER.calls)
        calls[place] = replace(calls[place], **{right: False})
        today = replace(TODAY, trains=(replace(FEEDER, calls=tuple(calls)),))
        return Result(today, today, today, Parameters(), ())

    assert without(2, "alighting").before.synchronizations == 0
    assert without(0, "boarding").accessibility["before"].to_list() == [0, 0]


def test_each_flight_has_its_fate_and_an_unserved_one_its_reason():
    assert RESULT.flights.select("flight", "status", "reason").rows() == [
        ("GAINED", "gained", None),
        ("KEPT", "kept", None),
        ("LOST", "lost", TRADED_AWAY),
        ("FAR", "unserved", OUT_OF_REACH),
    ]


def test_connections_have_their_transfer_times_on_both_sides():
    rows = RESULT.connections.select("flight", "transfer_before", "transfer_after").rows()
    assert rows == [("GAINED", None, 60), ("KEPT", 90, 100), ("LOST", 120, None)]


def test_business_pays_for_long_transfers_and_leisure_for_short_ones():
    assert RESULT.penalties.rows() == [
        ("departures", "business", 9, 3),
        ("departures", "leisure", 0, 6),
    ]


def test_the_penalty_as_printed_swaps_the_slopes():
    printed = count_figures(TODAY, TODAY, Parameters(penalty_as_printed=True))
    assert printed.penalty == pytest.approx(0.2 * 30)


def test_only_stations_where_a_feeder_stops_reach_its_cities():
    assert RESULT.accessibility.drop("direction").rows() == [
        ("O", 2, 3, 1, ["Haikou", "Sanya"], ["Dalian"]),
        ("A", 0, 0, 0, [], []),
    ]
    journey = RESULT.itineraries.filter(city="Sanya").select(
        "station_time", "transfer_time", "flight"
    )
    assert journey.rows() == [(at("7:30"), at("8:20"), "GAINED")]


def test_every_changed_time_is_listed_once():
    assert RESULT.changes.select("station", "event", "move").rows() == [
        ("O", "departure", -10),
        ("A", "pass", -10),
        ("B", "arrival", -10),
        ("B", "departure", -6),
        ("C", "arrival", -6),
    ]
    assert RESULT.shifts["shift"].to_list() == [8, 0]
    assert RESULT.timetable.height == 6
