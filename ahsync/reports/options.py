"""What to ask for, in sentences and as a table, for the page, the terminal and the brief."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import get_args

import polars as pl

from ahsync.analysis.result import Result
from ahsync.asking import prices
from ahsync.asking.change import Kind
from ahsync.asking.option import Option
from ahsync.asking.options import Options
from ahsync.demand.evidence import too_many_travellers
from ahsync.domain.parameters import Parameters
from ahsync.reports import passenger_side, railway_side, rules
from ahsync.reports.table import Table, listed
from ahsync.reports.words import counted, hours, hours_figure, hours_range, in_brackets

UNKNOWN_RESOURCES = "Whether a trainset and a crew are free is not known to us."
_AFTER_THE_PRICE = "Hours after the price"
_KINDS = {"train": "one extra train", "stop": "one extra stop"}


def headline(options: Options) -> str:
    """One sentence: who has no train today, and what the best thing to ask for would do."""
    without = (
        f"{options.demand.totals_today.without_train:,.0f} travellers a day have no usable train"
    )
    if not options:
        return f"{without}, and no option helps."
    best = (options.worth_asking or options)[0]
    what = _KINDS.get(best.kind, f"moving {counted(len(best.change.trains), 'train')}")
    saving = hours(best.minutes_saved / 60)
    span = hours_range(best.minutes_saved, best.net_minutes_low, best.net_minutes_high)
    if not best.pays:
        return (
            f"{without}, but nothing pays at these prices: {what} would save {saving} a day{span}."
        )
    return f"{without}; {what} would save {saving} a day{span}."


def table(listing: Sequence[Option], options: Options, title: str = "What to ask for") -> Table:
    """A row for each of these options of a case."""
    has_money = options.parameters.value_of_time is not None
    headings = ["No.", "What changes", "Hours a day saved", _AFTER_THE_PRICE, "New travellers"]
    headings += ["Train-hours", "More trainsets", "Pays", *(["Money a year"] if has_money else [])]
    rows = [
        [
            number,
            option.description,
            saved_hours(option),
            hours_figure(option.value / 60),
            round(option.new_travellers),
            round(option.train_minutes / 60, 1),
            option.more_trainsets,
            pays(option, options),
            *([money(option.money_a_year or 0)] if has_money else []),
        ]
        for number, option in enumerate(listing, 1)
    ]
    return listed(title, headings, rows)


def request(listing: Sequence[Option], options: Options) -> Table:
    """The table for a railway, to which our ranking does not matter."""
    rows = table(listing, options)
    return Table(rows.title, rows.frame.drop(_AFTER_THE_PRICE))


def figures(options: Options) -> Table:
    """The list for a spreadsheet, with each figure in a column of its own."""
    columns = {
        "Hours a day saved": [option.minutes_saved / 60 for option in options],
        "At the low end of the range": [option.net_minutes_low / 60 for option in options],
        "At the high end of the range": [option.net_minutes_high / 60 for option in options],
        _AFTER_THE_PRICE: [option.value / 60 for option in options],
    }
    if options.parameters.value_of_time is not None:
        columns["Money a year"] = [option.money_a_year or 0 for option in options]
    worded = table(options, options)
    numbers = [pl.Series(name, values, pl.Float64).round(2) for name, values in columns.items()]
    return Table(worded.title, worded.frame.with_columns(numbers))


def saved_hours(option: Option) -> str:
    """Such as "103 (54–181)"."""
    low, high = (
        hours_figure(end / 60) for end in (option.net_minutes_low, option.net_minutes_high)
    )
    return hours_figure(option.minutes_saved / 60) + in_brackets(low, high)


def in_one_line(option: Option) -> str:
    """The figures of a row of the table, for where there is no room for columns."""
    parts = [
        f"{saved_hours(option)} hours a day saved",
        f"{hours_figure(option.value / 60)} after the price",
        counted(round(option.new_travellers), "new traveller"),
    ]
    if option.money_a_year is not None:
        parts.append(f"{money(option.money_a_year)} a year")
    if option.train_minutes:
        parts.append(f"{option.train_minutes / 60:.1f} train-hours")
    parts.append(more_trainsets(option.more_trainsets))
    return " · ".join(parts)


def more_trainsets(count: int) -> str:
    return counted(count, "more trainset") if count else "no more trainsets"


def of_package(package: Result) -> Iterator[str]:
    """What a package brings and takes, beside its headline."""
    yield from passenger_side.travellers_won(package)
    trainsets = more_trainsets(package.cost.more_trainsets)
    yield f"{rules.CAN_BE_RUN}: {rules.can_be_run(package)}. It needs {trainsets}."
    yield from railway_side.night_flags(package)


def money(amount: float) -> str:
    """To three significant digits, since more would claim a precision that the hours lack."""
    return f"{float(f'{amount:.3g}'):,.0f}"


def pays(option: Option, options: Options) -> str:
    """Whether its saving covers its price, and if not, the price at which it would."""
    if not option.pays:
        return (
            "No"
            if option.minutes_saved <= 0
            else f"No, only at {_price(option, options.parameters)}"
        )
    if too_many_travellers(options.today, options.parameters):
        return "Too early to say"
    return "Yes" if option.net_minutes_low > 0 else "It depends"


def _price(option: Option, parameters: Parameters) -> str:
    """The highest price at which it pays, in the terms that the user has set."""
    if option.kind == "train" and parameters.train_hour_cost is not None:
        cost = option.break_even_price * (parameters.value_of_time or 0)
        return f"{math.floor(cost):,} a train-hour"
    return f"a price of {math.floor(10 * option.break_even_price) / 10:,g}"


def notes(options: Options) -> Iterator[str]:
    """How to read the table: the prices, and what the figures do not say."""
    parameters = options.parameters
    yield (
        f"An option pays if it saves more than its price: {price_in_words(parameters)}. "
        "It depends, if the low end of its range saves nothing. The list is ranked by the hours "
        "that are left after the price."
    )
    if sum(option.kind == "train" for option in options) > 1:
        yield "Each extra train is counted on top of the extra trains above it."
    yield f"Savings do not add up, so a package is recounted as one timetable. {UNKNOWN_RESOURCES}"
    if parameters.value_of_time is not None:
        yield (
            f"Money a year is the hours saved at {parameters.value_of_time:,g} an hour, on "
            f"{prices.DAYS_A_YEAR} days like this one, before the railway's costs."
        )


def price_in_words(parameters: Parameters, kinds: Collection[Kind] = get_args(Kind)) -> str:
    """The prices that options of these kinds are charged."""
    charged = []
    if "train" in kinds:
        source = "an assumed" if parameters.train_hour_cost is None else "by your prices,"
        charged.append(
            f"{source} {round(prices.train_time_price(parameters), 1):,g} passengers' minutes for "
            "each minute that an extra train runs there and back"
        )
    if any(kind != "train" for kind in kinds):
        charged.append(f"an assumed {parameters.move_price:,g} minutes for each changed train")
    return ", and ".join(charged)
