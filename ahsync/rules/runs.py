"""A train's own rules: running and dwell times, windows, and the length of its journey."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

from ahsync.domain.case import Case, Train
from ahsync.domain.clock import LAST_MINUTE
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Times, stay
from ahsync.rules.stops import stop_minutes, with_stops

Durations = tuple[tuple[int, int], ...]
_UNBOUNDED = 10**7


@dataclass(frozen=True)
class RunBounds:
    """A complete train, with the range that its own rules leave to each of its `times`.

    `durations` has the least and most time from each event to the next: running, dwell, and so on.
    """

    durations: Durations
    earliest: Times
    latest: Times
    longest_journey: int | None = None

    @property
    def is_possible(self) -> bool:
        return all(low <= high for low, high in zip(self.earliest, self.latest, strict=True))

    def narrowed(self) -> "RunBounds":
        """The same, with each event's range passed on to the others."""
        low, high = list(self.earliest), list(self.latest)
        self._pass_along(low, high)
        if (longest := self.longest_journey) is not None:
            fits = sum(least for least, _ in self.durations) <= longest
            start = max(low[0], low[-1] - longest) if fits else _UNBOUNDED
            end = min(high[-1], high[0] + longest)
            if (start, end) != (low[0], high[-1]):
                low[0], high[-1] = start, end
                self._pass_along(low, high)
        return replace(self, earliest=tuple(low), latest=tuple(high))

    def _pass_along(self, low: list[int], high: list[int]) -> None:
        for event, (least, most) in enumerate(self.durations):
            low[event + 1] = max(low[event + 1], low[event] + least)
            high[event + 1] = min(high[event + 1], high[event] + most)
        for event, (least, most) in reversed(list(enumerate(self.durations))):
            low[event] = max(low[event], low[event + 1] - most)
            high[event] = min(high[event], high[event + 1] - least)


def shift(old: Times, new: Times) -> float:
    """Equation 30."""
    return (abs(new[0] - old[0]) + abs(new[-1] - old[-1])) / 2


def growth(old: Times, new: Times) -> int:
    """How much longer a journey takes. Negative if it shrinks."""
    return new[-1] - new[0] - (old[-1] - old[0])


def dwell_cuts(old: Times, new: Times) -> dict[int, int]:
    """The minutes by which stops get shorter, under the place of each one's arrival."""
    cuts = {k: old[k + 1] - old[k] - (new[k + 1] - new[k]) for k in range(1, len(old) - 1, 2)}
    return {arrives: cut for arrives, cut in cuts.items() if cut > 0}


def leeway(train: Train, parameters: Parameters) -> tuple[int, int]:
    """How far a train's first and last time may move (equations 12-15), and less at a handover."""
    window = parameters.window if train.window is None else train.window
    handover = (
        window if parameters.handover_window is None else min(window, parameters.handover_window)
    )
    return (handover if train.comes_from else window) // 2, (
        handover if train.goes_to else window
    ) // 2


def allowed_growth(parameters: Parameters, extra_stops: int) -> int | None:
    if parameters.max_journey_growth is None:
        return None
    return parameters.max_journey_growth + extra_stops * stop_minutes(parameters)


def duration_bounds(train: Train) -> Durations:
    """Equations 6-9."""
    durations = []
    for call, following in pairwise(train.calls):
        dwell = (following.min_dwell, following.max_dwell) if following.stop else (0, 0)
        durations += [(call.min_run, call.max_run), dwell]
    return cast("Durations", tuple(durations[:-1]))


def whole_durations(train: Train, parameters: Parameters, stops: Collection[str] = ()) -> list[int]:
    """The running and dwell times of a train that moves whole: today's, plus its extra stops."""
    lengths = [later - sooner for sooner, later in pairwise(train.times)]
    for station in stops:
        arrives, leaves = stay(train, station)
        lengths[arrives - 1] += parameters.deceleration
        lengths[arrives] += parameters.min_dwell
        lengths[leaves] += parameters.acceleration
    return lengths


def _allowed_durations(train: Train, parameters: Parameters, stops: Collection[str]) -> Durations:
    if parameters.trains_move_whole:
        return tuple((length, length) for length in whole_durations(train, parameters, stops))
    durations, times = list(duration_bounds(with_stops(train, stops, parameters))), train.times
    for arrives in range(1, len(durations), 2) if parameters.keep_dwell else ():
        least, most = durations[arrives]
        durations[arrives] = max(least, times[arrives + 1] - times[arrives]), most
    return tuple(durations)


def run_of(train: Train, parameters: Parameters, stops: Collection[str] = ()) -> RunBounds:
    """A train of today's, with these extra stops."""
    times, durations = train.times, _allowed_durations(train, parameters, stops)
    if train.name in parameters.locked_trains:
        return RunBounds(durations, times, times)
    low, high = [0] * len(times), [LAST_MINUTE] * len(times)  # the ends of the service day
    for end, reach in zip((0, -1), leeway(train, parameters), strict=True):
        low[end], high[end] = max(times[end] - reach, 0), min(times[end] + reach, LAST_MINUTE)
    most = allowed_growth(parameters, len(stops))
    longest = None if most is None else times[-1] - times[0] + most
    return RunBounds(durations, tuple(low), tuple(high), longest).narrowed()


def retimed(
    today: Case, timetable: Sequence[Times], trains: Mapping[int, Train] | None = None
) -> Case:
    """The same case with other times. `trains` stand in for some of its own, by their places."""
    given = ((trains or {}).get(place, train) for place, train in enumerate(today.trains))
    return replace(today, trains=tuple(map(_retimed_train, given, timetable)))


def shifted(train: Train, minutes: int) -> Train:
    """A complete train with all its times that much later."""
    return _retimed_train(train, tuple(time + minutes for time in train.times))


def _retimed_train(train: Train, times: Times) -> Train:
    if times == train.times:
        return train
    padded = (None, *times, None)
    calls = tuple(
        replace(call, arrival=padded[2 * place], departure=padded[2 * place + 1])
        for place, call in enumerate(train.calls)
    )
    return replace(train, calls=calls)
