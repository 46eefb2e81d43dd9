"""Faults that lie neither in a case nor in the parameters, but between the two."""

from collections.abc import Iterator

from ahsync.domain.case import Case
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import Parameters
from ahsync.rules.held import check_entries


def check_agreement(case: Case, parameters: Parameters) -> None:
    problems = [*_unknown_names(case, parameters), *_missing_data(case, parameters)]
    if problems := problems + check_entries(case, parameters):
        raise InputError(problems)


def transfer_range(
    case: Case, parameters: Parameters, station: str, arriving: bool
) -> tuple[int, int]:
    """The shortest and longest transfer at a station: its own, or else the parameters'."""
    name = "arrival_transfer" if arriving else "transfer"
    shortest, longest = (
        getattr(parameters, key)
        if (station_limit := getattr(case.station(station), key)) is None
        else station_limit
        for key in (f"min_{name}", f"max_{name}")
    )
    return shortest, longest


def _unknown_names(case: Case, parameters: Parameters) -> Iterator[Problem]:
    for names, what in (
        (parameters.locked_trains, "lock"),
        (parameters.no_stop_trains, "rule out"),
    ):
        for name in sorted(set(names) - {train.name for train in case.trains}):
            remedy = "Name it as timetable.csv does."
            yield Problem(f"There is no train {name!r} to {what}.", remedy)
    for name in sorted(set(parameters.keep_flights) - {flight.name for flight in case.flights}):
        yield Problem(f"There is no flight {name!r} to serve.", "Name it as flights.csv does.")


def _missing_data(case: Case, parameters: Parameters) -> Iterator[Problem]:
    # The plan for passengers counts both kinds of flight, whatever `direction` says.
    follows_direction = not parameters.chosen_priority.is_for_passengers or parameters.min_coverage
    if follows_direction and parameters.direction != "departures" and not case.arrivals:
        yield Problem(
            f"direction is {parameters.direction}, but the case has no arriving flights.",
            "Add arrivals.csv, or set direction to departures.",
        )
    if follows_direction and parameters.direction == "departures" and not case.departures:
        yield Problem("The case has no departing flights.", "Set direction to arrivals.")
    if parameters.respect_tracks and not any(station.has_track_count for station in case.stations):
        yield Problem(
            "respect_tracks is on, but no station has a number of tracks.",
            "Add a tracks column, or switch respect_tracks off.",
            "stations.csv",
        )
    for station, arriving in dict.fromkeys((case.station_of(f), f.arriving) for f in case.flights):
        shortest, longest = transfer_range(case, parameters, station, arriving)
        if shortest > longest:
            yield Problem(
                f"At {station} the shortest transfer ({shortest}) exceeds the longest ({longest}).",
                "Give the station both figures, or change the parameter that it follows.",
                "stations.csv",
            )
