"""A change in a railway's words: trains by their public numbers and true ends, at real stops."""

from dataclasses import replace

from ahsync.asking.change import Change
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.naming import journeys, train_labels
from ahsync.rules.stops import added_stops

# Of a larger group, only the main train is named. The list of moved trains has them all.
MOST_NAMED = 2


def describe(change: Change, today: Case) -> str:
    if change.kind == "train":
        return _extra_train(change.trains[0], today)
    labels, ways = train_labels(today), journeys(today)
    before = {train.name: train for train in today.trains}

    def named(train: Train) -> str:
        return f"train {labels[train.name]}, {ways[train.name]},"

    def move(train: Train) -> int:
        return train.times[0] - before[train.name].times[0]

    sentences, moved = [], []
    for train in change.trains:
        if stations := added_stops(before[train.name], train):
            stops = " and at ".join(f"{s} at {clock(train.arrival_at(s) or 0)}" for s in stations)
            start = f", starting {_minutes(move(train))}" if move(train) else ""
            sentences.append(f"Stop {named(train)} at {stops}{start}.")
        else:
            moved.append(train)
    moved.sort(key=lambda train: -abs(move(train)))
    most = len(moved) if len(change.trains) <= MOST_NAMED else int(not sentences)
    sentences += [f"Run {named(train)} {_minutes(move(train))}." for train in moved[:most]]
    if others := moved[most:]:
        largest = max(abs(move(train)) for train in others)
        sentences.append(f"Move {len(others)} more trains by up to {largest} min.")
    return " ".join(sentences)


def _extra_train(extra: Train, today: Case) -> str:
    way = journeys(replace(today, trains=(extra,)))[extra.name]
    between = [call for call in extra.calls[1:-1] if call.stop]
    airports = [call for call in between if call.station in today.transfer_stations]
    stops = [f"at {call.station} at {clock(call.arrival or 0)}" for call in airports]
    if others := len(between) - len(airports):
        stops.append(f"at {others} other station{'s' * (others > 1)}")
    return f"Run an extra train {way}, " + (
        f"stopping {' and '.join(stops)}." if stops else "non-stop."
    )


def _minutes(move: int) -> str:
    return f"{abs(move)} min {'later' if move > 0 else 'earlier'}"
