"""The brief: a request to a railway on at most two printed pages. The report is its appendix.

Every list in it has a fixed most, so that no package can run onto a third page.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import polars as pl

from ahsync.analysis.result import Result
from ahsync.asking import prices
from ahsync.asking.change import Change
from ahsync.asking.describing import MOST_NAMED
from ahsync.asking.option import Option
from ahsync.asking.options import Options
from ahsync.asking.package import package_of
from ahsync.charts.gaps import gaps_chart
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.naming import train_labels
from ahsync.reports import demand_words, passenger_side, railway_side, rules, verdict
from ahsync.reports import options as option_words
from ahsync.reports.html import render
from ahsync.reports.words import counted, hours, joined
from ahsync.rules.stops import stop_minutes
from ahsync.tables.findings import some

_MOST_REQUESTS = 6
_MOST_TIMETABLES = 3
_MOST_STOPS = 16
_MOST_MOVES = 16
_MOST_STATIONS = 3
_MOST_COSTS = 2
_LONGEST_NAME = 36


def html_brief(options: Options, changes: Sequence[Change]) -> str:
    """The request for these changes. With none, it shows what comes nearest to paying."""
    package = package_of(options.source, options.today, changes, options.parameters)
    shown = _one_on_another(options, changes) if changes else options[:_MOST_REQUESTS]
    extra = [option.change.trains[0] for option in shown if changes and option.kind == "train"]
    case, parameters = package.today, package.parameters
    return render(
        "brief.html",
        case=case,
        short=partial(_with_short_names, case),
        has_request=bool(changes),
        has_extra_train=_has_extra_train(package),
        headline=verdict.headline(package) if changes else option_words.headline(options),
        caveats=verdict.caveats(package),
        today=passenger_side.time_lost_today(case, parameters),
        chart=gaps_chart(options.demand, shown, _MOST_REQUESTS).update_layout(height=220),
        request=option_words.request(shown[:_MOST_REQUESTS], options),
        more_requests=max(len(shown) - _MOST_REQUESTS, 0),
        timetables=[*map(_stops, extra[:_MOST_TIMETABLES]), *_changed_trains(package, changes)],
        sections={
            "Who gains and who loses": list(_gains(package)) if changes else [],
            "The cost": list(_cost(package, shown)) if changes else [],
            "How sure we are": list(_certainty(package)),
            "What the railway must still check": list(_checks(package)) if changes else [],
        },
    )


def _one_on_another(options: Options, changes: Sequence[Change]) -> list[Option]:
    """The most valuable first, and each on top of those before it, so that they add up."""
    footing, valued = options.footing, []
    for change in sorted(changes, key=lambda change: -options.valued(change).value):
        option, footing = footing.adding(change, options.parameters)
        valued.append(option)
    return valued


def _with_short_names(case: Case, text: object) -> str:
    """A text in which no station's or train's name is so long that it could fill the pages."""
    names = {*case.position, *train_labels(case).values()}
    names.update(end for train in case.trains for end in (train.comes_from, train.goes_to) if end)
    text = str(text)
    for name in sorted((n for n in names if len(n) > _LONGEST_NAME), key=len, reverse=True):
        text = text.replace(name, f"{name[: _LONGEST_NAME - 1]}…")
    return text


def _has_extra_train(package: Result) -> bool:
    return len(package.plan.trains) > len(package.today.trains)


def _stops(extra: Train) -> str:
    """An extra train's time at each of its stops."""
    stops = [
        f"{call.station} {clock(call.arrival or 0 if call.departure is None else call.departure)}"
        for call in extra.calls
        if call.stop
    ]
    if len(stops) > _MOST_STOPS:
        stops[_MOST_STOPS - 2 : -1] = [counted(len(stops) - _MOST_STOPS + 1, "more stop")]
    return f"The extra train at {clock(extra.times[0])} calls at {joined(stops)}."


