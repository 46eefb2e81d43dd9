from datetime import date

import pytest

from ahsync.tables import cells, times


@pytest.mark.parametrize(
    ("minute", "spellings"),
    [
        (
            425,
            [
                "7:05",
                "07:05:00",
                "0705",
                "705",
                "705.0",
                "7.05",
                "7,05",
                "7:05 AM",
                "７：０５",
                "7h05",
            ],
        ),
        (1145, ["7:05 PM", "7:05pm", "7:05 p.m.", "下午7:05", "19:05", "2019-04-10 19:05:00"]),
        (35, ["35", "0:35", "12:35 AM"]),
        (720, ["12:00 PM", "12 pm", "12h", "12 Uhr"]),
        (1450, ["00:10+1", "00:10 (+1)", "24:10", "次日00:10"]),
        (8400, ["140:00"]),
    ],
)
def test_times_are_read_however_they_are_written(minute, spellings):
    assert {text: times.seconds(text) for text in spellings} == dict.fromkeys(
        spellings, 60 * minute
    )


@pytest.mark.parametrize("text", ["7:65", "7.5", "0.2951", "-1:00", "13:00 AM", "1000:00", "soon"])
def test_a_doubtful_time_is_refused(text):
    with pytest.raises(cells.CellError):
        times.seconds(text)


def test_dashes_mean_no_time():
    assert all(map(cells.is_nothing, ["--", "----", "-99:00", "--:--", "—", "NA"]))
    assert not any(map(cells.is_nothing, ["0", "00:00", "-1"]))


def test_numbers_take_decimal_commas_and_grouping():
    texts = ["9,9", "9.9", "1.234,5", "1,234.5", "1 234", "1,234,567", "0,125"]
    assert list(map(cells.number, texts)) == [9.9, 9.9, 1234.5, 1234.5, 1234, 1234567, 0.125]


def test_a_comma_before_three_digits_is_read_only_where_commas_are_decimal():
    assert cells.number("1,234", decimal_comma=True) == 1.234
    with pytest.raises(cells.CellError, match="decimals or thousands"):
        cells.number("1,234")


def test_dates_are_read_unless_day_and_month_could_be_swapped():
    texts = ["2019-04-13", "20190413", "2019/4/13", "13.04.2019", "4/13/2019 12:00:00 AM"]
    texts += ["13APR19", "Apr 13, 2019", "2019年4月13日", "43568"]
    assert set(map(cells.day, texts)) == {date(2019, 4, 13)}
    assert cells.day("01/02/2024", "mdy") == date(2024, 1, 2)
    with pytest.raises(cells.DateOrderError):
        cells.day("01/02/2024")


def test_weekly_patterns():
    for text in ["135", "1.3.5..", "1-3-5--", "1010100", "Mon, Wed, Fri", "周一三五"]:
        assert cells.weekdays(text) == {1, 3, 5}
    assert cells.weekdays("1-5") == cells.weekdays("Mo-Fr") == {1, 2, 3, 4, 5}
    assert cells.weekdays("daily") == set(range(1, 8))
