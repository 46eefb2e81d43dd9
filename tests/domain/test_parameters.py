import pytest

from ahsync.domain.errors import InputError
from ahsync.domain.objectives import PRIORITIES
from ahsync.domain.parameters import DECLARATIONS, Parameters


def test_all_problems_are_reported_together_with_their_remedies():
    with pytest.raises(InputError) as raised:
        Parameters(window=-2, v1=1.5, priority="speed", min_transfer=130)
    assert str(raised.value).splitlines() == [
        "window cannot be -2. Give a whole number from 0 to 240 min.",
        "v1 cannot be 1.5. Give a number from 0 to 1.",
        f"priority cannot be 'speed'. Give one of: {', '.join(PRIORITIES)}.",
        "min_transfer (130) is above max_transfer (120). Lower min_transfer or raise max_transfer.",
    ]


@pytest.mark.parametrize("value", [2.5, "30", None, True, float("nan"), float("inf"), [30]])
def test_a_window_must_be_a_whole_number(value):
    with pytest.raises(InputError, match="window cannot be"):
        Parameters(window=value)


def test_an_unknown_name_is_refused():
    with pytest.raises(InputError, match="'windw' is no parameter"):
        Parameters.from_mapping({"windw": 20})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("window", " 20 ", 20),
        ("v1", "0.25", 0.25),
        ("keep_order", "Yes", True),
        ("priority", "Coverage", "coverage"),
        ("locked_trains", "G2, G1", ("G1", "G2")),
        ("max_moved_trains", "none", None),
    ],
)
def test_text_from_a_flag_or_a_link_is_read(name, text, value):
    assert DECLARATIONS[name].parse(text) == value


def test_equal_settings_are_one_value_however_they_were_written():
    assert {
        Parameters(v1=1, locked_trains=["b", "a"]),
        Parameters(v1=1.0, locked_trains=("a", "b")),
    } == {Parameters(v1=1.0, locked_trains=("a", "b"))}