def _changed_trains(package: Result, changes: Sequence[Change]) -> Iterator[str]:
    """Each of today's trains that starts at another time, if the rows do not name them all."""
    if all(len(change.trains) <= MOST_NAMED for change in changes):
        return
    labels = train_labels(package.today)
    starts = package.shifts.filter(pl.col("departure_move") != 0).sort("first_departure")
    moves = [
        f"{labels[train]}\N{NO-BREAK SPACE}{'+' if move > 0 else '−'}{abs(move)}"
        for train, move in starts.select("train", "departure_move").iter_rows()
    ]
    yield f"The trains that start earlier (−) or later (+), in minutes: {some(moves, _MOST_MOVES)}."


def _gains(package: Result) -> Iterator[str]:
    time = package.passenger_time
    saved = time.airport_hours_saved
    travellers = f"Airport travellers {'lose' if saved < 0 else 'save'} {hours(saved)} a day"
    gaining = _stations(package, "airport_hours_saved")
    yield f"{travellers}, and gain most at {gaining}." if gaining else f"{travellers}."
    yield from passenger_side.travellers_won(package)
    if losing := _stations(package, "other_hours_lost"):
        yield f"Other riders lose {hours(time.other_hours_lost)} a day, most at {losing}."
    else:
        yield "Other riders lose no time."


def _stations(package: Result, column: str) -> str:
    rows = package.hours_by_station.filter(pl.col(column) >= 1 / 60).sort(column, descending=True)
    largest = rows.select("station", column).head(_MOST_STATIONS).iter_rows()
    return joined([f"{station} ({hours(amount)})" for station, amount in largest])


def _cost(package: Result, requested: Sequence[Option]) -> Iterator[str]:
    parameters, cost = package.parameters, package.cost
    running = sum(option.train_minutes for option in requested) / 60
    trainsets = option_words.more_trainsets(cost.more_trainsets)
    added = f"{hours(running)} of running a day" if running else "no running time"
    way_back = ", with each extra train's way back" if _has_extra_train(package) else ""
    yield f"It adds {added}{way_back}. Today's turnarounds imply {trainsets}."
    if moved := package.after.moved_trains:
        yield f"It changes {counted(moved, 'train')}, by at most {cost.largest_move} min."
    yield from islice(railway_side.service_costs(package), _MOST_COSTS)
    price = sum(option.minutes_saved - option.value for option in requested)
    yield (
        f"Its price is {hours(price / 60)} of passengers' time a day: "
        f"{option_words.price_in_words(parameters, {option.kind for option in requested})}."
    )
    if (
        worth := prices.money_a_year(package.passenger_time.net_minutes_saved, parameters)
    ) is not None:
        gained = option_words.money(worth)
        text = f"At {parameters.value_of_time:,g} an hour, passengers gain {gained} a year"
        if running and parameters.train_hour_cost is not None:
            spent = running * parameters.train_hour_cost * prices.DAYS_A_YEAR
            rate = f"{parameters.train_hour_cost:,g} a train-hour"
            text += f", and at {rate} the running costs {option_words.money(spent)}"
        yield f"{text}, if all {prices.DAYS_A_YEAR} days are like this one."


def _certainty(package: Result) -> Iterator[str]:
    case, parameters = package.today, package.parameters
    yield from demand_words.range_of_hours(package)
    yield f"The travellers' hours rest on {demand_words.travellers_rest_on(case, parameters)}."
    yield f"The other riders' hours rest on {demand_words.riders_rest_on(case, parameters)}."
    yield from demand_words.against_counts(case, parameters)
    if _has_extra_train(package):
        yield "An extra train copies the stops and running times of a train that runs today."
    yield "Every figure is recounted from the times. The request as a whole is not proven best."


def _checks(package: Result) -> Iterator[str]:
    parameters = package.parameters
    yield rules.operability(package)
    if _has_extra_train(package):
        yield (
            f"{option_words.UNKNOWN_RESOURCES} An extra train's way back, its platforms and its "
            "turning are not planned, and the line may be closed for work at night."
        )
    yield from islice(railway_side.night_flags(package), 1)
    if package.cost.extra_stops:
        yield (
            f"An extra stop is assumed to take {stop_minutes(parameters)} min, and to have a "
            "platform that is long enough."
        )
    yield (
        f"Passing times that the timetable lacks are our estimates, and the headway is "
        f"{parameters.headway} min wherever the case gives none. Crews' hours, freight, empty runs "
        "and junctions beyond the line are not checked."
    )
