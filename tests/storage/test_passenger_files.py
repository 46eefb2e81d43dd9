"""riders.csv, show_up.csv, and the counted figures of case.toml."""

from dataclasses import replace

import pytest

from ahsync.domain.case import ShowUp, StopCount
from ahsync.domain.errors import InputError
from ahsync.storage.case.folder import read_case_files, template_files
from ahsync.storage.case.riders import riders_template
from ahsync.storage.case.show_up import show_up_template
from ahsync.storage.case.writer import case_files

RIDERS = "train,station,boardings,alightings\n"
SHOW_UP = "from,to,share\n"
SETTINGS = 'transfer_station = "Airport"\n'


def read(name, text):
    return read_case_files(template_files() | {name: text.encode()})


def test_a_blank_count_is_zero_and_a_stop_that_is_passed_may_have_zeros():
    case = read("riders.csv", RIDERS + "t1,CITY,12.5,\nT1,Coast,,12.5\nT2,Airport,0,0\n")
    assert case.riders == (
        StopCount("T1", "City", 12.5, 0),
        StopCount("T1", "Coast", 0, 12.5),
        StopCount("T2", "Airport", 0, 0),
    )


def test_shares_may_be_fractions_percentages_or_people():
    case = read("show_up.csv", SHOW_UP + "60,89,25%\n90,119,0.5\n120,120,300\n")
    assert case.show_up == (ShowUp(60, 89, 0.25), ShowUp(90, 119, 0.5), ShowUp(120, 120, 300))


def test_counts_and_their_figures_are_written_and_read_back():
    case = replace(
        read_case_files(template_files()),
        riders=(StopCount("T1", "City", 1 / 3, 0), StopCount("T3", "City", 0, 1_611)),
        show_up=(ShowUp(60, 90, 0.25),),
        travellers_per_flight=12.08,
        travellers_on_line=0.8,
        trips_left_out=7,
    )
    assert read_case_files(case_files(case)) == case


def test_the_templates_can_be_read():
    plain = read_case_files(template_files())
    files = {"riders.csv": riders_template(plain), "show_up.csv": show_up_template()}
    case = read_case_files(template_files() | files)
    assert (len(case.riders), sum(band.share for band in case.show_up)) == (8, 1)


@pytest.mark.parametrize(
    ("name", "text", "row", "words"),
    [
        ("riders.csv", RIDERS + "T1,City,-1,0", 2, "The boardings cannot be '-1'"),
        ("riders.csv", RIDERS + "T1,City,1,some", 2, "The alightings cannot be 'some'"),
        ("riders.csv", RIDERS + "T9,City,1,0", 2, "'T9' is not in timetable.csv"),
        ("riders.csv", RIDERS + "T1,Town,1,0", 2, "'Town' is not in stations.csv"),
        ("riders.csv", RIDERS + "T2,Airport,1,0", 2, "where it does not stop"),
        ("riders.csv", RIDERS + "T1,City,1,0\nT1,City,2,0", 3, "two rows at 'City' that differ"),
        ("show_up.csv", SHOW_UP + "60,90,0\n90,120,0%", 2, "The shares sum to 0"),
        ("show_up.csv", SHOW_UP + "60,90,-5%", 2, "The share cannot be '-5'"),
        ("show_up.csv", SHOW_UP + "90,60,1", 2, "from (90) is above to (60)"),
        ("show_up.csv", SHOW_UP + "60,,1", 2, "It lacks a figure"),
        ("case.toml", SETTINGS + "travellers_on_line = 80", None, "from 0 to 1"),
        ("case.toml", SETTINGS + "trips_left_out = 1.5", None, "a whole number"),
    ],
)
def test_bad_figures_are_refused_with_file_row_and_remedy(name, text, row, words):
    with pytest.raises(InputError) as error:
        read(name, text)
    (problem,) = error.value.problems
    assert (problem.file, problem.row, words in str(problem)) == (name, row, True)
