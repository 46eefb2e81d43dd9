"""Flight schedules in IATA's SSIM format."""

import pytest

from tests.exchange.samples import LONG, flights, imported, listed, ssim
from tests.tables.samples import problems

THROUGH = (
    (7, 1, "  3", "CDG", "2200", "+0100", "DXB", "0730", "+0400", {173: "J14Y100VV114"}),
    (7, 2, "  3", "DXB", "0900", "+0400", "SIN", "2030", "+0800", {193: "1"}),
)


def test_ssim_gives_through_flights_seats_and_legs_of_the_next_day():
    case = imported(LONG, ssim(*THROUGH), {"airport": "CDG", "date": "2024-03-06"})
    assert (listed(case), case.flights[0].weight) == (["XX7 22:00 to DXB+SIN"], 114)
    assert flights(ssim(*THROUGH).replace("\n", ""), airport="DXB", date="2024-03-07") == [
        "XX7 09:00 to SIN",
        "XX7 07:30 from CDG",
    ]


def test_ssim_does_not_add_the_date_variation_to_a_leg_with_its_own_days():
    second = (7, 2, "   4", "DXB", "0900", "+0400", "SIN", "2030", "+0800", {193: "11"})
    assert "XX7 09:00 to SIN" in flights(ssim(THROUGH[0], second), airport="DXB", date="2024-03-07")


def test_ssim_counts_no_pallets_as_seats():
    leg = (*THROUGH[0][:-1], {173: "F12Y200PP20LL8"})
    case = imported(LONG, ssim(leg), {"date": "2024-03-06"})
    assert case.flights[0].weight == 212


def test_ssim_in_utc_becomes_local_time_and_date():
    text = ssim((8, 1, "  3", "PEK", "2330", "+0800", "SFO", "1100", "-0800", {}), mode="U")
    assert flights(text, airport="PEK", date="2024-03-07") == ["XX8 07:30 to SFO"]
    assert flights(text, airport="SFO", date="2024-03-07") == ["XX8 03:00 from PEK"]


def test_ssim_honours_fortnights_service_types_and_codeshares():
    def leg(number, time, extras):
        return number, 1, "  3", "CDG", time, "+0100", "OSL", "2000", "+0100", extras

    text = ssim(
        leg(1, "0800", {}), leg(2, "0900", {36: "2"}), leg(3, "1000", {14: "F"}), leg(4, "0800", {})
    )
    text += "4 XX    40101J".ljust(28) + "AB050CDGOSLXX    1"
    assert flights(text, date="2024-03-06") == ["XX1 08:00 to OSL", "XX2 09:00 to OSL"]
    assert flights(text, date="2024-03-13") == ["XX1 08:00 to OSL"]


def test_a_broken_ssim_record_is_told_with_its_row_and_columns():
    text = ssim(*THROUGH).replace("09000900", "09x00900")
    (problem,) = problems(flights, text, airport="CDG", date="2024-03-06")
    assert (problem.row, "Columns 40-43" in problem.remedy) == (5, True)


def leg(number, extras, way="CDG OSL", place=1, days="1234567"):
    origin, destination = way.split()
    return number, place, days, origin, "0800", "+0100", destination, "1000", "+0100", extras


def test_an_open_period_in_ssim_is_that_of_the_carriers_record():
    seasons = {"01MAR2431MAR24": 1, "01APR2430APR24": 2}
    text = "".join(
        ssim(leg(number, {15: "00XXX0000XXX00"})).replace("2LXX" + " " * 24, f"2LXX{period:>24}")
        for period, number in seasons.items()
    )
    assert flights(text, date="2024-03-31") == ["XX1 08:00 to OSL"]
    assert flights(text, date="2024-04-01") == ["XX2 08:00 to OSL"]


def test_a_train_or_bus_in_ssim_is_no_flight_and_no_destination():
    text = ssim(leg(1, {}), leg(1, {14: "U"}, "OSL XZO", 2), leg(2, {14: "U"}), leg(3, {73: "TGV"}))
    assert flights(text, airport="CDG", date="2024-03-06") == ["XX1 08:00 to OSL"]


@pytest.mark.parametrize("first", [[], [leg(7, {14: "P"}, "LYS CDG", days=" 2")]])
def test_a_leg_keeps_its_own_day_if_the_one_before_is_a_ferry_or_absent(first):
    text = ssim(*first, leg(7, {193: "11"}, place=2, days="  3"))
    assert flights(text, airport="CDG", date="2024-03-06") == ["XX7 08:00 to OSL"]


def test_a_fault_counts_only_in_a_leg_that_is_kept():
    text = ssim(leg(1, {}), leg(2, {40: "08x0"}, "LYS NCE"))
    assert flights(text, airport="CDG", date="2024-03-06") == ["XX1 08:00 to OSL"]
