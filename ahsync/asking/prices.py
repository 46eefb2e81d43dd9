"""What a change must save passengers to be worth asking for, and those minutes in money."""

from ahsync.domain.case import Train
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters

# Money a year takes every day to be like the case's.
DAYS_A_YEAR = 365


def check_prices(parameters: Parameters) -> None:
    if parameters.train_hour_cost is not None and not parameters.value_of_time:
        message = "train_hour_cost is given, but no value_of_time above 0 to set against it."
        remedy = "Give value_of_time in the same currency, or leave train_hour_cost out."
        raise refusal(message, remedy)


def train_time_price(parameters: Parameters) -> float:
    """The passengers' minutes that one minute of a train's running must save."""
    if parameters.train_hour_cost is not None and parameters.value_of_time:
        return parameters.train_hour_cost / parameters.value_of_time
    return parameters.train_time_price


def train_minutes(extra: Train) -> int:
    """The running that an extra train takes: twice its journey, since it has to get back."""
    return 2 * (extra.times[-1] - extra.times[0])


def price_of_train(extra: Train, parameters: Parameters) -> float:
    return train_time_price(parameters) * train_minutes(extra)


def money_a_year(minutes_a_day: float, parameters: Parameters) -> float | None:
    """What passengers' minutes are worth. None if the user has given no value of time."""
    if parameters.value_of_time is None:
        return None
    return minutes_a_day / 60 * parameters.value_of_time * DAYS_A_YEAR
