"""Times that a planner holds, as the entries of `held_times` write them.

G1=+5           all times of G1, 5 minutes after today's
G1=+5/+5/+7/+7  a move for each of its times, passes included
G1=08:35        its arrival at the transfer station
"""

import re
from dataclasses import replace
from itertools import pairwise

from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Event, stay
from ahsync.rules.runs import leeway, retimed, run_of
from ahsync.rules.stops import stop_patterns

_MOVES = re.compile(r"[+-]?[0-9]{1,4}(/[+-]?[0-9]{1,4})*")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])")
_FORMS = "Write TRAIN=+5 to move all its times, or TRAIN=08:35 for its time at the airport."


def hold_entry(old: Train, new: Train) -> str:
    """The entry that holds a train of today's at these new times."""
    moves = [f"{now - was:+d}" for was, now in zip(old.times, new.times, strict=True)]
    return f"{old.name}={moves[0] if len(set(moves)) == 1 else '/'.join(moves)}"


def held_train(entry: str) -> str:
    return entry.rpartition("=")[0].strip()


def held_value(entry: str) -> str:
    return entry.rpartition("=")[2].replace(" ", "")


def held_moves(entry: str) -> list[int]:
    """An entry with a time at the airport has none."""
    what = held_value(entry)
    return [int(move) for move in what.split("/")] if _MOVES.fullmatch(what) else []


def check_entries(case: Case, parameters: Parameters) -> list[Problem]:
    """What is wrong with the entries themselves. The case need not be complete."""
    trains, problems = {train.name: train for train in case.trains}, []
    names = [held_train(entry) for entry in parameters.held_times]
    for place, (entry, name) in enumerate(zip(parameters.held_times, names, strict=True)):
        what = held_value(entry)
        if not name or not (_MOVES.fullmatch(what) or _CLOCK.fullmatch(what)):
            problems.append(Problem(f"held_times cannot have {entry!r}.", _FORMS))
        elif name not in trains:
            remedy = "Name it as timetable.csv does."
            problems.append(Problem(f"There is no train {name!r} to hold.", remedy))
        elif name in names[:place]:
            problems.append(Problem(f"Train {name} is held twice.", "Keep one of the entries."))
        elif fault := _misfit(case, trains[name], what):
            problems.append(Problem(f"Train {name} {fault}.", _FORMS))
    return problems


def held_minutes(today: Case, parameters: Parameters) -> dict[int, dict[int, int]]:
    """For each held train of a complete case, by its place, the minutes of its held events."""
    if problems := check_entries(today, parameters):
        raise InputError(problems)
    entries = {held_train(entry): held_value(entry) for entry in parameters.held_times}
    return {
        place: _minutes(today, train, entries[train.name])
        for place, train in enumerate(today.trains)
        if train.name in entries
    }


def as_held(today: Case, parameters: Parameters) -> Case:
    """Only the held trains move. A time that is held alone takes its whole train along."""
    timetable = [train.times for train in today.trains]
    for place, minutes in held_minutes(today, parameters).items():
        was, first = timetable[place], min(minutes)
        move = minutes[first] - was[first]
        timetable[place] = tuple(minutes.get(index, time + move) for index, time in enumerate(was))
    return retimed(today, timetable)


def check_windows(today: Case, parameters: Parameters) -> None:
    """Refuse the times that a train of a complete case could not keep even on an empty line."""
    held = held_minutes(today, parameters).items()
    outside = (_outside_window(today, parameters, *held_time) for held_time in held)
    if problems := list(filter(None, outside)):
        raise InputError(problems)


def _outside_window(
    today: Case, parameters: Parameters, place: int, minutes: dict[int, int]
) -> Problem | None:
    train = today.trains[place]
    runs = (run_of(train, parameters, stops) for stops in stop_patterns(today, train, parameters))
    possible = [run for run in runs if run.is_possible]
    if parameters.trains_move_whole and len(minutes) > 1:
        durations = tuple((later - sooner,) * 2 for sooner, later in pairwise(minutes.values()))
        if all(run.durations != durations for run in possible):
            is_implied = "whole_trains" in parameters.chosen_priority.implies
            return Problem(
                f"Train {train.name} cannot be held so: that changes its running times or stops, "
                "and trains must move whole.",
                f"Hold all its times by one move, as in {train.name}=+5, or "
                f"{'choose another priority' if is_implied else 'switch off whole_trains'}.",
            )
    for index, minute in minutes.items():
        first = min(run.earliest[index] for run in possible)
        last = max(run.latest[index] for run in possible)
        if not first <= minute <= last:
            where = f"{clock(minute)} at {Event(place, index).station(today)}"
            start = f"Train {train.name} cannot be held for {where}"
            if train.name in parameters.locked_trains:
                return Problem(f"{start}: it is locked.", "Unlock it, or do not hold it.")
            message = f"{start}: its window and bounds allow {clock(first)} to {clock(last)}."
            return Problem(message, f"Hold it within those times, or {_wider(train, parameters)}.")
    return None


def _wider(train: Train, parameters: Parameters) -> str:
    """The window that binds a train."""
    if leeway(train, parameters) != leeway(train, replace(parameters, handover_window=None)):
        return "widen handover_window, since the train also runs beyond the line"
    return "widen the window" if train.window is None else "widen its own window in trains.csv"


def _misfit(case: Case, train: Train, what: str) -> str | None:
    first, last = sorted(case.position[train.calls[end].station] for end in (0, -1))
    if ":" in what and not first <= case.position[case.transfer_station] <= last:
        return f"does not come to {case.transfer_station}, so it has no time there to hold"
    if (moves := what.count("/") + 1) not in (1, 2 * (last - first)):
        return f"has {2 * (last - first)} times, but {moves} are held"
    return None


def _minutes(today: Case, train: Train, what: str) -> dict[int, int]:
    if time := _CLOCK.fullmatch(what):
        return {stay(train, today.transfer_station)[0]: 60 * int(time[1]) + int(time[2])}
    moves = [int(move) for move in what.split("/")]
    return {index: was + moves[index % len(moves)] for index, was in enumerate(train.times)}
