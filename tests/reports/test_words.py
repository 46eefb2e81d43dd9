from dataclasses import replace

import pytest

from ahsync import Parameters
from ahsync.reports import (
    words,
)
from tests.shuttle import SHUTTLE


@pytest.mark.parametrize(
    ("entry", "text"),
    [
        ("G1=+0", "train G1 runs as today"),
        ("G1=-5", "train G1 runs 5 min earlier than today"),
        ("G1=+5/+5/+7/+7", "train G1 runs 5 to 7 min later than today"),
        ("G1=-2/+0/+0/+3", "train G1 runs between 2 min earlier and 3 min later than today"),
        ("a=b=08:35", "train a=b is at the airport at 08:35"),
    ],
)
def test_held_times_are_written_in_words(entry, text):
    assert words.write_parameter(Parameters(held_times=(entry,)), "held_times") == text


def test_no_figure_of_delays_is_shown_without_delays():
    assert words.asked_for(SHUTTLE, Parameters(robust=True)) == []
    assert not words.has_delays(replace(SHUTTLE, train_delays=(0, -2)), Parameters())
    late = replace(SHUTTLE, train_delays=(0, 4))
    assert words.asked_for(late, Parameters(robust=True)) == ["expected_synchronizations"]


@pytest.mark.parametrize(
    ("title", "synthetic", "name"),
    [
        ("NJ Transit, both ways", False, "nj-transit-both-ways-report.html"),
        ("../正定 <b>", True, "正定-b-synthetic-report.html"),
        ("***", False, "ahsync-report.html"),
    ],
)
def test_a_download_is_named_after_its_case(title, synthetic, name):
    assert words.download_name(title, "report.html", synthetic) == name
